"""Trips between cells, from the order in which each part visits its machines."""

from collections import defaultdict
from collections.abc import Iterable

from cellform.design import Design
from cellform.plant import Plant

_IN_NO_CELL = 1


def trips(plant: Plant, design: Design) -> float | None:
    """How often parts pass from one cell to another between two operations. None where routes are unknown.

    A part uses its own cell's machine where there is one, and otherwise the copies that need the fewest trips. Visits
    to shared machines are left out. Each part counts once, or its demand where the plant is weighted by demand.
    """
    if not plant.routes:
        return None
    holders: dict[str, int] = defaultdict(int)
    for position, cell in enumerate(design.cells, start=1):
        for machine in cell.machines:
            holders[machine] |= 1 << position
    incidence, total = plant.incidence, 0
    for position, cell in enumerate(design.cells, start=1):
        home = 1 << position
        places = {m: home if m in cell.machines else holders[m] or _IN_NO_CELL for m in plant.cell_machines}
        for part in cell.parts:
            stops = (places[machine] for machine in plant.routes.get(part, ()) if machine in places)
            total += _fewest_changes(stops) * int(incidence.weights[incidence.part_index[part]])
    return total / incidence.weight_scale


def _fewest_changes(stops: Iterable[int]) -> int:
    """Each stop is a bit set of the cells that can serve it. Staying put for as long as possible is never worse."""
    changes, possible = 0, -1
    for cells in stops:
        if possible & cells:
            possible &= cells
        else:
            changes, possible = changes + 1, cells
    return changes
