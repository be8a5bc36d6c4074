"""The plants that the engine is measured on: read from a data folder, or generated."""

import csv
from dataclasses import dataclass
from pathlib import Path
from random import Random

import cellform
from cellform import Limits, Plant

SIZES = {"16x30": (16, 30, 3), "30x150": (30, 150, 5), "60x1000": (60, 1000, 8), "120x5000": (120, 5000, 12)}
STRAY_OPERATIONS = 0.8
WIDELY_USED_MACHINES, WIDELY_USED_SHARE = 2, 0.35


@dataclass(frozen=True)
class Instance:
    """The question that every solver is asked: the fewest voids with at most `max_exceptional`."""

    plant: Plant
    limits: Limits
    max_exceptional: int
    best_known: int | None = None


def generated(machines: int, parts: int, cells: int, seed: int = 0) -> Instance:
    """Planted cells, a few widely used machines and stray operations. The planted design keeps the limits."""
    rng, pairs = Random(seed), set()
    for part in range(parts):
        home = range(part % cells, machines, cells)
        used = {rng.choice(home), *(machine for machine in home if rng.random() < 0.6)}
        used |= {machine for machine in range(WIDELY_USED_MACHINES) if rng.random() < WIDELY_USED_SHARE}
        used |= {machine for machine in range(machines) if rng.random() < STRAY_OPERATIONS / machines}
        pairs |= {(part, machine) for machine in used}
    costs = {f"M{machine}": float(rng.randrange(1000, 9000, 100)) for machine in range(machines)}
    named = tuple((f"P{part}", f"M{machine}") for part, machine in pairs)
    plant = Plant(f"generated-{machines}x{parts}", named, machines=tuple(costs), setup_costs=costs)
    limits = Limits(
        cells=cells, max_machines=-(-machines // cells) + 2, copies=(1, 2), budget=1.25 * sum(costs.values())
    )
    return Instance(plant, limits, sum(part % cells != machine % cells for part, machine in pairs))


def sized(size: str, data: Path | None) -> Instance:
    """The plant of one of `SIZES`, under its limits in plants/reference.csv."""
    if data is None:
        return generated(*SIZES[size])
    (row,) = (row for row in read_rows(data / "plants" / "reference.csv") if row["plant"].endswith(f"-{size}"))
    limits = Limits(
        cells=int(row["cells"]),
        max_machines=int(row["max_machines"]),
        copies=(1, int(row["max_copies"])),
        budget=float(row["budget"]),
    )
    plant = cellform.read_plant(data / "plants" / row["plant"])
    return Instance(plant, limits, int(row["max_exceptional"]), int(row["best_known_voids"]))


def read_rows(path: Path) -> list[dict[str, str]]:
    """A small CSV file of reference values."""
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))
