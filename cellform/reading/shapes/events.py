"""Logs with a row for each event, as process mining has them. Only the time from a start to its completion is work."""

import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from cellform.reading.shapes.log_times import LogTimes
from cellform.reading.sources.grid import counted, quoted, where
from cellform.reading.tables.headers import match
from cellform.reading.tables.table import Table

OPENS = re.compile(r"start(ed)?|begin|resumed?", re.I)
CLOSES = re.compile(r"completed?|end(ed)?|finish(ed)?|stop(ped)?|suspend(ed)?|(ate_|pi_)?abort(ed)?", re.I)
WAITS = re.compile(r"scheduled?|(re)?assign(ed)?|queued?|enabled?|withdrawn?|(manual|auto)skip", re.I)


def operations_of_events(
    table: Table, log: LogTimes | None, identities: Iterable[pd.Categorical]
) -> tuple[np.ndarray, LogTimes | None]:
    """Which rows stand for operations, and their times. Of a start and its completion, the completion does."""

    def holds_events(position: int, _tier: int) -> bool:
        column = table.text(position)
        known = where(column, lambda text: OPENS.fullmatch(text) or CLOSES.fullmatch(text) or WAITS.fullmatch(text))
        return bool(known.sum() > 0.9 * column.notna().sum())

    position = table.take("lifecycle", fits=holds_events, doubt=True)
    if position is None:
        return np.ones(len(table.rows), dtype=np.bool_), log
    events, said = table.text(position), f'{table.source}: by "{table.headers[position]}"'
    opens, closes, waits = (where(events, kind.fullmatch) for kind in (OPENS, CLOSES, WAITS))
    if waits.any():
        kinds = quoted(list(events[waits].unique()))
        table.remarks.notes.append(f"{said}, {kinds} is waiting and no work: left out, {counted(waits.sum(), 'row')}.")
    if log is None:
        return ~waits, log
    activities = [table.text(p) for p in table.free_columns() if match(table.headers[p], "machine")][:1]
    keys = [column.codes for column in (*identities, table.text(table.taken["machine"]), *activities)]
    finish = log.start if log.end is None else np.where(np.isnan(log.end), log.start, log.end)
    begun, ended = _pairs(keys, np.where(opens, log.start, finish), opens, closes)
    start, end, kept = log.start.copy(), np.full(len(waits), np.nan) if log.end is None else log.end.copy(), ~waits
    start[ended], end[ended], kept[begun] = log.start[begun], finish[ended], False
    start[~kept] = np.nan
    if not len(begun):
        return kept, replace(log, start=start)
    table.remarks.notes.append(f"{said}, {counted(len(begun), 'operation')} run from a start to its completion.")
    return kept, replace(log, start=start, end=end, is_paired=True)


def _pairs(
    keys: list[np.ndarray], time: np.ndarray, opens: np.ndarray, closes: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The rows of each start and of its completion: first in, first out. Where one is missing, only neighbours pair."""
    events = pd.DataFrame({"time": time, "closes": closes, "row": np.arange(len(time))})
    events["key"] = events.groupby(keys).ngroup()
    events = events[(opens | closes) & ~np.isnan(time)].sort_values(["key", "time", "closes"])
    begun, ended = ((events["closes"] == kind).groupby(events["key"]).cumsum() for kind in (False, True))
    running = (begun - ended).groupby(events["key"])
    is_whole = (running.transform("min") >= 0) & (running.transform("last") == 0)
    events["turn"] = begun.mask(events["closes"] & is_whole, ended)
    last = events[events["closes"]].drop_duplicates(["key", "turn"])
    pairs = events[~events["closes"]].merge(last, on=["key", "turn"])
    return pairs["row_x"].to_numpy(), pairs["row_y"].to_numpy()
