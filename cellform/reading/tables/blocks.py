"""Several tables in one sheet or file, below or beside one another."""

import re
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

import numpy as np

from cellform.reading.sources.grid import WIDE, Grid, cell_text, column_letter
from cellform.reading.tables.headers import header_key, is_header_word, match, step_columns
from cellform.reading.tables.spelling import loosely
from cellform.reading.values.appearance import DATE, MEASURE, NUMBER

SAMPLE_ROWS, MOST_GAPS = 60, 300
MARK = re.compile(r"\d{0,2}|[x✓.-]", re.I)
CORNERS = ("part", "parts", "machine", "from", "fromto")  # of a matrix, whose labels may be numbers
Rows = list[list[str]]


def split_blocks(grid: Grid, holds_routings: Callable[[Grid], bool]) -> list[Grid]:
    """The grid's tables. Empty rows and columns within one table do not split it."""
    if grid.whole_lines or not grid.first_row or grid.cells.shape[1] > WIDE:
        return [grid]
    sides = (side for band in _below(grid) for side in _beside(band, holds_routings))
    blocks = [
        block for side in sides for block in (_below(side) if side.cells.shape[1] < grid.cells.shape[1] else [side])
    ]
    return [grid] if len(blocks) == 1 else [replace(block, area=_area(block)) for block in blocks]


def _area(grid: Grid) -> str:
    """As a spreadsheet names it: `A7:D12`."""
    blank = np.zeros(len(grid.cells), dtype=bool)
    blank[_blank_rows(grid.cells)] = True
    rows = np.flatnonzero(~blank) + grid.first_row
    columns = np.flatnonzero((grid.cells[:2000] != "").any(axis=0)) + grid.first_column
    return f"{column_letter(columns[0])}{rows[0]}:{column_letter(columns[-1])}{rows[-1]}" if len(columns) else ""


def _blank_rows(cells: np.ndarray) -> np.ndarray:
    rows = np.flatnonzero(cells[:, 0] == "")
    for position in range(1, cells.shape[1]):
        rows = rows[cells[rows, position] == ""]
    return rows


def _rows(cells: np.ndarray) -> Rows:
    return [[cell_text(cell) for cell in row] for row in cells]


def _full(rows: Rows) -> Rows:
    return [row for row in rows if sum(map(bool, row)) > 1]


def _below(grid: Grid) -> list[Grid]:
    blank = _blank_rows(grid.cells)
    gaps = np.setdiff1d(blank + 1, [*blank, len(grid.cells)]).tolist()
    starts = [0]
    for start in gaps if len(gaps) <= MOST_GAPS else gaps[: MOST_GAPS // 2] + gaps[-MOST_GAPS // 2 :]:
        end = blank[np.searchsorted(blank, start + 2) :][:1].tolist() or [len(grid.cells)]
        above = _full(_rows(grid.cells[starts[-1] : min(start, starts[-1] + SAMPLE_ROWS)]))
        below = _full(_rows(grid.cells[start : min(end[0], start + SAMPLE_ROWS)]))
        if len(above) < 2 or len(below) < 2:
            continue
        titled = sum(map(bool, grid.cells[start])) == 1 and bool(grid.cells[start, 0])
        headed = any(_heads_a_table(above, below[n], below[n + 1 :]) for n in (0, 1))
        if headed or ((titled or below[0] in above) and _turns_to_figures(above[-5:], below[1:])):
            starts.append(start)
    edges = pairwise([*starts, len(grid.cells)])
    return [replace(grid, cells=grid.cells[top:end], first_row=grid.first_row + top) for top, end in edges]


def _turns_to_figures(above: Rows, below: Rows) -> bool:
    """Whether the second column holds names above, and nothing but the first does below."""
    figures = _are_figures([text for row in below for text in row[1:]])
    return figures and not any(_is_figure(text) for row in above for text in row[1:2]) and any(row[1] for row in above)


def _heads_a_table(above: Rows, row: list[str], below: Rows) -> bool:
    """A header shares no value with its column, and has known words or stands above figures."""
    filled = [position for position, text in enumerate(row) if text]
    repeated = any(all(not a or loosely(a) == loosely(b) for a, b in zip(other, row, strict=True)) for other in above)
    if repeated or not below:
        return False
    corner, figures = row[filled[0]], any(NUMBER.fullmatch(row[p]) or MEASURE.fullmatch(row[p]) for p in filled)
    keyed = header_key(corner) in CORNERS and len(filled) > 2 if figures else _is_key(corner, tier=0)
    if keyed and all(other[filled[0]] != corner or other == row for other in below):
        return True
    known = [p for p in filled if is_header_word(row[p]) or match(row[p], "route")]
    if any(other[p] == row[p] for p in filled for other in below if other != row):
        return False
    if any(other[p] == row[p] for p in filled if p not in known for other in above):
        return False
    if len(known) > 1:
        return True
    if figures:
        return False
    over_figures = [p for p in filled if _are_figures([other[p] for other in below])]
    changes_kind = any(not _are_figures([other[p] for other in above[1:]]) for p in over_figures)
    names = [
        {text for other in rows for text in other[filled[0] + 1 :] if text and not _is_figure(text)}
        for rows in (above, below)
    ]
    goes_on = bool(names[0] & names[1]) or not (names[0] or names[1] or len(over_figures) == len(filled) - 1)
    return changes_kind or (bool(known or over_figures) and not goes_on)


def _is_figure(text: str) -> bool:
    return bool(NUMBER.fullmatch(text) or DATE.fullmatch(text) or MEASURE.fullmatch(text))


def _are_figures(column: list[str]) -> bool:
    return any(column) and sum(map(_is_figure, column)) >= 0.7 * sum(map(bool, column))


def _is_key(header: str, tier: int, roles: tuple[str, ...] = ("part", "machine")) -> bool:
    claims = (match(header, role) for role in roles)
    named = any(claim and claim.tier <= tier and not claim.described for claim in claims)
    return (named and is_header_word(header)) or (len(roles) > 1 and header_key(header) in ("from", "fromto", "code"))


def _beside(grid: Grid, holds_routings: Callable[[Grid], bool]) -> list[Grid]:
    filled = np.concatenate([[False], (grid.cells[:2000] != "").any(axis=0), [False]])
    groups = np.flatnonzero(filled[1:] != filled[:-1]).reshape(-1, 2).tolist()

    def side(start: int, end: int) -> Grid:
        return replace(grid, cells=grid.cells[:, start:end], first_column=grid.first_column + start)

    starts = [0]
    for (_, gap), (start, end) in pairwise(groups if len(groups) < 30 else []):
        if _are_apart(side(starts[-1], gap), side(start, end), holds_routings):
            starts.append(start)
    ends = [max(end for _, end in groups if end < start) for start in starts[1:]]
    return [side(start, end) for start, end in zip(starts, [*ends, grid.cells.shape[1]], strict=True)]


class _Side:
    """Columns between empty ones."""

    def __init__(self, grid: Grid) -> None:
        self.header, *self.body = _full(grid.head) or [[]]
        self.rows = np.setdiff1d(np.arange(len(grid.cells)), _blank_rows(grid.cells))
        self.unbroken = self.rows[-1] - self.rows[min(len(self.rows) - 1, 1)] < len(self.rows) - 1
        self.parts = any(_is_key(text, 1, ("part",)) for text in self.header)
        self.machines = [p for p, text in enumerate(self.header) if _is_key(text, 0, ("machine",))]
        self.steps = len(step_columns(self.header)) > 0

    def repeats_machines(self) -> bool:
        """A table of machines lists each once."""
        return any(len({row[p] for row in self.body}) < len(self.body) for p in self.machines)


def _are_apart(left: Grid, right: Grid, holds_routings: Callable[[Grid], bool]) -> bool:
    """They are, if each has a key of its own or they differ in length, unless one completes the other's rows."""
    one, other = _Side(left), _Side(right)
    if not (one.body and other.body):
        return False
    first = next(position for position, text in enumerate(other.header) if text)
    keyed = [any(_is_key(text, 1) for text in side.header) for side in (one, other)]
    if not keyed[1] and (other.steps or all(MARK.fullmatch(row[first]) for row in other.body)):
        return False
    shorter = min(one, other, key=lambda side: len(side.rows))
    uneven = bool(shorter.unbroken and (one.rows[-1] != other.rows[-1] or abs(one.rows[0] - other.rows[0]) > 1))
    for parts, machines in ((one, other), (other, one)):
        if parts.parts and not (parts.machines or parts.steps or machines.parts) and machines.machines:
            whole = len(machines.body) > 3 or holds_routings(left if parts is one else right)
            return (whole and not machines.repeats_machines()) or uneven or _share_a_column(one, other)
    return uneven or all(keyed) or _share_a_column(one, other)


def _share_a_column(one: _Side, other: _Side) -> bool:
    """As two tables do that are joined by a key."""
    columns = [
        [{text for text in c if text and not _is_figure(text)} for c in zip(*side.body, strict=True)]
        for side in (one, other)
    ]
    return any(len(a & b) > max(2, len(a | b) / 2) for a in columns[0] for b in columns[1])
