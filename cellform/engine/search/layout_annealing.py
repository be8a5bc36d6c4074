"""Annealing over machine layouts alone. Every part is always in its best cell, so a machine move re-assigns parts.

This is what finds the structure of a large plant. A trial costs one vectorised pass over the distinct parts.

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
_FAR, _NOISE = np.float32(1e30), np.float32(1e-4)


class Views(NamedTuple):
    prices: np.ndarray  # [view, unit, part]: what the unit adds to the part's price in its cell
    offsets: np.ndarray  # [view]: the constant beside the prices
    heads: np.ndarray  # [part]: the bulk of those that it stands for, as in `Quota`
    quota: tuple[float, float]
    per_head: float  # the price of each part that a cell is short of, or has too many


def views_of(problem: Problem, goal: Goal, multipliers: list[float], sample: np.ndarray | slice = _EVERY_PART) -> Views:
    """The parts of a sample are priced up to stand for all, and the first of equal parts stands for those."""
    shop, cap = problem.shop, goal.cap if goal.cap < HUGE else 0
    parts, equal, repeats = np.unique(problem.first_equal[sample], return_inverse=True, return_counts=True)
    uses, weight = shop.uses[:, parts], shop.weight[parts] * repeats
    share, total_weight = repeats.sum() / shop.parts, weight @ shop.operations[parts]
    prices, offsets = np.empty((len(multipliers), *uses.shape), dtype=np.float32), np.empty(len(multipliers))
    for view, multiplier in enumerate(multipliers):
        per_exceptional, per_void = (rate / share for rate in goal.rates(multiplier))
        saved = (per_exceptional * weight + per_void * repeats).astype(np.float32)
        prices[view] = np.outer(per_void * shop.width, repeats).astype(np.float32) - saved * uses
        offsets[view] = per_exceptional * total_weight - multiplier * cap
    bulk, least, most = problem.quota
    per_head = goal.step(multipliers[len(multipliers) // 2], problem.mean_weight)
    per_head *= goal.sign > 0 and (least > 1 or problem.viability.required)
    heads = (np.bincount(equal, bulk[sample]) / share).astype(np.float32)
    return Views(prices, offsets, heads, (least, most), float(per_head))


@inlined
def _off(quota: tuple[float, float], heads: np.float32) -> float:
    return max(quota[0] - float(heads), float(heads) - quota[1], 0.0)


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
def _lacking(
    price: np.ndarray,
    prices: np.ndarray,
    first: int,
    second: int,
    change: Change,
    elsewhere: np.ndarray,
    heads: np.ndarray,
    quota: tuple[float, float],
    cells: int,
) -> float:
    """How far the two cells would be from their quota after the change, if each part went to its best."""
    ones, twos, nobody = np.float32(0), np.float32(0), np.float32(0)
    for part in range(len(heads)):
        in_first = price[first, part] - prices[change[0], part] + prices[change[1], part]
        in_second = price[second, part] - prices[change[2], part] + prices[change[3], part]
        ones += heads[part] if in_first < min(in_second, elsewhere[part]) - _NOISE else nobody
        twos += heads[part] if in_second < min(in_first, elsewhere[part]) - _NOISE else nobody
    return _off(quota, ones) * (first < cells) + _off(quota, twos) * (second < cells)


@vectorised
def _all_lacking(
    shop: Shop, price: np.ndarray, paid: np.ndarray, heads: np.ndarray, quota: tuple[float, float]
) -> float:
    """The same for all cells as they are. A part that is as well off in the remainder counts for none."""
    lacking, nobody, most = 0.0, np.float32(0), -_NOISE if shop.areas > shop.cells else _FAR
    for cell in range(shop.cells):
        count = np.float32(0)
        for part in range(len(heads)):
            count += heads[part] if price[cell, part] <= paid[part] and paid[part] < most else nobody
        lacking += _off(quota, count)
    return lacking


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
    seen: Views,
    temperatures: tuple[float, float],
    steps: int,
    state: np.ndarray,
    alarm: np.ndarray,
) -> np.ndarray:
    """The best layout met in `steps` proposals, cooling geometrically. It ignores load, and only prices the quota."""
    (views, _, parts), best = seen.prices.shape, layout.copy()
    payments = _Payments(
        price=np.zeros((views, problem.shop.areas, parts), dtype=np.float32),
        elsewhere=np.empty((views, parts), dtype=np.float32),
        paid=np.empty((views, parts), dtype=np.float32),
        energy=np.empty(views),
        after=np.empty(views),
    )
    _anneal_layout(problem.shop, placement_of(problem, layout), seen, payments, temperatures, steps, state, alarm, best)
    return best


@kernel
def _anneal_layout(
    shop: Shop,
    placement: Placement,
    seen: Views,
    payments: _Payments,
    temperatures: tuple[float, float],
    steps: int,
    state: np.ndarray,
    alarm: np.ndarray,
    best_layout: np.ndarray,
) -> None:
    (prices, offsets, heads, quota, per_head), (price, elsewhere, paid, energy, after) = seen, payments
    views, middle, unchanged = len(prices), len(prices) // 2, (shop.units, shop.units, shop.units, shop.units)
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
        if best == np.inf:
            best = energy[highest] + per_head * _all_lacking(shop, price[middle], paid[middle], heads, quota)
        penalty = -1.0  # of the two cells, once it is known
        for trial in range(_TRIALS_PER_PAIR):
            if trial == _TRIALS_PER_PAIR // 2 and second < shop.cells:
                first, second = second, first
            change = propose(shop, placement, state, first, second)
            if not allowed(shop, placement, first, second, change):
                continue
            of_cells = price[middle], prices[middle], first, second
            if penalty < 0:
                penalty = (
                    per_head * _lacking(*of_cells, unchanged, elsewhere[middle], heads, quota, shop.cells)
                    if per_head
                    else 0.0
                )
            ceiling, passed = energy[highest] + penalty + tolerated_rise(state, temperature), 0
            while passed < views:  # the highest view first, as it rejects most trials
                view = (highest + passed) % views
                rise = _trial(price[view], prices[view], first, second, change, elsewhere[view], paid[view])
                after[view] = energy[view] + rise
                if after[view] > ceiling:
                    break
                passed += 1
            if passed < views:
                continue
            if per_head:
                tried = per_head * _lacking(*of_cells, change, elsewhere[middle], heads, quota, shop.cells)
                if after[_highest(after)] + tried > ceiling:
                    continue
                penalty = tried
            apply(shop, placement, first, second, change)
            for view in range(views):
                _reprice(price[view, first], prices[view, change[0]], prices[view, change[1]])
                _reprice(price[view, second], prices[view, change[2]], prices[view, change[3]])
                _pay(price[view], first, second, elsewhere[view], paid[view])
                energy[view] = after[view]
            highest = _highest(energy)
            total = energy[highest]
            if total < best and per_head:
                total += per_head * _all_lacking(shop, price[middle], paid[middle], heads, quota)
            if total < best:
                best = total
                copy_layout(placement.holds, best_layout)


@inlined
def _highest(energy: np.ndarray) -> int:
    highest = 0
    for view in range(len(energy)):
        if energy[view] > energy[highest]:
            highest = view
    return highest
