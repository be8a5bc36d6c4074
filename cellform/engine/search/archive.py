"""The non-dominated designs that annealing meets on its way."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from cellform.engine.compiled import HUGE, inlined
from cellform.engine.problem import Candidate, Shop

_MOST_ENTRIES = 1_000_000


class Archive(NamedTuple):
    """Designs by their number of voids. For a large plant it has no room at all."""

    staircase: np.ndarray  # [voids]: the fewest exceptional elements known with at most so many voids
    cost: np.ndarray  # [voids]: of the design at that corner of the staircase
    fresh: np.ndarray  # [voids]: written since it was last collected
    layouts: np.ndarray
    families: np.ndarray

    def collect(self) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """The layout and families of each new corner."""
        for voids in np.flatnonzero(self.fresh & (np.diff(self.staircase, prepend=HUGE) < 0)):
            yield self.layouts[voids], self.families[voids]
        self.fresh[:] = False


def new_archive(shop: Shop, front: Sequence[Candidate]) -> Archive:
    """One that takes only what beats this front."""
    length = shop.parts * shop.largest + 1
    length *= length * (shop.parts + shop.cells * shop.units / 2) <= _MOST_ENTRIES
    archive = Archive(
        staircase=np.full(length, HUGE),
        cost=np.full(length, HUGE),
        fresh=np.zeros(length, dtype=np.bool_),
        layouts=np.zeros((length, shop.cells, shop.units), dtype=np.bool_),
        families=np.zeros((length, shop.parts), dtype=np.int64),
    )
    for known in front if length else ():
        archive.staircase[known.voids], archive.cost[known.voids] = known.exceptional, known.cost
    np.minimum.accumulate(archive.staircase, out=archive.staircase)
    return archive


@inlined
def claim_corner(archive: Archive, exceptional: int, voids: int, cost: int) -> bool:
    """Whether the design belongs in the archive. If so it is counted in, and the caller stores it under its voids."""
    staircase = archive.staircase
    if voids >= len(staircase) or exceptional > staircase[voids]:
        return False
    if exceptional == staircase[voids]:
        corner = voids == 0 or staircase[voids - 1] > exceptional
        if not corner or cost >= archive.cost[voids]:
            return False
    archive.cost[voids], archive.fresh[voids] = cost, True
    while voids < len(staircase) and staircase[voids] > exceptional:
        staircase[voids] = exceptional
        voids += 1
    return True
