"""Annealing over machine layouts alone. Every part is always in its best cell, so a machine move re-assigns parts.

This is what finds the structure of a large plant. A trial costs one vectorised pass over the parts.

Each multiplier gives one *view* of a layout: value + multiplier × (other − cap). The energy is the highest view, which
approaches the layout's true value under the cap. A single view would only ever find the front's convex hull.
"""

from typing import NamedTuple

import numpy as np

from cellform.engine.compiled import HUGE, inlined, kernel, tolerated_rise, vectorised
from cellform.engine.problem import Goal, Problem, Shop
from cellform.engine.search.placement import (
    Change,
    Placement,
    allowed,
    apply,
    copy_layout,
    placement_of,
    propose,
    two_cells,
)

_TRIALS_PER_PAIR = 64
_EVERY_PART = slice(None)
_FAR = np.float32(1e30)


def views_of(
    problem: Problem, goal: Goal, multipliers: list[float], sample: np.ndarray | slice = _EVERY_PART
) -> tuple[np.ndarray, np.ndarray]:
    """For each multiplier, what a unit in its cell adds to a part's price, and the constant beside the prices.

    The parts of a sample are priced up to stand for all.
    """
    shop, cap = problem.shop, goal.cap if goal.cap < HUGE else 0
    uses, weight = shop.uses[:, sample], shop.weight[sample]
    share, total_weight = len(weight) / shop.parts, weight @ shop.operations[sample]
    prices, offsets = np.empty((len(multipliers), *uses.shape), dtype=np.float32), np.empty(len(multipliers))
    for view, multiplier in enumerate(multipliers):
        per_exceptional, per_void = (rate / share for rate in goal.rates(multiplier))
        saved = (per_exceptional * weight + per_void).astype(np.float32)
        prices[view] = (per_void * shop.width).astype(np.float32)[:, None] - saved * uses
        offsets[view] = per_exceptional * total_weight - multiplier * cap
    return prices, offsets


@vectorised
def _pay(price: np.ndarray, first: int, second: int, elsewhere: np.ndarray, paid: np.ndarray) -> None:
    for part in range(len(paid)):
        paid[part] = min(elsewhere[part], price[first, part], price[second, part])


@vectorised
def _best_elsewhere(price: np.ndarray, first: int, second: int, elsewhere: np.ndarray, paid: np.ndarray) -> None:
    for part in range(len(paid)):
        elsewhere[part] = _FAR
    for cell in range(len(price)):
        if cell != first and cell != second:
            for part in range(len(paid)):
                elsewhere[part] = min(elsewhere[part], price[cell, part])
    _pay(price, first, second, elsewhere, paid)


@vectorised
def _trial(
    price: np.ndarray,
    prices: np.ndarray,
    first: int,
    second: int,
    change: Change,
    elsewhere: np.ndarray,
    paid: np.ndarray,
) -> np.float32:
    difference = np.float32(0)
    for part in range(len(paid)):
        in_first = price[first, part] - prices[change[0], part] + prices[change[1], part]
        in_second = price[second, part] - prices[change[2], part] + prices[change[3], part]
        difference += min(elsewhere[part], in_first, in_second) - paid[part]
    return difference


@vectorised
def _reprice(row: np.ndarray, leaving: np.ndarray, entering: np.ndarray) -> None:
    for part in range(len(row)):
        row[part] += entering[part] - leaving[part]


@vectorised
def _total(paid: np.ndarray) -> float:
    total = 0.0
    for part in range(len(paid)):
        total += paid[part]
    return total


class _Payments(NamedTuple):
    """By view first. `paid` and `elsewhere` hold for the two cells that are being changed."""

    price: np.ndarray  # [area, part]: what each part would pay there. In the remainder that is 0
    elsewhere: np.ndarray  # [part]: the least of that outside the two cells
    paid: np.ndarray  # [part]: the least of all
    energy: np.ndarray
    after: np.ndarray  # the energy after a trial


def anneal_layout(
    problem: Problem,
    layout: np.ndarray,
    prices: np.ndarray,
    offsets: np.ndarray,
    temperatures: tuple[float, float],
    steps: int,
    state: np.ndarray,
    alarm: np.ndarray,
) -> np.ndarray:
    """The best layout met in `steps` proposals, cooling geometrically. It ignores `min_parts` and load."""
    (views, _, parts), best = prices.shape, layout.copy()
    payments = _Payments(
        price=np.zeros((views, problem.shop.areas, parts), dtype=np.float32),
        elsewhere=np.empty((views, parts), dtype=np.float32),
        paid=np.empty((views, parts), dtype=np.float32),
        energy=np.empty(views),
        after=np.empty(views),
    )
    _anneal_layout(
        problem.shop, placement_of(problem, layout), prices, offsets, payments, temperatures, steps, state, alarm, best
    )
    return best


@kernel
def _anneal_layout(
    shop: Shop,
    placement: Placement,
    prices: np.ndarray,
    offsets: np.ndarray,
    payments: _Payments,
    temperatures: tuple[float, float],
    steps: int,
    state: np.ndarray,
    alarm: np.ndarray,
    best_layout: np.ndarray,
) -> None:
    views, (price, elsewhere, paid, energy, after) = len(prices), payments
    for view in range(views):
        for cell in range(shop.cells):
            for position in range(placement.held[cell]):
                _reprice(price[view, cell], prices[view, shop.units], prices[view, placement.members[cell, position]])
    pairs = steps // _TRIALS_PER_PAIR + 1
    temperature, cooling = temperatures[0], (temperatures[1] / temperatures[0]) ** (1 / pairs)
    best, highest = np.inf, 0
    for _ in range(pairs):
        if alarm[0]:
            break
        temperature *= cooling
        first, second = two_cells(shop, state)
        for view in range(views):
            _best_elsewhere(price[view], first, second, elsewhere[view], paid[view])
            energy[view] = offsets[view] + _total(paid[view])
        highest = _highest(energy)
        best = energy[highest] if best == np.inf else best
        for trial in range(_TRIALS_PER_PAIR):
            if trial == _TRIALS_PER_PAIR // 2 and second < shop.cells:
                first, second = second, first
            change = propose(shop, placement, state, first, second)
            if not allowed(shop, placement, first, second, change):
                continue
            ceiling, passed = energy[highest] + tolerated_rise(state, temperature), 0
            while passed < views:  # the highest view first, as it rejects most trials
                view = (highest + passed) % views
                rise = _trial(price[view], prices[view], first, second, change, elsewhere[view], paid[view])
                after[view] = energy[view] + rise
                if after[view] > ceiling:
                    break
                passed += 1
            if passed < views:
                continue
            apply(shop, placement, first, second, change)
            for view in range(views):
                _reprice(price[view, first], prices[view, change[0]], prices[view, change[1]])
                _reprice(price[view, second], prices[view, change[2]], prices[view, change[3]])
                _pay(price[view], first, second, elsewhere[view], paid[view])
                energy[view] = after[view]
            highest = _highest(energy)
            if energy[highest] < best:
                best = energy[highest]
                copy_layout(placement.holds, best_layout)


@inlined
def _highest(energy: np.ndarray) -> int:
    highest = 0
    for view in range(len(energy)):
        if energy[view] > energy[highest]:
            highest = view
    return highest
