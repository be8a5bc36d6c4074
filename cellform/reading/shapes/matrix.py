"""An incidence matrix of 1, x or operation numbers."""

import re
from collections import Counter
from collections.abc import Collection

import numpy as np
import pandas as pd

from cellform.errors import InputError
from cellform.reading.checks.plausibility import weigh
from cellform.reading.shapes.marks import NO, NUMBERS, YES, is_mark
from cellform.reading.shapes.matrix_labels import in_steps, matrix_evidence
from cellform.reading.shapes.orientation import numbers_each, orientation
from cellform.reading.shapes.routings import Routings, identities, part_columns
from cellform.reading.sources import sizes
from cellform.reading.sources.grid import WIDE, Grid, quoted, texts, where
from cellform.reading.tables.headers import TOTAL, match
from cellform.reading.tables.table import Table, named_positions
from cellform.reading.values.appearance import is_attribute
from cellform.settings import Settings
from cellform.values import MatrixRows

BESIDE = ("part", "demand", "quantity", "plant", "setup_cost", "min_copies", "max_copies", "lot_size", "move_cost")
KINDS: dict[MatrixRows, str] = {"parts": "part", "machines": "machine"}


def matrix_header(grid: Grid) -> int | None:
    """The row of labels, if marks stand below it. A label is never repeated, which tells it from a row of marks."""
    filled = [[position for position, text in enumerate(row[:WIDE]) if text] for row in grid.head]
    left = min((positions[0] for positions in filled if len(positions) > 1), default=0)
    rows = [index for index, positions in enumerate(filled) if sum(position > left for position in positions) > 1]
    if not rows:
        return None
    widest = max(len(filled[index]) for index in rows[:10])
    header = next(
        (index for index in rows if len(filled[index]) >= widest - 1 and _labels(grid.head[index][:WIDE], left)), None
    )
    if header is None:
        return None
    columns = [p for p in filled[header] if p > left and not _stands_beside(grid.head[header][p])]
    body = [row for row in grid.head[header + 1 :] if row[left]]
    marks = Counter(row[position] for row in body for position in columns)
    others = sum(count for text, count in marks.items() if not is_mark(text))
    distinct = len({row[left] for row in body}) > 0.7 * len(body)
    return header if len(columns) > 1 and distinct and others <= 0.1 * (marks.total() - marks[""]) > 0 else None


def read_matrix(table: Table, settings: Settings, known_machines: Collection[str]) -> Routings:
    """`known_machines`, from the machines table, help to tell which way round the matrix is."""
    source, label = settings.routings, 0 if table.grid.numbered else _label_column(table)
    named = [p for wanted in dict(table.columns).values() if wanted for p in named_positions(table.headers, wanted)]
    columns = [p for p, text in enumerate(table.headers) if p > label and text and p not in named]
    _refuse_too_large(table, label, len(columns), source.matrix_rows)
    columns = [position for position in columns if position > WIDE or not _stands_beside(table.headers[position])]
    _keep_matrix_rows(table, label, columns)
    weigh(matrix_evidence(table, label, columns), settings.insist, table.remarks)
    columns = columns if settings.insist else _without_figures(table, columns)
    table.refuse_shifted_rows()
    labels, headers = table.text(label), texts(np.array([table.headers[p] for p in columns], dtype=object))
    if len(headers.categories) < len(headers):
        twice = headers[pd.Index(headers).duplicated()][0]
        raise InputError(f'{table.source}: the matrix has two columns headed "{twice}". Give each its own name.')

    marks = texts(table.cells[:, columns].ravel())
    visits = [_visits(text) for text in marks.categories]
    used = np.flatnonzero(np.array([*(visit != [] for visit in visits), False])[marks.codes])
    steps = pd.DataFrame({"down": used // max(len(columns), 1), "across": used % max(len(columns), 1)})
    steps["sequence"] = pd.Series(visits, dtype=object).to_numpy()[marks.codes[used]]
    for index in np.flatnonzero(steps["sequence"].isna())[:10]:
        table.remarks.problems.append(
            f'{table.source}, row {table.rows[steps["down"][index]]}: "{marks[used[index]]}" under '
            f'"{headers[steps["across"][index]]}" is not a mark. Use 1, x or an operation number, or leave it blank.'
        )
    steps = steps.explode("sequence", ignore_index=True).astype({"sequence": float})

    rows = source.matrix_rows or orientation(table, label, list(headers), steps, known_machines)
    down, across = KINDS[rows], KINDS["machines" if rows == "parts" else "parts"]
    table.taken[down] = label
    names = identities(table, label) | {"part": labels} if rows == "parts" else {"machine": labels}
    frame = table.frame(**names, **(part_columns(table, names, source.decimal) if rows == "parts" else {}))
    frame = frame.iloc[steps["down"]].assign(**{across: headers[steps["across"].to_numpy()]})
    if numbers_each(steps, "down" if rows == "parts" else "across"):
        frame["sequence"] = steps["sequence"].to_numpy()
    elif (steps["sequence"] > 1).any():
        table.remarks.notes.append(f"{table.source}: the numbers are not operation numbers, so each is just a mark.")
    table.also_used.update(columns)
    table.describe(f"an incidence matrix with {rows} as rows" + ", numbered for want of names" * table.grid.numbered)
    twice = labels[pd.Index(labels).duplicated() & labels.notna()]
    if len(twice) and "plant" not in names:
        table.remarks.warnings.append(f'{table.source}: "{twice[0]}" heads several rows, whose marks all count.')
    idle = {
        kind: sorted(set(listed.categories) - set(frame[kind].unique())) if "plant" not in names else []
        for kind, listed in ((down, labels), (across, headers))
    }
    return Routings(frame, idle["part"], idle["machine"])


def _refuse_too_large(table: Table, label: int, width: int, rows: MatrixRows | None) -> None:
    """Before any cell is looked at. A few lines may yet turn out to be totals."""
    height, corner = len(table.text(label).categories), table.headers[label]
    rows = rows or ("parts" if match(corner, "part") else "machines" if match(corner, "machine") else None)
    machines = {"parts": width, "machines": height, None: min(width, height)}[rows]
    for count, limit, what in (
        (machines, sizes.MAX_MACHINES, "machine types"),
        (width + height - machines, sizes.MAX_PARTS, "parts"),
    ):
        if count > limit + 20:
            sizes.require_at_most(table.source, count, limit, what)


def _without_figures(table: Table, columns: list[int]) -> list[int]:
    """Beside plain marks, a column with a figure on every row is a property of the rows, such as a weight."""
    if len(columns) > WIDE:
        return columns
    marks = {p: [text for text in table.text(p).categories if not NO.fullmatch(text)] for p in columns}
    counted = [p for p in columns if any(text != "1" and not YES.fullmatch(text) for text in marks[p])]
    full = [p for p in counted if len(marks[p]) > 2 and table.text(p).isin(marks[p]).all()]
    others = {text for p in counted if p not in full for text in marks[p]}
    if others:  # beside operation numbers, only figures that are none
        numbered = all(map(str.isdecimal, others)) and in_steps(list(others))
        full = [
            p for p in full if numbered and not in_steps([text for text in {*others, *marks[p]} if text.isdecimal()])
        ]
    if not full or len(full) > len(columns) - 2:
        return columns
    table.remarks.warnings.append(
        f"{table.source}: left out {quoted([table.headers[p] for p in full])}, which has a figure on every row and no "
        "marks. If it is a machine, mark it as the others are."
    )
    return [position for position in columns if position not in full]


def _keep_matrix_rows(table: Table, label: int, columns: list[int]) -> None:
    """Leave out blank rows, rows of totals or demand, and a legend that a blank row sets apart from the marks."""
    labels = table.text(label)
    marked = texts(table.cells[:, columns].ravel()).notna().reshape(len(labels), len(columns)).any(axis=1)
    blank = labels.isna() & ~marked
    after_marks = np.arange(len(labels)) > max(np.flatnonzero(marked), default=0)
    beside = where(labels, lambda text: TOTAL.fullmatch(text) or match(text, "demand") or match(text, "quantity"))
    beside |= np.maximum.accumulate(blank & after_marks) & ~blank
    if beside.any():
        table.remarks.notes.append(f"{table.source}: left out {quoted(list(labels[beside]))}: not part of the matrix.")
    table.keep(~(blank | beside))


def _labels(row: list[str], left: int) -> bool:
    labels = [text for text in row[left + 1 :] if text]
    return len(set(labels)) > 0.7 * len(labels) and "0" not in labels[1:]


def _stands_beside(header: str) -> bool:
    """A total, a description or a demand. `Job` and `Assembly` may well be machines."""
    claims = (match(header, role) for role in BESIDE)
    described = header.casefold() in ("description", "name") or is_attribute(header)
    return described or bool(TOTAL.fullmatch(header)) or any(claim and claim.tier < 2 for claim in claims)


def _label_column(table: Table) -> int:
    """The column of row labels: an early one headed Part or Machine, or else the first, but for a plant column."""
    filled = [p for p in range(min(len(table.headers), 30)) if len(table.text(p).categories)][:3]
    named = [
        p
        for p in filled
        if any((m := match(table.headers[p], kind)) and m.tier == 0 and not m.described for kind in KINDS.values())
    ]
    named += [
        p for p in filled if (claim := match(table.headers[p], "part")) and claim.tier == 1 and not claim.described
    ]
    return next((position for position in named + filled if not match(table.headers[position], "plant")), 0)


def _visits(text: str) -> list[float] | None:
    """The operation numbers in a cell: none for a blank, NaN for a plain mark. None where it is no mark at all."""
    if NO.fullmatch(text):
        return []
    if YES.fullmatch(text):
        return [np.nan]
    return [float(number) for number in re.findall(r"[\d.]+", text)] if NUMBERS.fullmatch(text) else None
