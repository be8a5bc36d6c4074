"""A warm, uncached run of the paper's plant against an empty Prefect flow, both on an embedded server."""

import argparse
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

import tasks  # noqa: F401  (switches telemetry off for the empty flow too)
from benchmarks.harness import print_heading, print_row

ROOT = Path(__file__).parents[1]
PAPER = ROOT / "data" / "paper"
EMPTY_FLOW = "from prefect import flow\nflow(lambda: None, name='empty')()"


def timed(arguments: Sequence[object], home: Path, code: Path = ROOT) -> float:
    """The wall time of one Python process, from start to exit, with no server configured and its own Prefect home."""
    env = {name: value for name, value in os.environ.items() if name not in ("PREFECT_API_URL", "NUMBA_CACHE_DIR")}
    env |= {
        "PREFECT_HOME": str(home),
        "PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS": "300",
        "PYTHONPATH": str(code),
    }
    started = time.perf_counter()
    process = subprocess.run([sys.executable, *map(str, arguments)], env=env, cwd=code, capture_output=True, text=True)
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
        subprocess.run([sys.executable, "-c", "import cellform.engine; cellform.engine.warm_up()"], check=True)
        timed([*paper, Path(folder, "warming")], home)  # creates the database
        pairs = [(timed(["-c", EMPTY_FLOW], home), timed([*paper, Path(folder, str(n))], home)) for n in range(repeats)]
        bare = shutil.ignore_patterns("*.nb?", "compiled-*")
        for package in ("cellform", "expectations", "flows", "tasks"):
            shutil.copytree(ROOT / package, Path(folder, "fresh", package), ignore=bare)
        first = timed([*paper, Path(folder, "first")], home, Path(folder, "fresh"))
    empty, run = (statistics.median(times) for times in zip(*pairs, strict=True))
    print_heading(f"Whole command, median of {repeats}", "Seconds", "Against the empty flow")
    print_row("Empty flow on Prefect's temporary server", f"{empty:.1f}", "1.00")
    print_row("`cellform run data/paper --refresh`", f"{run:.1f}", f"{run / empty:.2f}")
    print(f"\nA first run with no kernel compiled takes {first:.1f} s, or {first / run:.2f} times a later one.")


if __name__ == "__main__":
    main()
