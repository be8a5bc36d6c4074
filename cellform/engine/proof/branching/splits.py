"""Which rules to branch on, given the fractional solution of a node."""

from dataclasses import replace
from itertools import zip_longest
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from cellform.engine.problem import Problem
from cellform.engine.proof.columns.relaxation import AT_LEAST, AT_MOST
from cellform.engine.proof.rules import Count, Rules, Subject

_WHOLE = 0.03
_SIZES, _PAIRS, _COPIES = 2, 6, 5  # how many of each are considered


def closeness(problem: Problem) -> np.ndarray:
    """[unit, unit]: from near 0 to 1, how much hangs on whether the two share a cell."""
    uses = csr_array(problem.shop.uses[:-1].astype(float))
    shared = (uses.multiply(problem.shop.weight + problem.mean_weight) @ uses.T).toarray()
    load = np.sqrt(shared.diagonal() + 1e-9)
    close = shared + 0.5 * np.outer(load, load)
    np.fill_diagonal(close, 0)
    return close / (close.max() + 1e-9)


class Split(NamedTuple):
    """Branches that between them keep every design, and none of which keeps the node's solution."""

    subject: Subject
    doubt: float  # how fractional the solution is in it
    branches: list[Rules]


def likely_splits(
    problem: Problem, rules: Rules, support: np.ndarray, weights: np.ndarray, close: np.ndarray
) -> list[Split]:
    """The most fractional of each kind by turns: cell sizes, pairs of units and copies. None where all is whole."""
    shop, sets = problem.shop, support[:, :-1].astype(float)
    copies = np.einsum("n,nu->u", weights, sets)
    reaching = np.einsum("n,ns->s", weights, (sets @ shop.width[:-1])[:, None] >= np.arange(shop.largest + 1))
    both = np.einsum("nu,nv->uv", weights[:, None] * sets, sets)
    doubts = np.minimum(both, np.minimum(copies, 1)[:, None] - both) * (copies < 1 + _WHOLE)[:, None]
    merit = doubts * (doubts > _WHOLE) * close
    merit[np.tril(merit.T > 0)] = 0  # a pair once, where either could follow the other
    pairs = [divmod(int(flat), shop.units) for flat in np.argsort(-merit, axis=None, kind="stable")[:_PAIRS]]
    kinds = [
        _on_counts(rules, False, reaching, _size_merits(reaching))[:_SIZES],
        [_on_pair(problem, rules, *pair, doubts[pair]) for pair in pairs if merit[pair] > 0],
        _on_counts(rules, True, copies, _doubts(copies) * close.max(axis=1, initial=0) ** 0.5)[:_COPIES],
    ]
    return [split for turn in zip_longest(*kinds) for split in turn if split]


def _on_counts(rules: Rules, of_unit: bool, values: np.ndarray, merits: np.ndarray) -> list[Split]:
    splits, doubts = [], _doubts(values)
    for which in np.argsort(-merits, kind="stable").tolist():
        count = Count(of_unit, which, AT_MOST, int(values[which]))
        if doubts[which] and not {count, _opposite(count)} & set(rules.counts):
            branches = [replace(rules, counts=(*rules.counts, side)) for side in (count, _opposite(count))]
            splits.append(Split(("copies" if of_unit else "size", which, count.side), doubts[which], branches))
    return splits


def _on_pair(problem: Problem, rules: Rules, first: int, second: int, doubt: float) -> Split:
    """A unit in one cell at most is either apart from the other, or only where that is."""
    branches = [
        replace(rules, apart=(*rules.apart, (first, second))),
        replace(rules, follows=(*rules.follows, (first, second))),
    ]
    once = Count(True, first, AT_MOST, 1)
    if problem.shop.most[first] > 1 and once not in rules.counts:
        branches = [replace(branch, counts=(*rules.counts, once)) for branch in branches]
        branches.append(replace(rules, counts=(*rules.counts, _opposite(once))))
    return Split(("pair", first, second), doubt, branches)


def _size_merits(reaching: np.ndarray) -> np.ndarray:
    """A solution that mixes a small cell with a large one is fractional at every size between. Their middle is best."""
    doubts = _doubts(reaching)
    alike = (np.floor(reaching) == np.floor(reaching)[:, None]) * np.minimum.outer(doubts, doubts)
    below, above = np.tril(alike).sum(axis=1), np.triu(alike).sum(axis=1)
    return np.minimum(below, above) + 0.5 * np.maximum(below, above)


def _doubts(values: np.ndarray) -> np.ndarray:
    distance = np.abs(values - np.round(values))
    return distance * (distance > _WHOLE)


def _opposite(count: Count) -> Count:
    return count._replace(sense=AT_LEAST, side=count.side + 1)
