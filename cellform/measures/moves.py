"""How far a layout is from today's."""

from collections import Counter
from collections.abc import Collection, Sequence

import numpy as np

Layout = Sequence[Collection[str]]


def overlaps(layout: Layout, other: Layout) -> np.ndarray:
    """How many names each cell of `layout` shares with each cell of `other`."""
    return np.array([[len(set(cell).intersection(held)) for held in other] for cell in layout], dtype=np.int64)


def match_cells(layout: Layout, today: Layout) -> dict[int, int]:
    """The position in `today` of each cell of `layout` that has one, matched to keep the most machines in place."""
    from scipy.optimize import linear_sum_assignment  # slow to import, and rarely needed

    rows, columns = linear_sum_assignment(overlaps(layout, today), maximize=True)
    return dict(zip(rows.tolist(), columns.tolist(), strict=True))


def count_moves(layout: Layout, today: Layout) -> int:
    """Summed over machine types, the larger of placements added and placements removed, under the best matching.

    For one type that is max(copies, copies today) − copies kept in place, so the best matching keeps the most.
    """
    copies = Counter(machine for cell in layout for machine in cell)
    copies_today = Counter(machine for cell in today for machine in cell)
    kept = sum(len(set(layout[new]).intersection(today[old])) for new, old in match_cells(layout, today).items())
    return (copies | copies_today).total() - kept
