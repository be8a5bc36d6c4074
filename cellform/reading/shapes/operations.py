"""One row per operation, as in routings and shop-floor logs."""

import re
from typing import Any

import numpy as np
import pandas as pd

from cellform.reading.shapes.events import operations_of_events
from cellform.reading.shapes.log_times import LogTimes, read_log_times
from cellform.reading.shapes.operation_times import time_columns
from cellform.reading.shapes.routings import Routings, alternative_columns, identities, part_columns
from cellform.reading.sources.grid import where
from cellform.reading.tables.table import Table, named_positions
from cellform.reading.values.dates import holds_moments, read_moments
from cellform.reading.values.numbers import UNREADABLE
from cellform.settings import Settings

OPERATION_NUMBER = re.compile(r"(?:op|opr|step)?[ .#-]*?(\d{1,3}(?:,\d{3})+|\d+(?:[.,]\d+)?(?:e\+\d\d)?)([a-z]?)", re.I)
SECONDS_BEFORE_1970 = 62_135_596_800


def read_operations(table: Table, settings: Settings) -> Routings:
    """The table's `part` and `machine` columns are already taken."""
    part, machine = table.taken["part"], table.taken["machine"]
    table.refuse_shifted_rows()
    names = identities(table, part)
    columns = names | _sequence(table) | part_columns(table, names, settings.routings.decimal)
    columns |= alternative_columns(table)
    kept, log = operations_of_events(table, read_log_times(table, settings.date_order), names.values())
    columns |= time_columns(table, log, settings)
    if log and log.dated:
        columns |= _dates(table, log, names, "sequence" not in columns)
    if table.columns.machine_type and named_positions(table.headers, table.columns.machine_type):
        table.take("machine_type")
        columns["machine_type"] = table.text(table.taken["machine_type"])
    frame = table.frame(machine=table.text(machine), **columns)
    table.describe("one row per operation")

    # In a grouped report the part stands alone on a heading row, with its operations below it.
    blank, continued = frame["machine"].isna().to_numpy(), table.text(part).isna() & names["part"].notna()
    heading = blank & np.append(continued[1:], False)
    if not heading.any() or heading.sum() < (~continued).sum():
        return Routings(frame if kept.all() else frame[kept], header=table.headers[machine])
    for name in frame.columns.intersection(["demand", "demand_text", "lot_size", "lot_size_text", "description"]):
        frame[name] = frame[name].groupby(np.cumsum(heading)).ffill()
    return Routings(frame[kept & ~heading], header=table.headers[machine])


def is_numbering(table: Table, position: int) -> bool:
    """Whether a column holds operation numbers, rather than names."""
    column = table.text(position)
    return bool(2 * where(column, OPERATION_NUMBER.fullmatch).sum() > column.notna().sum())


def _sequence(table: Table) -> dict[str, Any]:
    """Operation numbers."""

    def is_sequence(position: int, tier: int) -> bool:
        return tier == 0 or is_numbering(table, position)

    position = table.take("sequence", fits=is_sequence, doubt=True)
    if position is None:
        return {}
    column = table.text(position)
    if len(column.categories) and not is_numbering(table, position) and holds_moments(table.cells[:, position]):
        day_first, month_first = read_moments(table.cells[:, position]).under.values()
        seconds = np.where(day_first == month_first, np.floor(day_first / 1000) + SECONDS_BEFORE_1970, UNREADABLE)
        return {"sequence": np.where(column.isna(), np.nan, seconds), "sequence_text": column}
    numbers = np.array([*map(operation_number, column.categories), np.nan])
    return {"sequence": numbers[column.codes], "sequence_text": column}


def _dates(table: Table, log: LogTimes, names: dict[str, Any], unnumbered: bool) -> dict[str, Any]:
    """`start` and `end`, and the starts as the sequence of a log that has no operation numbers."""
    found: dict[str, Any] = {"start": log.start} | ({} if log.end is None else {"end": log.end})
    if unnumbered and "order" in names and not np.isinf(log.start).any():
        # Machines work on one order side by side, so only each one's first booking is a step.
        keys = [each.codes for each in (*names.values(), table.text(table.taken["machine"]))]
        seconds = pd.Series(log.start // 1000 + SECONDS_BEFORE_1970)
        found["sequence"] = seconds.groupby(keys).transform("min").to_numpy()
        table.remarks.notes += [f"{table.source}: the operations are in order of their start."] * (
            table.columns.sequence == ""
        )
    return found


def operation_number(text: str) -> float:
    """10A comes between 10 and 11."""
    found = OPERATION_NUMBER.fullmatch(text)
    if not found or text.startswith("-"):
        return UNREADABLE
    digits = re.sub(r",(?=\d{3}(,|$))", "", found[1]).replace(",", ".")
    return float(digits) + (ord(found[2].lower()) / 1000 if found[2] else 0)
