"""One row per part, with its route in one cell or in columns Op1, Op2, ..."""

import re
from collections import Counter
from dataclasses import replace
from itertools import pairwise, takewhile

import numpy as np
import pandas as pd

from cellform.errors import InputError
from cellform.reading.shapes.operations import is_numbering, operation_number
from cellform.reading.shapes.routings import Routings, identities, part_columns
from cellform.reading.shapes.step_times import step_times
from cellform.reading.sources.grid import cell_text, quoted, texts, where
from cellform.reading.tables.headers import match
from cellform.reading.tables.table import Table
from cellform.reading.values.appearance import MACHINE_WORD
from cellform.settings import RoutingSource, Settings

ARROW = re.compile(r"[-=–—]*>+|[→⇒➔⟶»]")
SEPARATORS = (ARROW, *map(re.compile, (r"\n", r";", r"\|", r"[,，、]", r" [-–—] ", r" / ")))
DOUBTFUL = re.compile(r"\w([-/+ ])\w")
ROUTING_ID = re.compile(
    r"(?:rt|rte|rtg|route|routing|plan)[-_/ .]\w+|(?:r|rt|rte|route)\d+|[a-z]+[-_/ .]\d+[a-z]?(?:[-_/.]\d+)*", re.I
)
PLACEHOLDER = re.compile(r"[-–—]+")


def holds_routes(table: Table, part: int, position: int) -> bool:
    """Whether a column headed like a machine really holds whole routes."""
    parts, column = table.text(part), table.text(position)
    arrows = where(column, lambda text: ARROW.search(text) and "<" not in text)
    claim = match(table.headers[position], "machine")  # under Machine, "Lathe - large" is a name
    lists = where(column, re.compile("[;|,]| - " if claim and claim.tier else "[;|,]").search) & (
        len(parts.categories) == len(parts)
    )
    return bool(2 * (arrows | lists).sum() > len(column))


def holds_single_machines(table: Table, part: int, position: int) -> bool:
    """Whether a column headed Machines has one machine on each of a part's several rows."""
    if table.headers[position].casefold() != "machines" or len(table.text(part).categories) == len(table.rows):
        return False
    cells = (str(cell).strip() for cell in pd.unique(table.cells[:, position]))
    return not table.beyond_header() and not any(pattern.search(cell) for cell in cells for pattern in SEPARATORS)


def read_route_cells(table: Table, position: int, source: RoutingSource) -> Routings:
    """`Saw > Lathe > Mill`. Where commas split an unquoted route, its rest stands beyond the last header."""
    beyond = table.beyond_header()
    overflow = [table.text(p) for p in beyond] if table.grid.delimited and position + 1 in beyond else []
    if not overflow:
        table.refuse_shifted_rows()
    cells = texts(table.cells[:, position], lambda cell: cell.strip() if isinstance(cell, str) else cell_text(cell))
    split_already = any(len(column.categories) for column in overflow)
    separator = _separator(table, cells, source.route_separator, split_already)
    stops = [[cell_text(stop) for stop in separator.split(text)] for text in cells.categories]
    routes = [stops[code] if code >= 0 else [] for code in cells.codes]
    if split_already:
        routes = [route + list(rest) for route, rest in zip(routes, _rows(overflow), strict=True)]
    shape = "one row per part, with its route in one cell"
    table.also_used.update(beyond if overflow else ())
    return replace(_one_row_per_stop(table, routes, source, shape), header=table.headers[position])


def read_route_columns(table: Table, positions: list[int], settings: Settings) -> Routings:
    """Op1, Op2, ... A dash stands for no operation, and so does 0 unless some route starts with it."""
    beyond = table.beyond_header()
    if table.grid.delimited and positions[-1] + 1 in beyond:
        positions = positions + beyond
    else:
        positions = positions + continuation(table, positions)
        table.refuse_shifted_rows()
    columns = [table.text(position) for position in positions]
    table.also_used.update(positions)
    padding = "" if "0" in columns[0].categories else "0"
    cells = _rows(columns)
    stops = np.array([where(c, lambda stop: stop != padding and not PLACEHOLDER.fullmatch(stop)) for c in columns]).T
    routes = [list(row[kept]) for row, kept in zip(cells, stops, strict=True)]
    stops[:, 0] |= ~stops.any(axis=1)
    headers = [table.headers[position] for position in positions if table.headers[position]]
    last = f'"{headers[-1]}"' if table.headers[positions[-1]] else f"column {table.letters(positions[-1:])}"
    shape = f'one row per part, with its route in "{headers[0]}" to {last}'
    times = step_times(table, positions, stops, settings)
    routings = _one_row_per_stop(table, routes, settings.routings, shape)
    return replace(routings, frame=routings.frame.assign(**times), header=headers[0])


def unheaded_after(table: Table, position: int) -> list[int]:
    """The filled columns without a header that directly follow one."""
    after = range(position + 1, len(table.headers))
    return list(takewhile(lambda p: not table.headers[p] and len(table.text(p).categories) > 0, after))


def continuation(table: Table, positions: list[int]) -> list[int]:
    """Those of them in which routes go on: they leave no gaps, and name machines that other columns name too."""
    after = unheaded_after(table, positions[-1])
    columns = [table.text(position) for position in (*positions[-1:], *after)]
    if any((left.isna() & right.notna()).any() for left, right in pairwise(columns)):
        return []
    uses = Counter(name for position in (*positions, *after) for name in table.text(position).categories)
    return after if any(uses[name] > 1 for column in columns[1:] for name in column.categories) else []


def holds_ids(table: Table, position: int) -> bool:
    """Whether a column headed Route holds the ids of routings, such as RT-100, and not their machines."""
    names = [str(cell).strip() for cell in pd.unique(table.cells[:2000, position]) if cell_text(cell)]
    if not names or table.headers[position].casefold() == "machines" or unheaded_after(table, position):
        return False
    if any(pattern.search(name) for name in names for pattern in SEPARATORS):
        return False
    stems = {re.sub(r"[-/ ]\d{3,}$|(?<=\D\D)[-/ ]\d+$", "", name) for name in names}
    if all(map(ROUTING_ID.fullmatch, names)) or (len(stems) == 1 and len(names) > 2):
        return True
    words = [word for name in names for word in set(re.split(r"[-/ ]", name))]
    unrelated = len(set(words)) == len(words) > len(names) > 1 and all(w.isalpha() and len(w) > 2 for w in words)
    if unrelated and not any(map(MACHINE_WORD.search, words)):  # Sheet-Metal and Turned-Parts
        return True
    parts = table.text(table.taken["part"]) if "part" in table.taken else None
    single = parts is None or len(parts.categories) == parts.notna().sum()
    return single and len(table.rows) > 1 and not any(map(DOUBTFUL.search, names))


def _rows(columns: list[pd.Categorical]) -> np.ndarray:
    return np.array([np.array([*column.categories, ""], dtype=object)[column.codes] for column in columns]).T


def _separator(table: Table, cells: pd.Categorical, given: str | None, split_already: bool) -> re.Pattern[str]:
    if given:
        return re.compile(re.escape(given))
    found = [pattern for pattern in SEPARATORS if any(map(pattern.search, cells.categories))]
    if split_already and ARROW not in found:
        return ARROW
    if found:
        unsplit = where(cells, lambda text: not found[0].search(text) and any(p.search(text) for p in found))
        if unsplit.any():
            table.remarks.warnings.append(
                f'{table.source}, row {table.rows[unsplit][0]}: the route "{cell_text(cells[unsplit][0])}" is taken as '
                "one machine, because the other routes use another separator. Use the same one throughout."
            )
        return found[0]
    doubtful = where(cells, DOUBTFUL.search)
    if doubtful.any():
        text = max(cells[doubtful], key=len)
        raise InputError(
            f'{table.source}, row {table.rows[cells == text][0]}: "{text}" may be one machine or several. '
            f'Say what stands between machines, such as --route-separator "{DOUBTFUL.findall(text)[0]}", '
            "or route_separator under [routings]."
        )
    return ARROW


def _operation_numbers(table: Table, parts: pd.Categorical) -> np.ndarray | None:
    """Where a part has a row for each numbered operation, a row's machines are alternatives and not a route."""
    route = table.taken.get("route")
    if len(parts.categories) > 0.75 * parts.notna().sum() or (
        route is not None and where(table.text(route), ARROW.search).any()
    ):
        return None
    position = table.take("sequence", fits=lambda position, _: is_numbering(table, position), doubt=True)
    if position is None:
        return None
    column = table.text(position)
    return np.array([*map(operation_number, column.categories), np.nan])[column.codes]


def _one_row_per_stop(table: Table, routes: list[list[str]], source: RoutingSource, shape: str) -> Routings:
    """An empty route keeps one row, without a machine, to be reported."""
    routes = [[stop for stop in route if stop] or [""] for route in routes]
    names = identities(table, table.taken["part"]) | {"part": table.text(table.taken["part"])}
    frame = table.frame(**names, **part_columns(table, names, source.decimal))
    steps = None if "order" in names else _operation_numbers(table, names["part"])
    table.describe(shape if steps is None else "one row per operation, with its machines listed")
    if "order" not in names and steps is None:
        distinct = frame[list(names)].assign(route=["\n".join(route) for route in routes]).drop_duplicates()
        twice = distinct[distinct.duplicated(list(names)) & distinct["part"].notna()]
        if len(twice):
            frame = frame.assign(order=texts(frame["row"]), route_row=frame["row"])
            table.remarks.warnings.append(
                f"{table.source}, row {table.rows[twice.index[0]]}: there is more than one route for "
                f'{quoted(list(twice["part"].unique()))}. All their machines count, unless alternatives is "first".'
            )
    frame = frame.loc[frame.index.repeat([len(route) for route in routes])]
    sequence = frame.groupby(level=0).cumcount().to_numpy() + 1.0
    machines = texts(np.array([stop for route in routes for stop in route], dtype=object))
    if steps is not None:
        return Routings(frame.assign(machine=machines, sequence=steps[frame.index], option=sequence - 1))
    return Routings(frame.assign(machine=machines, sequence=sequence, only_stop=~frame.index.duplicated(keep=False)))
