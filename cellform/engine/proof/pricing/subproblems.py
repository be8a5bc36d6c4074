"""Parts of the pricing problem, and the machines as bits, with which the search goes through them."""

from typing import NamedTuple

import numpy as np

from cellform.engine.problem import Shop
from cellform.engine.proof.bits import as_words

OUT, UNDECIDED, IN = 0, 1, 2


class Subproblems(NamedTuple):
    """Each holds the sets of one size and kind with some units decided, and with a quota for each cluster."""

    size: np.ndarray
    kind: np.ndarray
    units: np.ndarray  # [subproblem, unit]: OUT, UNDECIDED or IN
    quota: np.ndarray  # [subproblem, cluster]: the most machines from it. The last is for the units of no cluster
    bound: np.ndarray  # no set in it has more profit

    def rows(self, which: slice | np.ndarray) -> "Subproblems":
        return Subproblems(*(array[which] for array in self))


class Bits(NamedTuple):
    """One bit for each machine. A part that visits v of a unit's machines has the first v."""

    of_unit: np.ndarray  # [word, unit]
    in_cluster: np.ndarray  # [part, word]: the machines that it visits in its own cluster
    elsewhere: np.ndarray  # [part, word]: the others
    unit_cluster: np.ndarray
    part_cluster: np.ndarray
    clusters: int


def machine_bits(shop: Shop, unit_cluster: np.ndarray, part_cluster: np.ndarray) -> Bits:
    """The cluster −1 is none."""
    unit = np.repeat(np.arange(shop.units), shop.width[:-1])
    visited = np.arange(len(unit)) - np.searchsorted(unit, unit) < shop.uses[unit].T
    own, last = unit_cluster[unit] == part_cluster[:, None], unit_cluster.max() + 1
    return Bits(
        of_unit=np.ascontiguousarray(as_words(unit == np.arange(shop.units)[:, None]).T),
        in_cluster=as_words(visited & own),
        elsewhere=as_words(visited & ~own),
        unit_cluster=np.where(unit_cluster < 0, last, unit_cluster).astype(np.uint32),
        part_cluster=np.where(part_cluster < 0, last, part_cluster).astype(np.uint32),
        clusters=int(last),
    )


def whole_problem(shop: Shop, bits: Bits, kinds: int) -> Subproblems:
    """One subproblem for each size and kind."""
    sizes = np.arange(shop.smallest, shop.largest + 1)
    count = len(sizes) * kinds
    return Subproblems(
        size=np.repeat(sizes, kinds),
        kind=np.tile(np.arange(kinds), len(sizes)),
        units=np.full((count, shop.units), UNDECIDED, dtype=np.int8),
        quota=np.full((count, bits.clusters + 1), shop.largest),
        bound=np.full(count, np.inf),
    )
