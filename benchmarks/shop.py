"""Whole sweeps on a machine shop's operation log: pooled into types with their loads, and then as it is."""

import subprocess
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import cellform
from benchmarks.harness import engine_parser
from benchmarks.instances import generated, with_loads
from benchmarks.sweep import print_sweep
from cellform import Limits, Plant, Scenario

USABLE_HOURS = 1800


def pooled(log: Path) -> Plant:
    """With the types and shared machines that `cellform init` proposes, and `USABLE_HOURS` for each machine."""
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([sys.executable, "-m", "flows", "init", log, "--out", folder], check=True, capture_output=True)
        plant = cellform.read_plant(folder, warn=lambda _: None)
    return replace(
        plant,
        name=f"{log.stem}, pooled",
        available_hours=dict.fromkeys(plant.machines, USABLE_HOURS),
        max_utilisation=1,
    )


def main(argv: Sequence[str] | None = None) -> None:
    parser = engine_parser(__doc__)
    parser.add_argument("--time-limit", type=float, help="seconds for each sweep (default 60; quick 5)")
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args(argv)
    log, seconds = args.data and args.data / "real" / "production_log.csv", args.time_limit or (5 if args.quick else 60)
    limits = Limits(cells=3, copies=(1, 3), remainder=True, min_machines=2, max_investment=0)
    plant = pooled(log) if log else with_loads(generated(11, 43, 3)).plant
    outcome = print_sweep(plant, [Scenario(limits, level) for level in (1, 0.95, 0.9, 0.8)], seconds, args.seed)
    best = max((design for front in outcome.fronts for design in front.designs), key=lambda design: design.efficacy)
    print(f"\nThe best efficacy is {best.efficacy:.3f}, with {best.machines_bought} machines bought.\n")
    plant = cellform.read_plant(log, warn=lambda _: None) if log else generated(31, 43, 4).plant
    bare = [Limits(cells=4, max_machines=12, copies=(1, most)) for most in (1, 2)]
    print_sweep(plant, [Scenario(each, level, 0.3) for each in bare for level in (1, 0.9)], seconds, args.seed)


if __name__ == "__main__":
    main()
