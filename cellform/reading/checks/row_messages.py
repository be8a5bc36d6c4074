"""The messages for rows that break a rule."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from cellform.names import did_you_mean
from cellform.reading.assembly.cleaning import loss
from cellform.reading.assembly.plant_tables import Tables
from cellform.reading.checks.rules import RULES, Rule
from cellform.reading.sources.grid import counted, place
from cellform.reading.tables.spelling import misspelling_of, spelt_like

MOST_SHOWN, MOST_WARNED = 20, 3


def no_rows(tables: Tables) -> str:
    """The message for an export that holds only its header."""
    return f"{tables.routings_source} has no routings below its header. Export it again, with the rows."


def row_problems(tables: Tables) -> list[str]:
    """A message for each row that breaks a rule."""
    return [no_rows(tables)] * tables.routings.empty + _broken(tables, refusing=True)


def row_warnings(tables: Tables) -> list[str]:
    """The same for the rules about costs and loads that no limit needs."""
    return _broken(tables, refusing=False)


def _broken(tables: Tables, refusing: bool) -> list[str]:
    frames, given, messages = tables.frames(), tables.parameters(), []
    for rule in RULES.values():
        if rule.refuses(tables) == refusing and (frame := frames.get(rule.frame)) is not None:
            messages += describe(rule, frame.index[np.asarray(rule.failing(frame, given))], tables)
    return messages


def describe(rule: Rule, rows: Sequence[int] | pd.Index, tables: Tables) -> list[str]:
    """The messages for the rows, given by their index in the rule's frame. A long list ends with a count."""
    if not len(rows):
        return []
    most = MOST_SHOWN if rule.refuses(tables) else MOST_WARNED
    failing = tables.frames()[rule.frame].loc[sorted(rows)]
    distinct = failing.drop_duplicates(list(rule.once_per)) if rule.once_per else failing
    messages = [
        f"{row['source']}, row {row['row']}: " + rule.message.format_map(_Fields(row, tables))
        for row in distinct.head(most).to_dict("records")
    ]
    if len(distinct) > most:
        last = distinct.iloc[-1]
        messages.append(f"{last['source']}: and {len(distinct) - most:,} more like that, up to row {last['row']}.")
    return messages


class _Fields(dict):
    """A row's values for a message, with those that are worked out only when one asks for them."""

    def __init__(self, row: Mapping[Any, Any], tables: Tables) -> None:
        super().__init__({name: "" if pd.isna(value) else value for name, value in row.items()})
        self.tables = tables

    def __missing__(self, name: str) -> str:
        if name == "figure":
            return ", ".join(text for column, text in self.items() if column.endswith("_text") and text)
        if name == "as_written":
            return f" ({self['time_text']})" if self["time_text"] else ""
        if name == "skipping":
            frame = self.tables.routings
            blank = frame["time"].isna()
            if place(frame[blank]) != f"{self['source']}, row {self['row']}":
                return ""
            how = "skip_blank_times = true in plant.toml, or --skip-blank-times"
            return f" Or leave out the {counted(blank.sum(), 'row')} without a time: {how}.{loss(frame, blank, 'That')}"
        if name == "time_fault":
            if not self.get("from_dates"):
                return f"is not a time of 0 or more: {self['time_text']}. Write it like 45, 1.5 h or 0:45."
            fault = "ends before it starts" if self["time"] < 0 else "is not between two dates"
            return f"{fault}: {self['time_text']}. Correct it, written like the other rows."
        if name == "nearest":
            listed, routed = self.tables.listed_machines or (), self.tables.routings["machine"].cat.categories
            spare = spelt_like([self["machine"]], listed).values() or [
                name for name in listed if name not in routed or misspelling_of(self["machine"], [name])
            ]
            return did_you_mean(self["machine"], spare) or " Add it there, with its setup cost."
        return getattr(self.tables, name)
