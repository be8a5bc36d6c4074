"""Which runs the stored rows come from."""

from collections import Counter

import pyarrow as pa
from rich.console import Console

from cellform.results.terminal.text import STATUS_STYLES, say


def print_sources(table: pa.Table, console: Console) -> None:
    """The run that the rows come from. Where plants come from different runs, which from which."""
    runs = _plants_by_run(table)
    for run_id, plants in runs.items():
        say(console, f"From run {run_id}" + (f": {', '.join(plants)}" if len(runs) > 1 else "."), "dim")


def print_runs(table: pa.Table, console: Console) -> None:
    """Each run, and how many rows of each status each of its plants has."""
    for run_id, plants in _plants_by_run(table).items():
        say(console, run_id, "bold")
        for plant, statuses in plants.items():
            counts = ", ".join(f"{statuses[status]:,} {status}" for status in STATUS_STYLES if statuses[status])
            say(console, f"{plant}: {counts}", STATUS_STYLES["failed"] if statuses["failed"] else "", indent=2)


def _plants_by_run(table: pa.Table) -> dict[str, dict[str, Counter[str]]]:
    runs: dict[str, dict[str, Counter[str]]] = {}
    for row in table.select(["run_id", "plant", "status"]).to_pylist():
        runs.setdefault(row["run_id"], {}).setdefault(row["plant"], Counter())[row["status"]] += 1
    return dict(sorted(runs.items()))
