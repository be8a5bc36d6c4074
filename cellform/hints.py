"""What `check` and `run` both point out about a plant, before anything is solved."""

import json
from dataclasses import dataclass

from cellform.names import natural_order
from cellform.planning import shared_candidates
from cellform.plant import Plant


@dataclass(frozen=True)
class Hints:
    """`notes` suggest a setting, and `warnings` say what is amiss in the plant today."""

    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def hints(plant: Plant) -> Hints:
    """Machines that could be shared, hours that are missing, and types that are short of machines."""
    notes = []
    if candidates := shared_candidates(plant):
        names = json.dumps([*plant.shared_machines, *(each.machine for each in candidates)], ensure_ascii=False)
        notes.append(
            f"{'; '.join(map(str, candidates))}. To keep such machines outside the cells, use --shared-machine, "
            f"or put shared_machines = {names} in plant.toml."
        )
    if plant.loads and not plant.available_hours:
        notes.append(
            "The routings give loads. To see whether the machines can carry them, use --available-hours, or put "
            "available_hours in plant.toml: one machine's hours in the period that the routings cover."
        )
    if plant.forecast and not (plant.loads and plant.available_hours):
        notes.append("The forecast is not used, as it needs the times of the operations and available_hours.")
    return Hints(tuple(notes), tuple(_shortages(plant)))


def _shortages(plant: Plant) -> list[str]:
    capacity, found = plant.capacity, []
    for machine in sorted(plant.machines, key=natural_order):
        needed, owned, usable = capacity.needed(machine), capacity.owned(machine), capacity.usable_hours(machine)
        if needed and usable and needed > owned:
            found.append(
                f'"{machine}" is short today: its {float(capacity.load(machine)):,.0f} hours need {needed:,} '
                f"machine{'s' * (needed != 1)} of {float(usable):,.0f} usable hours, and the plant has {owned:,}. "
                "No layout is charged for that. Check its count, its hours and the unit of its times."
            )
    return found
