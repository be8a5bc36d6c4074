"""A table as a sheet shows it, before any of it is understood."""

import datetime
import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property

import numpy as np
import pandas as pd

HEAD_ROWS = 60
WIDE = 1100  # more columns than this can only be a matrix, so no header is looked for beyond them
INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u2060\u00ad]")
ODD_SPACE = re.compile(r"\s*[\t\r\n]\s*|[\u00a0\u202f]")


@dataclass
class Remarks:
    """What the user should know: `notes` say what was done, `warnings` what may be wrong, `problems` what is."""

    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    about_demand: list[str] = field(default_factory=list)  # problems if the plant is weighted by demand, else warnings
    about_load: list[str] = field(default_factory=list)  # problems if load limits a design, else warnings
    columns: dict[str, str] = field(default_factory=dict)  # the routings' headers, by their keys in [columns]
    unused_columns: dict[str, tuple[str, ...]] = field(default_factory=dict)  # by source

    def add(self, other: "Remarks") -> None:
        """Take over what was said while a table was read on trial."""
        for name, said in vars(other).items():
            own = getattr(self, name)
            (own.update if isinstance(own, dict) else own.extend)(said)


@dataclass(frozen=True)
class Grid:
    """Cells of any type, by row and column.

    Attributes:
        source: its name in messages.
        first_row: the number that the user sees beside `cells[0]`.
        delimited: whether it was split from text, where a separator inside a value shifts the cells after it.
        whole_lines: whether it is text in the literature's format, with one cell for each line.
        first_column, area: where a table stands that shares its sheet with others.
        joined_header: the index and the texts of a header's second row, joined with its first.
        numbered: whether it is a matrix whose rows or columns had no names.
    """

    source: str
    cells: np.ndarray
    first_row: int = 1
    delimited: bool = False
    whole_lines: bool = False
    hidden: bool = False
    first_column: int = 0
    area: str = ""
    joined_header: tuple[int, tuple[str, ...]] | None = None
    numbered: bool = False

    @property
    def label(self) -> str:
        """The name of its sheet, or else of its file."""
        return self.source.rpartition(', sheet "')[2].removesuffix('"')

    @cached_property
    def head(self) -> list[list[str]]:
        """The first rows as text, among which the header is."""
        rows = [[cell_text(cell) for cell in row] for row in self.cells[:HEAD_ROWS]]
        if self.joined_header:
            index, joined = self.joined_header
            rows[index - 1 : index + 1] = [""] * len(joined), list(joined)
        return rows


def column_letter(position: int) -> str:
    """A for 0, and AA for 26."""
    return (column_letter(position // 26 - 1) if position >= 26 else "") + chr(ord("A") + position % 26)


def cell_text(cell: object) -> str:
    """A cell as text without stray spaces. The number 1001 is "1001", whether it was stored as a float or not."""
    if isinstance(cell, str):
        if cell.isascii() and cell.isprintable():
            return cell.strip()
        return ODD_SPACE.sub(" ", INVISIBLE.sub("", unicodedata.normalize("NFC", cell)).strip())
    if cell is None or cell != cell:
        return ""
    if isinstance(cell, bytes | memoryview):
        return cell_text(bytes(cell).decode("utf-8", "replace"))
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() and abs(cell) < 2**53 else f"{cell:.15G}"
    if isinstance(cell, Decimal):
        return f"{cell.normalize():f}"
    return cell.isoformat(" ") if isinstance(cell, datetime.datetime) else str(cell)


def texts(cells: np.ndarray | pd.Series, convert: Callable[[object], str] = cell_text) -> pd.Categorical:
    """A column as categorical text, null where blank. Each distinct cell is converted once."""
    codes, distinct = pd.factorize(cells)
    if convert is cell_text and _is_tidy(distinct):
        return pd.Categorical.from_codes(codes, pd.Index(distinct, dtype=object), validate=False)
    new_codes, names = pd.factorize(np.array([convert(cell) or None for cell in distinct], dtype=object))
    return pd.Categorical.from_codes(np.append(new_codes, -1)[codes], pd.Index(names, dtype=object))


def _is_tidy(cells: np.ndarray | pd.Index) -> bool:
    """Whether all are plain text that needs no change, which is told far faster of all at once."""
    if pd.api.types.infer_dtype(cells, skipna=False) != "string":
        return False
    joined = f"|{'|'.join(cells)}|"
    return joined.isascii() and joined.isprintable() and not any(edge in joined for edge in ("||", "| ", " |"))


def where(column: pd.Categorical | pd.Series, test: Callable[[str], object]) -> np.ndarray:
    """Which cells of a categorical column are filled and pass the test."""
    values = pd.Categorical(column)
    return np.array([*map(bool, map(test, values.categories.tolist())), False])[values.codes]


def counted(count: int, noun: str) -> str:
    """`1 row` or `1,200 rows`."""
    return f"{count:,} {noun}{'s' * int(count != 1)}"


def place(rows: pd.DataFrame) -> str:
    """Where the first of the rows is."""
    return f"{rows['source'].iloc[0]}, row {rows['row'].iloc[0]}"


def quoted(names: list[str], most: int = 8) -> str:
    """`"a", "b" and 3 more`."""
    shown = [f'"{name}"' for name in names[:most]] + [f"{len(names) - most:,} more"] * (len(names) > most)
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))
