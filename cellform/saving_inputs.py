"""What the `saving` method needs of a plant, and the limits that it adds."""

from dataclasses import replace

from cellform.areas import working_cells
from cellform.limits import Limits
from cellform.phrases import some_of
from cellform.plant import Plant

MOST_AREAS = 62
"""Cells and shared machines' areas, as the search keeps a set of them in one word."""


def missing_for_saving(plant: Plant, limits: Limits) -> list[str]:
    """Each input that it lacks, with the remedy."""
    costs, needs = plant.costs, 'method = "saving" needs'
    unpriced = [m for m in plant.cell_machines if m not in plant.move_costs] if costs.move is None else []
    shared = sum(max(sum(m in held for held in plant.current_layout.values()), 1) for m in plant.shared_machines)
    lacking = {
        "today's layout. Set current_layout to a table (machine, cell).": not working_cells(plant),
        "the order of operations. Add a sequence column to the routings.": not plant.routes,
        "the cost of a trip. Give it as trip under [costs].": costs.trip is None,
        "the periods for which a saving counts. Give them as horizon under [costs].": costs.horizon is None,
        f"the cost of moving {some_of(unpriced, 3)}. Give it as move under [costs], or as move_cost in the machines "
        "table.": bool(unpriced),
        f"at most {MOST_AREAS} cells and shared machines together. Ask for fewer.": limits.cells + shared > MOST_AREAS,
    }
    return [f"{needs} {text}" for text, is_lacking in lacking.items() if is_lacking]


def saving_limits(plant: Plant, limits: Limits) -> Limits:
    """Without a limit on size, merging the whole shop would save every trip.

    The method keeps the rules of viability itself, and only leaves the two types in a cell to the limits.
    """
    most = limits.max_machines
    if most is None and limits.cell_sizes is None:
        most = max(len(set(held) - set(plant.shared_machines)) for held in plant.current_layout.values())
    return replace(limits, max_machines=most, min_machines=max(limits.min_machines, 2), only_viable=False)
