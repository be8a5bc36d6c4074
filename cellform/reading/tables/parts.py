"""A table of parts or of orders: demand, lot sizes, descriptions, and the key that leads to the routings."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from cellform.errors import InputError
from cellform.reading.sources.grid import Grid, Remarks, quoted
from cellform.reading.tables.data_rows import keep_data_rows
from cellform.reading.tables.header_rows import likely_header
from cellform.reading.tables.headers import header_key, match
from cellform.reading.tables.table import Table, has_role, named_positions
from cellform.reading.values.appearance import NUMBER, share
from cellform.settings import Columns

OWN_ROLES = ("part", "plant", "demand", "quantity", "order", "lot_size", "description")
ROUTING_KEY = re.compile(r"(process)?(rout|rte|plan|plnnr|arbeitsplan|gamme|ruta|bom|recipe|flow|method).*")
OPERATION_KEY = re.compile(r"(op|task|step|activity|name|id$|code$).*")
CONSUMPTION = re.compile(r"bom\b|bill of|consum|component|material|stückliste", re.I)


@dataclass(frozen=True)
class Link:
    """The column of a table of steps whose values stand in a column of a parts table.

    Attributes:
        header: the column's header among the steps.
        position: its counterpart in `parts`.
        kind: what a key stands for: "routing", "order" or "operation".
    """

    header: str
    parts: Table
    position: int
    kind: str


def open_parts_table(grid: Grid, columns: Columns, *, certain: bool) -> Table | None:
    """The table with its part column taken, and remarks of its own. It need not have the routings' headers.

    One that the user named is `certain`: it raises InputError where another gives None.
    """
    rows = (index for index, row in enumerate(grid.head) if sum(map(bool, row)) > 1 and has_role(row, "part", columns))
    header = next(rows, None)
    if grid.whole_lines or (header is None and not certain):
        return None
    header = likely_header(grid) if header is None else header
    own = {role: getattr(columns, role) for role in OWN_ROLES}
    own = {
        role: name for role, name in own.items() if name == "" or (name and named_positions(grid.head[header], name))
    }
    if "part" in own and ROUTING_KEY.fullmatch(header_key(own["part"])):
        del own["part"]  # it names the routings' key
    table = Table(grid, header, Columns(**own), Remarks())
    try:
        if table.take("part") is None:
            raise InputError(table.missing("part"))
    except InputError:
        if certain:
            raise
        return None
    others = [position for position, text in enumerate(table.headers) if text and position != table.taken["part"]]
    if others:
        keep_data_rows(table, [table.taken["part"], others[0]])
    table.keep(table.text(table.taken["part"]).notna() | (table.cells != "").any(axis=1))
    return table


def find_link(steps: Table, masters: Sequence[Table], named: str | None) -> Link | None:
    """The one join that is certain: the headers agree, and most keys are found. Two that differ are asked about."""
    links = [link for parts in masters if parts.grid is not steps.grid for link in _links(steps, parts, named)]
    links = [link for link in links if not _consumes(link)]
    plain = [link for link in links if not has_role(link.parts.headers, "quantity", Columns())]
    links = plain or links
    if len({_pairs(link) for link in links}) > 1:
        sheets = quoted([f"{link.parts.grid.label}: {link.parts.headers[link.position]}" for link in links])
        raise InputError(
            f"{steps.source} names no parts, and has to be joined to a table that says which part each key belongs "
            f'to. That could be {sheets}. Name it with parts = {{ path = "...", sheet = "..." }} in plant.toml, and '
            "its key with routing under [columns]."
        )
    return links[0] if links else None


def _links(steps: Table, parts: Table, named: str | None) -> list[Link]:
    found = []
    for own, header in enumerate(steps.headers[:100]):
        wanted = bool(named and own in named_positions(steps.headers, named))
        kind = _kind(header) or ("routing" if wanted else None)
        if not kind or (named and not wanted and not named_positions(parts.headers, named)):
            continue
        keys = set(steps.text(own).categories) - {header}
        for position, other in enumerate(parts.headers[:100]):
            same = header_key(other) == header_key(header) or bool(named and named_positions([other], named))
            akin = wanted or _kind(other) == kind or (kind == "routing" and _kind(other) == "operation")
            if position == parts.taken["part"] or not (same or akin):
                continue
            theirs = set(parts.text(position).categories)
            if share(keys, NUMBER) > 0.5 and not (wanted or (kind != "operation" and (same or _kind(other) == kind))):
                continue  # small numbers meet by chance
            if keys and 2 * len(keys & theirs) >= min(len(keys), len(theirs)) > 0:
                found.append(Link(header, parts, position, kind))
    return [link for link in found if link.kind != "operation"] or found


def _kind(header: str) -> str | None:
    key = header_key(header)
    if (claim := match(header, "order")) and claim.tier < 2:
        return "order"
    return "routing" if ROUTING_KEY.fullmatch(key) else "operation" if OPERATION_KEY.fullmatch(key) else None


def _consumes(link: Link) -> bool:
    """A bill of materials lists what an operation uses up, and not the part that it makes."""
    table = link.parts
    amounts = (table.text(p).categories for p, text in enumerate(table.headers) if match(text, "quantity"))
    negative = any(text.startswith(("-", "−")) for column in amounts for text in column)
    named_so = CONSUMPTION.search(f"{table.grid.label} {table.headers[table.taken['part']]}")
    several = len(_pairs(link)) > len(table.text(link.position).categories)
    return link.kind == "operation" and bool(
        negative or several or (named_so and has_role(table.headers, "quantity", Columns()))
    )


def _pairs(link: Link) -> frozenset[tuple[str, str]]:
    keys = pd.DataFrame({"key": link.parts.text(link.position), "part": link.parts.text(link.parts.taken["part"])})
    return frozenset(keys.dropna().itertuples(index=False, name=None))
