"""A night of many plants: the cost of orchestration, an unchanged second night, and two workers against one."""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from benchmarks.harness import print_heading, print_row
from benchmarks.instances import generated
from benchmarks.overhead import timed
from cellform.results.store import Store

WORKERS = 2
STEAL_FIELD = 8
BUSY_LOOP = "for _ in range(100_000_000): pass"
SETTINGS = """routings = "routings.csv"

[sweep]
cells = {cells}
max_machines = {most}
copies = ["1:1", "1:2", "1:3"]
lambda1 = [1.0, 0.95, 0.9, 0.8]
lambda2 = 0.5
"""


def write_plant(folder: Path, machines: int, parts: int, cells: int, seed: int) -> Path:
    """A generated plant, with 12 scenarios."""
    instance = generated(machines, parts, cells, seed)
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "routings.csv").write_text("\n".join(["part,machine", *map(",".join, instance.plant.pairs), ""]))
    (folder / "plant.toml").write_text(SETTINGS.format(cells=cells, most=instance.limits.max_machines))
    return folder


def stolen_seconds() -> float:
    """How long a virtual machine's host has withheld its average core. Only Linux tells."""
    if sys.platform != "linux":
        return 0.0
    ticks = int(Path("/proc/stat").read_text().split()[STEAL_FIELD])
    return ticks / os.sysconf("SC_CLK_TCK") / (os.cpu_count() or 1)


def night(folder: Path, plants: str, out: str, *flags: object) -> tuple[float, dict[str, Any]]:
    """One whole `cellform run` on the embedded server: its wall time, and its run.json with the share `stolen`."""
    before = stolen_seconds()
    seconds = timed(["-m", "flows", "run", folder / plants, "--out", folder / out, *flags], folder / "home")
    store = Store(folder / out)
    return seconds, store.record(store.run_ids()[-1]) | {"stolen": (stolen_seconds() - before) / seconds}


def total(record: dict[str, Any], timing: str) -> float:
    """One of the timings in run.json, summed over the plants."""
    return sum(plant["timings"].get(timing, 0) for plant in record["plants"].values())


def gain_of_two_processes() -> float:
    """How much more two busy processes get done than one, on this machine."""

    def seconds(count: int) -> float:
        started = time.perf_counter()
        for process in [subprocess.Popen([sys.executable, "-c", BUSY_LOOP]) for _ in range(count)]:
            process.wait()
        return time.perf_counter() - started

    return 2 * seconds(1) / seconds(2)


def two_nights(folder: Path, count: int, time_limit: float) -> list[tuple[str, str]]:
    """Orchestration also takes processor time from running jobs, so its share is given in two ways."""
    for seed in range(count):
        write_plant(folder / "night" / f"plant-{seed:02}", machines=20, parts=100, cells=4, seed=seed)
    flags = ("--time-limit", time_limit, "--workers", WORKERS)
    (first, record), (second, again) = (night(folder, "night", "results", *flags) for _ in range(2))
    longest = max(plant["timings"]["solving_seconds"] for plant in record["plants"].values())
    cached = sum(plant["cached"] for plant in again["plants"].values())
    outside, lost = (1 - total(record, timing) / (WORKERS * first) for timing in ("job_seconds", "job_cpu_seconds"))
    return [
        (f"First night: {count} plants of 20×100, 12 scenarios and {time_limit:g} s each", f"{first:.0f} s"),
        ("Longest solving of one plant", f"{longest:.1f} s"),
        ("Share of the workers' wall time with no job running", f"{outside:.1%}"),
        ("Share of the workers' wall time with no job on a processor", f"{lost:.1%}"),
        (f"Unchanged second night ({cached} plants from the cache)", f"{second:.0f} s"),
        ("Second night, as a share of the first", f"{second / first:.1%}"),
        ("Processor time withheld by the host, on each night", f"{record['stolen']:.0%} and {again['stolen']:.0%}"),
    ]


def scaling(folder: Path, count: int) -> list[tuple[str, str]]:
    """The work is equal because these plants are small enough to be proven, so no time limit cuts it short."""
    for seed in range(count):
        write_plant(folder / "small" / f"plant-{seed:02}", machines=15, parts=40, cells=3, seed=seed)
    rows, seconds = [("Two busy processes against one", f"{gain_of_two_processes():.2f}×")], []
    for workers in (1, WORKERS):
        _, record = night(folder, "small", f"on-{workers}", "--workers", workers, "--refresh", "--time-limit", 600)
        statuses = Store(folder / f"on-{workers}").newest().alternatives["status"].to_pylist()
        proven = f"{sum(status in ('optimal', 'infeasible') for status in statuses)} of {len(statuses)} rows proven"
        seconds.append(record["seconds"])
        figures = f"{record['seconds']:.0f} s, with {total(record, 'job_cpu_seconds'):.0f} s in jobs"
        figures += f" and {record['stolen']:.0%} withheld"
        rows.append((f"Flow of {count} plants of 15×40 on {workers} worker{'s' * (workers > 1)}, {proven}", figures))
    return [*rows, ("Two workers against one", f"{seconds[0] / seconds[1]:.2f}×")]


def main(argv: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="4 plants of 5 s, and 2 for the workers")
    parser.add_argument("--plants", type=int, help="plants in the night (default 50; 0 skips the nights)")
    parser.add_argument("--time-limit", type=float, help="seconds for each of them (default 20)")
    parser.add_argument("--scaling-plants", type=int, help="plants for two workers against one (default 8; 0 skips)")
    count, time_limit, small = (4, 5, 2) if parser.parse_args(argv).quick else (50, 20, 8)
    parser.set_defaults(plants=count, time_limit=time_limit, scaling_plants=small)
    args = parser.parse_args(argv)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_plant(folder / "warming", machines=6, parts=8, cells=2, seed=0)
        night(folder, "warming", "warm")  # compiles the kernels and creates the database
        rows = two_nights(folder, args.plants, args.time_limit) if args.plants else []
        rows += scaling(folder, args.scaling_plants) if args.scaling_plants else []
    print_heading("Measure", "Result")
    for row in rows:
        print_row(*row)


if __name__ == "__main__":
    main()
