"""Finding the routings among sheets and title rows, and telling their shape."""

from collections import Counter
from collections.abc import Callable, Collection, Sequence
from itertools import pairwise

from cellform.errors import InputError
from cellform.reading.grid import Grid, Remarks, quoted
from cellform.reading.headers import match, step_columns
from cellform.reading.shapes import literature, matrix, operations, routes
from cellform.reading.shapes.routings import Routings
from cellform.reading.table import Table, has_role, named_positions
from cellform.settings import Columns, RoutingSource, Shape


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


def read_routings(
    grids: Sequence[Grid], source: RoutingSource, columns: Columns, machines: Collection[str], remarks: Remarks
) -> Routings:
    """The routings of one file or query. `machines` are the names in the machines table, if there is one."""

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
    return _read_rows(table, source, shape)


def _header(grid: Grid, columns: Columns) -> int | None:
    """The first row that has a header for parts, and another for machines or routes."""
    for index, row in enumerate(grid.head):
        if sum(map(bool, row)) < 2 or not has_role(row, "part", columns):
            continue
        claims = [claim for text in row if (claim := match(text, "machine"))]
        named = any(named_positions(row, wanted) for wanted in (columns.machine, columns.route) if wanted)
        evident = named or any(claim.tier == 0 for claim in claims) or len(step_columns(row)) > 1
        possible = claims or step_columns(row) or has_role(row, "route", columns) or {"No.", "Routing No."} <= set(row)
        # A matrix may have a machine called Process, and ERP extracts of bare ids look like one.
        if evident or (possible and (matrix.matrix_header(grid) != index or _has_repeats(grid, index))):
            return index
    return None


def _has_repeats(grid: Grid, header: int) -> bool:
    column = next(position for position, text in enumerate(grid.head[header]) if text)
    parts = [p for p, text in enumerate(grid.head[header]) if match(text, "part")] or [column]
    names = [row[parts[0]] for row in grid.head[header + 1 :] if row[parts[0]]]
    return len(set(names)) < len(names) or any(match(text, "sequence") for text in grid.head[header])


def _is_numbered_matrix(table: Table) -> bool:
    """Under `Machine 1, Machine 2` may stand marks, or the machines of a route."""
    steps = step_columns(table.headers)
    if len(steps) < 2 or not match(table.headers[steps[0]].rstrip("0123456789"), "machine"):
        return False
    rows = [[row[position] for position in steps] for row in table.grid.head[table.header_row + 1 :]]
    values = {text for row in rows for text in row}
    if not all(map(matrix.is_mark, values)):
        return False
    has_gaps = any(matrix.NO.fullmatch(a) and not matrix.NO.fullmatch(b) for row in rows for a, b in pairwise(row))
    if has_gaps or not any(text.isdecimal() and int(text) > 1 for text in values):
        return True
    raise InputError(
        f'{table.source}: the numbers under "{table.headers[steps[0]]}" could be machines or operation numbers. '
        "Say which with --shape routes or --shape matrix, or with shape under [routings]."
    )


def _read_rows(table: Table, source: RoutingSource, shape: Shape | None) -> Routings:
    problems, steps = [], step_columns(table.headers) if shape != "operations" else []
    route = table.take("route") if table.columns.route else None

    def is_machine(position: int, tier: int) -> bool:
        other_shape = steps or (shape != "operations" and has_role(table.headers, "route", table.columns) and tier > 0)
        return (tier == 0 and len(steps) < 2) or not (
            other_shape or (tier == 2 and operations.is_numbering(table, position))
        )

    for role in ("part", "machine")[: 2 if route is None else 1]:
        try:
            if table.take(role, fits=is_machine if role == "machine" else None) is None and role == "part":
                problems.append(table.missing(role))
        except InputError as error:
            problems += error.problems
            route = -1 if role == "machine" else route
    if route is None and "machine" not in table.taken and not steps:
        route = table.take("route") if shape != "operations" else None
        problems += [table.missing("machine")] * (route is None)
    if problems:
        raise InputError(*problems)

    part, machine = table.taken["part"], table.taken.get("machine")
    table.keep_data_rows([part, *([machine] if machine is not None else [route] if route is not None else steps)])
    if machine is not None:
        as_routes = (
            shape == "routes" or source.route_separator or (not shape and routes.holds_routes(table, part, machine))
        )
        if not as_routes:
            return operations.read_operations(table, source)
        route = table.taken["route"] = table.taken.pop("machine")
    if route is not None:
        return routes.read_route_cells(table, route, source)
    return routes.read_route_columns(table, steps, source)
