"""The time and memory of the same number of search sweeps, on generated plants with ten times the parts."""

import time
import tracemalloc
from collections.abc import Sequence

import numpy as np

from benchmarks.harness import engine_parser, print_heading, print_row, shown
from benchmarks.instances import generated
from cellform import Limits, Plant
from cellform.engine import warm_up
from cellform.engine.compiled import random_state
from cellform.engine.problem import VOIDS, Goal, Problem
from cellform.engine.search.archive import new_archive
from cellform.engine.search.construction import quick_layout
from cellform.engine.search.design_annealing import Energy, anneal_design
from cellform.engine.search.families import Sorter
from cellform.engine.search.layout_annealing import anneal_layout, views_of

MACHINES, CELLS = 60, 8


def fixed_sweeps(plant: Plant, limits: Limits, sweeps: int, seed: int = 0) -> int:
    """Run both annealers for so many sweeps, and return EE + voids.

    A sweep proposes one move for each machine and cell, and then one for each part and machine.
    """
    problem, generator = Problem(plant, limits), np.random.default_rng(seed)
    shop, state, alarm = problem.shop, random_state(generator), np.zeros(1, dtype=np.int64)
    layout = quick_layout(problem, generator)
    if layout is None or shop.cells < 2:
        raise ValueError("Sweeps need two cells or more, and limits that a random layout keeps.")
    heat, views = len(shop.unit_parts) / shop.units, views_of(problem, Goal(VOIDS), [1.0])
    steps = sweeps * shop.cells * shop.units
    layout = anneal_layout(problem, layout, views, (0.1 * heat, 0.01 * heat), steps, state, alarm)
    family = Sorter(problem, layout, Goal(VOIDS)).at(1.0)[0]
    archive, energy = new_archive(shop, []), Energy((1.0, 1.0), past_cap=0.0, overload=1.0)
    steps = sweeps * (shop.parts + shop.units)
    found = problem.candidate(
        *anneal_design(problem, layout, family, Goal(VOIDS), energy, archive, (0.1, 0.03), steps, state, alarm)
    )
    assert found is not None
    return found.exceptional + found.voids


def measured(parts: int, sweeps: int, seeds: int) -> tuple[float, float]:
    """Mean seconds, and the most MB allocated at once. Tracing memory slows a run, so it has a run of its own."""
    instance = generated(MACHINES, parts, CELLS)
    tracemalloc.start()
    fixed_sweeps(instance.plant, instance.limits, sweeps, 0)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    started = time.perf_counter()
    for seed in range(seeds):
        fixed_sweeps(instance.plant, instance.limits, sweeps, seed)
    return (time.perf_counter() - started) / seeds, peak / 2**20


def main(argv: Sequence[str] | None = None) -> None:
    quick = engine_parser(__doc__).parse_args(argv).quick
    sizes, sweeps, seeds = ([1000, 10_000], 50, 1) if quick else ([500, 5000, 50_000], 500, 3)
    warm_up()
    measured(sizes[0], 1, 1)
    print(f"{MACHINES} machines, {CELLS} cells, {sweeps} sweeps. Ratios are to the row above.\n")
    print_heading("Parts", "Seconds", "Time ratio", "Allocated MB", "Memory ratio", left=0)
    before: tuple[float, float] | None = None
    for parts in sizes:
        seconds, megabytes = measured(parts, sweeps, seeds)
        slower, larger = (seconds / before[0], megabytes / before[1]) if before else (None, None)
        print_row(shown(parts), f"{seconds:.3f}", shown(slower, ".1f"), f"{megabytes:.1f}", shown(larger, ".1f"))
        before = seconds, megabytes


if __name__ == "__main__":
    main()
