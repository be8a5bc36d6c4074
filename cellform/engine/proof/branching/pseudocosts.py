"""Choosing among splits by what they gain: strong branching at first, and then what it has shown of each subject.

No fixed order suits all plants. Large ones mostly need the cell sizes settled, which gains nothing where rarely used
machines can fill a cell to any size.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from cellform.engine.problem import Candidate
from cellform.engine.proof.branching.nodes import probe
from cellform.engine.proof.branching.root import Root
from cellform.engine.proof.branching.splits import Split
from cellform.engine.proof.rules import Node, Subject

_PROBES_AT_ROOT, _PROBES_BELOW = 6, 2
_LEAST_GAIN = 0.003  # of the gap

Pseudocosts = Mapping[Subject, float]
"""The worth of a split on each subject, as a share of the gap and for each unit of its doubt."""


class Choice(NamedTuple):
    children: list[Node]
    learnt: Pseudocosts
    work: float


def choose(
    root: Root, node: Node, estimate: float, splits: list[Split], known: Pseudocosts, incumbent: Candidate
) -> Choice:
    """`estimate` is the node's bound as its pool has it, to which probes are compared."""
    gap = max(root.relaxation.closing_bound(incumbent) - estimate, 1e-9)
    children = [[node._replace(rules=rules) for rules in split.branches] for split in splits]
    worth = [known.get(split.subject, 0.0) * split.doubt * gap for split in splits]
    untried = [position for position, split in enumerate(splits) if split.subject not in known]
    if max(worth) >= 0.7 * gap or len(splits) == 1:
        untried = []
    learnt, work = {}, 0.0
    for position in untried[: _PROBES_BELOW if len(known) >= _PROBES_AT_ROOT else _PROBES_AT_ROOT]:
        estimates, probed, spent = zip(*(probe(root, child, incumbent) for child in children[position]), strict=True)
        children[position], work = list(probed), work + sum(spent)
        worth[position] = _worth(np.clip(np.array(estimates) - estimate, _LEAST_GAIN * gap, gap))
        learnt[splits[position].subject] = worth[position] / splits[position].doubt / gap
        if worth[position] >= 0.7 * gap or root.clock.expired():
            break
    return Choice(children[int(np.argmax(worth))], learnt, work)


def _worth(gains: np.ndarray) -> float:
    """The gain w at which two equal branches would make a tree grow as fast: the sum of 2^(−gain / w) is 1."""
    trials = np.geomspace(gains.min() / 2, gains.max(), 60)
    return float(trials[np.abs((0.5 ** (gains[:, None] / trials)).sum(axis=0) - 1).argmin()])
