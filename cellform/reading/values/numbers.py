"""Numbers as people write them: $1,500, 1.500,00 € and 1 500."""

import math
import re
import unicodedata
from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

from cellform.reading.sources.grid import cell_text
from cellform.reading.tables.table import Table

UNREADABLE = math.inf  # no range accepts it, whereas NaN stands for a blank
CURRENCY = (
    r"[A-Z]{0,2}\$|[€£¥₹₩₽₺฿₪円元]|USD|EUR|GBP|CHF|JPY|CNY|RMB|INR|THB|CAD|AUD|MXN|BRL|SEK|NOK|DKK"
    r"|PLN|CZK|HUF|KRW|RUB|TRY|kr\.?|zł|Kč|Ft|Fr\.|Rs\.?|руб\.?"
)
WRAPPED = re.compile(rf"({CURRENCY})? ?(.*?)(?:[.,]-)? ?(?:({CURRENCY})|pcs?\.?|ea|units?|pieces|stk\.?)?", re.I)
SAME_CURRENCY = {"US$": "$", "USD": "$", "EUR": "€", "GBP": "£"}
WRITTEN = {
    mark: re.compile(
        rf"([-+]?)(\d*|[1-9]\d{{0,2}}(?:[{group} '’]\d{{3}})+|[1-9]\d?(?:[{group}]\d\d)+[{group}]\d{{3}})"
        rf"(?:[{mark}](\d*))?(e[-+]?\d+)?",
        re.I,
    )
    for mark, group in ((".", ","), (",", "."))
}


def read_figures(table: Table, position: int, decimal: str | None) -> tuple[np.ndarray, str | None]:
    """A column's numbers, and a question where they stay ambiguous. Blanks are NaN, and other text is UNREADABLE.

    The decimal mark is the one under which most of the column can be read.
    """
    codes, distinct = pd.factorize(table.cells[:, position])

    def where(index: int) -> str:
        row = table.rows[np.argmax(codes == index)]
        return f'{table.source}, row {row}: {table.headers[position]} "{cell_text(distinct[index])}"'

    values, question = figures_of(list(distinct), decimal, where)
    return np.append(values, np.nan)[codes], question


def figures_of(
    distinct: Sequence[Any], decimal: str | None, cell: Callable[[int], str]
) -> tuple[np.ndarray, str | None]:
    """The same for a column's distinct cells. `cell` says where one of them is, by its index."""
    written = {i: _unwrapped(cell_text(cell)) for i, cell in enumerate(distinct) if not _is_number(cell)}
    values = {
        mark: np.array(
            [_value(written[i][0], mark) if i in written else float(cell) for i, cell in enumerate(distinct)]
        )
        for mark in decimal or ".,"
    }
    failures = {mark: int(np.isinf(found).sum()) for mark, found in values.items()}
    marks = [mark for mark in values if failures[mark] == min(failures.values())]
    currencies = {currency: i for i, (_, currency) in written.items() if currency}

    if len(currencies) > 1:
        first, second, *_ = currencies
        question = f"{cell(currencies[second])} is in {second}, and others are in {first}. Use one currency."
        return values[marks[0]], question
    low, high = np.fmin(values[marks[0]], values[marks[-1]]), np.fmax(values[marks[0]], values[marks[-1]])
    doubts = np.flatnonzero((low < high) & np.isfinite(high))
    # Money does not have three decimals, so beside a currency the mark groups thousands.
    chosen = np.where((low < high) & np.isfinite(high), high, values[marks[0]])
    if currencies or not doubts.size:
        return chosen, None
    return chosen, (
        f"{cell(doubts[0])} could be {low[doubts[0]]:g} or {high[doubts[0]]:g}. Give the decimal mark with "
        '--decimal "." or --decimal ",", or as decimal in this table\'s section of plant.toml.'
    )


def _is_number(cell: object) -> bool:
    return isinstance(cell, int | float | Decimal) and not isinstance(cell, bool)


def _unwrapped(text: str) -> tuple[str, str]:
    """The digits, and the currency that stood beside them."""
    text = unicodedata.normalize("NFKC", text).replace("−", "-")
    found = WRAPPED.fullmatch(text)
    if not found or not found[2]:
        return text, ""
    currency = (found[1] or found[3] or "").upper()
    return found[2], SAME_CURRENCY.get(currency, currency)


def _value(text: str, mark: str) -> float:
    if not text:
        return math.nan
    found = WRITTEN[mark].fullmatch(text)
    if not found or not (found[2] or found[3]) or (found[4] and found[2] and not found[2].isdigit()):
        return UNREADABLE
    return float(f"{found[1]}0{''.join(filter(str.isdigit, found[2]))}.{found[3] or 0}{found[4] or ''}")
