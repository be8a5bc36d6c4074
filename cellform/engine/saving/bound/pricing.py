"""Branch and bound over a slot's sets of units: the most profitable one, or all above a floor.

Units are decided in `Pieces.order`. Whatever further units add to a piece is shared evenly among them, so each has a
greatest share. Their sums, for as many units as there is room, bound all that a set can still gain.
"""

from typing import NamedTuple

import numpy as np

from cellform.engine.compiled import inlined, kernel, signed
from cellform.engine.problem import Shop
from cellform.engine.problem.allowances import MOVES
from cellform.engine.saving.bound.columns import (
    Column,
    Market,
    additions,
    become,
    empty_column,
    is_cell,
    may_add,
    profit,
    removals,
    toggle,
)
from cellform.engine.saving.bound.pieces import MOST_UNITS, Pieces


class Listing(NamedTuple):
    """Sets with their profits, and their `additions` and `removals`."""

    sets: np.ndarray
    profits: np.ndarray
    changes: np.ndarray


class _Stack(NamedTuple):
    """By depth, which is the number of units decided."""

    shares: np.ndarray  # [node, bit]: a piece's node is 2^d + its pattern, with d of its units decided
    hopes: np.ndarray  # [depth, unit]: the sum of its greatest shares, less its price
    earned: np.ndarray
    tried: np.ndarray  # how many of its two branches
    top: np.ndarray  # room for the greatest hopes


def list_columns(
    shop: Shop, pieces: Pieces, market: Market, slot: int, floor: float, most: int, nodes: float, alarm: np.ndarray
) -> tuple[Listing | None, int]:
    """All sets with a profit above `floor`, best first, and the nodes that it took. With `most` 1, only the best.

    None where there are more than `most`, or the nodes or the time run out.
    """
    found = Listing(np.zeros((most, shop.units), dtype=np.bool_), np.zeros(most), np.zeros((most, 2), dtype=np.int64))
    depths = shop.units + 1
    stack = _Stack(
        np.full((2 * int(pieces.table_start[-1]), MOST_UNITS), -np.inf),
        np.zeros((depths, shop.units)),
        np.zeros(depths),
        np.zeros(depths, dtype=np.int64),
        np.zeros(depths),
    )
    count, spent = _branch(
        shop, pieces, market, empty_column(shop, pieces), stack, slot, floor, int(nodes), alarm, found
    )
    order = np.argsort(-found.profits[: max(count, 0)], kind="stable")
    return None if count < 0 else Listing(*(array[order] for array in found)), spent


@inlined
def _share_out(pieces: Pieces, values: np.ndarray, stack: _Stack) -> None:
    for piece in range(len(pieces.widths)):
        start, width = signed(pieces.table_start[piece]), pieces.widths[piece]
        for pattern in range(1, 1 << width):
            further = 0
            for decided in range(width - 1, -1, -1):
                further += pattern >> decided & 1
                before = pattern & ((1 << decided) - 1)
                shares = stack.shares[2 * start + (1 << decided) + before]
                for bit in range(decided, width):
                    if pattern >> bit & 1:
                        shares[bit] = max(shares[bit], (values[start + pattern] - values[start + before]) / further)
        for bit in range(width):
            stack.hopes[0, pieces.units[piece, bit]] += stack.shares[2 * start + 1, bit]


@inlined
def _decide(pieces: Pieces, column: Column, stack: _Stack, depth: int) -> None:
    """The hopes at the next depth, where `column` has this depth's unit or not."""
    unit, hopes = pieces.order[depth], stack.hopes[depth + 1]
    for other in range(len(hopes)):
        hopes[other] = stack.hopes[depth, other]
    for position in range(pieces.unit_start[unit], pieces.unit_start[unit + 1]):
        piece, decided = pieces.unit_pieces[position], signed(pieces.unit_bits[position])
        start = signed(pieces.table_start[piece])
        after = start + signed(column.entries[piece]) + (2 << decided)
        before = after - ((1 + column.holds[unit]) << decided)
        for bit in range(decided + 1, pieces.widths[piece]):
            hopes[pieces.units[piece, bit]] += stack.shares[after, bit] - stack.shares[before, bit]


@inlined
def _most_gain(pieces: Pieces, stack: _Stack, depth: int, room: int) -> float:
    top, count, total = stack.top, 0, 0.0
    for position in range(depth, len(pieces.order) if room else 0):
        hope = stack.hopes[depth, pieces.order[position]]
        if hope > (top[room - 1] if count == room else 0.0):
            place = count = min(count + 1, room)
            while place > 1 and top[place - 2] < hope:
                top[place - 1], place = top[place - 2], place - 1
            top[place - 1] = hope
    for place in range(count):
        total += top[place]
    return total


@kernel
def _branch(
    shop: Shop,
    pieces: Pieces,
    market: Market,
    column: Column,
    stack: _Stack,
    slot: int,
    floor: float,
    nodes: int,
    alarm: np.ndarray,
    found: Listing,
) -> tuple[int, int]:
    for unit in range(shop.units):
        stack.hopes[0, unit] = -market.prices[slot, unit]
    _share_out(pieces, market.values[pieces.kinds[slot]], stack)
    stack.earned[0] = become(shop, pieces, market, column, slot, column.holds)
    count = depth = spent = 0
    is_new, only_best = True, len(found.profits) == 1
    evaluation = 1 + shop.units // 8  # in nodes, as it goes through all pieces
    while depth >= 0:
        if not stack.tried[depth]:
            spent += 1
            if spent > nodes or alarm[0]:
                return -1, spent
            added, earned = additions(pieces, column, slot), stack.earned[depth]
            reached = profit(shop, pieces, market, column, slot, earned, floor) if is_new else -np.inf
            spent += evaluation * (is_new and earned >= floor)
            if reached > floor:
                count, floor = (0, reached) if only_best else (count, floor)
                if count == len(found.profits):
                    return -1, spent
                found.profits[count] = reached
                found.changes[count, 0], found.changes[count, 1] = added, removals(shop, column)
                for unit in range(shop.units):
                    found.sets[count, unit] = column.holds[unit]
                count += 1
            room = min(shop.largest - column.size[0], shop.units) if is_cell(pieces, slot) else shop.units
            hope = earned - market.per_addition * added + _most_gain(pieces, stack, depth, room)
            if depth == shop.units or not room or hope <= floor or added > shop.allowance[MOVES]:
                depth -= 1
                continue
        unit, branch = pieces.order[depth], stack.tried[depth]
        is_new, rise = branch == 0 and may_add(shop, pieces, market, column, slot, unit), 0.0
        if is_new or column.holds[unit]:
            rise = toggle(shop, pieces, market, column, slot, unit) * is_new
        if branch == 2:
            stack.tried[depth], depth = 0, depth - 1
            continue
        _decide(pieces, column, stack, depth)
        stack.tried[depth], stack.earned[depth + 1] = 2 - is_new, stack.earned[depth] + rise
        depth += 1
    return count, spent
