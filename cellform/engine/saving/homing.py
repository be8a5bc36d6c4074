"""Breaking ties. Most parts travel as much from any home, so the saving alone would leave them in the wrong family."""

import numpy as np

from cellform.engine.compiled import kernel
from cellform.engine.problem import Problem, Shop
from cellform.engine.saving.accounts import COST, Accounts, accounts_of, count_inside, count_part, shortfalls
from cellform.engine.saving.annealing import Sited
from cellform.engine.saving.ledger import Caps, Ledger
from cellform.engine.saving.trial import (
    Trial,
    accept,
    add_up,
    price_parts,
    price_types,
    rehome,
    touch_part,
    touch_type,
    trial_of,
    undo,
)


def send_home(problem: Problem, ledger: Ledger, design: Sited, caps: Caps) -> tuple[float, Sited]:
    """Each part goes where it has the fewest exceptional elements and then voids, unless that costs or breaks a limit.

    The design must be viable and within the caps. Gives the cost too.
    """
    shop, holds = problem.shop, np.ascontiguousarray(design.layout)
    accounts, sizes = accounts_of(shop, ledger, design.sites, design.family), np.append(holds @ shop.width[:-1], 0)
    cost = _send_home(shop, ledger, holds, sizes, accounts, trial_of(shop, ledger), caps)
    return cost, design._replace(family=accounts.family)


@kernel
def _send_home(
    shop: Shop, ledger: Ledger, holds: np.ndarray, sizes: np.ndarray, accounts: Accounts, trial: Trial, caps: Caps
) -> float:
    for part in range(shop.parts):
        count_part(ledger, accounts, part, accounts.family[part], 1)
        touch_part(accounts, trial, part, 0)
    for machine in range(len(trial.types)):
        touch_type(accounts, trial, machine, 0)
    step, last_change, charged = -1, 0, 0
    while step < last_change + shop.parts * shop.areas:  # step 0 only prices the start
        step += 1
        if step:
            part, area, trial.counts[0], trial.counts[1] = step // shop.areas % shop.parts, step % shop.areas, 0, 0
            home = accounts.family[part]
            here = count_inside(shop, ledger, accounts.holders, part, home)[0]
            there = count_inside(shop, ledger, accounts.holders, part, area)[0]
            if there < here or (there == here and sizes[area] >= sizes[home]):
                continue
            touch_part(accounts, trial, part, step)
            rehome(ledger, accounts, trial, part, area, step)
        price_types(ledger, holds, accounts, trial, step)
        price_parts(shop, ledger, accounts, trial)
        more = add_up(trial)
        missed = shortfalls(shop, ledger, accounts, sizes, trial.tried_totals, charged + more, caps)
        if not step or (trial.tried_totals[COST] <= trial.totals[COST] + 1e-9 and not max(missed)):
            accept(trial)
            charged, last_change = charged + more, step
        else:
            undo(ledger, accounts, trial, step)
    return trial.totals[COST]
