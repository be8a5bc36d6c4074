"""How many cells to try where nobody says: from the routings' own families, and the machines that the plant owns."""

from cellform.families import families
from cellform.plant import Plant

SMALL_CELL, LARGE_CELL = 5, 10  # machines


def machines_owned(plant: Plant) -> int:
    """Those that could stand in cells. A shortage adds none."""
    return sum(plant.capacity.cells_served(machine) for machine in plant.cell_machines)


def natural_count(plant: Plant) -> int | None:
    """The number of natural families, where there are any."""
    found = families(plant)
    return found.count if found.strength != "none" and found.count > 1 else None


def cell_counts(plant: Plant, how_many: int, least: int = 1, most: int | None = None) -> list[int]:
    """Up to so many, from `least` to `most`: the natural number, a coarser and a finer one, and those between."""
    owned = machines_owned(plant)
    machines = (len(plant.cell_machines) + owned) / 2  # like machines often stand in pairs
    most = min(most or len(plant.parts), max(owned // 2, least, 1))
    least = min(max(least, 2), most)
    usual = natural_count(plant) or min(round(machines / LARGE_CELL), 4)
    usual = min(max(usual, least), most)
    fine = max(min(round(machines / SMALL_CELL), 2 * usual), usual + (machines >= 3 * (usual + 1)))
    coarse = min(usual - 1, round(usual * 2 / 3))
    wanted = (usual, coarse, fine, (usual + fine) // 2, usual - 1)
    return sorted(list(dict.fromkeys(min(max(count, least), most) for count in wanted))[:how_many])
