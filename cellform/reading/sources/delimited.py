"""CSV, TSV and other separated text."""

import contextlib
import csv
import io
import re
from collections import Counter
from itertools import islice

import numpy as np
import pandas as pd

from cellform.errors import InputError
from cellform.reading.sources import sizes
from cellform.reading.sources.grid import HEAD_ROWS, WIDE, Grid
from cellform.reading.tables.headers import role_of

SEPARATORS = "\t;,|"
SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[ \t]*(?=\n)', re.I)
SAMPLE_CHARACTERS = 2_000_000


def split_text(text: str, source: str, separator: str | None = None) -> Grid:
    """The cells of separated text. Rows are numbered as a spreadsheet would show them."""
    text = text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a\0")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{source}, line {line}: a zero byte, so this is damaged or not text. Export it again as CSV.")
    if re.match(r"\s*(<[?!a-zA-Z][^>]*>\s*<|[\[{]\s*[\[{\"])", text):
        raise InputError(f"{source} is HTML, XML or JSON, not a table. Save it as CSV or as an Excel workbook.")
    lines = text.count("\n")
    sizes.require_at_most(source, lines - 1, sizes.MAX_ROWS, "rows")
    if declared := SEPARATOR_LINE.match(text):
        text, separator = text[declared.end() :], separator or declared[1]
    sample = text[:SAMPLE_CHARACTERS]
    _refuse_too_wide(sample, source)
    separator = separator or _separator(sample)
    width = max(map(len, _first_rows(sample, separator)), default=1)
    sizes.require_at_most(source, lines * width, sizes.MAX_CELLS, "cells")
    if width > WIDE:
        return Grid(source, _parse_wide(text, separator, source), delimited=True)
    data = text.encode()
    while True:
        sizes.require_at_most(source, lines * width, sizes.MAX_CELLS, "cells")
        try:
            return Grid(source, _parse(data, separator, max(width, 1)), delimited=True)
        except pd.errors.ParserError as error:
            if longer := re.search(r"Expected \d+ fields in line \d+, saw (\d+)", str(error)):
                width = max(int(longer[1]), width + width // 2)
                continue
            opened = re.search(r"starting at row (\d+)", str(error))
            fault = f", row {opened[1]}: a quotation mark is never closed" if opened else f": {error}"
            raise InputError(f"{source}{fault}. Correct it, or export the file again if it was cut short.") from None


def _refuse_too_wide(sample: str, source: str) -> None:
    for line in (line for line in sample.split("\n", HEAD_ROWS)[:HEAD_ROWS] if len(line) >= sizes.MAX_COLUMNS):
        bare = re.sub(r'"[^"]*"', "", line)
        sizes.require_at_most(source, max(map(bare.count, SEPARATORS)) + 1, sizes.MAX_COLUMNS, "columns or more")


def _parse_wide(text: str, separator: str, source: str) -> np.ndarray:
    """pandas takes its time over each column, which thousands of them cannot afford."""
    try:
        rows = list(csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True))
    except csv.Error as error:
        raise InputError(f"{source}: {error}. Look for a quotation mark that is never closed.") from None
    width = max(map(len, rows))
    sizes.require_at_most(source, width, sizes.MAX_COLUMNS, "columns")
    sizes.require_at_most(source, len(rows) * width, sizes.MAX_CELLS, "cells")
    cells = np.full((len(rows), width), "", dtype=object)
    for index, row in enumerate(rows):
        cells[index, : len(row)] = row
    return cells


def _parse(data: bytes, separator: str, width: int) -> np.ndarray:
    # The added first line fixes the width, which pandas would otherwise take from a title or a blank line.
    frame = pd.read_csv(
        io.BytesIO(separator.join(["_"] * width).encode() + b"\n" + data),
        sep=separator,
        header=None,
        dtype=object,
        na_filter=False,
        skip_blank_lines=False,
        skipinitialspace=True,
        engine="c",
        low_memory=False,
    )
    return frame.to_numpy(dtype=object)[1:]


def _first_rows(sample: str, separator: str) -> list[list[str]]:
    rows: list[list[str]] = []
    with contextlib.suppress(csv.Error):  # an overlong field: the rows before it still tell the separator
        rows.extend(islice(csv.reader(io.StringIO(sample), delimiter=separator, skipinitialspace=True), HEAD_ROWS))
    return rows


def _separator(sample: str) -> str:
    fitness = {mark: _fitness(_first_rows(sample, mark)) for mark in SEPARATORS}
    best = max(fitness, key=fitness.__getitem__)
    if fitness[best][1]:
        return best
    rows = [row for row in _first_rows(sample, " ") if row]
    figures = len(rows) > 1 and all(re.fullmatch(r"[\d.x ]+", " ".join(row)) for row in rows)
    return " " if figures or _fitness(rows)[0] == 2 else best


def swallowed_rows(grid: Grid) -> list[str]:
    """A warning for a value that seems to hold whole rows, as a stray quotation mark makes it."""
    usual = max(2, int(np.median([sum(map(bool, row)) for row in grid.head])))
    for column in grid.cells.T:
        for text in pd.unique(column):
            if "\n" in text and max(text.partition("\n")[2].count(mark) for mark in SEPARATORS) >= usual - 1:
                start, row = " / ".join(text.split("\n")[:2])[:60], np.argmax(column == text) + 1
                fault = f'the value "{start}" runs over several lines, and may have swallowed rows'
                return [f"{grid.source}, row {row}: {fault}. Look for a stray quotation mark."]
    return []


def _fitness(rows: list[list[str]]) -> tuple[int, float]:
    """A separator is right if it lays bare the most known headers, and then if it splits the rows evenly."""
    headers = max((len({role_of(cell) for cell in row[:WIDE]} - {None}) for row in rows if len(row) > 1), default=0)
    widths = Counter(len(row) for row in rows if len(row) > 1)
    return min(headers, 2), max(widths.values(), default=0)
