"""A column's profit, which is minus its reduced cost: the prices of its units and size, and its best family's gains.

The best family takes every part that gains. Where those miss the quota, a *bonus* is paid on bulk until they meet it,
and is below 0 where they are too many. Any other bonus overstates the profit, so a bound may use whichever suits it.
"""

from typing import NamedTuple

import numpy as np

from cellform.engine.compiled import in_python, inlined, vectorised

NEVER = -1e300
_MOST_CUTS = 60


class Prices(NamedTuple):
    """Duals as pricing needs them, for the parts of `Merged`."""

    base: np.ndarray  # [part]: its gain in a cell of no machines, as the remainder is
    slope: np.ndarray  # [part]: what each of its own machines in the cell adds to that
    per_machine: np.ndarray  # [part]: what every machine in the cell takes from it
    of_unit: np.ndarray  # [kind, unit]
    of_size: np.ndarray  # [kind, size]
    today: np.ndarray  # [kind, unit]
    follows: np.ndarray  # [rule]: a unit, and the unit without which it may not stand
    fewest: np.ndarray  # see `Merged`
    bulk: np.ndarray  # see `Quota`
    least: float
    most: float


@inlined
def gain(prices: Prices, part: int, size: int, overlap: int) -> float:
    """A part's profit in a cell of this size, of whose machines it visits `overlap`."""
    return prices.base[part] - prices.per_machine[part] * size + prices.slope[part] * overlap


@inlined
def offer(prices: Prices, part: int, size: int, overlap: int) -> float:
    """The same, or NEVER where it may not be made there."""
    value = gain(prices, part, size, overlap)
    return value if overlap >= prices.fewest[part] else NEVER


def gains(prices: Prices, sizes: np.ndarray, overlap: np.ndarray) -> np.ndarray:
    """[set, part]."""
    return in_python(gain)(prices, slice(None), sizes[:, None], overlap)  # type: ignore[arg-type, return-value]


def best_families(prices: Prices, sizes: np.ndarray, overlap: np.ndarray) -> np.ndarray:
    """[set, part]: the share of it that each set's best family takes."""
    gain, allowed = gains(prices, sizes, overlap), overlap >= prices.fewest
    order = np.argsort(np.where(allowed, -gain / np.maximum(prices.bulk, 1e-30), np.inf), axis=1, kind="stable")
    bulk, before = prices.bulk * allowed, np.zeros(gain.shape)
    np.put_along_axis(before, order, np.take_along_axis(bulk, order, axis=1).cumsum(axis=1), axis=1)
    wanted = (bulk * (gain > 0)).sum(axis=1, keepdims=True).clip(prices.least, prices.most)
    return allowed * np.where(bulk > 0, (1 + (wanted - before) / np.maximum(bulk, 1e-30)).clip(0, 1), gain > 0)


@vectorised
def _takers(prices: Prices, size: int, overlap: np.ndarray, bonus: float) -> tuple[float, float]:
    """The gains and the bulk of the parts that gain with this bonus."""
    total, bulk = 0.0, 0.0
    for part in range(len(overlap)):
        value, own = offer(prices, part, size, overlap[part]), prices.bulk[part]
        takes = value + bonus * own > 0
        total, bulk = total + (value if takes else 0.0), bulk + (own if takes else 0.0)
    return total, bulk


@inlined
def family_profit(prices: Prices, size: int, overlap: np.ndarray) -> tuple[float, float]:
    """The best family's gains, or NEVER where none meets the quota, and its bonus.

    The profit is convex and piecewise linear in the bonus, so the next try is where the tangents on both sides cross.
    """
    total, bulk = _takers(prices, size, overlap, 0.0)
    if prices.least <= bulk <= prices.most:
        return total, 0.0
    is_short = bulk < prices.least
    wanted, (far_total, far_bulk) = (
        prices.least if is_short else prices.most,
        _takers(prices, size, overlap, 1e200 if is_short else -1e200),
    )
    if is_short and far_bulk < wanted:
        return NEVER, 0.0
    low, high = ((total, bulk), (far_total, far_bulk)) if is_short else ((far_total, far_bulk), (total, bulk))
    profit = bonus = 0.0
    for _ in range(_MOST_CUTS):
        bonus = (low[0] - high[0]) / (high[1] - low[1])
        bonus = max(bonus, 0.0) if is_short else min(bonus, 0.0)
        total, bulk = _takers(prices, size, overlap, bonus)
        profit = total + bonus * (bulk - wanted)
        if not low[1] < bulk < high[1] or bulk == wanted:
            break
        low, high = ((total, bulk), high) if bulk < wanted else (low, (total, bulk))
    return profit, bonus
