"""Run benchmarks one after another, each in a fresh process. `python -m benchmarks.NAME --help` has more options."""

import argparse
import os
import platform
import subprocess
import sys
from collections.abc import Sequence

from benchmarks.harness import DATA_HELP

ENGINE = {
    "peers": "cellform, the printed model on HiGHS and a compact model on CP-SAT, under equal time",
    "paper": "the paper's ideals and scenarios, against the printed model",
    "boctor": "fewest exceptional elements on Boctor's problems, with proofs",
    "efficacy": "grouping efficacy against published records",
    "plants": "fewest voids and their bound, from 16×30 to 120×5000",
    "capacity": "fewest voids under loads and a limit on investment, beside CP-SAT",
    "money": "the greatest net saving and its bound, beside CP-SAT",
    "lead_time": "what lead time and a forecast add to a large plant's advice",
    "floor": "floor plans on published problems beside SciPy, and in halls of 300 machines",
    "sweep": "a whole sweep on 60×1000",
    "shop": "whole sweeps on a machine shop's operation log",
    "scaling": "the search on ten times the parts",
}
PIPELINE = {
    "reading": "reading and validating a million rows",
    "overhead": "a run against an empty Prefect flow, and a first run against a later one",
    "nightly": "a night of many plants",
}


def main(argv: Sequence[str] | None = None) -> int:
    known = ENGINE | PIPELINE
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks",
        description=__doc__,
        epilog="\n".join(["benchmarks:", *(f"  {name:10}{summary}" for name, summary in known.items())]),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("names", metavar="NAME", nargs="*", help='benchmarks to run, or "all" (default: peers)')
    parser.add_argument("--quick", action="store_true", help="small cases and short limits")
    parser.add_argument("--data", metavar="DIR", help=DATA_HELP)
    args = parser.parse_args(argv)
    names = list(known) if args.names == ["all"] else args.names or ["peers"]
    if unknown := [name for name in names if name not in known]:
        parser.error(f"there is no benchmark {unknown[0]}. Choose from {', '.join(known)}, or all alone.")
    print(f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    failed = False
    for name in names:
        print(f"\n## {name}: {known[name]}\n", flush=True)
        flags = ["--quick"] * args.quick + (["--data", args.data] if args.data and name in ENGINE else [])
        failed |= subprocess.run([sys.executable, "-m", f"benchmarks.{name}", *flags]).returncode != 0
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
