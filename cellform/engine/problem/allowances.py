"""The limits that a unit's copies count against: `copies`, the budgets, `max_investment` and `max_moves`.

A unit stands in `Shop.least` to `Shop.most` cells. With c copies it uses `Shop.usage[unit, c, a]` of each allowance a,
and the units together may use `Shop.allowance[a]`. Usage never falls as copies are added, and is convex in them.

- COST counts a machine in the remainder once. So does PLACED, which has no limit and only breaks ties.
- INVESTMENT is what the copies alone make the plant buy. `loads` adds to it.
- MOVES is as if no copy stayed in place. One that stays saves `Shop.today[anchor, unit]`, where a cell's *anchor* is
  the cell of today that it continues. Empty cells pad today's to as many as the design has.
"""

from typing import Any, NamedTuple

import numpy as np

from cellform.areas import working_cells
from cellform.copies import copy_ranges
from cellform.engine.compiled import HUGE, inlined
from cellform.engine.problem.shop import Shop, by_unit
from cellform.limits import Limits
from cellform.measures.money import Tariff, tariff
from cellform.plant import Plant

COST, PLACED, INVESTMENT, MOVES = range(4)
ALLOWANCES = 4


def allowance_limits(plant: Plant, limits: Limits) -> dict[str, Any]:
    groups, ranges, money = (
        plant.inseparable,
        copy_ranges(plant, limits),
        tariff(plant.setup_costs, plant.cell_machines, limits.cells),
    )
    cells = [] if limits.max_moves is None else list(working_cells(plant).values())
    copies, prices = np.arange(limits.cells + 2), purchase_prices(money, limits)
    usage = np.zeros((len(groups) + 1, len(copies), ALLOWANCES), dtype=np.int64)
    today = np.zeros((max(len(cells), limits.cells), len(groups) + 1), dtype=np.int64)
    for unit, group in enumerate(groups):
        usage[unit, :, COST] = sum(money.prices[machine] for machine in group) * np.maximum(copies, 1)
        usage[unit, :, PLACED] = len(group) * np.maximum(copies, 1)
        for machine in group if prices else ():
            usage[unit, :, INVESTMENT] += prices[machine] * np.maximum(copies - plant.capacity.cells_served(machine), 0)
        for machine in group if cells else ():
            held = [machine in cell for cell in cells]
            today[: len(cells), unit] += held
            usage[unit, :, MOVES] += np.maximum(copies, sum(held))
    allowance = np.full(ALLOWANCES, HUGE)
    for which, amount, spent in (
        (COST, limits.budget, 0),
        (COST, limits.duplication_budget, sum(money.prices.values())),
        (INVESTMENT, limits.max_investment, 0),
    ):
        allowance[which] = min(int(allowance[which]), HUGE if amount is None else money.buys(amount) + spent)
    allowance[MOVES] = HUGE if limits.max_moves is None else limits.max_moves
    affordable = (usage[:, :, INVESTMENT] <= allowance[INVESTMENT]).sum(axis=1) - 1
    return {
        "least": by_unit([ranges[group[0]][0] for group in groups]),
        "most": np.minimum(by_unit([min(ranges[group[0]][1], limits.cells) for group in groups]), affordable),
        "usage": usage,
        "allowance": allowance,
        "today": today,
    }


def purchase_prices(money: Tariff, limits: Limits) -> dict[str, int]:
    """What buying one counts against `max_investment`. A limit of 0 forbids even a machine that is free."""
    if limits.max_investment is None:
        return {}
    return money.prices if limits.max_investment else dict.fromkeys(money.prices, 1)


def limits_moves(shop: Shop) -> bool:
    return bool(shop.allowance[MOVES] < HUGE)


def total_usage(shop: Shop, copies: np.ndarray) -> np.ndarray:
    """[allowance]: what so many copies of each unit use, with none in its place of today."""
    return shop.usage[np.arange(shop.units), copies[: shop.units]].sum(axis=0)


def can_bind(shop: Shop) -> list[int]:
    """The allowances that some layout could pass. Models need a row for each."""
    return np.flatnonzero(total_usage(shop, shop.most) > shop.allowance).tolist()


class Hinge(NamedTuple):
    """Each copy of the unit beyond `copies` uses `rate` more."""

    unit: int
    copies: int
    rate: int


def hinges(shop: Shop, which: int) -> tuple[int, list[Hinge]]:
    """An allowance for linear models: what the least copies use of it, and the hinges that add to that."""
    found = []
    for unit in range(shop.units):
        least = int(shop.least[unit])
        rises = np.diff(np.diff(shop.usage[unit, least : shop.most[unit] + 1, which]), prepend=0)
        found += [Hinge(unit, least + step, rate) for step, rate in enumerate(rises.tolist()) if rate]
    return int(total_usage(shop, shop.least)[which]), found


@inlined
def within_allowances(shop: Shop, totals: np.ndarray) -> bool:
    within = True
    for which in range(ALLOWANCES):
        within &= totals[which] <= shop.allowance[which]
    return within


@inlined
def stays_near_today(shop: Shop, added: int, removed: int) -> bool:
    """Whether one cell alone may gain and lose so many machines, against its anchor."""
    return max(added, removed) <= shop.allowance[MOVES]
