"""A warm, uncached run of the paper's plant against an empty Prefect flow, both on an embedded server."""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

import tasks  # noqa: F401  (switches telemetry off for the empty flow too)
from benchmarks.harness import print_heading, print_row

PAPER = Path(__file__).parents[1] / "data" / "paper"
EMPTY_FLOW = "from prefect import flow\nflow(lambda: None, name='empty')()"


def timed(arguments: Sequence[object], home: Path) -> float:
    """The wall time of one Python process, from start to exit, with no server configured and its own Prefect home."""
    env = {name: value for name, value in os.environ.items() if name != "PREFECT_API_URL"}
    env |= {"PREFECT_HOME": str(home), "PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS": "300"}
    started = time.perf_counter()
    process = subprocess.run([sys.executable, *map(str, arguments)], env=env, capture_output=True, text=True)
    if process.returncode:
        raise SystemExit(process.stderr)
    return time.perf_counter() - started


def main(argv: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="one timed pair instead of five")
    repeats = 1 if parser.parse_args(argv).quick else 5
    with tempfile.TemporaryDirectory() as folder:
        home = Path(folder, "home")
        paper = ["-m", "flows", "run", PAPER, "--refresh", "--out"]
        timed([*paper, Path(folder, "warming")], home)  # compiles the kernels and creates the database
        pairs = [(timed(["-c", EMPTY_FLOW], home), timed([*paper, Path(folder, str(n))], home)) for n in range(repeats)]
    empty, run = (statistics.median(times) for times in zip(*pairs, strict=True))
    print_heading(f"Whole command, median of {repeats}", "Seconds", "Against the empty flow")
    print_row("Empty flow on Prefect's temporary server", f"{empty:.1f}", "1.00")
    print_row("`cellform run data/paper --refresh`", f"{run:.1f}", f"{run / empty:.2f}")


if __name__ == "__main__":
    main()
