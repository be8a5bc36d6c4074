"""Lengths of time as people write them: 45, 1.5 h, 1h 30m, 0:45, 6:19:00 and 120 pcs/h."""

import datetime
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np
import pandas as pd

from cellform.reading.sources.grid import cell_text
from cellform.reading.tables.table import Table
from cellform.reading.tables.time_headers import HOURS_IN, TimeUnit, time_unit
from cellform.reading.values.numbers import UNREADABLE, figures_of

_SECONDS = r"([0-5]?\d(?:[.,]\d+)?)"
CLOCK = re.compile(rf"(-)?(?:(\d{{1,5}}) days?,? )?(\d{{1,7}}):([0-5]\d)(?::{_SECONDS})?(?: ?(h|hrs?|min))?", re.I)
LONG_EXCEL_TIME = re.compile(r"(1899-12-3[01]|1900-0[12]-\d\d)(?: (\d\d:\d\d:[\d.]+))?")
AMOUNT = re.compile(r"([-−+]?[\d.,' ]*\d(?:e[-+]?\d+)?) ?([^\W\d].*|/.*)", re.I)
TERM = re.compile(r"(\d{1,9}(?:[.,]\d{1,2})?) ?([a-z]+)\.? ?")
Hours = Fraction | float  # a float is NaN for a blank, or UNREADABLE


@dataclass(frozen=True)
class Times:
    """A column of times: for each row a code into `hours`, and a question where they cannot be told."""

    codes: np.ndarray
    hours: Sequence[Hours]
    question: str | None = None

    def floats(self) -> np.ndarray:
        """Each row's hours."""
        hours = (UNREADABLE if isinstance(h, Fraction) and abs(h) > 10**300 else float(h) for h in self.hours)
        return np.array([*hours, np.nan])[self.codes]

    def exact(self) -> pd.Categorical:
        """Each row's hours as a Fraction, null where it has none or they are negative."""
        usable = np.array([h if isinstance(h, Fraction) and 0 <= h <= 10**9 else None for h in self.hours], object)
        codes, distinct = pd.factorize(usable)
        return pd.Categorical.from_codes(np.append(codes, -1)[self.codes], pd.Index(distinct, dtype=object))


def read_times(
    table: Table, position: int, default: TimeUnit, decimal: str | None, units: tuple[np.ndarray, list[TimeUnit]] | None
) -> Times:
    """A value's own unit comes first, then its row's in `units`, then the header's, and then the `default`."""
    column = table.text(position)
    header = _completed(time_unit(table.headers[position]), default)
    parts = [_split(text) for text in column.categories]
    stored = {cell_text(cell): cell for cell in pd.unique(table.cells[:, position]) if isinstance(cell, int | float)}
    amounts = [stored.get(text, amount) for text, (amount, _) in zip(column.categories, parts, strict=True)]

    def where(index: int) -> str:
        row = table.rows[np.argmax(column.codes == index)]
        return f'{table.source}, row {row}: {table.headers[position]} "{column.categories[index]}"'

    numbers, question = figures_of(amounts, decimal, where)
    unit_codes, row_units = units or (np.zeros(len(column), dtype=np.int64), [TimeUnit()])
    codes, combinations = pd.factorize(column.codes.astype(np.int64) * len(row_units) + unit_codes)
    hours: list[Hours] = []
    for index, unit_code in (divmod(int(combination), len(row_units)) for combination in combinations):
        unit = _completed(row_units[unit_code], header)
        found = math.nan if index < 0 else _hours(column.categories[index], numbers[index], parts[index][1], unit)
        if found is None:
            question, found = question or f"{where(index)} {_doubt(column.categories[index], unit)}", math.nan
        hours.append(found)
    if not question and time_unit(table.headers[position]).hours not in (None, 1):
        clocks = (i for i, text in enumerate(column.categories) if (m := CLOCK.fullmatch(text)) and not (m[5] or m[6]))
        question = next((f"{where(index)} {_doubt(':', header)}" for index in clocks), None)
    return Times(codes, hours, question)


def _completed(unit: TimeUnit, fallback: TimeUnit) -> TimeUnit:
    pieces = unit.pieces or fallback.pieces
    said = unit.hours or unit.minutes_first or unit.uncertain
    return replace(unit, pieces=pieces) if said else replace(fallback, pieces=pieces, rate=unit.rate or fallback.rate)


def _split(text: str) -> tuple[str, TimeUnit | None]:
    """The number, and the unit that follows it. Where there is a clock or several units, the number is blank."""
    if _spelt_out(text, TimeUnit()) is not None:
        return "", None
    found = None if re.fullmatch(r"[\d.,]+e[-+]?\d+", text, re.I) else AMOUNT.fullmatch(text)
    unit = time_unit(found[2]) if found and len(found[2]) < 30 and not re.search(r"\d\D*[hms]", found[2][:4]) else None
    return (found[1], unit) if found and unit and (unit.hours or unit.uncertain) else (text, None)


def _spelt_out(text: str, unit: TimeUnit) -> Fraction | None:
    """The hours in a clock, in an Excel time past midnight, in `1 h 30 min` or in ISO's `PT1H30M`."""
    if found := LONG_EXCEL_TIME.fullmatch(text):
        days = max((datetime.date.fromisoformat(found[1]) - datetime.date(1899, 12, 31)).days, 0)
        return 24 * days + (_spelt_out(found[2] or "0:00", unit) or Fraction(0))
    if found := CLOCK.fullmatch(text):
        hours = int(found[3]) + Fraction(int(found[4]), 60) + Fraction((found[5] or "0").replace(",", ".")) / 3600
        in_minutes = not found[5] and (found[6].lower() == "min" if found[6] else unit.minutes_first)
        return (-1 if found[1] else 1) * (24 * int(found[2] or 0) + hours / (60 if in_minutes else 1))
    plain = re.sub(r"^(\d+ ?h) ?([0-5]\d)$", r"\1\2m", text.lower().removeprefix("pt"))
    terms = TERM.findall(plain)
    if len(terms) > (not text.startswith("PT")) and not TERM.sub("", plain) and all(u in HOURS_IN for _, u in terms):
        return sum((Fraction(number.replace(",", ".")) * HOURS_IN[word] for number, word in terms), Fraction(0))
    return None


def _hours(text: str, number: float, own: TimeUnit | None, unit: TimeUnit) -> Hours | None:
    """None where the unit is not known."""
    if (spelt := _spelt_out(text, unit)) is not None:
        return spelt / (unit.pieces or 1)
    if own and unit.rate and not own.rate:
        unit = TimeUnit()
    unit = _completed(own, unit) if own else unit
    if not math.isfinite(number) or (unit.rate and number == 0):
        return UNREADABLE
    if number == 0:
        return Fraction(0)
    if unit.hours is None:
        return None
    amount = Fraction(f"{number:.15g}")
    return unit.hours / amount if unit.rate else unit.hours * amount / (unit.pieces or 1)


def _doubt(text: str, unit: TimeUnit) -> str:
    if ":" in text:
        return "could be hours and minutes, or minutes and seconds. Put (h:mm) or (mm:ss) in its header."
    if unit.uncertain or unit.minutes_first or AMOUNT.fullmatch(text):
        return "is in no unit of a fixed length. Give it in hours, minutes or seconds."
    return (
        "has no unit. Say which with --time-unit, or time_unit in plant.toml: "
        '"seconds", "minutes" or "hours". A header such as "Run (min)" says it too.'
    )
