"""A home for each part in a layout that lists only machines, such as today's."""

from collections import Counter
from collections.abc import Collection, Mapping

import numpy as np

from cellform.areas import NamedLayout, working_cells
from cellform.design import Cell, Design
from cellform.errors import InputError
from cellform.floor.workload import Workload
from cellform.names import did_you_mean
from cellform.plant import REMAINDER, Plant


def best_homes(plant: Plant, layout: NamedLayout) -> tuple[list[str], np.ndarray]:
    """The areas, and `[part, area]`: whether it gives the part its fewest exceptional elements, then its fewest voids.

    The remainder comes last, where the layout has one. It suits the parts that use no machine of any cell.
    """
    areas = working_cells(plant, layout) | ({REMAINDER: ()} if REMAINDER in layout else {})
    inside = np.column_stack([plant.incidence.overlap(held) for held in areas.values()])
    merit = inside * (len(plant.machines) + 1) - [len(held) for held in areas.values()]
    return list(areas), merit == merit.max(axis=1, keepdims=True)


def evaluate(plant: Plant, layout: NamedLayout) -> Design:
    """Score a layout, given as cell name to machines, with each part in the cell that suits it best.

    A machine is named by its type or by its own name. Cells are numbered in order of name. Of cells that suit a part
    equally, the first with hours to spare takes it. No limit applies, so a cell may get no part.
    """
    type_of = plant.type_of
    types = {cell: {type_of.get(name, name) for name in held} for cell, held in layout.items()}
    unknown = sorted({machine for held in types.values() for machine in held} - set(plant.machines))
    if unknown:
        raise InputError(*(_not_in_routings(machine, [*plant.machines, *type_of]) for machine in unknown))
    cells = working_cells(plant, types)
    if not cells:
        raise InputError("The layout puts no machine in a cell, shared machines aside. Give each machine its cell.")
    suited = best_homes(plant, types)[1]
    homes = suited.argmax(axis=1)
    if plant.loads and plant.available_hours and (suited.sum(axis=1) > 1).any():
        standing = Counter((type_of.get(name, name), cell) for cell, held in layout.items() for name in held)
        _spread_ties(plant, _hours_of(plant, cells, standing), suited, homes)
    families = ([plant.parts[part] for part in np.flatnonzero(homes == k)] for k in range(len(cells)))
    areas = zip(cells.values(), families, strict=True)
    return Design.of(plant, (Cell(k, held, tuple(parts)) for k, (held, parts) in enumerate(areas, start=1)))


def _hours_of(plant: Plant, cells: NamedLayout, standing: Mapping[tuple[str, str], int]) -> np.ndarray:
    """[cell, machine]: the usable hours that stand there. Infinite where the cell lacks it, or hours are unknown."""
    hours = np.full((len(cells), len(plant.cell_machines)), np.inf)
    for k, (name, held) in enumerate(cells.items()):
        for machine in held:
            if usable := plant.capacity.usable_hours(machine):
                hours[k, plant.incidence.machine_index[machine]] = usable * standing[machine, name]
    return hours


def _spread_ties(plant: Plant, room: np.ndarray, suited: np.ndarray, homes: np.ndarray) -> None:
    """Rehome the tied parts, largest first, so that two cells with the same machines share the work."""
    hours, tied = Workload(plant).hours, suited.sum(axis=1) > 1
    if hours is None:
        return
    taken = np.array([hours[~tied & (homes == k)].sum(axis=0) for k in range(len(room))])
    for part in sorted(np.flatnonzero(tied), key=lambda part: -hours[part].sum()):
        options = np.flatnonzero(suited[part])
        busiest = ((taken[options] + hours[part]) / room[options] * (hours[part] > 0)).max(axis=1)
        homes[part] = options[np.maximum(busiest, 1).argmin()]
        taken[homes[part]] += hours[part]


def _not_in_routings(machine: str, known: Collection[str]) -> str:
    remedy = did_you_mean(machine, known) or " Remove it, or correct its name."
    return f'The layout\'s machine "{machine}" is not in the routings.{remedy}'


def today(plant: Plant) -> Design | None:
    """The plant's current layout, scored. None where it has none."""
    return evaluate(plant, todays_layout(plant)) if working_cells(plant) else None


def todays_layout(plant: Plant) -> dict[str, list[str]]:
    """The current layout, with each machine under its own name, or as often as it stands there, where that is known."""

    def named(machine: str, cell: str) -> list[str]:
        names = [name for name in plant.machine_types.get(machine, ()) if plant.current_cells.get(name) == cell]
        return names + [machine] * (plant.current_counts.get(machine, {}).get(cell, 1) - len(names))

    return {
        cell: [name for machine in held for name in named(machine, cell)] for cell, held in plant.current_layout.items()
    }


def todays_families(plant: Plant) -> dict[str, list[str]]:
    """The areas that suit each part best today. A layout lists no parts, so any of them may be where it is made."""
    if not working_cells(plant):
        return {}
    areas, suited = best_homes(plant, plant.current_layout)
    return {
        part: [name for name, best in zip(areas, row, strict=True) if best]
        for part, row in zip(plant.parts, suited.tolist(), strict=True)
    }
