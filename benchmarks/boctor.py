"""The fewest exceptional elements on Boctor's ten 16×30 problems, with at most 2 or 3 cells, and their proofs."""

import time
from collections.abc import Iterator, Sequence
from pathlib import Path

import cellform
from benchmarks.harness import ABSENT, engine_parser, print_heading, print_row
from benchmarks.instances import generated, read_rows
from cellform import Limits, Plant, Result
from cellform.engine import warm_up

Question = tuple[int, int, int | None]  # the most cells, the most machines in each, and the expected answer
STAND_IN_QUESTIONS: list[Question] = [(2, most, None) for most in range(8, 13)]
STAND_IN_QUESTIONS += [(3, most, None) for most in range(6, 10)]


def problems(data: Path | None) -> Iterator[tuple[str, Plant, list[Question]]]:
    if data is None:
        yield from ((f"generated {seed}", generated(16, 30, 4, seed).plant, STAND_IN_QUESTIONS) for seed in range(10))
        return
    questions: dict[str, list[Question]] = {}
    for row in read_rows(data / "literature" / "boctor.csv"):
        question = int(row["max_cells"]), int(row["max_machines"]), int(row["expected"])
        questions.setdefault(row["file"], []).append(question)
    for file, asked in questions.items():
        yield Path(file).stem, cellform.read_plant(data / "literature" / file), asked


def report(name: str, plant: Plant, questions: list[Question], time_limit: float) -> None:
    """An answer is proven only where the solve for every number of cells is."""
    results: dict[tuple[int, int], Result] = {}
    values, seconds, matched, proven = [], [], 0, 0
    for max_cells, most, expected in questions:
        keys = [(cells, most) for cells in range(2, max_cells + 1)]
        for key in keys:
            if key not in results:
                started, limits = time.perf_counter(), Limits(cells=key[0], max_machines=most)
                results[key] = cellform.solve(plant, limits, method="strict", time_limit=time_limit)
                seconds.append(time.perf_counter() - started)
        value = min((found for key in keys if (found := results[key].value) is not None), default=None)
        values.append(str(value) if expected in (None, value) else f"{value} (not {expected})")
        matched += expected is not None and value == expected
        proven += all(results[key].status in ("optimal", "infeasible") for key in keys)
    as_expected = ABSENT if questions[0][2] is None else f"{matched} of {len(questions)}"
    print_row(
        name,
        " ".join(values),
        as_expected,
        f"{proven} of {len(questions)}",
        f"{max(seconds):.2f}",
        f"{sum(seconds):.1f}",
    )


def main(argv: Sequence[str] | None = None) -> None:
    parser = engine_parser(__doc__)
    parser.add_argument("--time-limit", type=float, default=10, help="seconds for each solve (default 10)")
    args = parser.parse_args(argv)
    warm_up()
    print_heading(
        "Problem", "Exceptional elements", "As expected", "Proven", "Slowest solve, s", "All solves, s", left=2
    )
    for name, plant, questions in problems(args.data):
        report(name, plant, questions[::4] if args.quick else questions, args.time_limit)
        if args.quick:
            break


if __name__ == "__main__":
    main()
