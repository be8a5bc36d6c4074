"""What every shape is turned into, and the optional columns that they share."""

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from cellform.reading.sources.grid import texts
from cellform.reading.tables.headers import DESCRIPTIONS, header_key, match
from cellform.reading.tables.merged_cells import filled_down
from cellform.reading.tables.table import Table, how_to_name
from cellform.reading.values.appearance import MACHINE_WORD, NUMBER, share
from cellform.reading.values.numbers import read_figures


@dataclass(frozen=True)
class Routings:
    """One row per operation.

    Attributes:
        frame: `source`, `row`, `part`, `machine`, and those of `plant`, `order`, `sequence`, `sequence_text`, `demand`,
            `demand_text`, `per_order`, `incidental`, the times and the other optional columns that the input gives.
            Text is categorical.
        idle_parts, idle_machines: names that a matrix lists without any operation.
        header: what stood above the machines, unless they were headers themselves.
    """

    frame: pd.DataFrame
    idle_parts: list[str] = field(default_factory=list)
    idle_machines: list[str] = field(default_factory=list)
    header: str = ""


def identities(table: Table, part: int) -> dict[str, Any]:
    """The `plant`, `order` and `part` columns, as far as they are there, with merged cells filled in."""

    def is_order(position: int, tier: int) -> bool:
        return tier == 0 or not numbers_the_steps(table, part, position)

    positions = {"plant": table.take("plant"), "order": table.take("order", fits=is_order, doubt=True), "part": part}
    if positions["order"] is None and table.columns.order is None and "machine" in table.taken:
        numbered = (p for p in table.free_columns() if (claim := match(table.headers[p], "sequence")) and claim.tier)
        if (position := next((p for p in numbered if _numbers_orders(table, part, p)), None)) is not None:
            positions["order"] = table.taken["order"] = position
            table.remarks.notes.append(
                f'{table.source}: each "{table.headers[position]}" covers a whole route of one part, so it is taken as '
                f"the order. If it numbers the operations, name it with {how_to_name('sequence')}."
            )
    found: dict[str, Any] = {}
    for role, position in positions.items():
        if position is not None:
            with_part = np.array_equal(table.text(position).isna(), table.text(part).isna())
            found[role] = filled_down(table, position, (*found.values(), *[table.text(part)] * with_part))
    return found


def numbers_the_steps(table: Table, part: int, position: int) -> bool:
    """Whether a column called Order holds 1, 2, 3 within each part, rather than work orders."""
    steps, parts = table.text(position), table.text(part)
    if not all(text.isdecimal() and len(text) <= 4 for text in steps.categories):
        return False
    pairs = pd.DataFrame({"part": parts.codes, "step": steps.codes})
    pairs = pairs[pairs["part"] >= 0] if parts.isna().any() else pairs
    starts_low = "machine" in table.taken and min(map(int, steps.categories), default=0) <= 10
    return not pairs.duplicated().any() and bool(starts_low or pairs["step"].duplicated().any())


def _numbers_orders(table: Table, part: int, position: int) -> bool:
    """Whether each value of a column such as OP belongs to one part, and has most of that part's machines.

    Alternative machines may be listed under one operation too, but then another operation has other machines.
    """
    columns = {"part": part, "number": position, "machine": table.taken["machine"]}
    if len(table.text(position).categories) < max(len(table.text(part).categories), 2):
        return False
    rows = pd.DataFrame({name: table.text(p).codes for name, p in columns.items()}).drop_duplicates()
    rows = rows[(rows >= 0).all(axis=1)]
    stops, pairs = rows.groupby(["part", "number"]).size(), len(rows.drop_duplicates(["part", "machine"]))
    return bool(
        len(stops) == rows["number"].nunique()
        and (stops > 1).mean() > 0.5
        and stops.groupby("part").max().sum() >= 0.8 * pairs
        and pairs < rows["part"].nunique() * rows["machine"].nunique()
    )


def part_columns(table: Table, names: dict[str, Any], decimal: str | None) -> dict[str, Any]:
    """What the table says about each part: its demand, lot size and description."""
    found = demand_columns(table, names, decimal)
    if (position := table.take("lot_size", doubt=True)) is not None:
        found["lot_size"], question = read_figures(table, position, decimal)
        found["lot_size_text"] = table.text(position)
        if question:
            table.remarks.about_load.append(question)
            del found["lot_size"], found["lot_size_text"]
    if (position := description_column(table, names["part"])) is not None:
        table.also_used.add(position)
        found["description"] = table.text(position)
    return found


def description_column(table: Table, parts: pd.Categorical) -> int | None:
    """A description that changes from row to row of one part is the operation's."""
    if table.columns.description is not None:
        return table.take("description")
    claims = {p: match(table.headers[p], "part") for p in table.free_columns()}
    of_parts = [p for p, claim in claims.items() if claim and claim.described]
    for position in of_parts + [p for p in claims if header_key(table.headers[p]) in DESCRIPTIONS]:
        column = table.text(position)
        given = pd.DataFrame({"part": parts.codes, "text": column.codes}).query("text >= 0").drop_duplicates()
        if len(given) and (position in of_parts or not given["part"].duplicated().any()):
            return position
    return None


def _holds_figures(table: Table, position: int) -> bool:
    return share(table.text(position).categories[:200], re.compile(r"\d.*")) > 0.5


def alternative_columns(table: Table) -> dict[str, Any]:
    """The column that tells a part's several routings apart. A log has none: its rows say what was done."""

    def groups_rows(position: int, tier: int) -> bool:
        rows = pd.DataFrame({"part": table.text(table.taken["part"]).codes, "key": table.text(position).codes})
        routings = rows[(rows["part"] >= 0) & (rows["key"] >= 0)]
        several = routings.duplicated().any() and routings.drop_duplicates()["part"].duplicated().any()
        if not len(names := table.text(position).categories):
            return False
        machines = share(names, MACHINE_WORD, anywhere=True) > 0.5 or names.isin(
            table.text(table.taken["machine"]).categories
        ).mean() > 0.5 > share(names, NUMBER)
        bare = header_key(table.headers[position]) in ("alt", "alternate", "alternative")
        return bool(not machines and (several or (tier == 0 and not (bare and max(map(len, names)) > 3))))

    if "order" in table.taken and not table.columns.alternative:
        return {}
    position = table.take("alternative", fits=groups_rows, doubt=True)
    if position is None:
        return {}
    column, parts = table.text(position), table.text(table.taken["part"])
    if parts.isna().any() and not (column.notna() & parts.isna()).any():  # it stands beside the part, atop a block
        column = column[np.maximum.accumulate(np.where(parts.notna(), np.arange(len(parts)), 0))]
    return {"alternative": column, "alternative_header": texts(np.full(len(column), table.headers[position], object))}


def demand_columns(table: Table, names: dict[str, Any], decimal: str | None) -> dict[str, Any]:
    """A demand belongs to the part, and counts once. A quantity belongs to an order, and the orders add up.

    A quantity that nobody asked for is `incidental`: where it does not add up, it is left out rather than refused.
    """
    role = "quantity" if table.columns.quantity else "demand"
    position = table.take(
        role, fits=lambda p, tier: role != "demand" or not tier or _holds_figures(table, p), doubt=True
    )
    if position is None and role == "demand" and table.columns.demand is None:
        role, position = "quantity", table.take("quantity", doubt=True)
    if position is None:
        return {}
    guessed = not table.columns.demand and (claim := match(table.headers[position], "demand")) and claim.tier > 0
    incidental = bool(guessed or (role == "quantity" and not table.columns.quantity))
    values, question = read_figures(table, position, decimal)
    table.remarks.about_demand += [question] if question else []
    varies = pd.Series(values).groupby(names["part"].codes).nunique().max() > 1
    per_order = "order" in names and bool(role == "quantity" or match(table.headers[position], "quantity") or varies)
    counted = "once for each order, and the orders are added" if per_order else "once for each part"
    table.remarks.notes.append(f'{table.source}: demand is "{table.headers[position]}", counted {counted}.')
    flags = {"per_order": np.full(len(values), per_order), "incidental": np.full(len(values), incidental)}
    return {"demand": values, "demand_text": table.text(position), **flags}
