"""The fewest voids under a limit on exceptional elements: cellform beside two general solvers, under equal time."""

from collections.abc import Iterable, Sequence
from importlib.util import find_spec
from statistics import median

from benchmarks.harness import ABSENT, engine_parser, print_heading, print_row, shown
from benchmarks.instances import SIZES, sized
from benchmarks.solvers import CELLFORM, COMPACT, PRINTED, attempt


def spread(values: Iterable[float | None], form: str = ",.0f") -> str:
    """The median, and the range where the values differ."""
    known = sorted(value for value in values if value is not None)
    if not known:
        return ABSENT
    least, middle, most = (shown(value, form) for value in (known[0], median(known), known[-1]))
    return middle if least == most else f"{middle} ({least} to {most})"


def main(argv: Sequence[str] | None = None) -> None:
    parser = engine_parser(__doc__)
    parser.add_argument("--sizes", nargs="+", choices=SIZES, help="default: all but the largest; quick: the smallest")
    parser.add_argument("--time-limit", type=float, help="seconds for each solve (default 60; quick 3)")
    parser.add_argument("--seeds", type=int, help="solves of each plant by each solver (default 3; quick 2)")
    sizes, seconds, seeds = (list(SIZES)[:1], 3, 2) if parser.parse_args(argv).quick else (list(SIZES)[:-1], 60, 3)
    parser.set_defaults(sizes=sizes, time_limit=seconds, seeds=seeds)
    args = parser.parse_args(argv)
    solvers = [CELLFORM, PRINTED, COMPACT]
    if not find_spec("ortools"):
        print("CP-SAT is left out: install the benchmark extra to include it.\n")
        solvers.remove(COMPACT)
    print(f"{args.time_limit:g} s for each solve. Median and range over {args.seeds} seeds.\n")
    print_heading("Plant", "Solver", "Designs", "Proven", "Voids", "Bound", "Seconds", "Peak MB", left=2)
    for size in args.sizes:
        instance = sized(size, args.data)
        for solver in solvers:
            attempts = [attempt(solver, instance, args.time_limit, seed) for seed in range(args.seeds)]
            results = [each.result for each in attempts]
            print_row(
                instance.plant.name,
                solver,
                f"{sum(result.design is not None for result in results)} of {args.seeds}",
                sum(result.status == "optimal" for result in results),
                spread(result.value for result in results),
                spread(result.bound for result in results),
                shown(median(each.seconds for each in attempts), ".1f"),
                shown(max((each.megabytes for each in attempts if each.megabytes), default=None)),
            )


if __name__ == "__main__":
    main()
