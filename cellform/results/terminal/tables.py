"""The alternatives and the front as tables, with as many columns as the terminal has room for."""

from collections.abc import Callable, Mapping, Sequence
from itertools import groupby

import pyarrow as pa
from rich.console import Console
from rich.text import Text

from cellform.goals import labels, scenario_labels
from cellform.limits import Limits
from cellform.phrases import listed
from cellform.results.columns import COLUMNS, figures_to_show
from cellform.results.status import PlantStatus
from cellform.results.tables import Row, headline_of, limits_of, plants_of, rows_of, scenario_of
from cellform.results.terminal.advice import print_age, print_status, print_verdict
from cellform.results.terminal.text import STATUS_STYLES, say

_GOALS = ("lambda1", "lambda2", "method", "nis")
_INDENT = 5


_LEVELS, _TRIPS = ("lambda1", "lambda2"), ("trips", "all_trips", "distance", "lead_time")
_DETAILS = (*_LEVELS, "efficacy", "machines_bought", "saving", "distance")
# The columns to leave out, in turn. A scenario that has no column gets a line of its own.
_WAYS_TO_NARROW = (
    (),
    _LEVELS,
    (*_LEVELS, "efficacy"),
    (*_LEVELS, "efficacy", "machines_bought"),
    _DETAILS,
    (*_LEVELS, "efficacy", *_TRIPS),
    (*_DETAILS, *_TRIPS, "machines_moved", "investment"),
    (*_LEVELS, "scenario"),
    (*_LEVELS, "scenario", "efficacy"),
    (*_LEVELS, "scenario", "efficacy", "machines_bought"),
    (*_DETAILS, "scenario"),
    (*_DETAILS, "scenario", *_TRIPS, "investment"),
    (*_DETAILS, "scenario", *_TRIPS, "investment", "net_saving", "project_cost", "viable"),
)


def print_alternatives(table: pa.Table, console: Console, statuses: Mapping[str, PlantStatus] | None = None) -> None:
    """Each plant's verdict, and its alternatives, numbered from 1 and grouped by their limits."""
    for plant in plants_of(table):
        rows = rows_of(table, plant).drop_columns("layout").to_pylist()
        _print_title(rows[0], console)
        print_status((statuses or {}).get(plant), console)
        if rows[0]["cells"] is None:
            _print_reason(f"Failed. {rows[0]['reason']}", console, 2, STATUS_STYLES["failed"])
        else:
            goals = [{name: scenario_of(row).describe()[name] for name in _GOALS} for row in rows]
            names = scenario_labels([words | {"cells": ""} for words in goals])
            common = [
                text
                for name, text in goals[0].items()
                if all(words[name] == text for words in goals) and text not in names[0].split(" · ")
            ]
            print_age(rows, console)
            print_verdict(rows, console)
            _print_rows(rows, names, common, console)
            _print_footnotes(rows, console)
        console.print()
    if table["voids"].null_count < len(table):
        say(console, "EE (exceptional elements): machines that a part needs outside its own cell.", "dim")
        say(console, "Voids: machines in a part's cell that it does not use.", "dim")
        if table["viable"].null_count < len(table):
            say(console, "Viable: its cells share the work, keep most of it inside and use their machines.", "dim")
        if table["lead_time"].null_count < len(table):
            say(console, "Lead h: a lot's hours in the shop, without operators, breakdowns or priorities.", "dim")
        if table["net_saving"].null_count < len(table):
            say(console, "Net: the saving over the horizon, less the cost.", "dim")
        if "feasible" in table["status"].to_pylist():
            say(console, "Gap: the most that a longer run could still save, as a share of the row's voids", "dim")
            say(console, "(of its EE for strict, and of its trips' and project's cost for saving).", "dim")


def print_fronts(table: pa.Table, console: Console, statuses: Mapping[str, PlantStatus] | None = None) -> None:
    """Each plant's non-dominated designs, grouped by their limits."""
    for plant in plants_of(table):
        rows = rows_of(table, plant).drop_columns("layout").to_pylist()
        _print_title(rows[0], console)
        print_status((statuses or {}).get(plant), console)
        print_age(rows, console)
        _print_rows(rows, [""] * len(rows), [], console)
        console.print()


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
        for reason, alike in groupby(positions, key=lambda position: rows[position].get("reason") or ""):
            for position in alike:
                console.print(lines[position], soft_wrap=True)
            _print_reason(reason, console, _INDENT)


def _aligned(rows: list[Row], names: list[str], width: int) -> list[Text]:
    """The heading and a line for each row, without the columns that are empty or that the width has no room for."""
    numbers = [f"{'*' if row.get('recommended') else ''}{number}" for number, row in enumerate(rows, 1)]
    columns = {
        "number": _padded(["#".rjust(_INDENT - 2), *numbers], str.rjust),
        "scenario": _padded(["Scenario", *names], str.ljust),
        "status": _padded(["Status", *map(_status, rows)], str.ljust),
    }
    for name, heading, text in figures_to_show(rows):
        columns[name] = _padded([heading, *("" if r[name] is None else text(r[name]) for r in rows)], str.rjust)

    def fits(without: Sequence[str]) -> bool:
        return sum(len(texts[0]) + 2 for name, texts in columns.items() if name not in without) - 2 <= width

    dropped = {*next(filter(fits, _WAYS_TO_NARROW), _WAYS_TO_NARROW[-1]), *["scenario"] * (not any(names))}
    shown = [texts for name, texts in columns.items() if name not in dropped]
    lines = [Text("  ".join(texts).rstrip()) for texts in zip(*shown, strict=True)]
    lines[0].stylize("bold")
    for line, row, name in zip(lines[1:], rows, names, strict=True):
        line.highlight_words([_status(row)], STATUS_STYLES[row["status"]])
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


def _print_footnotes(rows: list[Row], console: Console) -> None:
    first = rows[0]
    if first["today_voids"] is not None:
        own = {column.name: first.get(f"today_{column.name}") for column in COLUMNS}
        today = [f"{column.heading} {column.text(own[column.name])}" for column in figures_to_show([own])]
        say(console, "Today's layout: " + " · ".join(today))
    if planned := sorted({row["layout_name"] for row in rows if row["positions"] and row["net_saving"] is not None}):
        say(console, f"Net counts distance only in the layouts with a floor plan: {listed(planned)}.", "dim")
    if any(row["ideals_proven"] is False for row in rows):
        say(console, "λ is measured between the best and worst designs found, not all of them proven.", "dim")
    for number, row in enumerate(rows, 1):
        if row["recommended"]:
            say(
                console,
                f"* Recommended: row {number}. {headline_of(row) if row['verdict'] else row['recommendation']}",
                "bold",
            )
