"""Finding the routings among sheets and title rows, and telling their shape."""

from collections import Counter
from collections.abc import Callable, Collection, Sequence
from itertools import pairwise

from cellform.errors import InputError
from cellform.reading.shapes import literature, matrix, operations, routes
from cellform.reading.shapes.routings import Routings
from cellform.reading.sources.grid import Grid, Remarks, quoted, where
from cellform.reading.tables.data_rows import keep_data_rows
from cellform.reading.tables.headers import TOTAL, match, step_columns
from cellform.reading.tables.table import Table, has_role, named_positions
from cellform.setting_types import Shape
from cellform.settings import Columns, Settings


def choose_sheet(grids: Sequence[Grid], fitness: Callable[[Grid], int], table: str) -> Grid:
    """The one sheet that fits best. A hidden sheet counts only where no visible one fits."""
    scores = [(min(fit := fitness(grid), 1), not grid.hidden, fit) for grid in grids]
    best = [grid for grid, score in zip(grids, scores, strict=True) if score == max(scores)]
    if len(best) > 1:
        sheets = quoted([grid.source.rpartition(', sheet "')[2][:-1] for grid in best])
        fault = "could each hold" if max(scores)[0] else "have no recognised headers for"
        flag = "--sheet, or " * (table == "routings")
        raise InputError(
            f"{best[0].source.rpartition(', sheet ')[0]}: the sheets {sheets} {fault} the {table}. "
            f'Name one with {flag}{table} = {{ path = "...", sheet = "..." }} in plant.toml.'
        )
    return best[0]


def likely_header(grid: Grid) -> int:
    """Where no row has the headers needed: the first that is as full as rows usually are."""
    filled = [sum(map(bool, row)) for row in grid.head]
    usual = Counter(filter(None, filled)).most_common(1)
    return next((index for index, count in enumerate(filled) if usual and count >= usual[0][0]), 0)


def read_routings(grids: Sequence[Grid], settings: Settings, machines: Collection[str], remarks: Remarks) -> Routings:
    """The routings of one file or query. `machines` are the names in the machines table, if there is one."""
    source, columns = settings.routings, settings.columns

    def fitness(grid: Grid) -> int:
        return 2 if _header(grid, columns) is not None else int(matrix.matrix_header(grid) is not None)

    grid = grids[0] if len(grids) == 1 else choose_sheet(grids, fitness, "routings")
    if grid.whole_lines:
        return literature.read_literature(grid, remarks)
    if source.shape == "literature":
        raise InputError(f'{grid.source} is not a text file, so its shape cannot be "literature". Leave shape out.')
    header, shape = _header(grid, columns), source.shape or ("matrix" if source.matrix_rows else None)
    if header is None or shape == "matrix":
        header = matrix.matrix_header(grid) if shape in (None, "matrix") else None
        shape = shape or ("matrix" if header is not None and not (columns.part and columns.machine) else None)
    table = Table(grid, likely_header(grid) if header is None else header, columns, remarks)
    if shape == "matrix" or (shape is None and _is_numbered_matrix(table)):
        return matrix.read_matrix(table, source, machines)
    return _read_rows(table, settings, shape)


def _header(grid: Grid, columns: Columns) -> int | None:
    """The first row that has a header for parts, and another for machines or routes."""
    for index, row in enumerate(grid.head):
        if sum(map(bool, row)) < 2 or not has_role(row, "part", columns):
            continue
        named = any(named_positions(row, wanted) for wanted in (columns.machine, columns.route) if wanted)
        if named or len(step_columns(row)) > 1 or {"No.", "Routing No."} <= set(row):
            return index
        found = [position for position, text in enumerate(row) if match(text, "machine") or match(text, "route")]
        if (found or step_columns(row)) and not _heads_a_matrix(grid, index, found):
            return index
    return None


def _heads_a_matrix(grid: Grid, header: int, positions: list[int]) -> bool:
    """A matrix may have a machine called Station, and an extract of bare ids is all numbers. Only one has holes."""
    if matrix.matrix_header(grid) != header:
        return False
    cells = [row[position] for row in grid.head[header + 1 :] if any(row) for position in positions]
    holes = sum(bool(matrix.NO.fullmatch(text) or matrix.YES.fullmatch(text)) for text in cells)
    beside_steps = any(match(text, "sequence") for text in grid.head[header] if not match(text, "machine"))
    return all(map(matrix.is_mark, cells)) and not beside_steps and (holes >= len(cells) / 10 or set(cells) == {"1"})


def _is_numbered_matrix(table: Table) -> bool:
    """Under `Machine 1, Machine 2` may stand marks, or the machines of a route."""
    steps = step_columns(table.headers)
    if len(steps) < 2:
        return False
    body = (row for row in table.grid.head[table.header_row + 1 :] if not any(map(TOTAL.fullmatch, row)))
    rows = [[row[position] for position in steps] for row in body]
    values = {text for row in rows for text in row if not matrix.NO.fullmatch(text)}
    if not values or not all(map(matrix.is_mark, values)):
        return False
    if len(values) == 1 or all(map(matrix.YES.fullmatch, values - {"1"})):
        return True
    if not match(table.headers[steps[0]].rstrip("0123456789"), "machine"):
        return False
    if any(matrix.NO.fullmatch(a) and not matrix.NO.fullmatch(b) for row in rows for a, b in pairwise(row)):
        return True  # a route has no gaps
    raise InputError(
        f'{table.source}: the numbers under "{table.headers[steps[0]]}" could be machines or operation numbers. '
        "Say which with --shape routes or --shape matrix, or with shape under [routings]."
    )


def _read_rows(table: Table, settings: Settings, shape: Shape | None) -> Routings:
    source = settings.routings
    steps = step_columns(table.headers) if shape != "operations" else []
    problems: list[str] = []
    for take in (lambda: _take_part(table), lambda: _take_machines(table, steps, shape)):
        try:
            take()
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)

    part, machine, route = table.taken["part"], table.taken.get("machine"), table.taken.get("route")
    if route is not None:
        keep_data_rows(table, [part, route])
        if shape or source.route_separator or not routes.holds_single_machines(table, part, route):
            return routes.read_route_cells(table, route, source)
        table.taken["machine"] = table.taken.pop("route")
        return operations.read_operations(table, settings)
    if machine is None or (shape == "routes" and steps):
        steps = steps if machine is None else [table.taken.pop("machine"), *steps]
        keep_data_rows(table, [part, *steps])
        return routes.read_route_columns(table, steps, source)
    keep_data_rows(table, [part, machine])
    if shape == "routes" or source.route_separator or (not shape and routes.holds_routes(table, part, machine)):
        table.taken["route"] = table.taken.pop("machine")
        if not (shape or source.route_separator or where(table.text(machine), routes.ARROW.search).any()):
            fault = f'each "{table.headers[machine]}" is taken as a list of machines'
            table.remarks.warnings.append(f"{table.source}: {fault}. If it is one name, use --shape operations.")
        return routes.read_route_cells(table, machine, source)
    return operations.read_operations(table, settings)


def _take_part(table: Table) -> None:
    if table.take("part") is None:
        raise InputError(table.missing("part"))


def _take_machines(table: Table, steps: list[int], shape: Shape | None) -> None:
    """Take the machine column, or else the route column. With numbered steps there may be neither."""

    def is_route(position: int, _tier: int = 0) -> bool:
        return not (match(table.headers[position], "sequence") and operations.is_numbering(table, position))

    claimed = (position for position, text in enumerate(table.headers) if match(text, "route"))
    has_route = table.columns.route or (shape != "operations" and any(map(is_route, claimed)))

    def is_machine(position: int, tier: int) -> bool:
        return tier == 0 or not (steps or has_route or (tier == 2 and operations.is_numbering(table, position)))

    machine = None if table.columns.route else table.take("machine", fits=is_machine)
    if machine is not None and len(steps) > 1 and not (shape or table.columns.machine):
        raise InputError(
            f'{table.source}: the machines could be in "{table.headers[machine]}" alone, or go on in '
            f'"{table.headers[steps[0]]}". Say which with --shape operations or --shape routes.'
        )
    if (
        machine is None
        and (table.columns.route or not steps)
        and not (has_route and table.take("route", fits=is_route) is not None)
    ):
        raise InputError(table.missing("machine"))
