"""Branch and bound over the machine sets of each size and kind.

For a fixed size, a part's profit is a hinge in its overlap with the set. A hinge is convex, so it lies below its chord,
and the chords sum to a score for each unit. The best units that fill the size then bound all sets below a node. Parts
that can no longer gain drop out on the way down, so deep nodes are cheap.
"""

from typing import NamedTuple

import numpy as np

from cellform.engine.compiled import HUGE, inlined, kernel
from cellform.engine.problem import Shop
from cellform.engine.problem.allowances import MOVES, stays_near_today
from cellform.engine.proof.bits import count_bits
from cellform.engine.proof.columns.pool import add_visits
from cellform.engine.proof.columns.profit import NEVER, Prices, family_profit, gain
from cellform.engine.proof.columns.subproblems import IN, OUT, Bits, Subproblems


class Priced(NamedTuple):
    """`solved` subproblems are searched through: they hold no other set with a profit above `threshold`."""

    columns: np.ndarray
    threshold: float
    solved: int
    work: float


def price_sets(
    shop: Shop,
    bits: Bits,
    prices: Prices,
    subproblems: Subproblems,
    threshold: float,
    most: int | None,
    budget: float,
    alarm: np.ndarray,
) -> Priced:
    """The columns with a profit above the threshold, until the budget or the alarm ends it, or `most` are found.

    Without `most`, each column raises the threshold to its own profit, and the last are kept.
    """
    depths, found = shop.largest + 2, np.empty((most or 64, shop.units + 1), dtype=np.int16)
    stack = Stack(
        undecided=np.zeros((depths, shop.units), dtype=np.int8),
        chosen=np.zeros(depths, dtype=np.int64),
        live=np.empty((depths, shop.parts), dtype=np.uint32),
        alive=np.zeros(depths, dtype=np.int64),
        gain=np.empty((depths, shop.parts)),
        missing=np.zeros(depths, dtype=np.int64),
        linear=np.zeros(depths),
        spare=np.zeros(depths),
        added=np.zeros(depths, dtype=np.int64),
        chord=np.empty(shop.parts),
        score=np.zeros(shop.units + 1),
        ranked=np.zeros(depths, dtype=np.int64),
        overlap=np.empty(shop.parts, dtype=np.int16),
        quota=np.zeros((depths, bits.clusters + 1), dtype=np.int64),
        bits=bits,
        open=np.zeros(len(bits.of_unit), dtype=np.int64),
    )
    count, threshold, solved, work = _price_sets(
        shop, prices, subproblems, stack, float(threshold), most is None, found, float(budget), alarm
    )
    return Priced(found[:count], threshold, solved, work)


class Stack(NamedTuple):
    """One row for each unit chosen so far. Leaving a unit out changes a row in place, and taking it starts the next."""

    undecided: np.ndarray  # [depth, unit]: 1 or 0
    chosen: np.ndarray  # [depth]: the unit taken to reach the next row
    live: np.ndarray  # the parts that may still gain are live[depth, :alive[depth]]
    alive: np.ndarray
    gain: np.ndarray  # their profits with the units chosen so far
    missing: np.ndarray  # [depth]: machines still to choose
    linear: np.ndarray  # [depth]: the prices of the size and of the chosen units
    spare: np.ndarray  # [depth]: no set below is further above the threshold on its units' prices alone
    added: np.ndarray  # [depth]: chosen machines that are not in this cell today
    chord: np.ndarray  # [position in live]: its slope
    score: np.ndarray  # [unit]
    ranked: np.ndarray  # the best units by score per machine
    overlap: np.ndarray  # [part]: room for a leaf's
    quota: np.ndarray  # [depth, cluster]: machines that it may still give
    bits: Bits
    open: np.ndarray  # [word]: the machines that are undecided


@inlined
def _score_units(shop: Shop, prices: Prices, stack: Stack, depth: int, spare: float) -> float:
    """Add the chords to `stack.score`, and return what the parts gain already.

    A part that cannot gain matters only as a cell's one part, and then only if it loses less than `spare`, which is
    what the units' own prices have above the threshold. All others are dropped.
    """
    undecided, live, gains, score = stack.undecided[depth], stack.live[depth], stack.gain[depth], stack.score
    total, kept, missing = 0.0, 0, stack.missing[depth]
    for word in range(len(stack.open)):
        bits = 0
        for unit in range(shop.units):
            bits |= stack.bits.of_unit[word, unit] * undecided[unit]
        stack.open[word] = bits
    for position in range(stack.alive[depth]):
        part, gain, own, reach = live[position], gains[position], 0, 0
        for word in range(len(stack.open)):
            own += count_bits(stack.bits.in_cluster[part, word] & stack.open[word])
            reach += count_bits(stack.bits.elsewhere[part, word] & stack.open[word])
        reach = min(reach + min(own, stack.quota[depth, stack.bits.part_cluster[part]]), missing)
        far = gain + prices.slope[part] * reach
        if max(far, gain) <= -spare:
            continue
        chord = (max(far, 0.0) - max(gain, 0.0)) / max(reach, 1)
        live[kept], gains[kept], stack.chord[kept] = part, gain, chord
        kept += 1
        total += max(gain, 0.0)
        if chord:
            for entry in range(shop.part_start[part], shop.part_start[part + 1]):
                score[shop.part_units[entry]] += chord * shop.part_visits[entry]
    stack.alive[depth] = kept
    return total


@inlined
def _cost_of_a_part(shop: Shop, prices: Prices, stack: Stack, depth: int, last: float) -> float:
    """Where no part gains yet, the least that the bound falls because one of them must be in the cell, gain or not."""
    least = -NEVER
    for position in range(stack.alive[depth]):
        part, fall = stack.live[depth, position], -stack.gain[depth, position]
        steeper = prices.slope[part] - stack.chord[position]
        for entry in range(shop.part_start[part], shop.part_start[part + 1]):
            unit = shop.part_units[entry]
            if stack.undecided[depth, unit]:
                above = (stack.score[unit] - last) * shop.width[unit]
                fall -= max(above + steeper * shop.part_visits[entry], 0.0) - max(above, 0.0)
        least = min(least, fall)
        if least <= 0:
            return 0.0
    return least


@inlined
def _fill(shop: Shop, stack: Stack, depth: int) -> tuple[float, float]:
    """The most that the missing machines can score, taking units fractionally, and the last one's score per machine."""
    missing, count, ranked, score = stack.missing[depth], 0, stack.ranked, stack.score
    for unit in range(shop.units):
        if stack.undecided[depth, unit]:
            if shop.width[unit] > 1:
                score[unit] /= shop.width[unit]
            if count == missing and score[unit] <= score[ranked[count - 1]]:
                continue
            position = count
            while position and score[ranked[position - 1]] < score[unit]:
                ranked[position] = ranked[position - 1]
                position -= 1
            ranked[position], count = unit, min(count + 1, missing)
    total = 0.0
    for position in range(count):
        taken = min(shop.width[ranked[position]], missing)
        total, missing = total + taken * score[ranked[position]], missing - taken
        if missing == 0:
            return total, score[ranked[position]]
    return NEVER, 0.0


@inlined
def _take(shop: Shop, prices: Prices, stack: Stack, depth: int, kind: int, unit: int) -> None:
    """Start the next row with the unit in the set, and leave it out of this row for the way back."""
    stack.undecided[depth, unit], stack.chosen[depth] = 0, unit
    missing = stack.missing[depth + 1] = stack.missing[depth] - shop.width[unit]
    added = stack.added[depth + 1] = stack.added[depth] + shop.width[unit] - prices.today[kind, unit]
    stack.linear[depth + 1] = stack.linear[depth] + prices.of_unit[kind, unit]
    stack.alive[depth + 1], stack.spare[depth + 1] = stack.alive[depth], stack.spare[depth]
    quota, cluster = stack.quota[depth + 1], stack.bits.unit_cluster
    for index in range(len(quota)):
        quota[index] = stack.quota[depth, index]
    quota[cluster[unit]] -= shop.width[unit]
    for rival in range(shop.units):
        width = shop.width[rival]
        fits = (width <= min(missing, quota[cluster[rival]])) & stays_near_today(
            shop, added + width - prices.today[kind, rival], 0
        )
        stack.undecided[depth + 1, rival] = stack.undecided[depth, rival] & fits & (not shop.conflict[unit, rival])
    for position in range(stack.alive[depth]):
        part = stack.live[depth + 1, position] = stack.live[depth, position]
        stack.gain[depth + 1, position] = stack.gain[depth, position] + prices.slope[part] * shop.uses[unit, part]


@inlined
def _standing(shop: Shop, prices: Prices, stack: Stack, depth: int, kind: int) -> tuple[int, int]:
    """How many of today's machines are already left out, and a unit of today that is still undecided, or −1."""
    removed, waiting = 0, -1
    for unit in range(shop.units):
        removed += prices.today[kind, unit] * (1 - stack.undecided[depth, unit])
        if prices.today[kind, unit] and stack.undecided[depth, unit]:
            waiting = unit
    for earlier in range(depth):
        removed -= prices.today[kind, stack.chosen[earlier]]
    return removed, waiting


@inlined
def _is_chosen(stack: Stack, depth: int, unit: int) -> bool:
    chosen = False
    for earlier in range(depth):
        chosen |= stack.chosen[earlier] == unit
    return chosen


@inlined
def _follow(prices: Prices, stack: Stack, depth: int) -> tuple[bool, int]:
    """Leave out units whose leader is out. Returns whether a chosen one is among them, and a leader owed, or −1."""
    owed = -1
    for rule in range(len(prices.follows)):
        follower, leader = prices.follows[rule, 0], prices.follows[rule, 1]
        if stack.undecided[depth, leader]:
            owed = leader if _is_chosen(stack, depth, follower) else owed
        elif not _is_chosen(stack, depth, leader):
            if _is_chosen(stack, depth, follower):
                return True, -1
            stack.undecided[depth, follower] = 0
    return False, owed


@inlined
def _leaf_profit(stack: Stack, depth: int) -> float:
    total, best = 0.0, NEVER
    for position in range(stack.alive[depth]):
        total, best = total + max(stack.gain[depth, position], 0.0), max(best, stack.gain[depth, position])
    return stack.linear[depth] + total + min(best, 0.0)


@inlined
def _exact_profit(shop: Shop, prices: Prices, stack: Stack, depth: int, size: int) -> float:
    """A leaf's profit with all the parts that a cell needs. The search itself counts on just one."""
    for part in range(shop.parts):
        stack.overlap[part] = 0
    for earlier in range(depth):
        add_visits(stack.overlap, shop.uses[stack.chosen[earlier]], 1)
    return stack.linear[depth] + family_profit(prices, size, stack.overlap, shop.min_parts)


@kernel
def _price_sets(
    shop: Shop,
    prices: Prices,
    subproblems: Subproblems,
    stack: Stack,
    threshold: float,
    rising: bool,
    found: np.ndarray,
    budget: float,
    alarm: np.ndarray,
) -> tuple[int, float, int, float]:
    count, work = 0, 0.0
    part_work = 4 + 2.0 * len(shop.part_units) / shop.parts
    for index in range(len(subproblems.size)):
        if subproblems.bound[index] <= threshold:
            continue
        size, kind, decided = subproblems.size[index], subproblems.kind[index], subproblems.units[index]
        for cluster in range(stack.quota.shape[1]):
            stack.quota[0, cluster] = min(subproblems.quota[index, cluster], size)
        for unit in range(shop.units):
            width = shop.width[unit]
            near = stays_near_today(shop, width - prices.today[kind, unit], 0)
            stack.undecided[0, unit] = (
                decided[unit] != OUT and width <= stack.quota[0, stack.bits.unit_cluster[unit]] and near
            )
        for part in range(shop.parts):
            stack.live[0, part], stack.gain[0, part] = part, gain(prices, part, size, 0)
        stack.alive[0], stack.spare[0] = shop.parts, np.inf
        stack.missing[0], stack.linear[0], depth, given = size, prices.of_size[kind, size], 0, 0
        root = 0  # the rows before this one take the units that are given, and are never returned to
        while depth >= root:
            if work > budget or alarm[0]:
                return min(count, len(found)), threshold, index, work
            while given < shop.units and decided[given] != IN:
                given += 1
            if given < shop.units:
                if not stack.undecided[depth, given]:
                    break
                unit, given, root, work = given, given + 1, root + 1, work + 2 * shop.units + shop.parts
            else:
                work += 60 + 6 * shop.units + part_work * stack.alive[depth]
                stranded, owed = _follow(prices, stack, depth)
                removed, unit = _standing(shop, prices, stack, depth, kind) if shop.allowance[MOVES] < HUGE else (0, -1)
                unit = owed if owed >= 0 and stack.undecided[depth, owed] else unit
                if stranded or not stays_near_today(shop, 0, removed):
                    depth -= 1
                    continue
                if stack.missing[depth] == 0:
                    profit = _leaf_profit(stack, depth)
                    if profit > threshold and shop.min_parts > 1:
                        profit, work = _exact_profit(shop, prices, stack, depth, size), work + 4 * shop.parts
                    if profit > threshold:
                        if count == len(found) and not rising:
                            return count, threshold, index, work
                        _write(stack, depth, kind, found[count % len(found)])
                        count, threshold = count + 1, profit if rising else threshold
                    depth -= 1
                    continue
                if not _may_beat(shop, prices, stack, depth, kind, threshold, unit):
                    depth -= 1
                    continue
                unit = stack.ranked[0] if unit < 0 else unit
            _take(shop, prices, stack, depth, kind, unit)
            depth += 1
    return min(count, len(found)), threshold, len(subproblems.size), work


@inlined
def _write(stack: Stack, depth: int, kind: int, column: np.ndarray) -> None:
    for unit in range(len(column)):
        column[unit] = 0
    column[len(column) - 1] = kind
    for earlier in range(depth):
        column[stack.chosen[earlier]] = 1


@inlined
def _may_beat(
    shop: Shop, prices: Prices, stack: Stack, depth: int, kind: int, threshold: float, next_unit: int
) -> bool:
    """Bound the node and rank its units. One that would cost the whole slack is left out, unless it is to be next."""
    for turn in range(0 if stack.spare[depth] > 0 else 1, 2):  # on the units' own prices, then with the parts
        for unit in range(shop.units):
            stack.score[unit] = prices.of_unit[kind, unit]
        gained = _score_units(shop, prices, stack, depth, stack.spare[depth]) if turn else 0.0
        filled, last = _fill(shop, stack, depth)
        slack = stack.linear[depth] + gained + filled - threshold
        if turn == 0:
            stack.spare[depth] = max(slack, 0.0)
    if slack <= 0 or (gained == 0 and _cost_of_a_part(shop, prices, stack, depth, last) >= slack):
        return False
    for rival in range(shop.units):
        if rival != next_unit and (last - stack.score[rival]) * shop.width[rival] >= slack:
            stack.undecided[depth, rival] = 0
    return True
