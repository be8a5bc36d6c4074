"""One file of routings, with the tables of machines, parts and orders that stand beside them in it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from cellform.errors import InputError
from cellform.reading.assembly.joins import gives_facts, is_order_book, with_parts
from cellform.reading.shapes.candidates import read_routings
from cellform.reading.shapes.detection import fitness
from cellform.reading.shapes.routings import Routings
from cellform.reading.sources.grid import Grid, Remarks, quoted
from cellform.reading.sources.opener import Opener
from cellform.reading.tables.blocks import split_blocks
from cellform.reading.tables.header_rows import with_one_header_row
from cellform.reading.tables.machines import has_costs, is_machines_sheet, read_machines
from cellform.reading.tables.measurements import longest_side
from cellform.reading.tables.parts import Link, open_parts_table
from cellform.reading.tables.sheets import note_other_tables, which_sheet
from cellform.reading.tables.table import Table, has_role
from cellform.settings import Columns, Settings


@dataclass(frozen=True)
class RoutingFile:
    """`machines` and `listings`, its tables of parts or orders, are there only where no setting names others."""

    source: str
    routings: Routings
    link: Link | None
    machines: pd.DataFrame | None
    listings: list[Table]


def split_tables(grids: Sequence[Grid], columns: Columns) -> list[Grid]:
    """Every table of every sheet, each with its header in one row."""

    def holds_routings(grid: Grid) -> bool:
        return fitness(with_one_header_row(grid), columns) > 0

    return [with_one_header_row(block) for grid in grids for block in split_blocks(grid, holds_routings)]


def read_file(
    sheets: list[Grid],
    opener: Opener,
    settings: Settings,
    machines: pd.DataFrame | None,
    named: Mapping[str, list[Table]],
    remarks: Remarks,
) -> RoutingFile:
    """`machines` and the `named` listings are those that the settings give."""
    columns = settings.columns
    grids = sheets if settings.routings.header is False else split_tables(sheets, columns)
    beside = [] if len(grids) == 1 or settings.parts else _listings(grids, columns)
    if settings.routings.sheet and not settings.parts and not any(fitness(grid, columns) == 3 for grid in grids):
        workbooks = list(opener.open(settings.routings.model_copy(update={"sheet": None}), "routings"))
        others = [grid for grid in workbooks[0] if grid.source != sheets[0].source] if len(workbooks) == 1 else []
        masters = _listings(split_tables(others, columns), columns)
    else:
        masters = beside
    catalogues = [g for g in grids if len(grids) > 1 and not settings.machines and is_machines_sheet(g, columns)]
    listed = _names(machines) if machines is not None else {t for g in catalogues for row in g.head for t in row if t}
    masters = [*(table for tables in named.values() for table in tables), *masters]
    routings, chosen = read_routings(grids, settings, listed, masters, remarks)
    if chosen.link:
        routings = replace(routings, frame=with_parts(routings.frame, chosen.link, remarks))
    routed = {*routings.frame["machine"].cat.categories}
    catalogues = [g for g in catalogues if g is not chosen.grid and (has_costs(g, columns) or _lists(g, routed))]
    catalogues = [grid for grid in catalogues if has_costs(grid, columns)] or catalogues
    found = None
    try:
        if catalogues:
            found = read_machines(catalogues, columns, settings.routings.decimal, remarks, hall=longest_side(settings))
    except InputError as error:
        (remarks.problems if has_costs(catalogues[0], columns) else remarks.warnings).extend(error.problems)
    listings = _certain([table for table in beside if table.grid is not chosen.grid], routings.frame, settings, remarks)
    if chosen.link and chosen.link.parts not in listings and not any(chosen.link.parts in t for t in named.values()):
        listings.append(chosen.link.parts)
    note_other_tables(grids, [chosen.grid, *catalogues, *(table.grid for table in listings)], remarks)
    return RoutingFile(chosen.grid.source, routings, chosen.link, found, listings)


def _listings(grids: Sequence[Grid], columns: Columns) -> list[Table]:
    return [table for grid in grids if not grid.hidden and (table := open_parts_table(grid, columns, certain=False))]


def _names(machines: pd.DataFrame) -> set[str]:
    return {
        name for column in machines.columns.intersection(["machine", "alias"]) for name in machines[column].dropna()
    }


def _lists(grid: Grid, routed: set[str]) -> bool:
    """Whether a column names the routed machines, each once."""
    columns = ([text for text in column if text] for column in zip(*grid.head, strict=True))
    return any(
        len(set(c)) == len(c) and 2 * len(routed.intersection(c)) > min(len(routed), len(c) - 1) for c in columns
    )


def _certain(tables: list[Table], frame: pd.DataFrame, settings: Settings, remarks: Remarks) -> list[Table]:
    """The sheets that give demand or lot sizes. Where two give the demand, neither is certain."""
    parts = frame["part"].cat.categories
    found = [t for t in tables if gives_facts(t, parts) and fitness(t.grid, settings.columns) < 3]
    stated = [table for table in found if has_role(table.headers, "demand", settings.columns)]
    ordered = [table for table in found if table not in stated and is_order_book(table)]
    demands = [] if settings.orders else stated or ordered
    if len(demands) > 1:
        remarks.warnings.append(
            f"{quoted([table.grid.label for table in demands])} could each give the demand, so none does. Name one "
            'with parts = { path = "...", sheet = "..." } in plant.toml, or likewise as orders.'
        )
    return [table for table in found if table not in (*stated, *ordered) or [table] == demands]


def named_listing(files: list[list[Grid]], name: str, columns: Columns) -> list[Table]:
    """The tables in a `parts` or `orders` source that have a part column. Files of one header are one table."""
    if len(files) > 1:
        return [_joined_files([named_listing([grids], name, columns) for grids in files], name)]
    [grids] = files
    tables = _listings(grids, columns) if len(grids) > 1 else [open_parts_table(grids[0], columns, certain=True)]
    if not any(tables):
        raise InputError(f"{grids[0].source} is no table of {name}. Give one with a part column.")
    return [table for table in tables if table]


def _joined_files(files: list[list[Table]], name: str) -> Table:
    first, *rest = (tables[0] for tables in files)
    for tables in files:
        if len(tables) > 1 or tables[0].headers != first.headers:
            raise InputError(f"{tables[0].source}: the files of {name} must each be one table, under the same headers.")
    first.extend(rest)
    return first


def about_these_parts(tables: list[Table], frame: pd.DataFrame, name: str, links: Sequence[Link]) -> list[Table]:
    """The one among a named workbook's sheets that is meant, if there are any."""
    if len(tables) < 2:
        return tables
    meant = [table for table in tables if any(link.parts is table for link in links)] if name == "parts" else []
    own = [table for table in tables if table.source not in frame["source"].cat.categories] or tables
    giving = [t for t in own if gives_facts(t, frame["part"].cat.categories) and is_order_book(t) == (name == "orders")]
    meant = meant or giving or own
    if len(meant) > 1:
        raise InputError(which_sheet([table.grid for table in meant], name, True))
    return meant
