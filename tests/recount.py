"""Trips, moves and money on the floor, by trying everything. It works on names, and uses nothing of cellform.floor.

Today's layout must say where each real machine stands: by its name, by one area for the type, or by an area for each.
"""

import math
from collections import Counter
from copy import deepcopy
from itertools import pairwise, permutations, product

from tests.brute_force import exact, machines_for

REST = "Remainder"


def once_for_each_plant(function):
    """A plant cannot be hashed, so the results are kept on it."""

    def remembered(plant, *arguments):
        results = vars(plant).setdefault(f"_recount_{function.__name__}", {})
        if arguments not in results:
            results[arguments] = function(plant, *arguments)
        return results[arguments]

    return remembered


def standing(plant, machine):
    """How many stand in each area today."""
    named = [plant.current_cells[name] for name in plant.machine_types.get(machine, ()) if name in plant.current_cells]
    areas = named or [area for area, held in plant.current_layout.items() if machine in held]
    return Counter(areas + areas[:1] * (plant.counts.get(machine, 0) - len(areas)))


@once_for_each_plant
def _fewest_trips(plant, part, options):
    fewest = min(sum(here != there for here, there in pairwise(tour)) for tour in product(*options))
    return fewest * math.ceil(exact(plant.demand[part]) / exact(plant.lot_sizes[part]))


def part_trips(plant, part, stands, home):
    """`stands` has each type's machines by area."""
    options = ((home,) if stands[m].get(home) else tuple(filter(stands[m].get, stands[m])) for m in plant.routes[part])
    return _fewest_trips(plant, part, tuple(options))


@once_for_each_plant
def _todays_stands(plant):
    """A shared machine that today's layout lacks is an area of its own, and any other is in the remainder."""
    elsewhere = {m: Counter([f"by {m}" if m in plant.shared_machines else REST]) for m in plant.machines}
    return {machine: standing(plant, machine) or elsewhere[machine] for machine in plant.machines}


def todays_stands(plant):
    return deepcopy(_todays_stands(plant))


@once_for_each_plant
def todays_trips(plant):
    return sum(part_trips(plant, part, _todays_stands(plant), None) for part in plant.parts)


_machines_for = once_for_each_plant(machines_for)


@once_for_each_plant
def _share_out(plant, machine, needs):
    """(machines by area, moved, bought) for one type. Of equally few moves, those that leave the remainder its own."""
    today, needs = _todays_stands(plant)[machine], dict(needs)
    owned, wanted = today.total(), sum(needs.values())
    if not needs:
        return Counter({REST: owned}), owned - today[REST], 0
    bought = max(wanted - max(owned, machines_for(plant, machine, plant.parts)), len(needs) - owned, 0)
    real = owned + bought
    ranges = [range(1, n + 1) if wanted > real else range(n, real + 1) for n in needs.values()]
    options = (
        Counter(dict(zip([*needs, REST], counts, strict=True)))
        for counts in product(*ranges, range(today[REST] + 1 if wanted < real else 1))
        if sum(counts) == real
    )
    best = min(options, key=lambda counts: ((today - counts).total(), -counts[REST]))
    return best, (today - best).total(), bought


def equipment(plant, cells, areas):
    """(machines of each type by area, moved by type, bought by type) for (machines, parts) of each cell."""
    stands, moved, bought = dict(_todays_stands(plant)), {}, {}
    for machine in (machine for machine in plant.machines if machine not in plant.shared_machines):
        holders = ((area, tuple(parts)) for area, (held, parts) in zip(areas, cells, strict=True) if machine in held)
        needs = tuple((area, max(_machines_for(plant, machine, parts), 1)) for area, parts in holders)
        stands[machine], moved[machine], bought[machine] = _share_out(plant, machine, needs)
    return stands, moved, bought


def score(plant, cells, areas):
    """(all trips, cost of the project, net saving), with the cells in these areas."""
    stands, moved, bought = equipment(plant, cells, areas)
    homes = {part: area for area, (_, parts) in zip(areas, cells, strict=True) for part in parts}
    trips = sum(part_trips(plant, part, stands, homes.get(part, REST)) for part in plant.parts)
    cost = sum(plant.move_costs.get(m, plant.costs.move) * moved[m] + plant.setup_costs[m] * bought[m] for m in moved)
    return trips, cost, round((todays_trips(plant) - trips) * plant.costs.trip * plant.costs.horizon - cost, 6)


def every_choice_of_areas(plant, count):
    today = [area for area in plant.current_layout if area != REST]
    choices = {tuple(choice) for choice in permutations([*today, *[None] * count], count)}
    return sorted(tuple(area or f"new {k}" for k, area in enumerate(choice)) for choice in choices)


def best_score(plant, cells):
    """`score` in the areas that save most."""
    scores = (score(plant, cells, areas) for areas in every_choice_of_areas(plant, len(cells)))
    return max(scores, key=lambda each: each[2])


def cells_of(design):
    return [(cell.machines, cell.parts) for cell in design.cells]
