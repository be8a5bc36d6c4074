"""Reading and validating a large export, against pandas.read_csv plus importing Great Expectations.

Each figure is the fastest of several fresh processes, imports included. The smallest file shows the fixed cost.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

MACHINES, MOST_PARTS, STEPS = 500, 50_000, 10
BASELINE = """
import pandas, great_expectations
pandas.read_csv(folder + "/routings.csv")
"""
CELLFORM = """
from cellform.reading import build_plant, ingest, load_settings
from expectations import validate_inputs
[tables] = ingest(load_settings(folder))
assert validate_inputs(tables).ok and build_plant(tables).demand
"""
# VmHWM starts afresh in a new program, whereas ru_maxrss inherits the parent's peak.
MEASURED = """
import json, pathlib, re, sys, time
folder, start = sys.argv[1], time.perf_counter()
{}
seconds, status = time.perf_counter() - start, pathlib.Path("/proc/self/status")
peak = int(re.search(r"VmHWM:\\s*(\\d+)", status.read_text())[1]) / 1024 if status.exists() else float("nan")
print(json.dumps([seconds, peak]))
"""


def write_log(folder: Path, rows: int) -> None:
    """A shop-floor log of orders with ten operations each, in random row order, and its machines' costs."""
    rng = np.random.default_rng(rows)
    parts = min(MOST_PARTS, rows // STEPS)
    order, step = np.divmod(rng.permutation(rows), STEPS)
    machine = rng.integers(MACHINES, size=(parts, STEPS))[order % parts, step]
    names = np.array([f"WC-{number:03}" for number in range(MACHINES)], dtype=object)
    log = {
        "Work Order": order + 1_000_000,
        "Part No.": np.array([f"P-{number:06}" for number in range(parts)], dtype=object)[order % parts],
        "Operation No.": 10 * step + 10,
        "Work Center": names[machine],
        "Order Qty": order % 97 + 1,
        "Hours": rng.integers(1, 800, size=rows) / 100,
    }
    pd.DataFrame(log).to_csv(folder / "routings.csv", index=False)
    costs = {"machine": names, "setup_cost": rng.integers(1000, 90_000, size=MACHINES)}
    pd.DataFrame(costs).to_csv(folder / "machines.csv", index=False)
    (folder / "plant.toml").write_text('routings = "routings.csv"\nmachines = "machines.csv"\n')


def measure(code: str, folder: str) -> tuple[float, float]:
    """Seconds and peak megabytes of a fresh process."""
    command = [sys.executable, "-c", MEASURED.format(code), folder]
    environment = os.environ | {"GX_ANALYTICS_ENABLED": "false"}
    seconds, peak = json.loads(subprocess.run(command, env=environment, stdout=subprocess.PIPE, check=True).stdout)
    return seconds, peak


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.reading", description=__doc__)
    parser.add_argument("--quick", action="store_true", help="one run each, on up to a million rows")
    args = parser.parse_args(argv)
    sizes = (1_000, 1_000_000) if args.quick else (1_000, 500_000, 1_000_000, 2_000_000, 5_000_000)
    print("| Rows | Baseline, s | cellform, s | Ratio | Peak MB | Added s per million | Added MB per million |")
    print("|---:|---:|---:|---:|---:|---:|---:|")
    fixed = None
    for rows in sizes:
        with tempfile.TemporaryDirectory() as folder:
            write_log(Path(folder), rows)
            runs = [(measure(BASELINE, folder), measure(CELLFORM, folder)) for _ in range(1 if args.quick else 3)]
        (baseline, _), (seconds, peak) = (min(side) for side in zip(*runs, strict=True))
        added = (
            "|" if fixed is None else f"{(seconds - fixed[0]) / rows * 1e6:.1f} | {(peak - fixed[1]) / rows * 1e6:.0f}"
        )
        fixed = fixed or (seconds, peak)
        print(
            f"| {rows:,} | {baseline:.1f} | {seconds:.1f} | {seconds / baseline:.2f} | {peak:,.0f} | {added} |",
            flush=True,
        )
    return 0


if __name__ == "__main__":
    sys.exit(main())
