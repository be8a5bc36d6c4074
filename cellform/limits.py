"""The limits that a design must keep."""

import math
from dataclasses import dataclass
from decimal import Decimal
from numbers import Integral

from cellform.errors import InputError

MONEY_LIMITS = ("budget", "duplication_budget", "max_investment")


@dataclass(frozen=True, kw_only=True)
class Limits:
    """A limit that is None does not apply.

    Attributes:
        cells: how many cells there are, exactly. The remainder is not among them.
        max_machines: the most machines in any cell.
        cell_sizes: the most machines in each cell, one value per cell.
        copies: the least and most cells that hold each machine type.
        budget: the most that all placed machines may cost, first copies included.
        duplication_budget: the most that copies beyond the first may cost.
        max_moves: the most changes to which types stand in which cells, against the plant's current layout.
        remainder: whether a machine type or a part may be in no cell.
        min_machines, min_parts: the fewest machine types and parts in a cell.
        max_investment: the most that the machines bought may cost. 0 buys nothing, and needs no costs.
        only_viable: whether a layout must keep the rules of a viable one.
    """

    cells: int
    max_machines: int | None = None
    cell_sizes: tuple[int, ...] | None = None
    copies: tuple[int, int] = (1, 1)
    budget: float | None = None
    duplication_budget: float | None = None
    max_moves: int | None = None
    remainder: bool = False
    min_machines: int = 1
    min_parts: int = 1
    max_investment: float | None = None
    only_viable: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "copies", tuple(self.copies))
        if self.cell_sizes is not None:
            object.__setattr__(self, "cell_sizes", tuple(self.cell_sizes))
        counts = [("cells", self.cells, 1), ("max_machines", self.max_machines, 1), ("max_moves", self.max_moves, 0)]
        counts += [("min_machines", self.min_machines, 1), ("min_parts", self.min_parts, 1)]
        counts += [("cell_sizes", size, 1) for size in self.cell_sizes or ()]
        problems = [
            f"{name} is {value!r}. Give a whole number of {least} or more."
            for name, value, least in counts
            if (value is not None or not name.startswith("max_"))
            and not (isinstance(value, Integral) and value >= least)
        ]
        whole = len(self.copies) == 2 and all(isinstance(count, Integral) for count in self.copies)
        if not (whole and 1 <= self.copies[0] <= self.copies[1]):
            problems.append(f"copies is {self.copies}. Give a least and a most, with 1 ≤ least ≤ most, such as (1, 2).")
        if self.cell_sizes is not None and len(self.cell_sizes) != self.cells:
            problems.append(f"cell_sizes has {len(self.cell_sizes)} values for {self.cells} cells. Give one per cell.")
        for name in ("remainder", "only_viable"):
            if getattr(self, name) not in (True, False):
                problems.append(f"{name} is {getattr(self, name)!r}. Give True or False.")
        for name in MONEY_LIMITS:
            amount = getattr(self, name)
            if amount is not None and not 0 <= amount < math.inf:
                problems.append(f"{name} is {amount}. Give an amount of 0 or more, or leave it out.")
            elif amount is not None:
                object.__setattr__(self, name, float(amount))
        if problems:
            raise InputError(*problems)

    def places(self, machine_types: int) -> tuple[int, ...]:
        """How many machines each cell can hold, in a plant with so many types."""
        most = min(self.max_machines or machine_types, machine_types)
        return tuple(min(size, most) for size in self.cell_sizes or [most] * self.cells)

    def describe(self) -> dict[str, str]:
        """Each limit that applies, in words, by its name."""
        words = {
            "cells": f"{self.cells} cell{'s' * (self.cells != 1)}",
            "max_machines": f"max {self.max_machines} machines",
            "cell_sizes": "sizes " + "/".join(map(str, self.cell_sizes or ())),
            "copies": "copies {}:{}".format(*self.copies),
            "budget": f"budget {amount_text(self.budget or 0)}",
            "duplication_budget": f"duplication budget {amount_text(self.duplication_budget or 0)}",
            "max_moves": f"max {self.max_moves} move{'s' * (self.max_moves != 1)}",
            "remainder": "remainder" * bool(self.remainder),
            "min_machines": f"min {self.min_machines} machines" * (self.min_machines > 1),
            "min_parts": f"min {self.min_parts} parts" * (self.min_parts > 1),
            "max_investment": f"invest {amount_text(self.max_investment)}" if self.max_investment else "buy nothing",
            "only_viable": "only viable" * bool(self.only_viable),
        }
        return {name: text for name, text in words.items() if text and getattr(self, name) is not None}


def amount_text(amount: float) -> str:
    """32,000 or 1,499.5: with thousands separators, and no more decimals than it has."""
    return f"{Decimal(str(amount)):,.6f}".rstrip("0").rstrip(".")
