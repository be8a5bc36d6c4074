"""The best grouping efficacy on the front, with one copy of each machine, against published records."""

import time
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path

import cellform
from benchmarks.harness import ABSENT, engine_parser, print_heading, print_row, shown
from benchmarks.instances import generated, read_rows
from cellform import Limits, Plant
from cellform.engine import warm_up

STAND_IN_SIZES = [(8, 20, 3), (16, 43, 6), (24, 40, 7), (30, 90, 10), (40, 100, 10)]
PUBLISHED_DECIMALS = 4


def problems(data: Path | None, only: str, table: str) -> Iterator[tuple[str, Plant, int, float | None]]:
    if data is None:
        for machines, parts, cells in STAND_IN_SIZES:
            plant = generated(machines, parts, cells).plant
            if only in plant.name:
                yield plant.name, plant, cells, None
        return
    for row in read_rows(data / "literature" / table):
        if only in row["file"]:
            path = data / "literature" / row["file"]
            yield path.stem, cellform.read_plant(path, warn=lambda _: None), int(row["cells"]), float(row["efficacy"])


def verdict(found: float | None, published: float | None) -> str:
    if published is None:
        return ABSENT
    rounded = round(found or 0, PUBLISHED_DECIMALS)
    return "equal" if rounded == published else "above" if rounded > published else "below"


def main(argv: Sequence[str] | None = None) -> None:
    parser = engine_parser(__doc__)
    parser.add_argument("--only", metavar="TEXT", default="", help="only the problems whose name has this text")
    parser.add_argument(
        "--remainder", action="store_true", help="the records in which a cell may lack parts or machines"
    )
    parser.add_argument("--cells", type=int, help="in place of the number of cells in the published solution")
    parser.add_argument("--time-limit", type=float, help="seconds for each problem (default 10; quick 1)")
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args(argv)
    time_limit, verdicts = args.time_limit or (1 if args.quick else 10), Counter[str]()
    table = "efficacy_remainder.csv" if args.remainder else "efficacy.csv"
    warm_up()
    print_heading("Problem", "Cells", "Published", "Found", "Against published", "Seconds")
    for name, plant, cells, published in islice(problems(args.data, args.only, table), 0, None, 6 if args.quick else 1):
        cells, started = args.cells or cells, time.perf_counter()
        designs = cellform.front(
            plant, Limits(cells=cells, remainder=args.remainder), time_limit=time_limit, seed=args.seed
        )
        seconds, found = time.perf_counter() - started, max((design.efficacy for design in designs), default=None)
        verdicts[word := verdict(found, published)] += 1
        print_row(name, cells, shown(published, ".4f"), shown(found, ".4f"), word, f"{seconds:.1f}")
    if args.data:
        print("\n" + ", ".join(f"{verdicts[word]} {word}" for word in ("above", "equal", "below")))


if __name__ == "__main__":
    main()
