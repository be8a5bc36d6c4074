"""The times of operations: run and setup times in routings, and each row's length in a log."""

import re
from fractions import Fraction
from typing import Any

import numpy as np
import pandas as pd

from cellform.reading.shapes.log_times import LogTimes
from cellform.reading.sources.grid import texts, where
from cellform.reading.tables.table import Table, how_to_name
from cellform.reading.tables.time_headers import HOURS_IN, TimeUnit, time_unit, words_of
from cellform.reading.values.numbers import UNREADABLE
from cellform.reading.values.times import CLOCK, Hours, Times, read_times
from cellform.settings import Settings

# Epicor's StdFormat and StdBasis.
FORMATS = {"hp": "h", "mp": "min", "ph": "pcs/h", "pm": "pcs/min"}
BASES = {"e": 1, "c": 100, "m": 1000, "t": 10_000}


def time_columns(table: Table, log: LogTimes | None, settings: Settings) -> dict[str, Any]:
    """`duration`, or `run_time` and `setup_time`, in hours, each also as `<time>_text` and `<time>_exact`.

    Named columns come first. Otherwise a log's own lengths outrank standard times, and in routings it is the reverse.
    """

    def holds_times(position: int, _tier: int) -> bool:
        column = table.text(position)
        return bool(4 * where(column, re.compile(r"[-−+.,]?\d|PT\d").match).sum() > column.notna().sum())

    named, is_log = table.columns, "order" in table.taken
    taken = {role: table.take(role, fits=holds_times, doubt=True) for role in ("duration", "run_time", "setup_time")}
    clocked = log is not None and log.end is not None
    standard = taken["run_time"] is not None and (
        named.run_time or not (named.duration or named.end or (is_log and (clocked or taken["duration"] is not None)))
    )
    if not standard and not clocked and taken["duration"] is None:
        standard = _take_plain_time(table, table.take("time", fits=holds_times, doubt=True), settings)
    for role in ("duration",) if standard else ("run_time", "setup_time"):
        table.taken.pop(role, None)
    if standard:
        return _standard_times(table, settings)
    position = table.taken.get("duration")
    if (
        log
        and log.end is not None
        and not named.duration
        and (position is None or log.is_paired or not _is_net_time(table, position))
    ):
        table.taken.pop("duration", None)
        return _lengths(table, log, log.end)
    if position is None:
        return {}
    return _columns(table, "duration", read_times(table, position, _default(settings), settings.routings.decimal, None))


def _is_net_time(table: Table, position: int) -> bool:
    """Booked hours leave out breaks, so they outrank end less start. A span only repeats it, perhaps rounded."""
    header = table.headers[position]
    return bool(time_unit(header).hours) and not {"span", "elapsed"}.intersection(words_of(header))


def _take_plain_time(table: Table, position: int | None, settings: Settings) -> bool:
    """Whether a bare `Time` is a run time, as in routings. In a log without quantities it is a duration."""
    if position is None:
        return False
    del table.taken["time"]
    header, counted = table.headers[position], bool({"demand", "quantity"} & table.taken.keys())
    if table.columns.duration is None and "order" in table.taken and not counted and time_unit(header).hours:
        table.taken["duration"] = position
    elif table.columns.run_time is None and "order" not in table.taken and counted and "time" in words_of(header):
        table.taken["run_time"] = position
    elif table.columns.run_time is None and table.columns.duration is None:
        wanted = settings.time_unit or settings.available_hours or settings.sweep.max_investment
        (table.remarks.about_load if wanted else table.remarks.notes).append(
            f'{table.source}: "{header}" could be the time of one piece or of the whole row, so it gives no load. '
            f"Name it as {how_to_name('run_time')}, or likewise as duration."
        )
    return "run_time" in table.taken


def _default(settings: Settings, pieces: int | None = None) -> TimeUnit:
    return TimeUnit(HOURS_IN[settings.time_unit] if settings.time_unit else None, pieces)


def _standard_times(table: Table, settings: Settings) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for role in filter(table.taken.__contains__, ("run_time", "setup_time")):
        position = table.taken[role]
        default = _default(settings, settings.run_time_per if role == "run_time" else None)
        times = read_times(table, position, default, settings.routings.decimal, _row_units(table, role))
        found |= _columns(table, role, times)
    header, column = table.headers[table.taken["run_time"]], table.text(table.taken["run_time"])
    unit = time_unit(header)
    clock = next((text for text in column.categories if (m := CLOCK.fullmatch(text)) and not (m[5] or m[6])), None)
    if clock and not (unit.hours or unit.minutes_first):
        table.remarks.warnings.append(
            f'{table.source}: {header} "{clock}" is read as hours and minutes for one piece. Put (mm:ss) in its header '
            "if it is minutes and seconds, or (h:mm) if this is right."
        )
    if header.casefold().startswith("vgw") and not table.columns.run_time:
        table.remarks.warnings.append(
            f"{table.source}: VGW01 is taken as the setup time and VGW02 as the run time. In SAP the work centre "
            "decides what they mean, so confirm it with setup_time and run_time under [columns]."
        )
    lots = table.taken.get("lot_size")
    per_lot = {"Routing No.", "time_in_mins"}.intersection(table.headers)  # Business Central and ERPNext
    if per_lot and lots is not None and table.columns.run_time_per is None and set(table.text(lots).categories) - {"1"}:
        table.remarks.about_load.append(
            f'{table.source}: "{header}" could be for one piece, or for "{table.headers[lots]}" pieces. Under '
            f'[columns], put run_time_per = "{table.headers[lots]}", or run_time_per = "" for one piece.'
        )
    return found


def _row_units(table: Table, role: str) -> tuple[np.ndarray, list[TimeUnit]] | None:
    """What other columns say about each row's time: its unit, and the pieces that it is for."""

    def holds_units(position: int, tier: int) -> bool:
        return tier == 0 or all(_unit(text).hours for text in table.text(position).categories)

    unit = table.take(f"{role}_unit", fits=holds_units, doubt=True)
    unit = table.taken.get("run_time_unit") if unit is None and _is_general(table, "run_time_unit") else unit
    basis = table.take("run_time_per", doubt=True) if role == "run_time" else None
    if unit is None and basis is None:
        return None
    blank = texts(np.full(len(table.rows), "", dtype=object))
    units, bases = (blank if position is None else table.text(position) for position in (unit, basis))
    codes, pairs = pd.factorize((units.codes.astype(np.int64) + 1) * (len(bases.categories) + 1) + bases.codes + 1)
    found = []
    for unit_code, basis_code in (divmod(int(pair), len(bases.categories) + 1) for pair in pairs):
        said, text = _unit(["", *units.categories][unit_code]), ["", *bases.categories][basis_code]
        whole = re.fullmatch(r"([1-9]\d{0,8})([.,]0{1,2})?|([1-9]\d?)[,.](000)", text)
        pieces = BASES.get(text.lower()) or (int(whole[1] or whole[3] + whole[4]) if whole else None)
        if text not in ("", "0") and (not pieces or (whole and whole[4])):
            table.remarks.about_load.append(
                f'{table.source}: the run time is for "{text}" pieces, which is not plainly a whole number. '
                "Write it without a point or comma."
            )
        found.append(TimeUnit(said.hours, pieces or said.pieces, said.rate, uncertain=said.uncertain))
    return codes, found


def _is_general(table: Table, role: str) -> bool:
    """A column headed just `Unit` or `Time unit` serves the setup time too."""
    return role in table.taken and set(words_of(table.headers[table.taken[role]])) <= {"time", "unit", "units", "uom"}


def _unit(text: str) -> TimeUnit:
    unit = time_unit(FORMATS.get(text.lower(), "h" if text.lower() == "std" else text))
    return unit if unit.hours or not text else TimeUnit(uncertain=text)


def _lengths(table: Table, log: LogTimes, end: np.ndarray) -> dict[str, Any]:
    with np.errstate(invalid="ignore"):
        lengths = np.where(np.isinf(log.start) | np.isinf(end), UNREADABLE, end - log.start)
    codes, distinct = pd.factorize(lengths)
    hours: list[Hours] = [Fraction(int(ms), 3_600_000) if np.isfinite(ms) else UNREADABLE for ms in distinct]
    written = np.full(len(lengths), "", dtype=object)
    for row in np.flatnonzero(~((lengths >= 0) & np.isfinite(lengths)))[:1000]:
        written[row] = log.written(table, row)
    return _columns(table, "duration", Times(codes, hours, log.question), texts(written)) | {"from_dates": True}


def _columns(table: Table, role: str, times: Times, written: pd.Categorical | None = None) -> dict[str, Any]:
    table.remarks.about_load += [times.question] if times.question else []
    if written is None:
        header = table.headers[table.taken[role]]
        written = table.text(table.taken[role]).rename_categories(lambda text: f'{header} "{text}"')
    return {role: times.floats(), f"{role}_text": written, f"{role}_exact": times.exact()}
