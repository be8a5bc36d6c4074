"""Dates and times of day in their usual spellings, as milliseconds since 1970."""

import datetime
import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cellform.reading.sources.grid import texts
from cellform.reading.values.numbers import UNREADABLE
from cellform.values import DateOrder

DAY = 86_400_000
EPOCH = datetime.datetime(1970, 1, 1)
EXCEL_DAYS_TO_1970 = 25_569
ORDERS: tuple[DateOrder, DateOrder] = ("day-first", "month-first")
MOMENT = (
    r"(?is)^(?P<day>.*?)(?:(?:^|[ T,_]+)(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?"
    r" ?(?:(?P<half>[ap])\.? ?m\.?|uhr)? ?(?:z|utc|gmt)?(?P<zone>[+-]\d\d(?::?\d\d)?)?)?$"
)
MONTH_NAMES = (
    "jan ene gen|feb fév fev|mar mär mrz|apr avr abr|may mai mag|jun juin giu|jul juil lug|aug aoû ago|sep set|oct okt "
    "ott out|nov|dec dez déc dic"
)
MONTHS = {start: number for number, starts in enumerate(MONTH_NAMES.split("|"), 1) for start in starts.split()}
WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ", re.I)


@dataclass(frozen=True)
class Moments:
    """A column under both orders of day and month. A blank is NaN, and what is no date is UNREADABLE."""

    under: dict[DateOrder, np.ndarray]
    has_days: bool
    has_clocks: bool

    def plus(self, clocks: "Moments") -> "Moments":
        """These days at those times."""
        return Moments({order: self.under[order] + clocks.under[order] for order in ORDERS}, True, True)

    def failures(self, order: DateOrder) -> int:
        return int(np.isinf(self.under[order]).sum())


def read_moments(cells: np.ndarray) -> Moments:
    """ISO dates take a fast way. Otherwise each distinct day is read once."""
    text = _strings(cells)
    try:
        stamps = pc.replace_substring(text, "/", "-").cast(pa.timestamp("us")).cast(pa.int64())
        moments = np.round(stamps.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False) / 1000)
        if not (moments < -25_000 * DAY).any():  # Excel's times of day fall on its first days
            return Moments(dict.fromkeys(ORDERS, moments), True, bool((moments % DAY > 0).any()))
    except pa.ArrowInvalid:
        pass
    found = pc.extract_regex(text, MOMENT)
    field = {name: pc.struct_field(found, name).fill_null("") for name in ("day", "hour", "minute", "second", "half")}
    hour, minute, second = (_numbers(field[name]) for name in ("hour", "minute", "second"))
    half = pc.utf8_lower(field["half"]).to_numpy(zero_copy_only=False)
    wrong = (hour > np.where(half == "", 24, 12)) | (minute > 59) | (second >= 61)
    hour = np.where(half == "", hour, hour % 12 + 12 * (half == "p"))
    zones = pc.struct_field(found, "zone").fill_null("").dictionary_encode()
    offsets = np.array([_offset(zone) for zone in zones.dictionary.to_pylist()])[zones.indices.to_numpy()]
    clock = np.where(wrong, UNREADABLE, np.round(((hour * 60 + minute - offsets) * 60 + second) * 1000))
    clock[text.is_null().to_numpy(zero_copy_only=False)] = np.nan
    days = field["day"].dictionary_encode()
    written = days.dictionary.to_pylist()
    dated = [bool(day) and not day.startswith("1899-12-3") for day in written]
    under = {}
    for order in ORDERS:
        starts = np.array([_day(day, order) if real else 0.0 for day, real in zip(written, dated, strict=True)])
        under[order] = starts[days.indices.to_numpy()] + clock
    usable = np.isfinite(under[ORDERS[0]]) | np.isfinite(under[ORDERS[1]])
    undated = usable & ~np.array(dated, dtype=bool)[days.indices.to_numpy()]
    has_days = bool(2 * undated.sum() < usable.sum())
    for moments in under.values():
        moments[undated & has_days] = UNREADABLE
    return Moments(under, has_days, any((moments[np.isfinite(moments)] % DAY > 0).any() for moments in under.values()))


def holds_moments(cells: np.ndarray) -> bool:
    """Whether most of the first values are dates or times of day."""
    moments = read_moments(cells[:200])
    given = int((~np.isnan(moments.under[ORDERS[0]])).sum())
    return 2 * min(map(moments.failures, ORDERS)) < given


def as_datetime(moment: float) -> datetime.datetime:
    return EPOCH + datetime.timedelta(milliseconds=moment)


def _strings(cells: np.ndarray) -> pa.Array:
    try:
        text = pc.utf8_trim_whitespace(pa.array(cells, pa.string()))
        if not pc.all(pc.string_is_ascii(text)).as_py():
            raise pa.ArrowInvalid("odd spaces")
    except (pa.ArrowInvalid, pa.ArrowTypeError):
        column = texts(cells)
        text = pa.array(np.array([*column.categories, ""], dtype=object)[column.codes], pa.string())
    return pc.if_else(pc.equal(text, ""), None, text)


def _numbers(text: pa.Array) -> np.ndarray:
    filled = pc.if_else(pc.equal(text, ""), "0", pc.replace_substring(text, ",", "."))
    return filled.cast(pa.float64()).to_numpy(zero_copy_only=False)


def _offset(zone: str) -> int:
    digits = zone[1:].replace(":", "").ljust(4, "0")
    return (int(digits[:2]) * 60 + int(digits[2:])) * (-1 if zone.startswith("-") else 1)


def _day(text: str, order: DateOrder) -> float:
    """The start of the day. Excel's serial numbers, Unix times and `20250314T0830` hold their time of day too."""
    if re.fullmatch(r"[2-6]\d{4}([.,]\d+)?", text):
        return round((float(text.replace(",", ".")) - EXCEL_DAYS_TO_1970) * 86_400) * 1000.0
    if re.fullmatch(r"1\d{9}(\d{3})?", text):
        return float(text.ljust(13, "0"))
    try:
        if found := re.fullmatch(r"((?:19|20)\d\d)(\d\d)(\d\d)(?:[T ]?(\d\d)(\d\d)(\d\d)?Z?)?", text):
            year, month, day, *clock = (int(digits or 0) for digits in found.groups())
        else:
            (year, month, day), clock = _calendar_day(text, order), [0, 0, 0]
        return (datetime.datetime(year, month, day, clock[0], clock[1], clock[2]) - EPOCH).total_seconds() * 1000
    except (ValueError, OverflowError):
        return UNREADABLE


def _calendar_day(text: str, order: DateOrder) -> tuple[int, int, int]:
    """Raises ValueError. A year of two digits comes last, and with dots the day comes first."""
    plain = re.sub(r"(?<=\d)(st|nd|rd|th)\b|[年月日년월일]| de\b| at$", " ", WEEKDAY.sub("", text).lower())
    words = re.findall(r"\d+|[^\W\d_]+", plain)
    named = [MONTHS.get(word[:4]) or MONTHS.get(word[:3], 0) for word in words if not word.isdecimal()]
    numbers = [word for word in words if word.isdecimal()]
    if len(named) == 1:
        day, year = numbers[::-1] if numbers and len(numbers[0]) == 4 else numbers
        month = str(named[0])
    elif named:
        raise ValueError(text)
    elif numbers and len(numbers[0]) == 4:
        year, month, day = numbers
    else:
        day, month, year = numbers
        day, month = (day, month) if order == "day-first" or "." in text else (month, day)
    if len(year) not in (2, 4):
        raise ValueError(text)
    return int(year) + (0 if len(year) == 4 else 2000 if int(year) < 70 else 1900), int(month), int(day)
