"""What branching adds to a problem."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

Subject = tuple[str, int, int]
"""What a split is on: a kind, and which size, unit or pair. It is the same at every node."""


class Count(NamedTuple):
    """At least (`sense` 1) or at most (−1) `side` cells hold the unit `which`, or have `which` machines or more."""

    of_unit: bool
    which: int
    sense: int
    side: int


@dataclass(frozen=True)
class Rules:
    """Counts, pairs of units that share no cell, and pairs whose first unit stands only where its second does."""

    counts: tuple[Count, ...] = ()
    apart: tuple[tuple[int, int], ...] = ()
    follows: tuple[tuple[int, int], ...] = ()

    def permit(self, columns: np.ndarray) -> np.ndarray:
        """Which columns keep the rules on pairs."""
        kept = np.ones(len(columns), dtype=np.bool_)
        for first, second in self.apart:
            kept &= columns[:, first] + columns[:, second] < 2
        for first, second in self.follows:
            kept &= columns[:, first] <= columns[:, second]
        return kept


class Node(NamedTuple):
    """An open branch. No design that keeps its rules is below `bound`. Its parent's duals and columns start it off."""

    bound: float
    rules: Rules
    duals: np.ndarray
    columns: np.ndarray
