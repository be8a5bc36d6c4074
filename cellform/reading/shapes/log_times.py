"""When each row of a log starts and ends."""

from dataclasses import dataclass

import numpy as np

from cellform.reading.sources.grid import cell_text, quoted
from cellform.reading.tables.headers import match
from cellform.reading.tables.table import Table, how_to_name
from cellform.reading.values.dates import ORDERS, Moments, holds_moments, read_moments
from cellform.values import DateOrder


@dataclass(frozen=True)
class LogTimes:
    """Milliseconds since 1970, NaN where blank and infinite where unreadable.

    Attributes:
        end: None where the table has no ends, or gives days alone.
        dated: whether the calendar days are known, which the order of the rows and the log's span need.
        question: why the lengths of the rows cannot be told.
        positions: the columns that were read.
        is_paired: whether starts and ends were taken from different rows.
    """

    start: np.ndarray
    end: np.ndarray | None
    dated: bool
    question: str | None
    positions: tuple[int, ...]
    is_paired: bool = False

    def written(self, table: Table, row: int) -> str:
        """The row's dates and times as they stand."""
        cells = [f'{table.headers[p]} "{cell_text(table.cells[row, p])}"' for p in self.positions]
        return ", ".join(cells)


def read_log_times(table: Table, date_order: DateOrder | None) -> LogTimes | None:
    """A date and a time of day may be in one column or in two, and start and end may share their date."""
    read: dict[int, Moments] = {}
    columns = {role: _columns(table, role, read) for role in ("start", "end")}
    if not columns["start"]:
        return None
    if len(columns["end"]) == 1 and not read[columns["end"][0]].has_days and len(columns["start"]) == 2:
        columns["end"].insert(0, columns["start"][0])
    moments = {
        role: read[found[0]].plus(read[found[1]]) if len(found) == 2 else read[found[0]]
        for role, found in columns.items()
        if found
    }
    start, end = moments["start"], moments.get("end")
    named = table.columns.start and table.columns.end
    if end and (end.has_days != start.has_days or not (named or start.has_clocks or end.has_clocks)):
        end, columns["end"] = None, []
    used = [start, end] if end else [start]
    failures = {order: sum(each.failures(order) for each in used) for order in ORDERS}
    orders = [date_order] if date_order else [order for order in ORDERS if failures[order] == min(failures.values())]
    first, last = orders[0], orders[-1]
    differs = np.any([(m.under[first] != m.under[last]) & ~np.isnan(m.under[first]) for m in used], axis=0)
    positions, question = tuple(dict.fromkeys([*columns["start"], *columns["end"]])), None
    if differs.any():
        row = int(np.argmax(differs))
        question = (
            f'{table.source}, row {table.rows[row]}: in "{cell_text(table.cells[row, positions[0]])}" the day or the '
            'month could come first. Say which with --date-order, or date_order in plant.toml: "day-first" or '
            '"month-first".'
        )
        with np.errstate(invalid="ignore"):
            lengths = [end.under[order] - start.under[order] for order in orders] if end else []
        if not lengths or np.array_equal(lengths[0], lengths[-1], equal_nan=True):
            table.remarks.warnings.append(f"{question} Until then, the rows are not put in order by their dates.")
            question = None
    ends = end.under[first] if end else None
    return LogTimes(start.under[first], ends, start.has_days and not differs.any(), question, positions)


def _columns(table: Table, role: str, read: dict[int, Moments]) -> list[int]:
    """One column, or that of the day and then that of the time of day."""
    free = [p for p in table.free_columns() if match(table.headers[p], role) and holds_moments(table.cells[:, p])]
    free.sort(key=lambda position: claim.tier if (claim := match(table.headers[position], role)) else 0)
    if getattr(table.columns, role) is not None:
        named = table.take(role)
        if named is None:
            return []
        best = [named]
    else:
        best = [p for p in free if _tier(table, p, role) == _tier(table, free[0], role)]
    if not best:
        return []
    read.update({position: read_moments(table.cells[:, position]) for position in best})
    if len(best) == 1 and not (read[best[0]].has_days and read[best[0]].has_clocks):
        read.update({p: read_moments(table.cells[:, p]) for p in free if p not in read})
        best += [p for p in free if _complete_each_other(read[best[0]], read[p])][:1]
    if len(best) > 2 or (len(best) == 2 and not _complete_each_other(read[best[0]], read[best[1]])):
        headers = quoted([table.headers[position] for position in best])
        table.remarks.warnings.append(
            f"{table.source}: the columns {headers} could each be the {role}. Say which with {how_to_name(role)}. "
            "Neither was taken."
        )
        return []
    best.sort(key=lambda position: not read[position].has_days)
    table.taken[role] = best[-1]
    table.also_used.update(best)
    return best


def _tier(table: Table, position: int, role: str) -> int | None:
    claim = match(table.headers[position], role)
    return claim.tier if claim else None


def _complete_each_other(one: Moments, other: Moments) -> bool:
    day, clock = (one, other) if one.has_days else (other, one)
    return day.has_days and not day.has_clocks and not clock.has_days
