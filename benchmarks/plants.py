"""The fewest voids under a limit on exceptional elements, and their bound, from 16×30 to 120×5000."""

from collections.abc import Sequence

from benchmarks.harness import engine_parser, print_heading, print_row, shown
from benchmarks.instances import GENERATORS, SIZES, sized
from benchmarks.solvers import CELLFORM, attempt

TIME_LIMITS = {"16x30": 10, "30x150": 10, "60x1000": 60, "120x5000": 120}
QUICK_SECONDS = 2


def main(argv: Sequence[str] | None = None) -> None:
    parser = engine_parser(__doc__)
    parser.add_argument("--sizes", nargs="+", choices=SIZES, default=list(SIZES), help="default: all")
    parser.add_argument("--time-limit", type=float, help="seconds for each plant, in place of its own limits")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--generator", choices=GENERATORS, help="a generated plant of this kind, drawn from the seed")
    args = parser.parse_args(argv)
    seconds = args.time_limit or (QUICK_SECONDS if args.quick else None)
    print_heading("Plant", "Time limit", "EE limit", "Reference voids", "Voids", "Bound", "Gap", "Seconds", "Peak MB")
    for size in args.sizes:
        instance = sized(size, args.data, args.generator, args.seed)
        limit = seconds or TIME_LIMITS[size]
        found = attempt(CELLFORM, instance, limit, args.seed)
        figures = map(shown, (instance.max_exceptional, instance.best_known, found.result.value, found.result.bound))
        gap, taken = shown(found.result.gap, ".1%"), shown(found.seconds, ".1f")
        print_row(instance.plant.name, f"{limit:g}", *figures, gap, taken, shown(found.megabytes))


if __name__ == "__main__":
    main()
