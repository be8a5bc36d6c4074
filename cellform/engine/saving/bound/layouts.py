"""Every layout that could cost less than a target, combined from the slots' columns.

A layout costs at least the certificate's bound, plus the reduced costs of its columns and vacant sites, plus the slack
of its units' copies. A depth-first search takes the sites in turn and then the new areas. After each choice it strikes
from the later lists whatever no longer fits. Sets of units are bit sets here.
"""

from typing import NamedTuple

import numpy as np

from cellform.engine.compiled import HUGE, inlined, kernel
from cellform.engine.problem import Shop
from cellform.engine.problem.allowances import COST, INVESTMENT, MOVES
from cellform.engine.saving.accounts import Accounts, accounts_of, count_inside, is_stray
from cellform.engine.saving.bound.homes import Rates, least_trips, place_machines
from cellform.engine.saving.bound.pricing import Listing
from cellform.engine.saving.ledger import Caps, Ledger

MOST_UNITS = 63
_MOST_LAYOUTS = 20_000


class Layouts(NamedTuple):
    """Each with its cells' units and sites, and a cost that it does not undercut."""

    sets: np.ndarray  # [layout, cell]
    sites: np.ndarray  # [layout, cell]
    bounds: np.ndarray


class _Columns(NamedTuple):
    """All lists in one, each by reduced cost. A vacant site is a column without units. The new area's list is last."""

    sets: np.ndarray
    reduced: np.ndarray
    changes: np.ndarray  # [column, 2]
    slots: np.ndarray  # [list]
    vacancies: np.ndarray  # [list]: the reduced cost of leaving all the later sites vacant
    slack: np.ndarray  # [unit, copies]
    least_slack: np.ndarray  # the same, for so many copies or more


class _Stack(NamedTuple):
    """By depth. The lists of a depth are those that still fit after the choices above it."""

    rows: np.ndarray  # [depth, position]: columns. List n is from edges[depth, n] to edges[depth, n + 1].
    edges: np.ndarray
    cursor: np.ndarray
    spent: np.ndarray  # reduced costs and slack
    cells: np.ndarray  # how many are chosen
    changes: np.ndarray  # [depth, 2]
    copies: np.ndarray  # [depth, unit]
    sets: np.ndarray  # [cell]
    holds: np.ndarray  # [cell, unit]
    sizes: np.ndarray  # [area]


def list_layouts(
    shop: Shop,
    ledger: Ledger,
    listings: list[tuple[int, Listing]],
    slack: np.ndarray,
    rates: Rates,
    caps: Caps,
    base: float,
    target: float,
    work: float,
    alarm: np.ndarray,
) -> tuple[Layouts | None, float]:
    """Those whose bound is below the target, cheapest first, and the work. None where there are too many to finish.

    `listings` has the slots with the reduced costs of their sets in place of profits.
    `base` is the certificate's bound.
    """
    vacancies = [listing.profits[~listing.sets.any(axis=1)].min() for _, listing in listings[:-1]]
    columns = _Columns(
        np.concatenate([listing.sets @ (1 << np.arange(shop.units)) for _, listing in listings]),
        np.concatenate([listing.profits for _, listing in listings]),
        np.concatenate([listing.changes for _, listing in listings]),
        np.array([slot for slot, _ in listings]),
        np.array([sum(vacancies[n + 1 :]) for n in range(len(listings))], dtype=np.float64),
        slack,
        np.ascontiguousarray(np.minimum.accumulate(slack[:, ::-1], axis=1)[:, ::-1]),
    )
    depths = ledger.sites + shop.cells + 1
    stack = _Stack(
        np.zeros((depths, len(columns.sets)), dtype=np.uint32),
        np.zeros((depths, len(listings) + 1), dtype=np.int64),
        np.zeros(depths, dtype=np.int64),
        np.zeros(depths),
        np.zeros(depths, dtype=np.int64),
        np.zeros((depths, 2), dtype=np.int64),
        np.zeros((depths, shop.units), dtype=np.int64),
        np.zeros(shop.cells, dtype=np.int64),
        np.zeros((shop.cells, shop.units), dtype=np.bool_),
        np.zeros(shop.cells + 1, dtype=np.int64),
    )
    stack.rows[0], stack.edges[0, 1:] = np.arange(len(columns.sets)), np.cumsum([len(it.profits) for _, it in listings])
    room = np.zeros((_MOST_LAYOUTS, shop.cells), dtype=np.int64)
    found = Layouts(room, room.copy(), np.zeros(_MOST_LAYOUTS))
    accounts = accounts_of(shop, ledger, np.zeros(shop.cells), np.zeros(shop.parts))
    count, spent = _combine(shop, ledger, accounts, columns, stack, rates, caps, base, target, work, alarm, found)
    order = np.argsort(found.bounds[: max(count, 0)], kind="stable")
    return None if count < 0 else Layouts(*(array[order] for array in found)), spent


@inlined
def _least_cost(shop: Shop, ledger: Ledger, accounts: Accounts, stack: _Stack, rates: Rates, caps: Caps) -> float:
    """Of the whole layout, with each part in its best home at these rates. Infinite where it must miss its caps."""
    for cell in range(shop.cells):
        stack.sizes[cell] = 0
        for unit in range(shop.units):
            stack.holds[cell, unit] = stack.sets[cell] >> unit & 1
            stack.sizes[cell] += stack.holds[cell, unit] * shop.width[unit]
    total, holders = place_machines(ledger, accounts, stack.holds, True)[0], accounts.holders
    exceptional, both, per_void = 0, 0.0, (caps[0] + 1.0) / (caps[1] + 1.0)  # both: a sum in which the caps weigh alike
    for part in range(shop.parts):
        least, fewest, lightest, reachable = np.inf, HUGE, np.inf, 1 << shop.cells
        for pair in range(ledger.pair_start[part], ledger.pair_start[part + 1]):
            reachable |= holders[ledger.pair_types[pair]]
        for area in range(shop.areas):
            if not is_stray(shop, part, area, reachable >> area & 1):
                pairs, share = count_inside(shop, ledger, holders, part, area)
                outside = (shop.operations[part] - pairs) * shop.weight[part]
                priced = rates.per_pair * outside - rates.per_share * share
                least = min(least, least_trips(shop, ledger, holders, part, area) + priced)
                fewest, lightest = min(fewest, outside), min(lightest, outside + per_void * (stack.sizes[area] - pairs))
        if least == np.inf:
            return least
        total, exceptional, both = total + least, exceptional + fewest, both + lightest
    if exceptional > caps[0] or both > (caps[0] + per_void * caps[1]) * (1 + 1e-9):
        return np.inf
    return total - rates.per_pair * caps[0] + rates.per_share * ledger.least_inside


@inlined
def _strike(shop: Shop, columns: _Columns, stack: _Stack, depth: int, room: float) -> tuple[bool, int]:
    """Fill this depth's lists from those above. Gives whether a layout can still follow, and the columns looked at."""
    copies, last, full, used = stack.copies[depth], len(columns.slots) - 1, 0, (0, 0)
    for unit in range(shop.units):
        used = used[0] + shop.usage[unit, copies[unit], COST], used[1] + shop.usage[unit, copies[unit], INVESTMENT]
    for unit in range(shop.units):
        now, more = shop.usage[unit, copies[unit]], shop.usage[unit, copies[unit] + 1]
        extra = columns.least_slack[unit, copies[unit] + 1] - columns.least_slack[unit, copies[unit]]
        too_dear = used[0] + more[COST] - now[COST] > shop.allowance[COST]
        too_dear |= used[1] + more[INVESTMENT] - now[INVESTMENT] > shop.allowance[INVESTMENT]
        full |= (too_dear or extra > room) << unit
    above, rows, count, looked, available = stack.rows[depth - 1], stack.rows[depth], 0, 0, 0
    for n in range(min(depth, last), last + 1):
        start = stack.cursor[depth - 1] - 1 if depth > last else stack.edges[depth - 1, n]  # new areas are alike
        stack.edges[depth, n], least = count, np.inf
        for position in range(start, stack.edges[depth - 1, n + 1]):
            row, looked = above[position], looked + 1
            if columns.reduced[row] > room:
                break
            if not columns.sets[row] & full:
                rows[count], count, available = row, count + 1, available | columns.sets[row]
                least = min(least, columns.reduced[row])
        stack.edges[depth, n + 1] = count
        room -= least if n < last else 0.0
        if room < 0:
            return False, looked
    for unit in range(shop.units):
        if not available >> unit & 1:
            room -= columns.slack[unit, copies[unit]] - columns.least_slack[unit, copies[unit]]
    return room >= 0, looked


@kernel
def _combine(
    shop: Shop,
    ledger: Ledger,
    accounts: Accounts,
    columns: _Columns,
    stack: _Stack,
    rates: Rates,
    caps: Caps,
    base: float,
    target: float,
    work: float,
    alarm: np.ndarray,
    found: Layouts,
) -> tuple[int, float]:
    count, depth, done, last = 0, 0, 0.0, len(columns.slots) - 1
    while depth >= 0:
        n, cells, position = min(depth, last), stack.cells[depth], stack.cursor[depth]
        if done > work or alarm[0]:
            return -1, done
        room = target - base - stack.spent[depth]
        if position == stack.edges[depth, n + 1] or columns.reduced[stack.rows[depth, position]] > room:
            depth -= 1
            continue
        row, done = stack.rows[depth, position], done + 2 * shop.units
        stack.cursor[depth] += 1
        held, spent = columns.sets[row], stack.spent[depth] + columns.reduced[row]
        if held:
            stack.sets[cells], accounts.sites[cells], cells = held, columns.slots[n], cells + 1
        slack = columns.slack if cells == shop.cells else columns.least_slack
        for unit in range(shop.units):
            copies = stack.copies[depth + 1, unit] = stack.copies[depth, unit] + (held >> unit & 1)
            spent += slack[unit, copies] - columns.least_slack[unit, stack.copies[depth, unit]]
        for what in range(2):
            stack.changes[depth + 1, what] = stack.changes[depth, what] + columns.changes[row, what]
        if (
            base + spent > target
            or max(stack.changes[depth + 1, 0], stack.changes[depth + 1, 1]) > shop.allowance[MOVES]
        ):
            continue
        if cells < shop.cells:
            stack.spent[depth + 1], stack.cells[depth + 1], stack.cursor[depth + 1] = spent, cells, 0
            is_open, looked = _strike(shop, columns, stack, depth + 1, target - base - spent)
            depth, done = depth + is_open, done + 2 * looked + 6 * shop.units
            continue
        spent += columns.vacancies[n]
        if base + spent <= target:
            done += 14 * len(ledger.pair_types)
            bound = max(_least_cost(shop, ledger, accounts, stack, rates, caps), base + spent)
            if bound < target:
                if count == len(found.bounds):
                    return -1, done
                for cell in range(shop.cells):
                    found.sets[count, cell], found.sites[count, cell] = stack.sets[cell], accounts.sites[cell]
                found.bounds[count], count = bound, count + 1
    return count, done
