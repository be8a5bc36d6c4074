"""The machines table: costs, counts and hours, types, and limits on the copies of single machines."""

from collections.abc import Collection, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
import pandas as pd

from cellform.errors import InputError
from cellform.reading.sources.grid import WIDE, Grid, Remarks, texts
from cellform.reading.tables.data_rows import keep_data_rows
from cellform.reading.tables.header_rows import likely_header
from cellform.reading.tables.headers import DESCRIPTIONS, header_key, match
from cellform.reading.tables.measurements import lengths, marks
from cellform.reading.tables.merged_cells import filled_down
from cellform.reading.tables.sheets import choose_sheet, note_other_tables
from cellform.reading.tables.table import Table, has_role, named_positions
from cellform.reading.tables.time_headers import TimeUnit
from cellform.reading.values.numbers import read_figures
from cellform.reading.values.times import read_times
from cellform.settings import Columns

FIGURES = ("setup_cost", "min_copies", "max_copies", "count", "available_hours", "move_cost")
TYPE_WORDS = ("machinetype", "machinegroup", "resourcegroup", "resourcegrp")


def machine_header(grid: Grid, columns: Columns, beside: Sequence[str]) -> int | None:
    """The first row with a header for one of the roles `beside`, and another for the machines."""
    rows = (index for index, row in enumerate(grid.head) if _is_headed(row, columns, beside))
    return next((index for index in rows if sum(map(bool, grid.head[index])) > 1), None)


def _is_headed(row: list[str], columns: Columns, beside: Sequence[str]) -> bool:
    named = "count" in beside and _name_columns(row, columns) and has_role(row, "machine", columns)
    return bool(named) or any(has_role(row, role, columns) for role in beside)


def _name_columns(headers: Sequence[str], columns: Columns) -> list[int]:
    if columns.machine_name:
        return named_positions(headers, columns.machine_name)
    described = [p for p, text in enumerate(headers[:WIDE]) if (claim := match(text, "machine")) and claim.described]
    return described + [p for p, text in enumerate(headers[:WIDE]) if header_key(text) in (*DESCRIPTIONS, "ktext")]


def open_machine_table(
    grids: Sequence[Grid], columns: Columns, beside: Sequence[str], name: str, remarks: Remarks
) -> Table:
    """A table about machines, with its machine column taken, which need not have the header that the routings use."""

    def fitness(grid: Grid) -> int:
        header = machine_header(grid, columns, beside)
        if header is None:
            return 0
        row = grid.head[header]
        return 1 + 2 * (not has_role(row, "part", columns)) + _richness(row, columns, beside)

    grid = choose_sheet(grids, fitness, name)
    note_other_tables(grids, [grid], remarks)
    header = machine_header(grid, columns, beside)
    header = likely_header(grid) if header is None else header
    headers = grid.head[header]
    own = {
        role: wanted for role in ("machine", "plant", "machine_name") if (wanted := getattr(columns, role)) is not None
    }
    own = {role: wanted for role, wanted in own.items() if not wanted or named_positions(headers, wanted)}
    named = {role: getattr(columns, role) for role in beside}
    if "machine_type" in named and not named_positions(headers, columns.machine_type or ""):
        del named["machine_type"]  # it may be a column of the routings
    table = Table(grid, header, Columns(**own, **named), remarks)
    for role in beside:
        table.take(role, fits=lambda position, _, role=role: _is_plausible(table, position, role))  # type: ignore[misc]
    if not table.taken and not _is_headed(headers, columns, beside):
        raise InputError(table.missing(beside[0]) + " A table of counts needs a count column." * ("count" in beside))
    rest = [p for p, text in enumerate(headers) if text and p not in table.taken.values() and not match(text, "plant")]
    specific = [p for p in rest if (claim := match(headers[p], "machine")) and claim.word not in TYPE_WORDS]
    if table.take("machine", fits=lambda position, _: position in specific or not specific) is None and len(rest) == 1:
        table.taken["machine"] = rest[0]
    if "machine" not in table.taken:
        raise InputError(table.missing("machine"))
    others = [table.taken[role] for role in beside if role in table.taken and role not in ("x", "y", "turned")]
    keep_data_rows(table, [table.taken["machine"], *(others or _name_columns(headers, columns)[:1])])
    table.refuse_shifted_rows()
    return table


def _richness(row: list[str], columns: Columns, beside: Sequence[str]) -> int:
    """Of several layouts, one with positions comes first."""
    return any(has_role(row, role, columns) for role in beside) + ("x" in beside and has_role(row, "x", columns))


def _is_plausible(table: Table, position: int, role: str) -> bool:
    """`Units` may hold kg or pieces rather than a number of machines."""
    names = table.text(position).categories
    return role != "count" or header_key(table.headers[position]) == role or any(name[0].isdigit() for name in names)


def machine_columns(table: Table) -> dict[str, Any]:
    """The `machine` column, and as `alias` a machine's name that stands beside its number."""
    position = table.taken["machine"]
    names = [p for p in _name_columns(table.headers, table.columns) if p != position][:1]
    if not names:
        return {"machine": table.text(position)}
    table.also_used.update(names)
    header = texts(np.full(len(table.rows), table.headers[names[0]], dtype=object))
    return {"machine": table.text(position), "alias": table.text(names[0]), "alias_header": header}


def as_routed(frame: pd.DataFrame, used: Collection[str], remarks: Remarks) -> pd.DataFrame:
    """The table by its machines' names instead of their numbers, where only those occur in the routings."""
    if "alias" not in frame or frame["machine"].isin(used).any() or not frame["alias"].isin(used).any():
        return frame
    remarks.notes.append(f"{frame['source'].iloc[0]}: machines are matched by name, since the routings use no numbers.")
    return frame.assign(machine=frame["alias"])


def plant_column(table: Table) -> dict[str, Any]:
    """The `plant` column, if there is one."""
    position = table.take("plant")
    return {} if position is None else {"plant": filled_down(table, position)}


def is_machines_sheet(grid: Grid, columns: Columns) -> bool:
    """Whether a sheet that nobody named is evidently a machines table."""
    header = machine_header(grid, columns, (*FIGURES, "machine_type"))
    row = [] if header is None or grid.hidden else grid.head[header]
    if not has_role(row, "machine", columns) or has_role(row, "part", columns):
        return False
    if has_costs(grid, columns):
        return True
    keyed = any(has_role(row, role, columns) for role in ("sequence", "route", "alternative", "order", "start"))
    return not keyed and any((claim := match(text, "machine")) and claim.tier == 0 for text in row)


def has_costs(grid: Grid, columns: Columns) -> bool:
    """Costs or copies, which no other kind of table has beside machines."""
    return machine_header(grid, columns, FIGURES[:3]) is not None


def read_machines(
    grids: Sequence[Grid], columns: Columns, decimal: str | None, remarks: Remarks, *, hall: float | None = None
) -> pd.DataFrame:
    """`source`, `row`, `machine`, and those of `plant`, `machine_type`, FIGURES and `<figure>_text` that are there.

    With `hall`, its longest side, there are `width`, `depth` and `fixed`. Without, `fixed` must hold marks alone.
    """
    of_floor = ("width", "depth", "fixed") if hall else ()
    table = open_machine_table(grids, columns, (*FIGURES, "machine_type", *of_floor), "machines", remarks)
    if not hall and table.take("fixed", doubt=True) is not None and np.isinf(marks(table, "fixed")["fixed"]).any():
        del table.taken["fixed"]
    found = machine_columns(table) | plant_column(table)
    found |= lengths(table, ("width", "depth"), decimal, hall) | marks(table, "fixed")
    if (
        len(table.taken.keys() & FIGURES) > 1
        and "setup_cost" in table.taken
        and not len(table.text(table.taken["setup_cost"]).categories)
    ):
        del table.taken["setup_cost"]  # a template, of which only the copies are filled in
    for role in filter(table.taken.__contains__, FIGURES):
        if role == "available_hours":
            hours = read_times(table, table.taken[role], TimeUnit(Fraction(1)), decimal, None)
            found[role], question = hours.floats(), hours.question
        else:
            found[role], question = read_figures(table, table.taken[role], decimal)
        found[f"{role}_text"] = table.text(table.taken[role])
        remarks.problems += [question] if question else []
    if "machine_type" in table.taken:
        found["machine_type"] = table.text(table.taken["machine_type"])
    table.describe("the machines")
    if columns.machine_type is None:
        free = (table.headers[position] for position in table.free_columns())
        remarks.notes += [
            f'{table.source}: to pool machines by "{header}", put machine_type = "{header}" under [columns].'
            for header in free
            if header_key(header) in (*TYPE_WORDS, "type")
        ][:1]
    return table.frame(**found)
