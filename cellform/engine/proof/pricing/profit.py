"""A column's profit, which is minus its reduced cost: the prices of its units and size, and its best family's gains."""

from typing import NamedTuple

import numpy as np

from cellform.engine.compiled import in_python, inlined, vectorised

NEVER = -1e300


class Prices(NamedTuple):
    """Duals as pricing needs them."""

    base: np.ndarray  # [part]: its gain in a cell of no machines, as the remainder is
    slope: np.ndarray  # [part]: what each of its own machines in the cell adds to that
    per_machine: float  # what every machine in the cell takes from it
    of_unit: np.ndarray  # [kind, unit]
    of_size: np.ndarray  # [kind, size]
    today: np.ndarray  # [kind, unit]
    follows: np.ndarray  # [rule]: a unit, and the unit without which it may not stand


@inlined
def gain(prices: Prices, part: int, size: int, overlap: int) -> float:
    """A part's profit in a cell of this size, of whose machines it visits `overlap`."""
    return prices.base[part] - prices.per_machine * size + prices.slope[part] * overlap


def gains(prices: Prices, sizes: np.ndarray, overlap: np.ndarray) -> np.ndarray:
    """[set, part]."""
    return in_python(gain)(prices, slice(None), sizes[:, None], overlap)  # type: ignore[arg-type, return-value]


@vectorised
def family_profit(prices: Prices, size: int, overlap: np.ndarray, min_parts: int) -> float:
    """Every part that gains, and as many of those that lose least as the cell still needs."""
    total, wanted = 0.0, min_parts
    for part in range(len(overlap)):
        profit = gain(prices, part, size, overlap[part])
        total += max(profit, 0.0)
        wanted -= profit > 0
    ceiling = 1e-300
    while wanted > 0:
        best, alike = NEVER, 0
        for part in range(len(overlap)):
            profit = gain(prices, part, size, overlap[part])
            if best <= profit < ceiling:
                best, alike = profit, 1 + alike * (profit == best)
        alike = min(max(alike, 1), wanted)
        total, wanted, ceiling = total + alike * best, wanted - alike, best
    return total
