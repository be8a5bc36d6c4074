"""The state of the pricing search: which units are chosen, which are undecided, and what the parts gain so far."""

from typing import NamedTuple

import numpy as np

from cellform.engine.compiled import inlined
from cellform.engine.problem import Shop
from cellform.engine.problem.allowances import stays_near_today
from cellform.engine.proof.pricing.profit import Prices
from cellform.engine.proof.pricing.subproblems import Bits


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
    bonus: np.ndarray  # [depth]: the last that was tried
    chord: np.ndarray  # [position in live]: its slope
    reach: np.ndarray  # how many more of its machines can be chosen
    is_stray: np.ndarray  # whether it may not join until one is
    is_free: np.ndarray  # whether it has several machines undecided, and could get them all
    credit: np.ndarray  # [entry of `Shop.part_units`]: what the part adds to the unit's score
    score: np.ndarray  # [unit]
    ranked: np.ndarray  # the best units by score per machine
    overlap: np.ndarray  # [part]: room for a leaf's
    quota: np.ndarray  # [depth, cluster]: machines that it may still give
    bits: Bits
    open: np.ndarray  # [word]: the machines that are undecided
    held: np.ndarray  # and those that are chosen
    passes: np.ndarray  # how often the last node went through its parts


def new_stack(shop: Shop, bits: Bits) -> Stack:
    depths = shop.largest + 2
    return Stack(
        undecided=np.zeros((depths, shop.units), dtype=np.int8),
        chosen=np.zeros(depths, dtype=np.int64),
        live=np.empty((depths, shop.parts), dtype=np.uint32),
        alive=np.zeros(depths, dtype=np.int64),
        gain=np.empty((depths, shop.parts)),
        missing=np.zeros(depths, dtype=np.int64),
        linear=np.zeros(depths),
        spare=np.zeros(depths),
        added=np.zeros(depths, dtype=np.int64),
        bonus=np.zeros(depths),
        chord=np.empty(shop.parts),
        reach=np.empty(shop.parts, dtype=np.int64),
        is_stray=np.empty(shop.parts, dtype=np.bool_),
        is_free=np.empty(shop.parts, dtype=np.bool_),
        credit=np.empty(len(shop.part_units)),
        score=np.zeros(shop.units + 1),
        ranked=np.zeros(depths, dtype=np.int64),
        overlap=np.empty(shop.parts, dtype=np.int16),
        quota=np.zeros((depths, bits.clusters + 1), dtype=np.int64),
        bits=bits,
        open=np.zeros(len(bits.of_unit), dtype=np.int64),
        held=np.zeros(len(bits.of_unit), dtype=np.int64),
        passes=np.zeros(1, dtype=np.int64),
    )


@inlined
def take(shop: Shop, prices: Prices, stack: Stack, depth: int, kind: int, unit: int) -> None:
    """Start the next row with the unit in the set, and leave it out of this row for the way back."""
    stack.undecided[depth, unit], stack.chosen[depth] = 0, unit
    missing = stack.missing[depth + 1] = stack.missing[depth] - shop.width[unit]
    added = stack.added[depth + 1] = stack.added[depth] + shop.width[unit] - prices.today[kind, unit]
    stack.linear[depth + 1] = stack.linear[depth] + prices.of_unit[kind, unit]
    stack.alive[depth + 1], stack.spare[depth + 1] = stack.alive[depth], stack.spare[depth]
    stack.bonus[depth + 1] = stack.bonus[depth]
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
def standing(shop: Shop, prices: Prices, stack: Stack, depth: int, kind: int) -> tuple[int, int]:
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
def follow(prices: Prices, stack: Stack, depth: int) -> tuple[bool, int]:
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
