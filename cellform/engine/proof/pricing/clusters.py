"""Units that share their parts, as the decomposition of pricing needs them. Any clusters give true bounds."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from scipy.cluster.hierarchy import linkage
from scipy.sparse import csr_array
from scipy.spatial.distance import squareform

from cellform.engine.problem import Problem, Shop
from cellform.engine.problem.shop import sparse_rows
from cellform.engine.proof.pricing.subproblems import Bits, machine_bits

_MOST_UNITS = 11  # every subset of a cluster is tried
_MOST_ENTRIES = 20_000_000  # subsets times units
_HUB = 1.7  # times the parts of the median unit


class Clusters(NamedTuple):
    """Each unit is in one cluster, or is a *hub*, which serves too many parts for that. Each part has one cluster."""

    of_unit: np.ndarray  # [unit]: its cluster, or −1 for a hub
    unit_start: np.ndarray  # the units of cluster c are units[unit_start[c]:unit_start[c + 1]]
    units: np.ndarray
    part_start: np.ndarray  # and its parts are parts[part_start[c]:part_start[c + 1]]
    parts: np.ndarray
    inside: np.ndarray  # [position in the cluster, position in `parts`]: `Shop.uses`
    outside_start: np.ndarray  # the other units of parts[p] are outside[outside_start[p]:outside_start[p + 1]]
    outside: np.ndarray
    outside_visits: np.ndarray
    reach: np.ndarray  # [position in `parts`]: the sum of those visits

    def work(self, size: int) -> float:
        """Of decomposing one size."""
        units, clusters = len(self.of_unit), len(self.unit_start) - 1
        of_parts = 3 * np.diff(self.part_start) + np.diff(self.outside_start[self.part_start])
        scoring = 2.0 ** np.diff(self.unit_start) @ (500 + units * (3 + size / 4) + of_parts)
        return float(scoring + min(size, 1 + units - len(self.units)) * clusters**2 * size * 20 + 5e5)


_FOUND: WeakKeyDictionary[Problem, tuple[Clusters | None, Bits]] = WeakKeyDictionary()


def problem_clusters(problem: Problem) -> tuple[Clusters | None, Bits]:
    """They are found once for each problem, with the bits that go with them."""
    if problem not in _FOUND:
        shop, clusters = problem.merged.shop, find_clusters(problem.merged.shop)
        of_unit, of_part = np.full(shop.units, -1), np.full(shop.parts, -1)
        if clusters is not None:
            counts = np.diff(clusters.part_start)
            of_unit, of_part[clusters.parts] = clusters.of_unit, np.repeat(np.arange(len(counts)), counts)
        _FOUND[problem] = clusters, machine_bits(shop, of_unit, of_part)
    return _FOUND[problem]


def find_clusters(shop: Shop) -> Clusters | None:
    """By average linkage, for as long as units meet more often than by chance. None where that shows no structure."""
    uses = shop.uses[:-1]
    visited = csr_array((uses > 0).astype(float))
    degree = visited.sum(axis=1)
    ordinary = np.flatnonzero(degree <= _HUB * np.median(degree))
    if len(ordinary) < 2 * _MOST_UNITS:
        return None
    lift = (visited @ visited.T).toarray() * shop.parts / np.maximum(np.outer(degree, degree), 1)
    merges = linkage(squareform(lift.max() - lift[np.ix_(ordinary, ordinary)], checks=False), "average")
    members = {position: [unit] for position, unit in enumerate(ordinary.tolist())}
    for step, (first, second, distance, count) in enumerate(merges.tolist()):
        if count <= _MOST_UNITS and lift.max() - distance > 1.5:
            members[len(ordinary) + step] = members.pop(int(first)) + members.pop(int(second))
    if (
        3 * len(members) > len(ordinary)
        or sum(2 ** len(units) for units in members.values()) * shop.units > _MOST_ENTRIES
    ):
        return None
    return clusters_of(shop, list(members.values()))


def clusters_of(shop: Shop, members: list[list[int]]) -> Clusters:
    """Each part goes to the cluster that it visits most."""
    uses, of_unit = shop.uses[:-1], np.full(shop.units, -1)
    home = np.array([uses[units].sum(axis=0) for units in members]).argmax(axis=0)
    parts = np.argsort(home, kind="stable")
    part_start = np.searchsorted(home[parts], np.arange(len(members) + 1))
    inside = np.zeros((max(map(len, members)), shop.parts), dtype=np.int16)
    for cluster, units in enumerate(members):
        own, of_unit[units] = slice(*part_start[cluster : cluster + 2]), cluster
        inside[: len(units), own] = uses[units][:, parts[own]]
    outside = uses.T[parts] * (of_unit != home[parts, None])
    outside_start, outside_units = sparse_rows(outside)
    return Clusters(
        of_unit=of_unit,
        unit_start=np.cumsum([0, *map(len, members)]),
        units=np.concatenate(members),
        part_start=part_start,
        parts=parts,
        inside=inside,
        outside_start=outside_start,
        outside=outside_units,
        outside_visits=outside[outside > 0],
        reach=outside.sum(axis=1).astype(float),
    )
