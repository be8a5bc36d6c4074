"""The greatest net saving among viable layouts, and its bound: cellform beside CP-SAT."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path

import cellform
from benchmarks.harness import engine_parser, print_heading, print_row, shown
from benchmarks.instances import SIZES, Instance, generated, read_rows, with_floor
from benchmarks.solvers import COMPACT_SAVING, SAVING, attempt
from cellform import Limits


def questions(data: Path | None, sizes: Sequence[str], seed: int) -> Iterator[Instance]:
    if data is None or sizes:
        yield from (with_floor(generated(*SIZES[size], seed), seed) for size in sizes or ("16x30", "30x150"))
        return
    for expected in sorted((data / "money").glob("*/expected.csv"), reverse=True):
        plant = cellform.read_plant(expected.parent, warn=lambda _: None)
        for row in read_rows(expected):
            counts = {name: int(row[name]) for name in ("cells", "max_machines", "min_machines", "min_parts")}
            limits = Limits(
                **counts,  # type: ignore[arg-type]
                copies=(1, counts["cells"]),
                remainder=True,
                max_investment=float(row["max_investment"]),
            )
            priced = replace(plant, costs=replace(plant.costs, trip=float(row["trip"])))
            yield Instance(priced, limits, int(row["max_exceptional"]), int(row["net_saving"]))


def main(argv: Sequence[str] | None = None) -> None:
    parser = engine_parser(__doc__)
    parser.add_argument("--time-limit", type=float, help="seconds for each solve (default 30)")
    parser.add_argument("--size", action="append", choices=SIZES, default=[], help="a generated plant instead")
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args(argv)
    solvers = {"cellform": SAVING} | ({"CP-SAT": COMPACT_SAVING} if find_spec("ortools") else {})
    headings = ("Cells", "EE limit", "Trip", "Reference", "Net saving", "Bound", "Gap", "Seconds", "Peak MB")
    print_heading("Plant", "Solver", *headings, left=2)
    for instance in questions(args.data, args.size, args.seed):
        asked = instance.limits.cells, instance.max_exceptional, instance.plant.costs.trip, instance.best_known
        for name, solver in solvers.items():
            found = attempt(solver, instance, args.time_limit or (2 if args.quick else 30), args.seed)
            figures = map(shown, (*asked, found.result.net_saving, found.result.net_saving_bound))
            effort = shown(found.seconds, ".1f"), shown(found.megabytes)
            print_row(instance.plant.name, name, *figures, shown(found.result.gap, ".1%"), *effort)


if __name__ == "__main__":
    main()
