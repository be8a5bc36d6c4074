"""One row per operation, as in routings and shop-floor logs."""

import re
from typing import Any

import numpy as np
import pandas as pd

from cellform.reading.shapes.routings import Routings, demand_columns, identities
from cellform.reading.sources.grid import where
from cellform.reading.tables.numbers import UNREADABLE
from cellform.reading.tables.table import Table
from cellform.settings import RoutingSource

OPERATION_NUMBER = re.compile(r"(?:op|opr|step)?[ .#-]*?(\d{1,3}(?:,\d{3})+|\d+(?:[.,]\d+)?(?:e\+\d\d)?)([a-z]?)", re.I)
YEAR_FIRST = re.compile(r"\d{4}[-/.]\d\d[-/.]\d\d([ T]\d\d:.*)?")


def read_operations(table: Table, source: RoutingSource) -> Routings:
    """The table's `part` and `machine` columns are already taken."""
    part, machine = table.taken["part"], table.taken["machine"]
    table.refuse_shifted_rows()
    names = identities(table, part)
    columns = names | _sequence(table, names) | demand_columns(table, names, source.decimal)
    frame = table.frame(machine=table.text(machine), **columns)
    table.describe("one row per operation")

    # In a grouped report the part stands alone on a heading row, with its operations below it.
    blank, continued = frame["machine"].isna().to_numpy(), table.text(part).isna() & names["part"].notna()
    heading = blank & np.append(continued[1:], False)
    if not heading.any() or heading.sum() < (~continued).sum():
        return Routings(frame)
    if "demand" in frame:
        for name in ("demand", "demand_text"):
            frame[name] = frame[name].groupby(np.cumsum(heading)).ffill()
    return Routings(frame[~heading])


def is_numbering(table: Table, position: int) -> bool:
    """Whether a column holds operation numbers, rather than names."""
    column = table.text(position)
    return bool(2 * where(column, OPERATION_NUMBER.fullmatch).sum() > column.notna().sum())


def _sequence(table: Table, names: dict[str, Any]) -> dict[str, Any]:
    """Operation numbers, or else a log's start times."""

    def is_sequence(position: int, tier: int) -> bool:
        return tier == 0 or is_numbering(table, position)

    def holds_times(position: int, _tier: int = 0) -> bool:
        return all(map(YEAR_FIRST.fullmatch, table.text(position).categories))

    position = table.take("sequence", fits=is_sequence, doubt=True)
    if position is None and "order" in names and table.columns.sequence is None:
        position = table.take("start", fits=holds_times, doubt=True)
    if position is None:
        return {}
    column = table.text(position)
    numbers = map(_time if holds_times(position) else _operation_number, column.categories)
    sequence = pd.Series(np.array([*numbers, np.nan])[column.codes])
    if holds_times(position):  # machines work on one order side by side, so only each one's first booking is a step
        keys = [each.codes for each in (*names.values(), table.text(table.taken["machine"]))]
        sequence = sequence.groupby(keys).transform("min")
    return {"sequence": sequence.to_numpy(), "sequence_text": column}


def _time(text: str) -> float:
    """The digits as one number, so that times from several files compare too."""
    return float(re.sub(r"\D", "", text)[:14].ljust(14, "0"))


def _operation_number(text: str) -> float:
    """10A comes between 10 and 11."""
    found = OPERATION_NUMBER.fullmatch(text)
    if not found or text.startswith("-"):
        return UNREADABLE
    digits = re.sub(r",(?=\d{3}(,|$))", "", found[1]).replace(",", ".")
    return float(digits) + (ord(found[2].lower()) / 1000 if found[2] else 0)
