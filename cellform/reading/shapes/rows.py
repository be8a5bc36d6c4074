"""A table with a column of parts: which columns hold the machines, and whether a row is an operation or a route."""

from collections.abc import Collection

from cellform.errors import InputError
from cellform.reading.checks.plausibility import ImplausibleError, names_machines, weigh
from cellform.reading.checks.rivals import is_unfit, rival_evidence
from cellform.reading.shapes import operations, routes
from cellform.reading.shapes.routings import Routings
from cellform.reading.sources.grid import quoted, where
from cellform.reading.tables.data_rows import keep_data_rows
from cellform.reading.tables.headers import match, step_columns
from cellform.reading.tables.table import Table
from cellform.settings import Settings
from cellform.values import Shape


def read_rows(table: Table, settings: Settings, shape: Shape | None, listed: Collection[str]) -> Routings:
    """`listed` are the names in the machines table. All that is missing is asked for at once."""
    source = settings.routings
    steps = step_columns(table.headers) if shape != "operations" else []
    problems: list[str] = []
    for take in (lambda: _take_part(table), lambda: _take_machines(table, steps, shape, settings)):
        try:
            take()
        except ImplausibleError:
            raise
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)

    part, machine, route = table.taken["part"], table.taken.get("machine"), table.taken.get("route")
    single = route if route is not None else machine
    if single is not None and not steps and shape != "operations" and _goes_on(table, part, single, settings.insist):
        steps, route, machine = [table.taken.pop("machine" if route is None else "route")], None, None
    if route is not None:
        keep_data_rows(table, [part, route])
        if shape or source.route_separator or not routes.holds_single_machines(table, part, route):
            return routes.read_route_cells(table, route, source)
        table.taken["machine"] = table.taken.pop("route")
        return operations.read_operations(table, settings)
    if machine is None or (shape == "routes" and steps):
        steps = steps if machine is None else [table.taken.pop("machine"), *steps]
        keep_data_rows(table, [part, *steps])
        return routes.read_route_columns(table, steps, settings)
    keep_data_rows(table, [part, machine])
    if shape == "routes" or source.route_separator or (not shape and routes.holds_routes(table, part, machine)):
        table.taken["route"] = table.taken.pop("machine")
        if not (shape or source.route_separator or where(table.text(machine), routes.ARROW.search).any()):
            fault = f'each "{table.headers[machine]}" is taken as a list of machines'
            table.remarks.warnings.append(f"{table.source}: {fault}. If it is one name, use --shape operations.")
        return routes.read_route_cells(table, machine, source)
    weigh(rival_evidence(table, machine, listed), settings.insist, table.remarks)
    return operations.read_operations(table, settings)


def _goes_on(table: Table, part: int, position: int, insist: bool) -> bool:
    """Whether routes run on from one headed column into those beside it, as under a merged header."""
    after = routes.unheaded_after(table, position)
    if not after or (table.grid.delimited and "route" in table.taken):
        return False
    parts = table.text(part)
    if len(parts.categories) < parts.notna().sum() or where(table.text(position), routes.ARROW.search).any():
        return False
    if routes.continuation(table, [position]):
        return True
    if insist or (parts.isna() & table.text(position).notna()).any():
        return False
    raise InputError(
        f"{table.source}: there are values under no header, in column {table.letters(after)}, and each part has one "
        f'row. If its route goes on there, head the columns Op1, Op2 and so on, starting at "{table.headers[position]}"'
        ". If not, delete those values."
    )


def _take_part(table: Table) -> None:
    if table.take("part") is None:
        raise InputError(table.missing("part"))


def _take_machines(table: Table, steps: list[int], shape: Shape | None, settings: Settings) -> None:
    """Take the machine column, or else the route column. With numbered steps there may be neither."""

    def is_route(position: int, _tier: int = 0) -> bool:
        numbering = match(table.headers[position], "sequence") and operations.is_numbering(table, position)
        return not numbering and position not in ids

    claimed = [position for position in table.free_columns() if match(table.headers[position], "route")]
    said = shape or settings.routings.route_separator or settings.insist
    ids = [p for p in claimed if not said and not match(table.headers[p], "sequence") and routes.holds_ids(table, p)]
    has_route = table.columns.route or (shape != "operations" and any(map(is_route, claimed)))

    def is_machine(position: int, tier: int) -> bool:
        return tier == 0 or not (steps or has_route or (tier == 2 and operations.is_numbering(table, position)))

    unfit = [] if table.columns.machine or table.columns.route or settings.insist else _unfit_columns(table)
    machine = (
        None if table.columns.route else table.take("machine", fits=lambda p, t: is_machine(p, t) and p not in unfit)
    )
    if machine is not None and unfit:
        table.remarks.warnings.append(
            f'{table.source}: the machines are taken from "{table.headers[machine]}", because the values of '
            f'"{table.headers[unfit[0]]}", such as "{table.text(unfit[0]).categories[0]}", do not look like machines.'
        )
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
        parts = table.text(table.taken["part"]) if "part" in table.taken else None
        if ids and parts is not None and 2 * len(parts.categories) >= parts.notna().sum():
            raise ImplausibleError(_only_ids(table, ids[0]))
        raise InputError(table.missing("machine"))


def _unfit_columns(table: Table) -> list[int]:
    """Among several columns that are headed as machines, those that their values rule out, if one is left.

    In a process-mining log the resource may be a person, and the activity is then what is left.
    """
    claimed = [p for p in table.free_columns() if names_machines(table.headers[p]) and len(table.text(p).categories)]
    claimed = [position for position in claimed if position not in step_columns(table.headers)]
    if [table.headers[position] for position in claimed] == ["org:resource"] and is_unfit(table, claimed[0]):
        claimed += [p for p in table.free_columns() if p not in claimed and match(table.headers[p], "machine")]
    unfit = [position for position in claimed if is_unfit(table, position)] if len(claimed) > 1 else []
    return unfit if len(unfit) < len(claimed) else []


def _only_ids(table: Table, position: int) -> str:
    return (
        f'{table.source}: "{table.headers[position]}" holds the ids of routings, such as '
        f"{quoted(list(table.text(position).categories[:2]))}, and no machines. Give the table of steps, which has "
        "those ids and their machines, as the routings, and give this one beside it as the parts table."
    )
