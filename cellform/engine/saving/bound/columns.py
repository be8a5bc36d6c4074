"""A column is a set of units in one slot. These kernels give its profit, and climb to good ones."""

from typing import NamedTuple

import numpy as np

from cellform.engine.compiled import inlined, kernel, signed
from cellform.engine.problem import Shop
from cellform.engine.problem.allowances import limits_moves, stays_near_today
from cellform.engine.problem.sizes import size_fits
from cellform.engine.saving.bound.pieces import IMPOSSIBLE, Duals, Pieces, best_runs

_DOUBTFUL = 20_000  # pieces that one climb may go through for exchanges that earn less
_HAIR = 1e-9  # of a machine: a load so far over still fits, which errs on the safe side


class Market(NamedTuple):
    """What a column earns and pays at one set of duals."""

    values: np.ndarray  # see `tabulate`, for these two
    losses: np.ndarray
    prices: np.ndarray  # [slot, unit]: infinite where it cannot stand there
    extras: np.ndarray  # [slot, tight type, n]: the price of n machines beyond the first
    per_addition: float  # for each machine that a cell holds beyond its nearest cell of today
    least: tuple[float, float]  # the parts and the work that a cell needs


class Column(NamedTuple):
    """One that is being changed. All else agrees with `holds`."""

    holds: np.ndarray  # [unit]
    entries: np.ndarray  # [piece]: its pattern's place in the tables
    kept: np.ndarray  # [anchor]: the machines that it has in common with that cell of today
    anchor_sizes: np.ndarray
    size: np.ndarray  # one number
    homes: np.ndarray  # [2, piece]: room for how far each is taken in, to have enough parts and enough work
    extras: np.ndarray  # [tight type]: room for its machines beyond the first


def empty_column(shop: Shop, pieces: Pieces) -> Column:
    anchors = shop.today[: None if limits_moves(shop) else 0]
    return Column(
        np.zeros(shop.units, dtype=np.bool_),
        pieces.table_start[:-1].copy(),
        np.zeros(len(anchors), dtype=np.int64),
        anchors.sum(axis=1),
        np.zeros(1, dtype=np.int64),
        np.zeros((2, len(pieces.widths))),
        np.zeros(len(pieces.tight), dtype=np.int64),
    )


@inlined
def is_cell(pieces: Pieces, slot: int) -> bool:
    return slot < len(pieces.kinds) - 1


@inlined
def toggle(shop: Shop, pieces: Pieces, market: Market, column: Column, slot: int, unit: int) -> float:
    """Add or drop the unit. Gives the rise in what the column earns less the units' prices."""
    values, step, rise = market.values[pieces.kinds[slot]], 1 - 2 * column.holds[unit], 0.0
    for position in range(pieces.unit_start[unit], pieces.unit_start[unit + 1]):
        piece = pieces.unit_pieces[position]
        rise -= values[column.entries[piece]]
        column.entries[piece] += step << pieces.unit_bits[position]
        rise += values[column.entries[piece]]
    for anchor in range(len(column.kept)):
        column.kept[anchor] += step * shop.today[anchor, unit]
    column.holds[unit] = step > 0
    column.size[0] += step * shop.width[unit]
    return rise - step * market.prices[slot, unit]


@inlined
def become(shop: Shop, pieces: Pieces, market: Market, column: Column, slot: int, holds: np.ndarray) -> float:
    """Change to this set. Gives what it earns less the units' prices, added up afresh."""
    earned = 0.0
    for unit in range(shop.units):
        if column.holds[unit] != holds[unit]:
            toggle(shop, pieces, market, column, slot, unit)
        if holds[unit]:
            earned -= market.prices[slot, unit]
    for piece in range(len(column.entries)):
        earned += market.values[pieces.kinds[slot], column.entries[piece]]
    return earned


@inlined
def may_add(shop: Shop, pieces: Pieces, market: Market, column: Column, slot: int, unit: int) -> bool:
    if column.holds[unit] or market.prices[slot, unit] == np.inf:
        return False
    for other in range(shop.units if shop.has_conflicts and is_cell(pieces, slot) else 0):
        if column.holds[other] and shop.conflict[unit, other]:
            return False
    return not is_cell(pieces, slot) or column.size[0] + shop.width[unit] <= shop.largest


@inlined
def additions(pieces: Pieces, column: Column, slot: int) -> int:
    """The fewest machines that the cell holds beyond one of today's. It never falls as units are added."""
    fewest = column.size[0] if len(column.kept) and is_cell(pieces, slot) else 0
    for anchor in range(len(column.kept)):
        fewest = min(fewest, column.size[0] - column.kept[anchor])
    return fewest


@inlined
def removals(shop: Shop, column: Column) -> int:
    """The fewest machines that the cell lacks of one of today's that is near enough. −1 where none is."""
    fewest = -1 if len(column.kept) else 0
    for anchor in range(len(column.kept)):
        removed = column.anchor_sizes[anchor] - column.kept[anchor]
        if stays_near_today(shop, column.size[0] - column.kept[anchor], removed) and not 0 <= fewest < removed:
            fewest = removed
    return fewest


@inlined
def _cover(
    sizes: np.ndarray, losses: np.ndarray, entries: np.ndarray, needed: float, most: float, homes: np.ndarray
) -> float:
    """The least loss for taking in pieces of so much in all, where one may be split. It stops once above `most`."""
    for piece in range(len(entries)):
        homes[piece] = losses[entries[piece]] <= 0
        needed -= homes[piece] * sizes[piece]
    lost = 0.0
    while needed > 1e-12 and lost <= most:
        pick, rate = -1, -IMPOSSIBLE / 2
        for piece in range(len(entries)):
            if not homes[piece] and losses[entries[piece]] < rate * sizes[piece]:
                pick, rate = piece, losses[entries[piece]] / sizes[piece]
        if pick < 0:
            return np.inf
        homes[pick] = min(needed / sizes[pick], 1.0)
        lost, needed = lost + homes[pick] * losses[entries[pick]], needed - sizes[pick]
    return lost


@inlined
def _shed(pieces: Pieces, losses: np.ndarray, column: Column, tight: int, excess: float, most: float) -> float:
    """The least loss for sending away so much of a type's load. `column.homes[1]` gets how far each piece goes.

    A piece's loss is shared among the tight types that it loads. It stops once above `most`.
    """
    first, last = pieces.unit_start[pieces.tight_units[tight]], pieces.unit_start[pieces.tight_units[tight] + 1]
    gone, loads, lost = column.homes[1], pieces.loads[tight], 0.0
    for position in range(first, last):
        gone[pieces.unit_pieces[position]] = 0
    while excess > _HAIR and lost <= most:
        pick, rate = 0, -IMPOSSIBLE
        for position in range(first, last):
            piece = pieces.unit_pieces[position]
            loss = -losses[column.entries[piece]] * pieces.portions[piece]
            if 0 <= loss < rate * loads[piece] and not gone[piece]:
                pick, rate = signed(piece), loss / loads[piece]
        gone[pick] = min(excess / loads[pick], 1.0)
        lost, excess = lost + rate * gone[pick] * loads[pick], excess - loads[pick]
    return lost


@inlined
def _carry_load(pieces: Pieces, market: Market, column: Column, slot: int, tight: int) -> float:
    """What it costs the cell to have machines enough for its pieces, or else to send some of those away."""
    first, last = pieces.unit_start[pieces.tight_units[tight]], pieces.unit_start[pieces.tight_units[tight] + 1]
    losses, load = market.losses[pieces.kinds[slot]], 0.0
    for position in range(first, last):
        piece = pieces.unit_pieces[position]
        load += pieces.loads[tight, piece] * (losses[column.entries[piece]] <= 0)
    if load <= 1 + _HAIR:
        return 0.0
    enough = column.extras[tight] = min(int(load - _HAIR), market.extras.shape[2] - 1)
    least = market.extras[slot, tight, enough]
    for extra in range(enough - 1, -2, -1):  # the last turn repeats the best, for `column.homes`
        kept = column.extras[tight] if extra < 0 else extra
        price = market.extras[slot, tight, kept]
        lost = _shed(pieces, losses, column, tight, load - 1 - kept, np.inf if extra < 0 else least - price)
        if extra >= 0 and price + lost < least:
            least, column.extras[tight] = price + lost, extra
    for position in range(first, last):
        piece = pieces.unit_pieces[position]
        column.homes[0, piece] -= column.homes[1, piece] * pieces.portions[piece]
    return least


@inlined
def profit(shop: Shop, pieces: Pieces, market: Market, column: Column, slot: int, earned: float, floor: float) -> float:
    """`earned`, less what a cell loses to have enough parts, work and machines. Exact unless it is below `floor`.

    Afterwards, `column.homes[0]` says how far each piece is at home in it.
    """
    earned -= market.per_addition * additions(pieces, column, slot)
    if is_cell(pieces, slot) and (not size_fits(shop, column.size[0]) or removals(shop, column) < 0):
        return -np.inf
    if earned < floor:
        return earned
    losses, worst = market.losses[pieces.kinds[slot]], 0.0
    for what in range(2):
        needed = market.least[what] * is_cell(pieces, slot)
        lost = _cover(pieces.sizes[what], losses, column.entries, needed, earned - floor, column.homes[what])
        for piece in range(len(column.entries) if what and lost > worst else 0):
            column.homes[0, piece] = column.homes[1, piece]
        worst = max(worst, lost)
    for tight in range(len(pieces.tight)):
        column.extras[tight] = 0
        if column.holds[pieces.tight_units[tight]] and is_cell(pieces, slot) and earned - worst >= floor:
            worst += _carry_load(pieces, market, column, slot, tight)
    return earned - worst


@kernel
def best_known(
    shop: Shop,
    pieces: Pieces,
    market: Market,
    column: Column,
    slot: int,
    pool: np.ndarray,
    start: int,
    best: np.ndarray,
) -> tuple[float, int]:
    """The best of the pool's sets, and of those met by climbing from `pool[start]`, if that is not −1.

    Gives its profit and its row, or −1 for a new one. `best` gets its units.
    """
    most, row, none = -np.inf, -1, shop.units
    for position in range(len(pool) + (start >= 0)):
        earned = become(shop, pieces, market, column, slot, pool[position if position < len(pool) else start])
        reached = profit(shop, pieces, market, column, slot, earned, most if position < len(pool) else -np.inf)
        leaves, enters, failures, doubtful = none, none, 0, _DOUBTFUL // len(column.entries)
        while position == len(pool) and failures < (none + 1) ** 2:  # every exchange in turn, until none gains
            enters = (enters + 1) % (none + 1)
            leaves = (leaves + (enters == 0)) % (none + 1)
            if leaves < none and not column.holds[leaves]:
                failures, enters = failures + none + 1 - enters, none
                continue
            failures += 1
            if enters == leaves or (enters < none and column.holds[enters]):
                continue
            tried = earned + (toggle(shop, pieces, market, column, slot, leaves) if leaves < none else 0.0)
            entered = enters < none and may_add(shop, pieces, market, column, slot, enters)
            tried += toggle(shop, pieces, market, column, slot, enters) if entered else 0.0
            is_doubtful = reached <= tried <= earned  # it earns less, and can gain only by losing less
            found = (
                profit(shop, pieces, market, column, slot, tried, reached) if doubtful or not is_doubtful else -np.inf
            )
            doubtful -= doubtful > 0 and is_doubtful
            if found > reached + 1e-7:
                earned, reached, failures = tried, found, 0
                continue
            for unit in (enters if entered else none, leaves):
                if unit < none:
                    toggle(shop, pieces, market, column, slot, unit)
        if reached > most + 1e-7:
            most, row = reached, position if position < len(pool) else -1
            for unit in range(none):
                best[unit] = column.holds[unit]
    return most, row


@kernel
def add_usage(
    shop: Shop,
    pieces: Pieces,
    market: Market,
    column: Column,
    duals: Duals,
    slot: int,
    holds: np.ndarray,
    times: int,
    stops: np.ndarray,
    homes: np.ndarray,
) -> tuple[float, float, int]:
    """Add how often so many such columns do each operation and house each piece. 0 times stands for a vacant site.

    Gives the pairs and the share that they keep inside, and their `additions`.
    """
    profit(shop, pieces, market, column, slot, become(shop, pieces, market, column, slot, holds), -np.inf)
    pairs = share = 0.0
    for piece in range(len(homes)):
        pattern, at_home = signed(column.entries[piece] - pieces.table_start[piece]), times * column.homes[0, piece]
        homes[piece] += at_home
        for bit in range(pieces.widths[piece] * is_cell(pieces, slot)):
            pairs += at_home * pieces.pairs[piece, bit] * (pattern >> bit & 1)
            share += at_home * pieces.shares[piece, bit] * (pattern >> bit & 1)
        for role in range(2):
            weight = at_home if role else max(times, 1) - at_home
            if weight:
                done = best_runs(pieces, duals, piece, pieces.kinds[slot], pattern, role > 0 and is_cell(pieces, slot))[
                    1
                ]
                for position in range(pieces.stop_start[piece + 1] - pieces.stop_start[piece]):
                    stops[pieces.stop_start[piece] + position] += weight * (done >> position & 1)
    return pairs, share, times * additions(pieces, column, slot)


@kernel
def vacant_profit(pieces: Pieces, duals: Duals, kind: int) -> float:
    """What a site earns with its shared machines alone."""
    earned = 0.0
    for piece in range(len(pieces.widths)):
        earned += best_runs(pieces, duals, piece, kind, 0, False)[0]
    return earned
