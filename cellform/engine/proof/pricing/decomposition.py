"""A bound on the profit of all sets of one size, from one cluster at a time. It splits pricing into small subproblems.

Chords are weak for large sets, as they credit a unit with parts whose other machines are not chosen. Here a cluster's
parts are scored exactly for each subset of its units, and only their few visits outside it by chords, with the best
other units for that subset. A cluster that gives t of a set's s machines also gets t/s of the prices of all its units,
and the hubs get their share likewise. The sum over the clusters is then at least the set's profit.

Each set has a *leading* cluster, the first that gives it the most machines. A subproblem holds the sets
that one subset of one cluster leads.
"""

import numpy as np

from cellform.engine.compiled import inlined, kernel, vectorised
from cellform.engine.problem import Shop
from cellform.engine.proof.pricing.clusters import Clusters
from cellform.engine.proof.pricing.profit import NEVER, Prices, gains
from cellform.engine.proof.pricing.subproblems import IN, OUT, UNDECIDED, Subproblems


def decompose(shop: Shop, clusters: Clusters, prices: Prices, size: int, threshold: float) -> Subproblems:
    """Subproblems that between them hold every set of the size with a profit above the threshold, for one kind."""
    own, is_hub, counts = prices.of_unit[0], clusters.of_unit < 0, np.diff(clusters.unit_start)
    first = np.cumsum([0, *2**counts])
    values, machines = np.empty((first[-1], size + 1)), np.empty(first[-1], dtype=np.int64)  # [subset, hub machines]
    empty = gains(prices, np.array([size]), np.zeros((1, shop.parts)))[0]
    arrays = np.array([empty[clusters.parts], prices.slope[clusters.parts], empty])
    _score_subsets(shop.width, clusters, own, arrays, np.empty(shop.units), np.empty((2, size + 1)), values, machines)
    hubs, others = (_best_totals(own[kind], shop.width[:-1][kind], size) for kind in (is_hub, ~is_hub))
    shares = np.arange(size + 1) / size * (hubs + others[::-1])  # [hub machines]: their share of the prices
    base = np.where(np.minimum(hubs, others[::-1]) > NEVER, prices.of_size[0, size] + shares, NEVER)
    cluster_of = np.repeat(np.arange(len(counts)), 2**counts)
    bounds = np.full(len(machines), NEVER)
    table = np.full((len(counts), size + 2, size + 1), NEVER)  # [cluster, its machines, hub machines]
    np.maximum.at(table, (cluster_of, np.minimum(machines, size + 1)), values)
    _bound_subsets(table, base, values, machines, first, np.empty((size + 1, size + 1)), bounds)
    kept = np.flatnonzero((bounds > threshold) & ((machines > 0) | (cluster_of == 0)))
    kept = kept[np.argsort(-bounds[kept], kind="stable")]
    position = np.zeros(shop.units, dtype=np.int64)
    position[clusters.units] = np.arange(len(clusters.units)) - np.repeat(clusters.unit_start[:-1], counts)
    chosen = (kept - first[cluster_of[kept]])[:, None] >> position & 1
    units = np.where(clusters.of_unit == cluster_of[kept, None], np.where(chosen, IN, OUT), UNDECIDED).astype(np.int8)
    quota = np.maximum(machines[kept, None] - (np.arange(len(counts) + 1) < cluster_of[kept, None]), 0)
    quota[:, -1] = size
    return Subproblems(np.full(len(kept), size), np.zeros(len(kept), dtype=np.int64), units, quota, bounds[kept])


def _best_totals(prices: np.ndarray, widths: np.ndarray, size: int) -> np.ndarray:
    """[count]: the most that so many machines of these units can be priced at."""
    totals = np.cumsum([0.0, *np.sort(np.repeat(prices / widths, widths))[::-1]])
    return np.pad(totals, (0, size), constant_values=NEVER)[: size + 1]


@vectorised
def _shift(gain: np.ndarray, slope: np.ndarray, visits: np.ndarray, step: int) -> None:
    for part in range(len(gain)):
        gain[part] += step * visits[part] * slope[part]


@vectorised
def _chords(gain: np.ndarray, slope: np.ndarray, reach: np.ndarray, missing: float, chord: np.ndarray) -> float:
    """Fill each part's chord over the machines outside its cluster. Returns what the parts gain without them."""
    total = 0.0
    for part in range(len(gain)):
        most, now = min(reach[part], missing), max(gain[part], 0.0)
        chord[part] = (max(gain[part] + slope[part] * most, 0.0) - now) / max(most, 1.0)
        total += now
    return total


@inlined
def _rank(best: np.ndarray, count: int, score: float) -> None:
    """Keep the greatest `count` scores in best[1:], in descending order."""
    while count and best[count] < score:
        if count + 1 < len(best):
            best[count + 1] = best[count]
        best[count], count = score, count - 1


@kernel
def _score_subsets(
    width: np.ndarray,
    clusters: Clusters,
    own: np.ndarray,
    arrays: np.ndarray,
    score: np.ndarray,
    best: np.ndarray,
    values: np.ndarray,
    machines: np.ndarray,
) -> None:
    """What each subset of each cluster can add to a set with so many hub machines. They are visited in Gray order."""
    size, first = values.shape[1] - 1, 0
    for cluster in range(len(clusters.unit_start) - 1):
        start, end = clusters.part_start[cluster], clusters.part_start[cluster + 1]
        gain, slope, chord = arrays[0, start:end], arrays[1, start:end], arrays[2, start:end]
        units = clusters.units[clusters.unit_start[cluster] : clusters.unit_start[cluster + 1]]
        subset, taken, price = 0, 0, 0.0
        for turn in range(1 << len(units)):
            if turn:
                position = 0
                while not turn >> position & 1:
                    position += 1
                subset ^= 1 << position
                step, unit = (subset >> position & 1) * 2 - 1, units[position]
                taken, price = taken + step * width[unit], price + step * own[unit]
                _shift(gain, slope, clusters.inside[position, start:end], step)
            machines[first + subset], row, missing, share = taken, values[first + subset], size - taken, taken / size
            for hubs in range(size + 1):
                row[hubs], best[0, hubs], best[1, hubs] = NEVER, NEVER, NEVER
            if missing < 0:
                continue
            gained = _chords(gain, slope, clusters.reach[start:end], float(missing), chord) + share * price
            for unit in range(len(score)):
                score[unit] = share * own[unit]
            for part in range(start, end):
                if chord[part - start]:
                    for entry in range(clusters.outside_start[part], clusters.outside_start[part + 1]):
                        score[clusters.outside[entry]] += chord[part - start] * clusters.outside_visits[entry]
            for unit in range(len(score)):
                for _ in range(width[unit] if clusters.of_unit[unit] != cluster else 0):
                    _rank(best[int(clusters.of_unit[unit] >= 0)], missing, score[unit] / width[unit])
            best[0, 0] = best[1, 0] = 0.0
            for count in range(1, missing + 1):
                best[0, count] += best[0, count - 1]
                best[1, count] += best[1, count - 1]
            for hubs in range(missing + 1):
                row[hubs] = max(gained + best[0, hubs] + best[1, missing - hubs], NEVER)
        first += 1 << len(units)


@kernel
def _bound_subsets(
    table: np.ndarray,
    base: np.ndarray,
    values: np.ndarray,
    machines: np.ndarray,
    first: np.ndarray,
    rest: np.ndarray,
    bounds: np.ndarray,
) -> None:
    """The most that a set can have with each subset leading.

    rest[t, m] is the most that the other clusters add with m machines, of which none gives more than t.
    """
    size = len(base) - 1
    for hubs in range(size + 1):
        free = size - hubs
        for leader in range(len(table) if base[hubs] > NEVER else 0):
            for most in range(free + 1):
                row = rest[most]
                for count in range(size + 1):
                    row[count] = NEVER if count else base[hubs]
                for cluster in range(len(table) if table[leader, most, hubs] > NEVER else 0):
                    for count in range(free - most if cluster != leader else -1, -1, -1):
                        top = NEVER
                        for taken in range(min(most, count) + 1):
                            top = max(top, row[count - taken] + table[cluster, taken, hubs])
                        row[count] = top
            for subset in range(first[leader], first[leader + 1]):
                if machines[subset] <= free:
                    bounds[subset] = max(
                        bounds[subset], values[subset, hubs] + rest[machines[subset], free - machines[subset]]
                    )
