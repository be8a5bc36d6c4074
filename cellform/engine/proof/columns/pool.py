"""The machine sets that column generation has met. A column is a row of 0 or 1 by unit, then its kind."""

import numpy as np

from cellform.engine.compiled import inlined, kernel
from cellform.engine.problem import Shop
from cellform.engine.problem.merging import Merged
from cellform.engine.proof.pricing.profit import Prices, family_profit


def overlaps(shop: Shop, columns: np.ndarray) -> np.ndarray:
    """[column, part]: machines of the set that the part visits."""
    overlap = np.zeros((len(columns), shop.parts), dtype=np.int16)
    _overlaps(shop.uses, columns, overlap)
    return overlap


def priced(shop: Shop, prices: Prices, columns: np.ndarray, overlap: np.ndarray) -> np.ndarray:
    """[2, column]: its profit and its bonus."""
    values = np.empty((2, len(columns)))
    _profits(shop.width, prices, columns, overlap, values)
    return values


@inlined
def add_visits(overlap: np.ndarray, uses: np.ndarray, step: int) -> None:
    for part in range(len(overlap)):
        overlap[part] += step * uses[part]


@kernel
def _overlaps(uses: np.ndarray, columns: np.ndarray, overlap: np.ndarray) -> None:
    for column in range(len(columns)):
        for unit in range(len(uses) - 1):
            if columns[column, unit]:
                add_visits(overlap[column], uses[unit], 1)


@kernel
def _profits(width: np.ndarray, prices: Prices, columns: np.ndarray, overlap: np.ndarray, values: np.ndarray) -> None:
    for column in range(len(columns)):
        size, total, kind = 0, 0.0, columns[column, len(width) - 1]
        for unit in range(len(width) - 1):
            size += columns[column, unit] * width[unit]
            total += columns[column, unit] * prices.of_unit[kind, unit]
        of_parts, bonus = family_profit(prices, size, overlap[column])
        values[0, column], values[1, column] = total + prices.of_size[kind, size] + of_parts, bonus


class Pool:
    """Distinct columns, oldest first, with their overlaps. It takes none that too few parts could join."""

    def __init__(self, merged: Merged) -> None:
        shop = self.shop = merged.shop
        self._merged = merged
        self.columns = np.zeros((0, shop.units + 1), dtype=np.int16)
        self.overlap = np.zeros((0, shop.parts), dtype=np.int16)
        self._known: set[bytes] = set()

    def __len__(self) -> int:
        return len(self.columns)

    def add(self, columns: np.ndarray) -> None:
        new = {key: row for row, column in enumerate(columns) if (key := column.tobytes()) not in self._known}
        if new:
            self._known.update(new)
            columns = columns[list(new.values())]
            overlap, (bulk, least, _) = overlaps(self.shop, columns), self._merged.quota
            filled = np.einsum("np,p->n", overlap >= self._merged.fewest, bulk) >= least
            self.columns = np.concatenate([self.columns, columns[filled]])
            self.overlap = np.concatenate([self.overlap, overlap[filled]])

    def keep(self, rows: np.ndarray) -> None:
        self.columns, self.overlap = self.columns[rows], self.overlap[rows]
        self._known = {column.tobytes() for column in self.columns}

    def profits(self, prices: Prices) -> np.ndarray:
        return priced(self.shop, prices, self.columns, self.overlap)[0]
