"""Result tables as text for a terminal of 80 columns or more. No name is ever read as markup or as a control code."""

import unicodedata
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import pyarrow as pa
from rich.console import Console
from rich.text import Text

from cellform.goals import labels
from cellform.limits import Limits, amount_text
from cellform.planning.phrases import cell_title
from cellform.results.tables import Row, limits_of, plants_of, rows_of, scenario_of

_STYLES = {"optimal": "green", "feasible": "yellow", "infeasible": "dim", "unknown": "yellow", "failed": "red"}
_GOALS = ("lambda1", "lambda2", "method", "nis")
_INDENT = 5


class _Column(NamedTuple):
    name: str
    heading: str
    text: Callable[[Any], str]


_COLUMNS = (
    _Column("layout_name", "Layout", str),
    _Column("exceptional_elements", "EE", "{:,}".format),
    _Column("weighted_exceptional_elements", "By demand", amount_text),
    _Column("voids", "Voids", "{:,}".format),
    _Column("lambda1", "λ1", "{:.2f}".format),
    _Column("lambda2", "λ2", "{:.2f}".format),
    _Column("efficacy", "Efficacy", "{:.1%}".format),
    _Column("trips", "Trips", "{:,.0f}".format),
    _Column("moves", "Moves", "{:,}".format),
    _Column("setup_cost", "Cost", "{:,.0f}".format),
)
_LEVELS = {"lambda1", "lambda2"}
# The columns to leave out. A scenario that has no column gets a line of its own.
_WAYS_TO_NARROW: tuple[set[str], ...] = (
    set(),
    _LEVELS,
    {*_LEVELS, "efficacy"},
    {*_LEVELS, "scenario"},
    {*_LEVELS, "scenario", "efficacy", "trips"},
)


def printable(text: str) -> str:
    """The text with control codes, line breaks and direction overrides written out, such as \\x1b."""
    return "".join(
        char.encode("unicode_escape").decode()
        if unicodedata.category(char) in ("Cc", "Cs", "Zl", "Zp") or char in "\u202d\u202e"
        else char
        for char in text
    )


def say(console: Console, text: str, style: str = "", indent: int = 0) -> None:
    """Print plain text, wrapped to the console."""
    for line in Text(printable(text), style).wrap(console, max(console.width - indent, 20)):
        line.rstrip()
        console.print(Text(" " * indent) + line, soft_wrap=True)


def print_alternatives(table: pa.Table, console: Console) -> None:
    """Each plant's alternatives, numbered from 1 and grouped by their limits."""
    for plant in plants_of(table):
        rows = rows_of(table, plant).drop_columns("layout").to_pylist()
        _print_title(rows[0], console)
        if rows[0]["cells"] is None:
            _print_reason(f"Failed. {rows[0]['reason']}", console, 2, _STYLES["failed"])
        else:
            goals = [{name: scenario_of(row).describe()[name] for name in _GOALS} for row in rows]
            names = labels([words | {"cells": ""} for words in goals], always=["lambda1"])
            common = [text for name, text in goals[0].items() if text not in names[0].split(" · ")]
            _print_rows(rows, names, common, console)
            _print_advice(rows, console)
        console.print()
    if table["voids"].null_count < len(table):
        say(console, "EE (exceptional elements): machines that a part needs outside its own cell.", "dim")
        say(console, "Voids: machines in a part's cell that it does not use.", "dim")
        if "feasible" in table["status"].to_pylist():
            say(console, "Gap: the most that a longer run could still save, as a share of the row's voids", "dim")
            say(console, "(of its EE for the strict method).", "dim")


def print_fronts(table: pa.Table, console: Console) -> None:
    """Each plant's non-dominated designs, grouped by their limits."""
    for plant in plants_of(table):
        rows = rows_of(table, plant).drop_columns("layout").to_pylist()
        _print_title(rows[0], console)
        _print_rows(rows, [""] * len(rows), [], console)
        console.print()


def print_layout(row: Row, console: Console) -> None:
    """The machines and parts of each cell of one row."""
    say(console, f"{row['plant']}: layout {row['layout_name']} ({row['scenario']})", "bold")
    for name, cell in zip(row["cell_names"], row["layout"], strict=True):
        say(console, cell_title(name), "bold")
        for kind in ("machines", "parts"):
            say(console, f"{kind.capitalize()} ({len(cell[kind]):,}): {', '.join(cell[kind])}", indent=2)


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
            counts = ", ".join(f"{statuses[status]:,} {status}" for status in _STYLES if statuses[status])
            say(console, f"{plant}: {counts}", _STYLES["failed"] if statuses["failed"] else "", indent=2)


def _plants_by_run(table: pa.Table) -> dict[str, dict[str, Counter[str]]]:
    runs: dict[str, dict[str, Counter[str]]] = {}
    for row in table.select(["run_id", "plant", "status"]).to_pylist():
        runs.setdefault(row["run_id"], {}).setdefault(row["plant"], Counter())[row["status"]] += 1
    return dict(sorted(runs.items()))


def _print_title(row: Row, console: Console) -> None:
    size = f": {row['machine_count']:,} machine types, {row['part_count']:,} parts" if row["part_count"] else ""
    say(console, row["plant"] + size, "bold")


def _print_reason(reason: str, console: Console, indent: int, style: str = "dim") -> None:
    for line in reason.splitlines():
        say(console, line, style, indent)


def _print_rows(rows: list[Row], names: list[str], common_goals: list[str], console: Console) -> None:
    groups: dict[Limits, list[int]] = {}
    for position, row in enumerate(rows):
        groups.setdefault(limits_of(row), []).append(position)
    described = [limits.describe() for limits in groups]
    common = [text for name, text in described[0].items() if all(words.get(name) == text for words in described)]
    if common or common_goals:
        say(console, "Every row: " + " · ".join(common + common_goals), "dim")
    heading, *lines = _aligned(rows, names, console.width)
    console.print(heading, soft_wrap=True)
    for title, positions in zip(labels(described), groups.values(), strict=True):
        if len(groups) > 1:
            say(console, title, "bold cyan")
        for position in positions:
            console.print(lines[position], soft_wrap=True)
            _print_reason(rows[position].get("reason") or "", console, _INDENT)


def _aligned(rows: list[Row], names: list[str], width: int) -> list[Text]:
    """The heading and a line for each row, without the columns that are empty or that the width has no room for."""
    numbers = [f"{'*' if row.get('recommended') else ''}{number}" for number, row in enumerate(rows, 1)]
    columns = {
        "number": _padded(["#".rjust(_INDENT - 2), *numbers], str.rjust),
        "scenario": _padded(["Scenario", *names], str.ljust),
        "status": _padded(["Status", *map(_status, rows)], str.ljust),
    }
    for name, heading, text in _COLUMNS:
        if any(row.get(name) is not None for row in rows):
            columns[name] = _padded([heading, *("" if r[name] is None else text(r[name]) for r in rows)], str.rjust)

    def fits(without: set[str]) -> bool:
        return sum(len(texts[0]) + 2 for name, texts in columns.items() if name not in without) - 2 <= width

    dropped = next(filter(fits, _WAYS_TO_NARROW), _WAYS_TO_NARROW[-1]) | (set() if any(names) else {"scenario"})
    shown = [texts for name, texts in columns.items() if name not in dropped]
    lines = [Text("  ".join(texts).rstrip()) for texts in zip(*shown, strict=True)]
    lines[0].stylize("bold")
    for line, row, name in zip(lines[1:], rows, names, strict=True):
        line.highlight_words([_status(row)], _STYLES[row["status"]])
        if name and "scenario" in dropped:
            line.append(f"\n{' ' * _INDENT}{name}", "cyan")
    return lines


def _padded(texts: Sequence[str], justify: Callable[[str, int], str]) -> list[str]:
    width = max(map(len, texts))
    return [justify(text, width) for text in texts]


def _status(row: Row) -> str:
    if row["status"] != "feasible" or row.get("gap") is None:
        return row["status"]
    return f"gap {max(row['gap'], 0.001):.1%}"  # an open gap must never read as 0.0%


def _print_advice(rows: list[Row], console: Console) -> None:
    first = rows[0]
    if first["today_voids"] is not None:
        today = [
            f"{c.heading} {c.text(first[key])}" for c in _COLUMNS if first.get(key := f"today_{c.name}") is not None
        ]
        say(console, "Today's layout: " + " · ".join(today))
    if any(row["ideals_proven"] is False for row in rows):
        say(console, "λ is measured between the best and worst designs found, not all of them proven.", "dim")
    for number, row in enumerate(rows, 1):
        if row["recommended"]:
            say(console, f"* Recommended: row {number}. {row['recommendation']}", "bold")
