"""Choosing one of a file's sheets or tables."""

from collections.abc import Callable, Sequence

from cellform.errors import InputError
from cellform.reading.sources.grid import Grid, Remarks, quoted


def choose_sheet(grids: Sequence[Grid], fitness: Callable[[Grid], int], table: str) -> Grid:
    """The one that fits best. A hidden sheet counts only where no visible one fits."""
    scores = [(min(fit := fitness(grid), 1), not grid.hidden, fit) for grid in grids]
    best = [grid for grid, score in zip(grids, scores, strict=True) if score == max(scores)]
    if len(best) > 1 and (max(scores)[0] or len({grid.source for grid in best}) > 1):
        raise InputError(which_sheet(best, table, bool(max(scores)[0])))
    return max(best, key=lambda grid: grid.cells.size)


def which_sheet(grids: Sequence[Grid], table: str, fitting: bool) -> str:
    """The question where several fit, or none."""
    fault = "could each hold" if fitting else "have no recognised headers for"
    if len({grid.source for grid in grids}) < len(grids):
        areas = quoted([f"{grid.label} {grid.area}" if grid.source != grids[0].source else grid.area for grid in grids])
        return f"{grids[0].source}: the tables at {areas} {fault} the {table}. Keep only the one that does."
    return (
        f"{grids[0].source.rpartition(', sheet ')[0]}: the sheets {quoted([grid.label for grid in grids])} {fault} the "
        f"{table}. Name one with {'--sheet, or ' * (table == 'routings')}{table} = "
        '{ path = "...", sheet = "..." } in plant.toml.'
        + " Then name its columns with --part-column and --machine-column."
        * (table == "routings" and not fitting)
    )


def note_other_tables(grids: Sequence[Grid], used: Sequence[Grid], remarks: Remarks) -> None:
    """Say what else stands in the sheet of the first `used` table. A title above it is not worth saying."""
    for grid in grids:
        rows = [row for row in grid.head if any(row)]
        is_title = grid.first_row < used[0].first_row and len(rows) < 4
        if grid.source == used[0].source and rows and not is_title and not any(grid is each for each in used):
            content = ", ".join(filter(None, rows[0]))[:60]
            remarks.notes.append(f'{grid.source}: left out {grid.area} ("{content}"): another table.')
