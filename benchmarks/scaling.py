"""The time and memory of the same number of search sweeps, on generated plants with ten times the parts."""

import time
import tracemalloc
from collections.abc import Sequence

from benchmarks.harness import engine_parser, print_heading, print_row, shown
from benchmarks.instances import generated
from cellform.engine import warm_up
from cellform.engine.search import fixed_sweeps

MACHINES, CELLS = 60, 8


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
