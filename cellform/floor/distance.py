"""The lots between real machines, and how far they travel."""

from collections import defaultdict

import numpy as np

from cellform.floor.model import THE_REMAINDER, Area, Floor
from cellform.floor.trips import Routes
from cellform.hall import Spot


def lots_between(routes: Routes, floor: Floor) -> np.ndarray:
    """[machine, machine], from one straight to the other. A station's machines share its lots evenly.

    A shared type is one station, wherever its machines stand, so that the lots do not depend on the plan.
    """
    stations, holders = defaultdict(list), defaultdict(set)
    for n, one in enumerate(floor.machines):
        area = Area("own", one.type) if one.type in floor.plant.shared_machines else floor.area_of(one) or THE_REMAINDER
        stations[one.type, area].append(n)
        holders[one.type].add(area)
    lots = np.zeros((len(floor.machines), len(floor.machines)))
    holding = {machine: holders[machine] or {THE_REMAINDER} for machine in routes.machines}
    for (origin, target), volume in routes.passages(holding, floor.areas, floor.homes).items():
        if pairs := len(stations[origin]) * len(stations[target]):
            lots[np.ix_(stations[origin], stations[target])] += volume / pairs
    return lots


def spots(floor: Floor) -> list[Spot | None]:
    """Of each machine. One that is left as it stands today is there."""
    return [one.planned or (one.stands if one.area is None else None) for one in floor.machines]


def distance(routes: Routes, floor: Floor) -> float | None:
    """In one period, rectilinear between centres. None without routes, or unless every machine has a spot."""
    if not floor.plant.hall or not floor.plant.routes or None in (found := spots(floor)):
        return None
    centres = np.array([spot[:2] for spot in found if spot])
    return round(float((lots_between(routes, floor) * np.abs(centres[:, None] - centres).sum(axis=2)).sum()), 6)
