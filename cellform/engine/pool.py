"""The machine sets that column generation has met."""

import numpy as np

from cellform.engine.compiled import kernel, vectorised
from cellform.engine.problem import Shop
from cellform.engine.relaxation import Prices


@kernel
def overlaps(shop: Shop, columns: np.ndarray) -> np.ndarray:
    """[column, part]: machines of the set that the part visits. A column is a row of 0 or 1 by unit, then its kind."""
    overlap = np.zeros((len(columns), shop.parts), dtype=np.int16)
    for column in range(len(columns)):
        for unit in range(shop.units):
            for part in range(shop.parts if columns[column, unit] else 0):
                overlap[column, part] += shop.uses[unit, part]
    return overlap


@vectorised
def parts_profit(prices: Prices, size: int, overlap: np.ndarray) -> float:
    """The profit of a set's best family: every part that gains, or else the one that loses least."""
    total, charge = 0.0, prices.per_machine * size
    for part in range(len(overlap)):
        total += max(prices.base[part] - charge + prices.slope[part] * overlap[part], 0.0)
    if total > 0:
        return total
    best = -1e300
    for part in range(len(overlap)):
        best = max(best, prices.base[part] - charge + prices.slope[part] * overlap[part])
    return best


@kernel
def profits(shop: Shop, prices: Prices, columns: np.ndarray, overlap: np.ndarray) -> np.ndarray:
    values = np.zeros(len(columns))
    for column in range(len(columns)):
        size, kind = 0, columns[column, shop.units]
        for unit in range(shop.units):
            size += columns[column, unit] * shop.width[unit]
            values[column] += columns[column, unit] * prices.of_unit[kind, unit]
        values[column] += prices.of_size[kind, size] + parts_profit(prices, size, overlap[column])
    return values


class Pool:
    """Distinct columns, oldest first, with their overlaps."""

    def __init__(self, shop: Shop) -> None:
        self.shop = shop
        self.columns = np.zeros((0, shop.units + 1), dtype=np.int16)
        self.overlap = np.zeros((0, shop.parts), dtype=np.int16)
        self._known: set[bytes] = set()

    def __len__(self) -> int:
        return len(self.columns)

    def add(self, columns: np.ndarray) -> int:
        """Add those that are new, and return how many were."""
        new = {key: row for row, column in enumerate(columns) if (key := column.tobytes()) not in self._known}
        if new:
            self._known.update(new)
            columns = columns[list(new.values())]
            self.columns = np.concatenate([self.columns, columns])
            self.overlap = np.concatenate([self.overlap, overlaps(self.shop, columns)])
        return len(new)

    def keep(self, rows: np.ndarray) -> None:
        self.columns, self.overlap = self.columns[rows], self.overlap[rows]
        self._known = {column.tobytes() for column in self.columns}

    def profits(self, prices: Prices) -> np.ndarray:
        return profits(self.shop, prices, self.columns, self.overlap)
