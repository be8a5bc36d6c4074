"""The columns of a floor plan: lengths, and marks for yes and no."""

import re
from typing import Any

import numpy as np

from cellform.reading.tables.table import Table
from cellform.reading.values.numbers import UNREADABLE, figures_of
from cellform.settings import Settings

YES = re.compile(r"y(es)?|true|x|1([.,]0+)?|ja?|wahr|oui|s[ií]|✓|fixed|turned", re.I)
NO = re.compile(r"no?|false|0([.,]0+)?|nein|falsch|non|-", re.I)
UNIT = re.compile(r"(?<=\d) ?(mm|cm|m|ft|°|deg)$", re.I)


def longest_side(settings: Settings) -> float | None:
    """Of the hall, if there is one."""
    return max(settings.floor.width, settings.floor.depth) if settings.floor else None


def lengths(table: Table, roles: tuple[str, str], decimal: str | None, longest: float | None) -> dict[str, Any]:
    """Each role that was taken, and its `<role>_text`. 4.500 is 4,500 only where the `longest` side allows it."""
    columns = {role: table.text(table.taken[role]) for role in roles if role in table.taken}
    written = sorted({text for column in columns.values() for text in column.categories})
    stripped = [UNIT.sub("", text) for text in written]
    if len(units := {unit[1].lower() for unit in map(UNIT.search, written) if unit}) > 1:
        table.remarks.problems.append(
            f"{table.source}: its lengths are in {' and '.join(sorted(units))}. Use one unit."
        )
    values, question = figures_of(stripped, decimal, str)
    if question and longest and values[np.isfinite(values)].max(initial=0) > longest:
        values = np.fmin(*(figures_of(stripped, mark, str)[0] for mark in ".,"))
    figure = dict(zip(written, values, strict=True))
    found = {role: np.array([*map(figure.get, it.categories), np.nan])[it.codes] for role, it in columns.items()}
    return found | {f"{role}_text": column for role, column in columns.items()}


def marks(table: Table, role: str) -> dict[str, Any]:
    """1 for yes, 0 for no or a blank, and UNREADABLE for all else. `turned` may be a multiple of 90 degrees."""
    if role not in table.taken:
        return {}

    def value(text: str) -> float:
        angle = re.fullmatch(r"(-?\d+)(?:[.,]0*)?", UNIT.sub("", text))
        if role == "turned" and angle and int(angle[1]) % 90 == 0:
            return int(angle[1]) // 90 % 2
        return 1 if YES.fullmatch(text) else 0 if NO.fullmatch(text) else UNREADABLE

    column = table.text(table.taken[role])
    return {role: np.array([*map(value, column.categories), 0], dtype=np.float64)[column.codes], f"{role}_text": column}
