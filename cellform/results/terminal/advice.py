"""The verdict, its date, and the cells of one layout."""

import re
from collections.abc import Sequence

from rich.console import Console

from cellform.phrases import cell_site, cell_title, station_text
from cellform.results.status import PlantStatus
from cellform.results.tables import PARTIAL_SAVING, Row, has_partial_saving
from cellform.results.terminal.text import say

_NEW_TOPIC = re.compile(r"(?<=\.) (?=It (?:moves|buys) |Lead time |Demand (?:can|would) )")
_VERDICT_STYLES = {"build": "bold green", "keep today": "bold blue", "no good cells": "bold yellow"}


def print_verdict(rows: Sequence[Row], console: Console) -> None:
    """What the recommended row says. Rows stored before there were verdicts have none."""
    for row in (row for row in rows if row["verdict"]):
        headline, reasons, *next_steps = row["recommendation"].split("\n")
        say(console, headline, _VERDICT_STYLES[row["verdict"]])
        for paragraph in _NEW_TOPIC.split(reasons):
            say(console, paragraph, indent=2)
        for step in next_steps:
            say(console, f"Next: {step}", indent=2)
        console.print()


def print_age(rows: Sequence[Row], console: Console) -> None:
    """A caution, where the rows' savings were counted by an earlier rule."""
    if any(map(has_partial_saving, rows)):
        say(console, PARTIAL_SAVING, "yellow")


def print_status(status: PlantStatus | None, console: Console) -> None:
    """When a plant's result was made, and whether a later run failed."""
    if status is None:
        return
    if status.failure:
        say(console, status.warning or f"Its run on {status.failure.date} failed.", "bold red")
        for line in status.failure.reason.splitlines():
            say(console, line, "red", indent=2)
    elif status.date:
        say(console, status.date, "dim")


def print_layout(row: Row, console: Console) -> None:
    """The machines and parts of each cell of one row, and of its remainder."""
    say(console, f"{row['plant']}: layout {row['layout_name']} ({row['scenario']})", "bold")
    print_age([row], console)
    if row["verdict"]:
        print_verdict([row], console)
    elif row["viable"] is False:
        say(console, "This layout is not viable. The report says why.", "yellow")
    areas = {area["cell"]: (name, area) for name, area in zip(row["cell_names"], row["layout"], strict=True)}
    if any(not station["cell"] for station in row["stations"] or ()):
        areas.setdefault(0, ("Spare machines", {"machines": [], "parts": []}))
    sites = {area["cell"]: site for area, site in zip(row["layout"], row["cell_areas"] or (), strict=False)}
    for number, (name, area) in areas.items():
        machines = [station_text(station) for station in row["stations"] or () if station["cell"] == number]
        say(console, cell_title(name) + cell_site(name, sites.get(number)), "bold")
        for kind, names in (("Machines", machines or area["machines"]), ("Parts", area["parts"])):
            if names:
                say(console, f"{kind} ({len(names):,}): {', '.join(names)}", indent=2)
