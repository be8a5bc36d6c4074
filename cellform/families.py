"""Whether the routings hold natural families, and how many: groups of machines that the same parts link.

Two machines are linked by each part that visits both. A grouping's *modularity* (Newman and Girvan, 2004) is the share
of links within its groups, less the share that chance would put there. It is greatest at the natural number of groups.
"""

import zlib
from dataclasses import dataclass
from functools import lru_cache
from statistics import mean, pstdev
from typing import Literal, NamedTuple

import numpy as np

from cellform.plant import Plant

CLEAR, WEAK = 0.2, 0.05  # in modularity, above that of the shuffles
SPREADS = 3.5  # standard deviations of the shuffles, beyond which it is no luck
MOST_PARTS, MOST_MACHINES = 1000, 200
EVERYWHERE = 0.8  # a machine with more of the parts belongs to no family
LEAST_FAMILY = 0.04
_SWAP_ROUNDS = 24

Strength = Literal["clear", "weak", "none"]


@dataclass(frozen=True)
class Families:
    """The natural grouping of the routings, and that of each shuffle of them.

    Attributes:
        efficacy, shuffled: their grouping efficacies.
        modularities: the plant's and then the shuffles'. Where they are not given, the efficacies stand in.
        count: the plant's groups, without those that have hardly any parts.
        outside: the share of the pairs that its groups leave exceptional.
    """

    efficacy: float
    shuffled: tuple[float, ...]
    modularities: tuple[float, ...] = ()
    count: int = 0
    outside: float = 0.0

    @property
    def strength(self) -> Strength:
        own, *others = self.modularities or (self.efficacy, *self.shuffled)
        lead = own - mean(others)
        if own <= max(others) or lead < max(WEAK, SPREADS * pstdev(others)):
            return "none"
        return "clear" if lead >= CLEAR else "weak"

    def __str__(self) -> str:
        if self.strength == "none":
            return "The routings show no natural families: shuffled at random, they could group as well."
        how = "far" if self.strength == "clear" else "a little"
        return f"The routings fall into {self.strength} families: they group {how} better than when shuffled at random."


class _Grouping(NamedTuple):
    modularity: float
    efficacy: float
    families: int
    outside: float


def families(plant: Plant) -> Families:
    """The same on every run. A large plant is judged by a sample, drawn by name so that new parts hardly change it."""
    uses = plant.incidence.uses
    users = uses.sum(axis=0)
    telling = np.flatnonzero(users <= EVERYWHERE * uses.any(axis=1).sum())
    uses = uses[:, np.sort(telling[np.argsort(-users[telling], kind="stable")[:MOST_MACHINES]])]
    linking = np.flatnonzero(uses.sum(axis=1) > 1)
    rows = sorted(linking, key=lambda row: zlib.crc32(plant.parts[row].encode(errors="replace")))
    sample = uses[sorted(rows[:MOST_PARTS])]
    sample = sample[:, sample.any(axis=0)]
    return _measured(sample.tobytes(), sample.shape) if rows else Families(0.0, (0.0,))


@lru_cache(maxsize=256)
def _measured(content: bytes, shape: tuple[int, int]) -> Families:
    """A small plant gets more shuffles, as luck varies more there."""
    uses, rng = np.frombuffer(content, dtype=np.bool_).reshape(shape), np.random.default_rng(0)
    shuffles = min(max(12_000 // int(uses.sum()), 6), 30)
    own, *others = found = [_grouping(uses), *(_grouping(shuffled(uses, rng)) for _ in range(shuffles))]
    return Families(
        own.efficacy,
        tuple(it.efficacy for it in others),
        tuple(it.modularity for it in found),
        own.families,
        own.outside,
    )


def shuffled(uses: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Swap the machines of random pairs, so that each part and machine keeps its number of pairs."""
    uses = uses.copy()
    parts, machines = np.nonzero(uses)
    for _ in range(_SWAP_ROUNDS):
        couples = rng.permutation(len(parts))[: len(parts) // 2 * 2].reshape(2, -1)
        couples = couples[:, ~uses[parts[couples], machines[couples[::-1]]].any(axis=0)]
        made = parts[couples] * uses.shape[1] + machines[couples[::-1]]
        couples = couples[:, (np.bincount(made.ravel())[made] == 1).all(axis=0)]  # two swaps may want one pair
        uses[parts[couples], machines[couples]] = False
        machines[couples] = machines[couples[::-1]]
        uses[parts[couples], machines[couples]] = True
    return uses


def _grouping(uses: np.ndarray) -> _Grouping:
    """Each part's links weigh as much together as its pairs, and it joins the group that has most of its machines."""
    matrix = uses.astype(np.float64)
    links = (matrix.T / (matrix.sum(axis=1) - 1)) @ matrix
    np.fill_diagonal(links, 0)
    links /= links.sum()
    surplus = links - np.outer(links.sum(axis=0), links.sum(axis=0))
    groups = _best_groups(surplus)
    overlap = matrix @ groups
    homes, inside = overlap.argmax(axis=1), overlap.max(axis=1).sum()
    return _Grouping(
        round(float(np.trace(groups.T @ surplus @ groups)), 9),
        float(inside / (matrix.sum() + groups.sum(axis=0)[homes].sum() - inside)),
        int((np.bincount(homes) >= LEAST_FAMILY * len(homes)).sum()),
        float(1 - inside / matrix.sum()),
    )


def _best_groups(surplus: np.ndarray) -> np.ndarray:
    """[member, group], by the Louvain method: each member joins its best group, and then so does each group."""
    group, is_settled, between = np.arange(len(surplus)), False, surplus - np.diag(surplus.diagonal())
    while not is_settled:
        is_settled = True
        for member, row in enumerate(between):
            gains = np.bincount(group, row, minlength=len(group))
            if gains[best := gains.argmax()] > gains[group[member]] + 1e-12:
                group[member], is_settled = best, False
    groups = np.equal.outer(group, np.unique(group)).astype(np.float64)
    return groups if groups.shape[1] == len(group) else groups @ _best_groups(groups.T @ surplus @ groups)
