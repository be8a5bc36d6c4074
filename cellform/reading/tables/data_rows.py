"""Rows that are not data: blank rows, repeated headers, units, rules, comments, footers and totals."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from cellform.reading.sources.grid import WIDE, cell_text, texts, where
from cellform.reading.tables.headers import TOTAL, match
from cellform.reading.tables.table import Table

RULE = re.compile(r"[-=_+|: ]{3,}|```\w*|\(?\d+ (rows?|records?)\b.*|#", re.I)
REMARK = re.compile(
    r"# \D.*|.*\w:|\W*(end of (report|list|data)|page \d+ ?(of|/)|(printed|exported) (on|by|at)\b).*", re.I
)
TOTAL_OF = re.compile(r"(grand |sub-?)?totals?[ :].*", re.I)
EVERY = re.compile(r"\(?(all|alle|todos|todas|tous|tutti|все)( \w+)?\)?|\*+", re.I)
UNIT = re.compile(r"-+|[(\[].*[)\]]|[$€£¥]|usd|eur|gbp|pcs|text|units?", re.I)
FIGURE = re.compile(r"\W*\d[\d.,' ]*\W*( \w+s)?")


def keep_data_rows(table: Table, keys: Sequence[int]) -> None:
    """Leave out what is not data, judged by the columns in `keys`. Note it, unless it is blank or a header again."""
    columns = [table.text(position) for position in keys]
    blank = np.all([column.isna() for column in columns], axis=0)
    header = np.all([table.text(position) == table.headers[position] for position in keys[:2]], axis=0)
    other = np.all([where(column, RULE.fullmatch) | column.isna() for column in columns], axis=0) & ~blank
    remark = where(table.text(min(keys)), REMARK.fullmatch)
    if len(table.cells) > 1 and all(UNIT.fullmatch(text) for text in map(cell_text, table.cells[0]) if text):
        remark[0] |= not blank[0]
    if remark.any():  # a row that names a real machine is data, however odd its part's name
        other |= remark & ~columns[1].isin(columns[1][~remark].dropna().unique())
    other |= _totals(columns) | _subtotals(table, columns)
    for position in set(range(table.cells.shape[1])) - set(keys) if blank.any() else ():
        other[blank] |= texts(table.cells[blank, position]).notna()
    if other.any():
        first = int(np.argmax(other))
        content = ", ".join(filter(None, map(cell_text, table.cells[first])))[:60]
        more = f" and {other.sum() - 1:,} more" * bool(other.sum() > 1)
        table.remarks.notes.append(f'{table.source}: left out row {table.rows[first]} ("{content}"){more}: not data.')
    table.keep(~(blank | header | other))


def _totals(columns: list[pd.Categorical]) -> np.ndarray:
    """A part may be called Total. Its row is a total only where no name stands beside it.

    Where the machines are numbers too, a figure beside it counts as no name only on the very last row.
    """
    first, *rest = columns
    names = set(first.categories)
    labelled = where(
        first,
        lambda t: TOTAL.fullmatch(t) or TOTAL_OF.fullmatch(t) or (t.lower().endswith(" total") and t[:-6] in names),
    )
    labelled |= first.isna() & np.any([where(column, TOTAL.fullmatch) for column in rest], axis=0)
    if not labelled.any():
        return labelled
    last = np.arange(len(first)) == np.flatnonzero(np.any([column.notna() for column in columns], axis=0))[-1]
    totals = labelled.copy()
    for column in rest:
        figure = where(column, FIGURE.fullmatch)
        telling = 2 * figure[~labelled].sum() < column.notna()[~labelled].sum() or last & (labelled.sum() == 1)
        totals &= column.isna() | where(column, TOTAL.fullmatch) | (figure & telling)
    return totals


def _subtotals(table: Table, columns: list[pd.Categorical]) -> np.ndarray:
    """Total stands as a row's step or machine, or anywhere in a row that names all machines or all parts."""

    def is_label(text: str) -> bool:
        return bool(TOTAL.fullmatch(text) or TOTAL_OF.fullmatch(text))

    found = np.zeros(len(table.rows), dtype=np.bool_)
    for position in (p for p, header in enumerate(table.headers[:WIDE]) if match(header, "sequence")):
        found |= where(table.text(position), TOTAL.fullmatch)
    if len(columns) == 2 and (named := where(columns[1], TOTAL.fullmatch)).any():
        found |= named & columns[0].isin(columns[0][~named].dropna().unique())
    for row in np.flatnonzero(np.any([where(column, EVERY.fullmatch) for column in columns[:2]], axis=0)):
        found[row] |= any(map(is_label, map(cell_text, table.cells[row])))
    return found
