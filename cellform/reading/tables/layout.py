"""A layout: which machines stand in which cell."""

import re
from collections.abc import Collection, Mapping, Sequence

import pandas as pd

from cellform.errors import InputError
from cellform.names import did_you_mean, natural_order
from cellform.plant import REMAINDER
from cellform.reading.sources.grid import Grid, Remarks, quoted
from cellform.reading.tables.machines import as_routed, machine_columns, open_machine_table, plant_column
from cellform.reading.tables.measurements import lengths, marks
from cellform.reading.tables.merged_cells import filled_down
from cellform.reading.tables.spelling import loosely, misspelling_of
from cellform.settings import Columns

MOST_SHOWN = 10


def read_placements(
    grids: Sequence[Grid], columns: Columns, remarks: Remarks, *, hall: float | None = None, decimal: str | None = None
) -> pd.DataFrame:
    """`source`, `row`, `machine`, `cell`, perhaps `plant`, and with `hall`, its longest side, `x`, `y` and `turned`.

    A cell's name may head a block of its machines.
    """
    table = open_machine_table(grids, columns, ["cell", *("x", "y", "turned") * bool(hall)], "current_layout", remarks)
    if "cell" not in table.taken:
        raise InputError(table.missing("cell"))
    machine, cell = table.taken["machine"], table.taken["cell"]
    found = plant_column(table)
    cells = filled_down(table, cell, tuple(found.values())) if cell < machine else table.text(cell)
    table.describe("a layout")
    return table.frame(
        **machine_columns(table),
        cell=cells,
        **found,
        **lengths(table, ("x", "y"), decimal, hall),
        **marks(table, "turned"),
    )


def cells_of(
    placements: pd.DataFrame,
    machines: Collection[str],
    shared: Collection[str],
    elsewhere: Collection[str],
    remarks: Remarks,
    merge: bool = False,
    types: Mapping[str, tuple[str, ...]] | None = None,
) -> dict[str, tuple[str, ...]]:
    """Each cell's machines, as often as listed, among the plant's `machines`, which may be `types` or their members.

    A machine with no work in these routings is left out with a warning, since one night's export need not use them
    all. It is a problem only where it may be a misspelling, which a name in `elsewhere` is not.
    """
    type_of = {member: name for name, members in (types or {}).items() for member in members}
    machines = {*machines, *type_of, *type_of.values()}
    shared = {*shared, *(member for member, name in type_of.items() if name in shared)}
    placements = as_routed(placements, machines, remarks)
    respelt = {loosely(machine): machine for machine in machines}
    rows = [
        (f"{source}, row {row}", respelt.get(loosely(name), name) if merge else name, cell)
        for source, row, text, cell in placements[["source", "row", "machine", "cell"]].itertuples(index=False)
        for name in _listed(text, machines)
    ]
    placed = {name for _, name, _ in rows}
    placed |= {type_of[name] for name in placed & type_of.keys()}
    unplaced = sorted(machines - shared - placed - type_of.keys() | set(type_of.values()) - shared - placed)
    spare = [member for member, name in type_of.items() if member not in placed | shared]
    cells: dict[str, list[str]] = {}
    spellings: dict[str, str] = {}
    idle, problems = [], []
    for place, name, cell in rows:
        if not name:
            problems.append(f'{place}: cell "{cell}" has no machine. Name it, or delete the row.')
        elif name not in machines:
            if name in elsewhere or not (unplaced or loosely(name) in respelt or misspelling_of(name, spare)):
                idle.append(name)
                continue
            remedy = did_you_mean(name, [respelt[loosely(name)]] if loosely(name) in respelt else unplaced + spare)
            problems.append(f'{place}: machine "{name}" is not in the routings.{remedy or " Correct or remove it."}')
        elif pd.isna(cell):
            remedy = f'Give its cell or "{REMAINDER}", or list it in shared_machines.'
            problems += [f'{place}: machine "{name}" has no cell. {remedy}'] * (name not in shared)
        elif loosely(cell) == loosely(REMAINDER):
            cells.setdefault(REMAINDER, []).append(name)
        elif (usual := spellings.setdefault(loosely(cell), cell)) != cell and not merge:
            problems.append(f'{place}: cell "{cell}" differs from "{usual}" only in case or spacing. Write them alike.')
        else:
            cells.setdefault(usual, []).append(name)

    source = " or ".join(placements["source"].cat.categories)
    if not cells and not problems:
        problems.append(f"{source} places none of this plant's machines. Give a row of machine, cell for each.")
    remarks.problems += problems[:MOST_SHOWN]
    remarks.problems += [f"{source}: {len(problems) - MOST_SHOWN:,} more rows have faults."] * (
        len(problems) > MOST_SHOWN
    )
    if idle:
        remarks.warnings.append(f"{source}: no routing uses {quoted(sorted(set(idle)))}, which the layout leaves out.")
    if unplaced and not problems:
        remarks.warnings.append(f"{source} has no place for {quoted(unplaced)}. Placing one counts as a move.")
    return {cell: tuple(sorted(cells[cell])) for cell in sorted(cells, key=natural_order)}


def by_type(cells: Mapping[str, tuple[str, ...]], type_of: Mapping[str, str]) -> dict[str, tuple[str, ...]]:
    """The layout with each member replaced by its type."""
    return {cell: tuple(sorted({type_of.get(name, name) for name in names})) for cell, names in cells.items()}


def _listed(text: object, machines: Collection[str]) -> list[str]:
    """The machine in a cell, or several where it lists them: `Saw, Lathe`."""
    if not isinstance(text, str):
        return [""]
    names = [name.strip() for name in re.split(r"[,;|]", text) if name.strip()]
    return names if text not in machines and any(name in machines for name in names) else [text]
