"""The floor and its prices as arrays.

Sets of areas are bit sets: the cells, then the remainder, and then the areas of shared machines.
"""

from typing import NamedTuple

import numpy as np

from cellform.engine.problem import Problem
from cellform.engine.problem.allowances import purchase_prices
from cellform.engine.problem.shop import ragged
from cellform.floor.inventory import move_cost
from cellform.floor.model import THE_REMAINDER, Area
from cellform.floor.premises import Premises
from cellform.measures.money import tariff
from cellform.plant import REMAINDER

Caps = tuple[int, int]
"""The most exceptional elements and voids."""


class Ledger(NamedTuple):
    """Types are `Plant.cell_machines` and then the shared ones. A site is one of today's areas, or last a new one."""

    types: int  # that go into cells
    sites: int  # of today
    in_place: bool  # whether each cell must stay in its area
    least_work: float  # see `Viability`, for these three
    most_work: float
    least_inside: float
    unit: np.ndarray  # [type]
    unit_start: np.ndarray  # the types of unit u are unit_types[unit_start[u]:unit_start[u + 1]]
    unit_types: np.ndarray
    route_start: np.ndarray  # likewise, the types on each part's route
    route_types: np.ndarray
    user_start: np.ndarray  # likewise, the parts that use each type
    user_parts: np.ndarray
    pair_start: np.ndarray  # likewise, the types that each part uses in cells
    pair_types: np.ndarray
    pair_loads: np.ndarray  # in the unit of `capacity`
    pair_shares: np.ndarray  # of all hours, or else of all pairs
    trip_cost: np.ndarray  # [part]: of one more trip on its route, over the horizon
    work: np.ndarray  # [part]: its share
    capacity: np.ndarray  # [type]: of one machine
    typical: np.ndarray  # [type]: the mean load of its parts
    standing: np.ndarray  # [type, site]
    stock: np.ndarray  # [type, one of the five below]
    is_uncertain: np.ndarray  # [type]: see `Inventory`
    move: np.ndarray  # [type]
    price: np.ndarray  # [type]: −1 where it is unknown, so that none may be bought
    charge: np.ndarray  # [type]: what buying one counts against `max_investment`
    vacant: np.ndarray  # [site]: its bit while no cell takes it
    anchored: np.ndarray  # [type]: a shared machine's areas that no cell can take


OWNED, IN_REMAINDER, UNPLACED, HAS, CELLS_SERVED = range(5)


def ledger_of(premises: Premises, problem: Problem) -> Ledger:
    plant, limits, cells = premises.plant, problem.limits, problem.shop.cells
    own, capacity, standing = plant.cell_machines, plant.capacity, premises.inventory.standing
    types = (*own, *plant.shared_machines)
    index, rules = {m: t for t, m in enumerate(types)}, problem.viability
    routes = [[index[plant.machines[stop]] for stop in stops] for stops in premises.routes.stops]
    parts, used = np.nonzero(plant.incidence.uses)
    users = [set(np.flatnonzero(column).tolist()) for column in plant.incidence.uses.T]
    users += [set() for _ in plant.shared_machines]
    for part, route in enumerate(routes):
        for machine in route:
            users[machine].add(part)
    loads = np.zeros(plant.incidence.uses.shape, dtype=np.int64)
    for column, ticks in enumerate(map(capacity.ticks, own)):
        loads[ticks.parts, column] = ticks.loads
    charges = purchase_prices(tariff(plant.setup_costs, own, cells), limits)
    vacant, anchored = _shared_bits(premises, cells)
    return Ledger(
        len(own),
        len(premises.sites),
        limits.max_moves == 0,
        rules.least_work,
        rules.most_work,
        rules.least_inside,
        rules.unit,
        rules.unit_start,
        rules.unit_types,
        *ragged(routes),
        *ragged([sorted(some) for some in users]),
        rules.pair_start,
        rules.pair_types,
        pair_loads=loads[parts, used],
        pair_shares=rules.pair_shares,
        trip_cost=premises.routes.journeys * premises.trip_rate,
        work=rules.work,
        capacity=_whole([capacity.ticks(machine).capacity for machine in own]),
        typical=np.maximum(loads.sum(axis=0), 1) / np.maximum(np.count_nonzero(loads, axis=0), 1),
        standing=_whole(
            [[standing[m][site] for site in premises.sites] + [0] for m in own]
            + [[m in plant.current_layout[site] for site in premises.sites] + [0] for m in plant.shared_machines]
        ),
        stock=_whole(
            [
                (
                    capacity.owned(m),
                    standing[m][REMAINDER],
                    standing[m][None],
                    capacity.has(m),
                    capacity.cells_served(m),
                )
                for m in own
            ]
        ),
        is_uncertain=np.array([machine in premises.inventory.uncertain for machine in own]),
        move=np.array([move_cost(plant, machine) for machine in own], dtype=np.float64),
        price=np.array([plant.setup_costs.get(machine, -1) for machine in own], dtype=np.float64),
        charge=_whole([charges.get(machine, 0) for machine in own]),
        vacant=_whole(vacant),
        anchored=_whole([0] * len(own) + anchored),
    )


def usual_cost(ledger: Ledger) -> float:
    """Of one part going one trip further. Temperatures and steps are sized by it."""
    return float(ledger.trip_cost.mean() or ledger.move.mean() or 1.0)


def _shared_bits(premises: Premises, cells: int) -> tuple[list[int], list[int]]:
    shared = [premises.floor.holders[machine] for machine in premises.plant.shared_machines]
    bits = {area: 2 << (cells + n) for n, area in enumerate(premises.shared_areas)} | {THE_REMAINDER: 1 << cells}
    vacant = [bits.get(Area("today", site), 0) for site in premises.sites]
    return [*vacant, 0], [sum(bits[area] for area in areas if bits[area] not in vacant) for areas in shared]


def _whole(values: list) -> np.ndarray:
    return np.array(values, dtype=np.int64)
