"""Routes cut into pieces short enough to tabulate, and what each is worth to an area at given duals.

A route splits into *runs* of operations that are done in one area, and has one trip fewer than runs. An area earns the
dual of each operation that it does, and pays for each of its runs. As a part's home it also earns the part's dual and
what it keeps inside, and must then do every operation that it can. All that depends only on the *pattern*: which of
the piece's units the area holds. A part's pieces may choose different homes, which can only lower the bound.
"""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cellform.engine.compiled import inlined, kernel, signed
from cellform.engine.problem import Shop
from cellform.engine.problem.shop import ragged
from cellform.engine.saving.ledger import HAS, OWNED, Ledger

MOST_UNITS, MOST_STOPS = 6, 30
IMPOSSIBLE = -1e300
_MOST_TIGHT = 3  # machines of load. With more, rounding up matters little, and would slow the pricing.


class Pieces(NamedTuple):
    """A piece's units are in `order`. Its bit b stands for the b-th of them."""

    order: np.ndarray  # the units, most used first
    table_start: np.ndarray  # [piece]: where its patterns start in a table
    units: np.ndarray  # [piece, bit]
    widths: np.ndarray  # [piece]: how many units it has
    stop_start: np.ndarray  # the operations of piece n are stops[stop_start[n]:stop_start[n + 1]]
    stops: np.ndarray  # a bit, or MOST_UNITS plus a shared type
    unit_start: np.ndarray  # likewise, the pieces of each unit
    unit_pieces: np.ndarray
    unit_bits: np.ndarray
    trip_cost: np.ndarray  # [piece]
    pairs: np.ndarray  # [piece, bit]: the exceptional elements that holding the unit spares its home
    shares: np.ndarray  # [piece, bit]: the share of work that it keeps inside
    sizes: np.ndarray  # [2, piece]: the parts and the work that it brings its home. A part's first piece has both.
    tight: np.ndarray  # the types whose load a column must carry: a few machines' worth, with none short today
    tight_units: np.ndarray
    loads: np.ndarray  # [tight type, piece]: in machines
    portions: np.ndarray  # [piece]: one over the number of tight types that it loads
    needs_a_unit: np.ndarray  # [piece]: whether it would be stray in a cell with none of its units
    serves: np.ndarray  # [kind of area, type]: the shared machines there. The last kind is the remainder.
    kinds: np.ndarray  # [slot]: its kind. The slots are the sites, a new area, and the remainder.


class Duals(NamedTuple):
    """Of each operation and piece, of an exceptional element, and of the share inside."""

    stops: np.ndarray
    homes: np.ndarray
    per_pair: float
    per_share: float


def pieces_of(shop: Shop, ledger: Ledger) -> Pieces:
    usage = [ledger.trip_cost @ (shop.uses[unit] > 0) for unit in range(shop.units)]
    order = np.argsort(usage, kind="stable")[::-1].copy()
    rank, cut = np.argsort(order).tolist(), [list(_cut(ledger, part)) for part in range(shop.parts)]
    count = sum(map(len, cut))
    units, (pairs, shares) = np.zeros((count, MOST_UNITS), dtype=np.int64), np.zeros((2, count, MOST_UNITS))
    is_counted = np.zeros((count, MOST_UNITS), dtype=np.bool_)  # a part's unit counts in the first piece that has it
    owners, widths, stops, of_unit = list[int](), [], [], [list[tuple[int, int]]() for _ in order]
    for part, some in enumerate(cut):
        span = slice(ledger.pair_start[part], ledger.pair_start[part + 1])
        own = ledger.unit[ledger.pair_types[span]].tolist()
        counts, hours = Counter(own), dict(enumerate(np.bincount(own, ledger.pair_shares[span]))) if own else {}
        for members, route in some:
            piece, held = len(owners), sorted(members, key=rank.__getitem__)
            for bit, unit in enumerate(held):
                units[piece, bit], shares[piece, bit] = unit, hours.pop(unit, 0)
                is_counted[piece, bit] = unit in counts
                pairs[piece, bit] = counts.pop(unit, 0) * shop.weight[part]
                of_unit[unit].append((piece, bit))
            stops.append([held.index(ledger.unit[t]) if t < ledger.types else MOST_UNITS + t for t in route])
            owners.append(part)
            widths.append(len(held))
    totals = np.bincount(ledger.pair_types, ledger.pair_loads, ledger.types) / ledger.capacity
    tight = np.flatnonzero((totals > 1) & (totals <= _MOST_TIGHT) & (ledger.stock[:, HAS] == ledger.stock[:, OWNED]))
    by_part = np.zeros((ledger.types, shop.parts))
    by_part[ledger.pair_types, np.repeat(np.arange(shop.parts), np.diff(ledger.pair_start))] = ledger.pair_loads
    carries = ((units == ledger.unit[tight, None, None]) & is_counted).any(axis=2)
    loads = by_part[tight][:, owners] / ledger.capacity[tight, None] * carries
    is_first, shared = np.diff(owners, prepend=-1) > 0, np.arange(len(ledger.anchored)) >= ledger.types
    in_slot = (ledger.standing > 0).T & shared
    serves, kinds = np.unique(in_slot, axis=0, return_inverse=True)
    return Pieces(
        order,
        np.cumsum([0, *(1 << width for width in widths)]).astype(np.uint32),
        units,
        np.array(widths, dtype=np.int64),
        *ragged(stops),
        *ragged([[piece for piece, _ in entries] for entries in of_unit]),
        unit_bits=ragged([[bit for _, bit in entries] for entries in of_unit])[1],
        trip_cost=ledger.trip_cost[owners],
        pairs=pairs,
        shares=shares,
        sizes=np.array([is_first, is_first * ledger.work[owners]]),
        tight=tight,
        tight_units=ledger.unit[tight],
        loads=np.ascontiguousarray(loads),
        portions=1 / np.maximum(np.count_nonzero(loads, axis=0), 1),
        needs_a_unit=np.array([len(cut[part]) == 1 and shop.operations[part] > 0 for part in owners]),
        serves=np.vstack([serves, ledger.anchored >> shop.cells & 1 > 0]),
        kinds=np.append(kinds, len(serves)),
    )


def _cut(ledger: Ledger, part: int) -> Iterator[tuple[set[int], list[int]]]:
    """(units, route). Two pieces share the operation between them. Units that the route lacks come last."""
    held, route, seen = set[int](), list[int](), set[int]()

    def unit_of(machine: int) -> set[int]:
        return {int(ledger.unit[machine])} if machine < ledger.types else set()

    for machine in ledger.route_types[ledger.route_start[part] : ledger.route_start[part + 1]].tolist():
        if len(held | unit_of(machine)) > MOST_UNITS or len(route) == MOST_STOPS:
            yield held, route
            held, route = unit_of(route[-1]), route[-1:]
        held, route, seen = held | unit_of(machine), [*route, machine], seen | unit_of(machine)
    used = ledger.unit[ledger.pair_types[ledger.pair_start[part] : ledger.pair_start[part + 1]]]
    for unit in sorted(set(used.tolist()) - seen):
        if len(held) == MOST_UNITS:
            yield held, route
            held, route = set(), []
        held.add(unit)
    yield held, route


@inlined
def best_runs(pieces: Pieces, duals: Duals, piece: int, kind: int, pattern: int, at_home: bool) -> tuple[float, int]:
    """The most that an area earns from the piece's operations, and those that it then does, as bits."""
    resting, running, rested, ran = 0.0, IMPOSSIBLE, 0, 0  # the best that end outside a run and inside one
    for stop in range(pieces.stop_start[piece], pieces.stop_start[piece + 1]):
        code, starting, started = signed(pieces.stops[stop]), resting - pieces.trip_cost[piece], rested
        possible = pattern >> code & 1 > 0 if code < MOST_UNITS else pieces.serves[kind, code - MOST_UNITS]
        if running > resting:
            resting, rested = running, ran
        if starting > running:
            running, ran = starting, started
        running = running + duals.stops[stop] if possible else IMPOSSIBLE
        ran |= 1 << (stop - signed(pieces.stop_start[piece]))
        if at_home and possible and code < MOST_UNITS:
            resting = IMPOSSIBLE
    return (running, ran) if running > resting else (resting, rested)


@kernel
def tabulate(pieces: Pieces, duals: Duals, with_remainder: bool, values: np.ndarray, losses: np.ndarray) -> None:
    """`values[kind, pattern]` is what an area earns, and `losses` how much less as the piece's home than otherwise."""
    last = len(pieces.serves) - 1
    for kind in range(last + 1):
        for piece in range(len(pieces.widths)):
            for pattern in range(1 << pieces.widths[piece]):
                visitor = best_runs(pieces, duals, piece, kind, pattern, False)[0]
                home = duals.homes[piece] + visitor if with_remainder else IMPOSSIBLE
                if kind < last:
                    home = duals.homes[piece] + best_runs(pieces, duals, piece, kind, pattern, True)[0]
                    for bit in range(pieces.widths[piece]):
                        inside = duals.per_pair * pieces.pairs[piece, bit] + duals.per_share * pieces.shares[piece, bit]
                        home += inside * (pattern >> bit & 1)
                    home = IMPOSSIBLE if pieces.needs_a_unit[piece] and not pattern else home
                entry = pieces.table_start[piece] + pattern
                values[kind, entry], losses[kind, entry] = max(visitor, home), visitor - home
