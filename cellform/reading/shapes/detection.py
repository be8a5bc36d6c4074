"""Finding the header of the routings in a grid, and telling their shape."""

from collections.abc import Collection
from itertools import pairwise

import numpy as np

from cellform.errors import InputError
from cellform.reading.checks.plausibility import ImplausibleError, name_evidence, row_evidence, weigh
from cellform.reading.shapes import jobshop, literature, marks, matrix
from cellform.reading.shapes.matrix_labels import not_a_matrix, with_numbered_labels
from cellform.reading.shapes.routings import Routings
from cellform.reading.shapes.rows import read_rows
from cellform.reading.sources.grid import WIDE, Grid, Remarks, texts
from cellform.reading.tables.header_rows import is_data_row, likely_header, with_lettered_columns
from cellform.reading.tables.headers import TOTAL, is_header_word, match, step_columns
from cellform.reading.tables.table import Table, has_role, named_positions
from cellform.settings import Columns, Settings


def fitness(grid: Grid, columns: Columns) -> int:
    """3 for the headers of operations or routes, 2 for a matrix, and otherwise 0."""
    return 3 if _header(grid, columns) is not None else 2 * (matrix.matrix_header(grid) is not None)


def read_grid(grid: Grid, settings: Settings, machines: Collection[str], remarks: Remarks) -> Routings:
    """The routings in one table, judged by their values. `machines` are the names in the machines table."""
    shape = settings.routings.shape
    if grid.whole_lines:
        is_jobshop = shape == "jobshop" or (shape is None and _is_jobshop(grid))
        return (
            jobshop.read_jobshop(grid, settings.time_unit, remarks)
            if is_jobshop
            else literature.read_literature(grid, remarks)
        )
    if shape in ("literature", "jobshop"):
        raise InputError(f'{grid.source} is not a text file, so its shape cannot be "{shape}". Leave shape out.')
    routings = _read_table(grid, settings, machines, remarks)
    evidence = [*name_evidence(grid.source, routings.header, routings.frame["machine"]), *row_evidence(routings.frame)]
    weigh(evidence, settings.insist, remarks)
    return routings


def _is_jobshop(grid: Grid) -> bool:
    """A few lines can be read in both ways, and then the literature's format has no repeats."""
    lines = grid.cells[:, 0].tolist()
    if jobshop.parse_jobs(lines) is None:
        return False
    try:
        frame = literature.read_literature(grid, Remarks()).frame
    except InputError:
        return True
    return bool(frame.duplicated(["part", "machine"]).any())


def _read_table(grid: Grid, settings: Settings, machines: Collection[str], remarks: Remarks) -> Routings:
    source, columns = settings.routings, settings.columns
    shape = source.shape or ("matrix" if source.matrix_rows else None)
    by_columns = bool(columns.part and (columns.machine or columns.route)) and shape != "matrix"
    header = None if source.header is False else _header(grid, columns, source.header)
    if header is None and not by_columns and shape in (None, "matrix") and (numbered := with_numbered_labels(grid)):
        return matrix.read_matrix(Table(numbered, 0, columns, remarks), settings, machines)
    if header is None or shape == "matrix":
        header = matrix.matrix_header(grid) if shape in (None, "matrix") and not by_columns else None
        if _lacks_header(grid, source.header, header):
            grid, columns = with_lettered_columns(grid, columns, remarks.notes)
            return read_rows(Table(grid, 0, columns, remarks), settings, None if shape == "matrix" else shape, machines)
        shape = shape or ("matrix" if header is not None else None)
    table = Table(grid, likely_header(grid) if header is None else header, columns, remarks)
    if shape == "matrix" and header is None and not settings.insist and _is_list(table):
        raise ImplausibleError(not_a_matrix(table))
    if shape == "matrix" or (shape is None and _is_numbered_matrix(table, settings.insist)):
        return matrix.read_matrix(table, settings, machines)
    return read_rows(table, settings, shape, machines)


def _lacks_header(grid: Grid, said: bool | None, matrix_header: int | None) -> bool:
    """A matrix may be headed by numbers, but unlike an export of numbers it has holes."""
    if said is not None or not grid.first_row:
        return said is False
    top = likely_header(grid)
    if matrix_header is not None:
        body = [text for row in grid.head[matrix_header + 1 :] if any(row) for text in row[:WIDE]]
        if not all(grid.head[matrix_header]) or sum(bool(marks.NO.fullmatch(text)) for text in body) > len(body) / 10:
            return False
    return (
        sum(map(is_header_word, grid.head[top][:WIDE])) < 2
        and sum(map(bool, grid.head[top])) > 1
        and is_data_row(grid, top)
    )


def _is_list(table: Table) -> bool:
    """Whether what is said to be a matrix has hardly any holes."""
    body = [row[:WIDE] for row in table.grid.head[table.header_row + 1 :] if any(row)]
    cells = [text for row in body for text, header in zip(row, table.headers, strict=False) if header]
    return (
        sum(bool(marks.NO.fullmatch(text) or marks.YES.fullmatch(text) or text == "1") for text in cells)
        < len(cells) / 10
    )


def _header(grid: Grid, columns: Columns, said: bool | None = None) -> int | None:
    """The first row that has a header for parts, and another for machines or routes, and is not a row of data."""
    for index, row in enumerate(row[:WIDE] for row in grid.head):
        if sum(map(bool, row)) < 2 or not has_role(row, "part", columns):
            continue
        named = any(named_positions(row, wanted) for wanted in (columns.machine, columns.route) if wanted)
        found = [position for position, text in enumerate(row) if match(text, "machine") or match(text, "route")]
        if not said and sum(map(is_header_word, row)) < 2 and grid.first_row and is_data_row(grid, index):
            continue
        if named or len(step_columns(row)) > 1 or {"No.", "Routing No."} <= set(row):
            return index
        others = [text for position, text in enumerate(row) if position not in found[:1]]
        apart = len(found) != 1 or has_role(others, "part", columns) or bool(step_columns(row))
        if (found or step_columns(row)) and apart and not _heads_a_matrix(grid, index, found):
            return index
    return None


def _heads_a_matrix(grid: Grid, header: int, positions: list[int]) -> bool:
    """A matrix may have a machine called Station, and an extract of bare ids is all numbers. Only one has holes."""
    if matrix.matrix_header(grid) != header:
        return False
    cells = [row[position] for row in grid.head[header + 1 :] if any(row) for position in positions]
    holes = sum(bool(marks.NO.fullmatch(text) or marks.YES.fullmatch(text)) for text in cells)
    beside_steps = any(match(text, "sequence") for text in grid.head[header] if not match(text, "machine"))
    return all(map(marks.is_mark, cells)) and not beside_steps and (holes >= len(cells) / 10 or set(cells) == {"1"})


def _is_numbered_matrix(table: Table, insist: bool) -> bool:
    """Under `Machine 1, Machine 2` may stand marks, or the machines of a route."""
    steps = step_columns(table.headers)
    if len(steps) < 2:
        return False
    body = (row for row in table.grid.head[table.header_row + 1 :] if not any(map(TOTAL.fullmatch, row)))
    rows = [[row[position] for position in steps] for row in body]
    values = {text for row in rows for text in row if not marks.NO.fullmatch(text)}
    if not values or not all(map(marks.is_mark, values)):
        return False
    if len(values) == 1 or all(map(marks.YES.fullmatch, values - {"1"})):
        return True
    if not match(table.headers[steps[0]].rstrip("0123456789"), "machine"):
        return False
    if any(marks.NO.fullmatch(a) and not marks.NO.fullmatch(b) for row in rows for a, b in pairwise(row)):
        return True  # a route has no gaps
    cells = texts(np.array([text for row in rows for text in row if text in values], dtype=object))
    weigh(
        (each for each in name_evidence(table.source, table.headers[steps[0]], cells) if each.strong), insist, Remarks()
    )
    raise InputError(
        f'{table.source}: the numbers under "{table.headers[steps[0]]}" could be machines or operation numbers. '
        "Say which with --shape routes or --shape matrix, or with shape under [routings]."
    )
