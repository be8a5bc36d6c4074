"""The rows that head a table: one, two, or none."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from cellform.errors import InputError
from cellform.reading.sources.grid import WIDE, Grid, column_letter, quoted
from cellform.reading.tables.headers import DESCRIBED, NUMBERED, header_key, is_header_word, match, step_columns
from cellform.reading.tables.table import named_positions
from cellform.reading.tables.time_headers import HOURS_IN, time_unit, words_of
from cellform.reading.values.appearance import DATE, MACHINE_WORD, NUMBER, share
from cellform.settings import Columns

ORDINAL = re.compile(r"(\d{1,3})(?:\.|st|nd|rd|th)?|(first|second|third|fourth|fifth|sixth|seventh|eighth)", re.I)
STAGES = re.compile(r"process(es| steps| flow| sequence)?|operations|rout(e|ing)|steps|stages", re.I)
ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth")
UNIT_WORDS = {*HOURS_IN, "per", "pc", "pcs", "piece", "year", "usd", "eur", "100"}


def likely_header(grid: Grid) -> int:
    """Where no row has the headers needed: the first that is as full as rows usually are.

    A title that is repeated along its row counts once, and a column of row numbers needs no header.
    """
    filled = [sum(map(bool, row)) for row in grid.head]
    usual = Counter(filter(None, filled)).most_common(1)
    for index, row in enumerate(grid.head if usual else ()):
        words = {text for text in row[:WIDE] if text and not _is_figure(text)}
        is_title = filled[index] > 1 and len(words) == 1 == len({*row} - {""}) and len(next(iter(words))) > 3
        over_numbers = (
            not row[0]
            and len(words) == filled[index] > 1
            and all(_is_figure(r[0]) for r in grid.head[index + 1 :] if any(r))
        )
        if filled[index] + over_numbers >= usual[0][0] and not is_title:
            return index
    return 0


def is_data_row(grid: Grid, index: int) -> bool:
    """Whether a row is like those around it: it shares values with them, or has figures where they have."""
    row = grid.head[index][:WIDE]
    others = [other for other in grid.head if other[:WIDE] != row and 2 * sum(map(bool, other)) > sum(map(bool, row))]
    first = next((position for position, text in enumerate(row) if text), 0)
    if is_header_word(row[first]) and all(other[first] != row[first] for other in others):
        return False
    recurs, figures, labels = 0, 0, 0
    for position, text in ((position, text) for position, text in enumerate(row) if text):
        column = [other[position] for other in others if other[position]]
        numeric = bool(column) and sum(map(_is_figure, column)) >= 0.8 * len(column)
        recurs += text in column and not is_header_word(text)
        figures += numeric and _is_figure(text)
        figures += not numeric and _is_alike(text, column)
        labels += numeric and not _is_figure(text)
    return not labels and bool(recurs or figures)


def _is_alike(text: str, column: list[str]) -> bool:
    """`P1` among `P2` and `P3`, a machine's name among others, or a route among routes."""
    if not column or is_header_word(text) or step_columns([text]):
        return False
    form = re.sub(r"\d+", "#", text)
    numbered = form != text and 2 * sum(re.sub(r"\d+", "#", other) == form for other in column) > len(column)
    is_machine = MACHINE_WORD.search(text) and "machine" not in text.casefold()
    return numbered or bool(is_machine and share(column, MACHINE_WORD, anywhere=True) > 0.5)


def _is_figure(text: str) -> bool:
    return bool(NUMBER.fullmatch(text) or (DATE.fullmatch(text) and text[0].isdigit()))


def with_one_header_row(grid: Grid) -> Grid:
    """The grid with a header of two rows joined into the lower one."""
    if grid.whole_lines or not grid.first_row or grid.cells.shape[1] > WIDE:
        return grid
    for index, (upper, lower) in enumerate(zip(grid.head, grid.head[1:], strict=False)):
        if not any(upper[1:]) or not any(lower) or any(text.endswith(":") for text in upper):
            continue
        joined = _joined(upper, lower, grid.head[index + 2 :])
        if sum(map(bool, upper)) < 2 and "Op 2" not in set(joined) - set(lower):
            continue
        if _has_key(joined) and _is_lower_header(upper, lower, joined, grid.head[index + 2 :]):
            return replace(grid, joined_header=(index + 1, tuple(joined)))
        if _has_key(upper):
            break
    return grid


def _has_key(row: list[str]) -> bool:
    return any(match(text, "part") or match(text, "machine") for text in row)


def _joined(upper: list[str], lower: list[str], body: list[list[str]]) -> list[str]:
    """A label reaches right over the blanks beside it. It is kept where it adds meaning to the one below."""
    joined, group = [], ""
    for position, (top, bottom) in enumerate(zip(upper, lower, strict=True)):
        group = top or group
        names = [row[position] for row in body if len(row[position]) > 1 and not NUMBER.fullmatch(row[position])]
        ordinal = ORDINAL.fullmatch(bottom)
        both = f"{group} ({bottom.strip('()[]')})" if _is_unit(bottom) else f"{group} {bottom}"
        if not bottom or bottom == top:
            joined.append(top)
        elif ordinal and (match(re.sub(r"(?<!s)s$|(?<=ss)es$", "", group), "machine") or match(group, "route")):
            word = "Machine" if group.casefold().startswith("machine") else "Op"
            joined.append(f"{word} {ordinal[1] or ORDINALS.index(ordinal[2].lower()) + 1}")
        elif group and (is_header_word(both) or step_columns([group]) or (_is_unit(bottom) and top)):
            joined.append(both)
        elif (
            names
            and STAGES.fullmatch(group)
            and not lower[0]
            and not is_header_word(bottom)
            and not step_columns([bottom])
        ):
            joined.append(f"Op {position}")  # stages with names of their own, such as Cutting
        else:
            joined.append(bottom)
    return joined


def _is_unit(text: str) -> bool:
    words = words_of(text)
    return (
        bool(words) and set(words) <= UNIT_WORDS and (len(text) > 1 or (bool(time_unit(text).hours) and text.islower()))
    )


def _is_lower_header(upper: list[str], lower: list[str], joined: list[str], body: list[list[str]]) -> bool:
    filled = [position for position, text in enumerate(lower) if text and text != upper[position]]
    first = next(position for position, text in enumerate(upper) if text)
    if not filled:
        return False
    headed = [
        (header_key(lower[p]) in (*NUMBERED[1:], *DESCRIBED) and not any(row[p] == lower[p] for row in body))
        or _is_unit(lower[p])
        or (
            bool(is_header_word(joined[p]) or step_columns([joined[p]])) and not any(row[p] == lower[p] for row in body)
        )
        for p in filled
    ]
    spans = any(not upper[p] or (p and upper[p] == upper[p - 1]) for p in filled if p > first)
    stub = first not in filled and bool(match(upper[first], "part") or match(upper[first], "machine"))
    if stub and spans:
        return len({lower[p] for p in filled}) > 1 and (bool(body) and any(row[first] for row in body[:3]))
    adds_meaning = (
        any(joined[p] != lower[p] for p in range(len(lower)) if is_header_word(joined[p]))
        or len(step_columns(joined)) > 1
    )
    return adds_meaning and (all(headed) or (spans and 2 * sum(headed) > len(headed)))


def with_lettered_columns(grid: Grid, columns: Columns, notes: list[str]) -> tuple[Grid, Columns]:
    """A table without a header gets A, B, C as one. A column is named by its letter, number or first value."""
    top = likely_header(grid)
    first = grid.head[top]
    letters = [column_letter(position + grid.first_column) for position in range(len(first))]
    if not (columns.part and (columns.machine or columns.route)):
        raise InputError(_how_to_name_columns(grid, top, letters))
    named = {}
    for role, wanted in ((role, wanted) for role, wanted in dict(columns).items() if wanted):
        by_number = {int(wanted) - 1} & set(range(len(first))) if wanted.isdecimal() and len(wanted) < 6 else set()
        found = {letters.index(wanted.upper())} if wanted.upper() in letters else by_number
        found = found or set(named_positions(first, wanted))
        if len(found) == 1:
            named[role] = letters[found.pop()]
        elif role in ("part", "machine", "route", "sequence", "demand"):
            raise InputError(_how_to_name_columns(grid, top, letters))
    cells = np.concatenate([np.array([letters], dtype=object), grid.cells[top:]])
    notes.append(f"{grid.source} has no header, so its columns are taken by position, from row {grid.first_row + top}.")
    lettered = replace(grid, cells=cells, first_row=grid.first_row + top - 1, joined_header=None)
    return lettered, columns.model_copy(update=named)


def _how_to_name_columns(grid: Grid, top: int, letters: list[str]) -> str:
    values = (
        list(dict.fromkeys(row[p] for row in grid.head[top:] if row[p]))[:3] for p in range(min(len(letters), 30))
    )
    listing = "; ".join(
        f"{letter}: {', '.join(found)}" for letter, found in zip(letters, values, strict=False) if found
    )
    return (
        f"{grid.source}, row {top + grid.first_row}: no part column was recognised among "
        f"{quoted([text for text in grid.head[top] if text])}, which are data, so there is no header. Give the letters "
        f"of the columns with --part-column and --machine-column, or as part and machine under [columns]. They hold "
        f"{listing}."
    )
