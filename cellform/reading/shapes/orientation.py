"""Which way round an incidence matrix is."""

import re
from collections.abc import Collection

import pandas as pd

from cellform.errors import InputError
from cellform.reading.tables.headers import match
from cellform.reading.tables.table import Table, named_positions
from cellform.values import MatrixRows

NUMBERED_NAME = {
    "parts": re.compile(r"(p|part)[ _-]?\d+", re.I),
    "machines": re.compile(r"(m|mc|machine)[ _-]?\d+", re.I),
}


def numbers_each(steps: pd.DataFrame, axis: str) -> bool:
    """Whether the numbers are whole, and differ within each line of that axis, as one part's operations do."""
    numbers = steps["sequence"]
    return bool(
        ((numbers % 1 == 0) & (numbers > 0)).all()
        and (numbers > 1).any()
        and not steps.duplicated([axis, "sequence"]).any()
    )


def orientation(
    table: Table, label: int, headers: list[str], steps: pd.DataFrame, machines: Collection[str]
) -> MatrixRows:
    """The first clue that points one way: the machines table, the corner, the names, or the operation numbers."""
    labels, corner = list(table.text(label).categories), table.headers[label]
    if table.columns.part and label in named_positions(table.headers, table.columns.part):
        return "parts"
    if table.columns.machine and label in named_positions(table.headers, table.columns.machine):
        return "machines"
    first_word = re.split(r"\s*[\\/]\s*", corner)[0].removesuffix("s")

    def named_like(names: list[str], kind: str) -> bool:
        return all(map(NUMBERED_NAME[kind].fullmatch, names))

    corner_says = bool(match(first_word, "part")), bool(match(first_word, "machine"))
    clues = [
        (False, False) if re.search(r"[\\/]", corner) else corner_says,
        (set(headers) <= set(machines), set(labels) <= set(machines)),
        (
            named_like(labels, "parts") or named_like(headers, "machines"),
            named_like(labels, "machines") or named_like(headers, "parts"),
        ),
        (numbers_each(steps, "down"), numbers_each(steps, "across")),
        corner_says if "\\" in corner else (False, False),
    ]
    for parts, not_parts in clues:
        if parts != not_parts:
            return "parts" if parts else "machines"
    kind = "a matrix without names" if table.grid.numbered else "an incidence matrix"
    raise InputError(
        f'{table.source} is {kind}, but its rows ("{labels[0] if labels else ""}", ...) could be parts or '
        "machines. Say which with --matrix-rows parts or --matrix-rows machines, or with matrix_rows under [routings]."
    )
