"""What every shape is turned into, and the optional columns that they share."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from cellform.reading.tables.headers import match
from cellform.reading.tables.merged_cells import filled_down
from cellform.reading.tables.numbers import read_figures
from cellform.reading.tables.table import Table


@dataclass(frozen=True)
class Routings:
    """One row per operation.

    Attributes:
        frame: `source`, `row`, `part`, `machine`, and those of `plant`, `order`, `sequence`, `sequence_text`, `demand`,
            `demand_text`, `per_order` and `incidental` that the input gives. Text is categorical.
        idle_parts, idle_machines: names that a matrix lists without any operation.
    """

    frame: pd.DataFrame
    idle_parts: list[str] = field(default_factory=list)
    idle_machines: list[str] = field(default_factory=list)


def identities(table: Table, part: int) -> dict[str, Any]:
    """The `plant`, `order` and `part` columns, as far as they are there, with merged cells filled in."""

    def is_order(position: int, tier: int) -> bool:
        return tier == 0 or not numbers_the_steps(table, part, position)

    positions = {"plant": table.take("plant"), "order": table.take("order", fits=is_order, doubt=True), "part": part}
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


def demand_columns(table: Table, names: dict[str, Any], decimal: str | None) -> dict[str, Any]:
    """A demand belongs to the part, and counts once. A quantity belongs to an order, and the orders add up.

    A quantity that nobody asked for is `incidental`: where it does not add up, it is left out rather than refused.
    """
    role = "quantity" if table.columns.quantity else "demand"
    position = table.take(role, doubt=True)
    if position is None and role == "demand" and table.columns.demand is None:
        role, position = "quantity", table.take("quantity", doubt=True)
    if position is None:
        return {}
    incidental = role == "quantity" and not table.columns.quantity
    values, question = read_figures(table, position, decimal)
    table.remarks.about_demand += [question] if question else []
    varies = pd.Series(values).groupby(names["part"].codes).nunique().max() > 1
    per_order = "order" in names and bool(role == "quantity" or match(table.headers[position], "quantity") or varies)
    counted = "once for each order, and the orders are added" if per_order else "once for each part"
    table.remarks.notes.append(f'{table.source}: demand is "{table.headers[position]}", counted {counted}.')
    flags = {"per_order": np.full(len(values), per_order), "incidental": np.full(len(values), incidental)}
    return {"demand": values, "demand_text": table.text(position), **flags}
