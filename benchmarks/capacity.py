"""The fewest voids with a remainder, least sizes, loads and a limit on investment: cellform beside CP-SAT."""

from collections.abc import Iterator, Sequence
from importlib.util import find_spec
from pathlib import Path

import cellform
from benchmarks.harness import engine_parser, print_heading, print_row, shown
from benchmarks.instances import Instance, generated, read_rows, with_loads
from benchmarks.solvers import CELLFORM, COMPACT, attempt
from cellform import Limits


def questions(data: Path | None) -> Iterator[Instance]:
    if data is None:
        yield from (with_loads(generated(*size)) for size in ((9, 14, 3), (30, 150, 5)))
        return
    for expected in sorted((data / "capacity").glob("*/expected.csv"), reverse=True):
        plant = cellform.read_plant(expected.parent, warn=lambda _: None)
        for row in read_rows(expected):
            counts = {name: int(row[name]) for name in ("cells", "max_machines", "min_machines", "min_parts")}
            limits = Limits(
                **counts,  # type: ignore[arg-type]
                copies=(1, counts["cells"]),
                remainder=row["remainder"] == "true",
                max_investment=float(row["max_investment"]),
            )
            yield Instance(plant, limits, int(row["max_exceptional"]), int(row["voids"]))


def main(argv: Sequence[str] | None = None) -> None:
    parser = engine_parser(__doc__)
    parser.add_argument("--time-limit", type=float, help="seconds for each solve (default 60, or 20 on a small plant)")
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args(argv)
    solvers = [CELLFORM, COMPACT] if find_spec("ortools") else [CELLFORM]
    print_heading("Plant", "Limits", "Solver", "EE limit", "Reference", "Voids", "Bound", "Seconds", left=3)
    for instance in questions(args.data):
        seconds = args.time_limit or (2 if args.quick else 20 if len(instance.plant.parts) < 50 else 60)
        limits = ", ".join(text for name, text in instance.limits.describe().items() if name != "copies")
        for solver in solvers:
            found = attempt(solver, instance, seconds, args.seed)
            figures = (instance.max_exceptional, instance.best_known, found.result.value, found.result.bound)
            print_row(instance.plant.name, limits, solver, *map(shown, figures), shown(found.seconds, ".1f"))


if __name__ == "__main__":
    main()
