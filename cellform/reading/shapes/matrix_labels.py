"""The names around a matrix: numbering those that are missing, and telling a matrix from other tables of figures."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from cellform.reading.checks.plausibility import NAME_THE_MACHINES, Evidence
from cellform.reading.shapes.marks import NO, YES, is_mark
from cellform.reading.sources.grid import WIDE, Grid, quoted, texts
from cellform.reading.tables.headers import header_key, match
from cellform.reading.tables.spelling import loosely
from cellform.reading.tables.table import Table
from cellform.reading.values.appearance import DATE, MACHINE_WORD, NUMBER, is_attribute, share

MACHINE_LIKE = re.compile(rf"{MACHINE_WORD.pattern}|^(m|mc|wc)[ _-]?\d+$", re.I)


def with_numbered_labels(grid: Grid) -> Grid | None:
    """The matrix with 1, 2, 3 as the names of its rows or columns, if it has marks where those would be."""
    top = next((index for index, row in enumerate(grid.head) if any(row)), 0)
    rows = [row[:WIDE] for row in grid.head[top:] if any(row)]
    left = min((next(p for p, text in enumerate(row) if text) for row in rows if any(row)), default=0)
    right = max((max(p for p, text in enumerate(row) if text) for row in rows if any(row)), default=0) + 1
    rows = [row[left:right] for row in rows]
    inner = [text for row in rows[1:] for text in row[1:]]
    if len(rows) < 2 or right - left < 2 or not all(map(is_mark, inner)) or any(len(text) > 5 for text in inner):
        return None
    across, down = _are_marks(rows[0][1:], inner), _are_marks([row[0] for row in rows[1:]], inner)
    if is_mark(rows[0][0]) and (across or down) and all(map(is_mark, [*rows[0], *(row[0] for row in rows)])):
        across = across or not _count_up(rows[0][1:])
        down = down or not _count_up([row[0] for row in rows[1:]])
    if (
        not (across or down)
        or not 0.1 < sum(bool(NO.fullmatch(text)) for row in rows for text in row) / (len(rows) * len(rows[0])) < 1
    ):
        return None
    filled = grid.cells != ""
    cells = grid.cells[
        top : np.flatnonzero(filled.any(axis=1))[-1] + 1, left : np.flatnonzero(filled.any(axis=0))[-1] + 1
    ]
    height, width = len(cells) + across, cells.shape[1] + down
    labelled = np.full((height, width), "", dtype=object)
    labelled[0, 1:], labelled[1:, 0] = (
        np.arange(1, width).astype(str).tolist(),
        np.arange(1, height).astype(str).tolist(),
    )
    labelled[int(across) :, int(down) :] = cells
    return replace(grid, cells=labelled, first_row=grid.first_row + top - across, numbered=True, joined_header=None)


def _are_marks(line: Sequence[str], inner: Sequence[str]) -> bool:
    """Names are all there, and all differ. Marks are like those inside."""
    if not all(map(is_mark, line)) or not (any(line) or len(line) < 3):
        return False
    given = [text for text in line if not NO.fullmatch(text)]
    plain = all(text == "1" or YES.fullmatch(text) for text in given)
    holes = len(given) < len(line) and not _count_up([text for text in line if text])
    return plain or (holes and len(set(given) - set(inner)) <= 1)


def _count_up(line: Sequence[str]) -> bool:
    return len(line) > 1 and list(line) in ([str(n + first) for n in range(len(line))] for first in (0, 1))


def matrix_evidence(table: Table, label: int, columns: Sequence[int]) -> Iterator[Evidence]:
    """A from-to chart, or a list with a figure in every cell. Both have labels down and across, as a matrix has."""
    labels, headers = set(table.text(label).categories), [table.headers[position] for position in columns]
    sample = table.cells[:200][:, columns[:WIDE]]
    cells = texts(sample.ravel())
    marks = [text for text in cells.categories if not NO.fullmatch(text)]
    counted = any(text != "1" and text[0].isdigit() for text in marks)
    across = set(map(loosely, headers))
    both = {name for name in labels if loosely(name) in across}
    corner = header_key(table.headers[label]) in ("fromto", "tofrom", "from", "vonnach")
    if corner or (len(both) > max(len(labels), len(headers)) / 2 and _is_chart(table, label, columns, both, counted)):
        yield Evidence(
            f"{table.source} is a from-to chart: {quoted(sorted(both or labels), 3)} head both its rows and its "
            f"columns. It names no parts, so it cannot give families. {NAME_THE_MACHINES}",
            True,
        )
    full = cells.isin(marks).mean() >= 0.9 if len(cells) else False
    steps = all(text.isdecimal() for text in marks) and any(
        all(len(set(line)) == len(line) for line in lines) and len(marks) <= 2 * len(lines[0]) + 1 and in_steps(marks)
        for lines in (sample.tolist(), sample.T.tolist())
        if lines
    )
    others = sum(bool(is_attribute(text) or DATE.fullmatch(text)) for text in headers) >= len(headers) / 2
    if len(headers) < 2 or others or share(marks, DATE) > 0.1 or (full and counted and not steps):
        yield Evidence(not_a_matrix(table), True)
    elif counted and _are_amounts(marks) and not share([*labels, *headers], MACHINE_LIKE, anywhere=True):
        fault = f"it is read as an incidence matrix, but holds amounts, such as {quoted(marks[:3])}"
        yield Evidence(f"{table.source}: {fault}. Check that it is one of parts and machines.", False)
    elif share(labels, DATE) > 0.5:
        yield Evidence(
            f"{table.source}: its rows are dates, such as {quoted(sorted(labels), 2)}. {NAME_THE_MACHINES}", True
        )


def _are_amounts(marks: Sequence[str]) -> bool:
    figures = [text for text in marks if re.fullmatch(r"\d+(\.\d+)?", text)]
    return bool(figures) and not (all(map(str.isdecimal, figures)) and in_steps(figures))


def not_a_matrix(table: Table) -> str:
    """For a list of parts with their figures."""
    parts = [header for header in table.headers if match(header, "part")]
    has = f'has parts in "{parts[0]}", and no machine column' if parts else "is no incidence matrix"
    others = quoted([header for header in table.headers[1 - bool(parts) :] if header and header not in parts[:1]])
    return (
        f"{table.source} {has}: {others} hold figures, dates or other facts, and not marks. {NAME_THE_MACHINES} A "
        "list of parts or orders can go beside that, as the parts or orders table."
    )


def in_steps(marks: Sequence[str]) -> bool:
    """Whether whole numbers run on as those of operations do: 1, 2, 3 or 10, 20, 30."""
    numbers = sorted(map(int, marks))
    return bool(numbers) and numbers[-1] <= numbers[0] * (2 * len(numbers) + 1) and numbers[0] in (1, 5, 10, 100)


def _is_chart(table: Table, label: int, columns: Sequence[int], both: set[str], counted: bool) -> bool:
    """Parts and machines may both be numbered or lettered. Then a chart shows by its figures and empty diagonal."""
    if any(len(name) > 1 and not NUMBER.fullmatch(name) for name in both):
        return True
    across = {table.headers[position]: position for position in columns}
    names = table.text(label)
    diagonal = [table.text(across[name])[row] for row, name in enumerate(names[:200]) if name in across]
    return counted and len(both) > 2 and all(not isinstance(text, str) or NO.fullmatch(text) for text in diagonal)
