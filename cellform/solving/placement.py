"""From a design to its floor plan, by way of the engine's search."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cellform.design import Design
from cellform.engine.clock import Clock, now
from cellform.engine.placing.search import best_boxes
from cellform.engine.placing.site import Site
from cellform.errors import InputError
from cellform.floor.distance import distance, lots_between
from cellform.floor.inventory import move_cost
from cellform.floor.model import Floor, Machine
from cellform.floor.plan import FloorPlan, box_of, free_floor, fullness, planned_floor, positions_of, real_machines
from cellform.floor.premises import Premises
from cellform.hall import SLACK, Spot
from cellform.plant import Plant

MOST_MACHINES = 1000


class PlanJob:
    """One floor plan, as plain data. Without a design, the machines are placed freely."""

    def __init__(self, name: str, plant: Plant, design: Design | None, seconds: float, seed: int) -> None:
        self.name, self._plant, self._design, self._seconds, self._seed = name, plant, design, seconds, seed

    def run(self) -> FloorPlan:
        """A layout that moves no machine leaves all where they stand, unless its new ones then find no room."""
        premises, began = Premises(self._plant), now()
        floor = premises.arrange(self._design) if self._design else premises.floor
        if self._design and self._plant.positions and not any(map(floor.is_moved, floor.machines)):
            if any(one.supply == "owned" and one.stands is None for one in floor.machines):
                return FloorPlan(None, (), self._design)  # today's plan is not known, and none is made up
            with Clock(self._seconds / 2) as clock:
                if (plan := _plan(premises, floor, self._design, clock, self._seed, stays=True)).positions:
                    return plan
        with Clock(self._seconds - (now() - began)) as clock:
            return _plan(premises, floor, self._design, clock, self._seed, stays=False)


def _plan(
    premises: Premises, floor: Floor, design: Design | None, clock: Clock, seed: int, *, stays: bool
) -> FloorPlan:
    plant = premises.plant
    assert plant.hall
    has_cells = design is not None and (not stays or any(one.supply == "bought" for one in floor.machines))

    def cell(one: Machine) -> int:
        return -1 if one.type in plant.shared_machines else (one.area or 0) * has_cells

    machines = sorted(real_machines(floor), key=cell)
    if len(machines) > MOST_MACHINES:
        fault = f"A floor plan takes up to {MOST_MACHINES:,} machines, and this one has {len(machines):,}."
        raise InputError(f"{fault} Check their counts, or leave out [floor].")
    floor = replace(floor, machines=tuple(machines))
    pinned = [one.is_fixed(plant) or (stays and one.stands is not None) for one in machines]
    site = _site(premises, floor, [cell(one) for one in machines], pinned)
    is_too_full = site.sizes[site.movable].prod(axis=1).sum() > free_floor(plant.hall) + SLACK
    if is_too_full or (boxes := best_boxes(site, clock, seed)) is None:
        return FloorPlan(None, (), design, misfit=fullness(plant, machines))
    placed = tuple(_with_spots(plant, site, machines, boxes))
    if design is not None:
        floor = planned_floor(floor, placed) if has_cells else replace(floor, machines=placed)
        return FloorPlan.of(premises.routes, floor, design)
    outside = replace(floor, machines=tuple(replace(one, area=0) for one in placed))
    return FloorPlan(distance(premises.routes, replace(floor, machines=placed)), positions_of(outside))


def _site(premises: Premises, floor: Floor, cells: Sequence[int], pinned: Sequence[bool]) -> Site:
    """Without today's positions or the costs, a move only breaks ties."""
    plant, machines, costs = floor.plant, floor.machines, floor.plant.costs
    assert plant.hall
    lots = lots_between(premises.routes, floor)
    sizes = np.array([one.footprint(plant) for one in machines], dtype=float)
    flows, prices = lots + lots.T, [move_cost(plant, one.type) for one in machines]
    move_costs = np.full(len(machines), 1e-3 * sizes.min() * flows[flows > 0].min(initial=1) / len(machines))
    if costs.distance is not None and costs.horizon and (known := [price for price in prices if price is not None]):
        rate = max(costs.distance * costs.horizon, 1e-9)
        move_costs += [(max(known) if price is None else price) / rate for price in prices]
    # Either of two like machines may be the one that stays, unless that would put it in another station of a free plan.
    kinds = [(one.type, one.footprint(plant), one.origin if one.area is None else "") for one in machines]
    number = {kind: n for n, kind in enumerate(dict.fromkeys(kinds))}
    return Site(
        hall=np.array([plant.hall.width, plant.hall.depth], dtype=float),
        aisles=np.array(plant.hall.aisles, dtype=float).reshape(-1, 4),
        blocked=np.array(plant.hall.blocked, dtype=float).reshape(-1, 4),
        sizes=sizes,
        cells=np.array(cells),
        flows=flows,
        today=np.array([box_of(plant, one, one.stands) if one.stands else [np.nan] * 4 for one in machines]),
        pinned=np.array(pinned),
        kinds=np.array([number[kind] for kind in kinds]),
        move_costs=move_costs * bool(plant.positions),
    )


def _with_spots(plant: Plant, site: Site, machines: Sequence[Machine], boxes: np.ndarray) -> list[Machine]:
    """Of like machines, the one that stands in a box today is the one that the plan has there."""
    keeper = {n: n for n in np.flatnonzero(site.pinned).tolist()}
    for home in site.homes.tolist():
        there = (np.abs(boxes - site.today[home]).max(axis=1) <= site.slack) & (site.kinds == site.kinds[home])
        keeper |= {n: home for n in np.flatnonzero(there & ~site.pinned).tolist() if n not in keeper}
    others = defaultdict(list)
    for n in sorted(set(range(len(machines))) - set(keeper.values())):
        others[site.kinds[n]].append(n)
    placed = []
    for n, box in enumerate(boxes.tolist()):
        one = machines[keeper[n] if n in keeper else others[site.kinds[n]].pop(0)]
        spot = one.stands if n in keeper else Spot.of(box, one.footprint(plant))
        placed.append(replace(one, area=machines[n].area, planned=spot))
    return placed
