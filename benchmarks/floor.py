"""Floor plans: published problems beside SciPy's quadratic_assignment in the same time, and generated halls."""

import time
from collections.abc import Sequence

import numpy as np
from scipy.optimize import quadratic_assignment

import cellform
from benchmarks.harness import engine_parser, in_own_process, print_heading, print_row, shown
from benchmarks.instances import read_rows, with_hall
from cellform import Plant
from cellform.engine import warm_up
from cellform.floor.distance import lots_between
from cellform.floor.premises import Premises


def scipy_distance(plant: Plant, seconds: float) -> float | None:
    """The best of as many random starts as there is time for, each by FAQ and then 2-opt. None unless it is a grid."""
    assert plant.hall
    if set(plant.footprints.values()) != {(1, 1)}:
        return None
    premises, generator, end = Premises(plant), np.random.default_rng(0), time.perf_counter() + seconds
    lots, places = (
        lots_between(premises.routes, premises.floor),
        np.argwhere(np.ones((int(plant.hall.width), int(plant.hall.depth)))),
    )
    lots = np.pad(lots, (0, len(places) - len(lots)))
    lots, lengths, found = (lots + lots.T) / 2, np.abs(places[:, None] - places).sum(axis=2), []
    while time.perf_counter() < end - seconds / 4:
        found.append(quadratic_assignment(lots, lengths, options={"P0": "randomized", "rng": generator}))
    found.sort(key=lambda result: result.fun)
    for start in list(found):
        if time.perf_counter() < end:
            guess = np.column_stack([np.arange(len(lots)), start.col_ind])
            found.append(quadratic_assignment(lots, lengths, "2opt", {"partial_guess": guess, "rng": generator}))
    return float(min(result.fun for result in found))


def generated_hall(machines: int, seconds: float) -> tuple[float | None, float | None, int]:
    """Today's distance, the plan's, and the machines that it moves."""
    plant, design = with_hall(machines, machines // 20 + 2)
    plan = cellform.plan_floor(plant, design, time_limit=seconds)
    return Premises(plant).distance, plan.distance, sum(one.moved for one in plan.positions)


def main(argv: Sequence[str] | None = None) -> None:
    args = engine_parser(__doc__).parse_args(argv)
    warm_up()
    if args.data:
        print_heading("Problem", "Best known", "Seconds", "cellform above it", "SciPy above it")
    for row in read_rows(args.data / "literature" / "floor.csv") if args.data else ():
        plant = cellform.read_plant(args.data / "literature" / "floor" / row["plant"], warn=lambda _: None)
        best, seconds = float(row["distance"]), (10 if row["proven"] == "true" else 30) / (10 if args.quick else 1)
        found = cellform.plan_floor(plant, time_limit=seconds).distance, scipy_distance(plant, seconds)
        print_row(row["plant"], shown(best, ",g"), seconds, *(shown(it and it / best - 1, ".3%") for it in found))
    print()
    print_heading("Machines", "Seconds", "Distance today", "In the plan", "Moved", "Peak MB", left=0)
    for machines in (40,) if args.quick else (40, 300):
        seconds = 2 if args.quick else machines / 5
        figures, peak = in_own_process(generated_hall, machines, seconds, timeout=seconds + 60)
        print_row(machines, seconds, *map(shown, figures), shown(peak))


if __name__ == "__main__":
    main()
