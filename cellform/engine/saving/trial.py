"""Trying a move: only the parts and types that it touches are priced again, and it can be taken back."""

from functools import partial
from typing import NamedTuple

import numpy as np

from cellform.engine.compiled import inlined
from cellform.engine.problem import Shop
from cellform.engine.saving.accounts import (
    COST,
    EXCEPTIONAL,
    FAULTS,
    ITEMS,
    OVERLOAD,
    PAIRS_INSIDE,
    SHARE_INSIDE,
    Accounts,
    count_inside,
    count_part,
    count_trips,
    is_stray,
    price_type,
    shared_holders,
)
from cellform.engine.saving.ledger import Ledger

KINDS_OF_SHORTFALL = 5


class Trial(NamedTuple):
    """What a move touches. Items are the parts and then the types. `entries` add up to `totals` between moves."""

    entries: np.ndarray  # [item, what]
    tried: np.ndarray  # the same, for the touched items after the move
    totals: np.ndarray
    tried_totals: np.ndarray
    charges: np.ndarray  # [type]
    tried_charges: np.ndarray
    stamps: np.ndarray  # [item]: the step that last touched it
    parts: np.ndarray  # the touched ones
    types: np.ndarray
    homes: np.ndarray  # [part]: before the move, where it is touched
    holders: np.ndarray  # [type]: likewise
    counts: np.ndarray  # of the touched parts and types
    prices: np.ndarray  # of each kind of shortfall


def trial_of(shop: Shop, ledger: Ledger) -> Trial:
    """With nothing priced yet."""
    types, whole = len(ledger.anchored), partial(np.zeros, dtype=np.int64)
    items = shop.parts + types
    return Trial(
        entries=np.zeros((items, ITEMS)),
        tried=np.zeros((items, ITEMS)),
        totals=np.zeros(ITEMS),
        tried_totals=np.zeros(ITEMS),
        charges=whole(types),
        tried_charges=whole(types),
        stamps=whole(items) - 1,
        parts=whole(shop.parts),
        types=whole(types),
        homes=whole(shop.parts),
        holders=whole(types),
        counts=whole(2),
        prices=np.zeros(KINDS_OF_SHORTFALL),
    )


@inlined
def touch_part(accounts: Accounts, trial: Trial, part: int, step: int) -> None:
    if trial.stamps[part] != step:
        trial.stamps[part], trial.parts[trial.counts[0]], trial.homes[part] = step, part, accounts.family[part]
        trial.counts[0] += 1


@inlined
def touch_type(accounts: Accounts, trial: Trial, machine: int, step: int) -> None:
    if trial.stamps[len(trial.parts) + machine] != step:
        trial.stamps[len(trial.parts) + machine] = step
        trial.types[trial.counts[1]], trial.holders[machine] = machine, accounts.holders[machine]
        trial.counts[1] += 1


@inlined
def rehome(ledger: Ledger, accounts: Accounts, trial: Trial, part: int, area: int, step: int) -> None:
    count_part(ledger, accounts, part, accounts.family[part], -1)
    count_part(ledger, accounts, part, area, 1)
    accounts.family[part] = area
    for pair in range(ledger.pair_start[part], ledger.pair_start[part + 1]):
        touch_type(accounts, trial, ledger.pair_types[pair], step)


@inlined
def price_types(ledger: Ledger, holds: np.ndarray, accounts: Accounts, trial: Trial, step: int) -> None:
    """The touched ones. A type that now stands elsewhere touches its parts."""
    for position in range(trial.counts[1]):
        machine = trial.types[position]
        if machine < ledger.types:
            entry = trial.tried[len(trial.parts) + machine]
            priced = price_type(ledger, accounts, holds, machine, False)
            entry[COST], entry[FAULTS], entry[OVERLOAD], trial.tried_charges[machine], holders = priced
        else:
            holders = shared_holders(ledger, accounts.sites, machine)
        if holders != accounts.holders[machine]:
            accounts.holders[machine] = holders
            for user in range(ledger.user_start[machine], ledger.user_start[machine + 1]):
                touch_part(accounts, trial, ledger.user_parts[user], step)


@inlined
def price_parts(shop: Shop, ledger: Ledger, accounts: Accounts, trial: Trial) -> None:
    for position in range(trial.counts[0]):
        part = trial.parts[position]
        entry, area = trial.tried[part], accounts.family[part]
        pairs, entry[SHARE_INSIDE] = count_inside(shop, ledger, accounts.holders, part, area)
        entry[COST] = ledger.trip_cost[part] * count_trips(ledger, accounts.holders, part, 1 << area)
        entry[EXCEPTIONAL], entry[PAIRS_INSIDE] = (shop.operations[part] - pairs) * shop.weight[part], pairs
        entry[FAULTS] = is_stray(shop, part, area, pairs)


@inlined
def _touched(trial: Trial, position: int) -> int:
    """The touched items, in one run."""
    parts = trial.counts[0]
    return trial.parts[position] if position < parts else len(trial.parts) + trial.types[position - parts]


@inlined
def add_up(trial: Trial) -> int:
    """Fill `tried_totals`, and give the rise in what is charged against `max_investment`."""
    for what in range(ITEMS):
        trial.tried_totals[what] = trial.totals[what]
    for position in range(trial.counts[0] + trial.counts[1]):
        item = _touched(trial, position)
        for what in range(ITEMS):
            trial.tried_totals[what] += trial.tried[item, what] - trial.entries[item, what]
    rise = 0
    for position in range(trial.counts[1]):
        rise += trial.tried_charges[trial.types[position]] - trial.charges[trial.types[position]]
    return rise


@inlined
def accept(trial: Trial) -> None:
    for what in range(ITEMS):
        trial.totals[what] = trial.tried_totals[what]
    for position in range(trial.counts[0] + trial.counts[1]):
        item = _touched(trial, position)
        for what in range(ITEMS):
            trial.entries[item, what] = trial.tried[item, what]
    for position in range(trial.counts[1]):
        trial.charges[trial.types[position]] = trial.tried_charges[trial.types[position]]


@inlined
def undo(ledger: Ledger, accounts: Accounts, trial: Trial, step: int) -> None:
    for position in range(trial.counts[0]):
        part = trial.parts[position]
        if accounts.family[part] != trial.homes[part]:
            rehome(ledger, accounts, trial, part, trial.homes[part], step)
    for position in range(trial.counts[1]):
        accounts.holders[trial.types[position]] = trial.holders[trial.types[position]]
