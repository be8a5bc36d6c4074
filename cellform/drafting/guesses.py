"""The settings that a plant's routings suggest, each with its reason."""

import math
from collections.abc import Collection, Iterator, Sequence
from datetime import datetime

from cellform.drafting.plant_toml import Entry
from cellform.drafting.pooling import pools
from cellform.floor.viability import LEAST_OF_EVEN_SHARE
from cellform.phrases import counted, listed
from cellform.planning import shared_candidates
from cellform.plant import Plant

SHIFT_YEARS = {2_000: "one shift", 4_000: "two shifts", 6_000: "three shifts"}
CELL_SIZES = (5, 10)
MOST_CELL_COUNTS = 4
LEVELS = (1.0, 0.97, 0.94)


def machine_types(machines: Collection[str]) -> Iterator[Entry]:
    """The pools, and then the near misses as comments."""
    for pool in sorted(pools(machines), key=lambda pool: bool(pool.doubt)):
        why = f"{len(pool.members)} names say {pool.name}, and differ only in which one it is."
        doubt = f"Left apart, as {pool.doubt}. Remove the # if they can do each other's work."
        yield Entry("machine_types", pool.name, pool.members, doubt if pool.doubt else why, active=not pool.doubt)


def available_hours(plants: Sequence[Plant], span: tuple[datetime, datetime] | None) -> Iterator[Entry]:
    """A log's span. For routings with times, a year of as few shifts as let the machines carry their load."""
    busiest = [
        plant.capacity.load(machine) / max(plant.capacity.owned(machine), 1) / plant.max_utilisation
        for plant in plants
        for machine in plant.machines
        if plant.loads and machine not in plant.available_hours
    ]
    if busiest and span and span[0] < span[1]:
        days = " to ".join(f"{time.day} {time:%B %Y}" for time in span)
        why = (
            f"The log runs from {days}, and this is every hour of it. Lower it if the machines stand still at night, "
            "and change it when the log covers another period."
        )
        yield Entry("", "available_hours", math.ceil((span[1] - span[0]).total_seconds() / 3600), why)
    elif busiest:
        hours = next((hours for hours in SHIFT_YEARS if max(busiest) <= hours), None)
        fit = "the fewest that carry the load" if hours else "though some machines have more work even than three allow"
        hours = hours or min(SHIFT_YEARS)
        why = (
            f"The routings do not say how long a machine works. This is a year of {SHIFT_YEARS[hours]}, {fit}. "
            "Correct it to one machine's hours in the period that the demand covers."
        )
        yield Entry("", "available_hours", hours, why)


def shared_machines(plants: Sequence[Plant]) -> Iterator[Entry]:
    """The candidates of any plant, unless sharing them would leave too few machines for two cells."""
    found = {each.machine: each for plant in plants for each in shared_candidates(plant)}
    if found and all(len(set(plant.cell_machines) - found.keys()) >= 4 for plant in plants):
        reasons = (f"{each} and is {'a service' if each.service else 'the only one'}." for each in found.values())
        why = f"These serve all families, so they stay outside the cells. {' '.join(reasons)}"
        yield Entry("", "shared_machines", list(found), why)


def sweep(plant: Plant, shared: Collection[str]) -> Iterator[Entry]:
    """Cells of a size that a team can run, with a remainder, and nothing bought."""
    types = [machine for machine in plant.cell_machines if machine not in shared]
    machines = sum(max(plant.capacity.needed(machine) or plant.capacity.has(machine), 1) for machine in types)
    cells = _cell_counts((len(types) + machines) // 2, len(plant.parts))  # like machines often stand in pairs
    sizes = listed([f"{machines / count:.0f}" for count in cells])
    yield Entry("sweep", "cells", cells, f"The work takes {counted(machines, 'machine')}, or cells of about {sizes}.")
    yield Entry("sweep", "remainder", True, "Rarely used machines and odd parts may stay outside the cells.")
    if len(types) >= 2 and sum(min(plant.capacity.cells_served(machine), min(cells)) for machine in types) >= 2 * min(
        cells
    ):
        yield Entry("sweep", "min_machines", 2, "One kind of machine is no cell.")
    if (parts := math.ceil(LEAST_OF_EVEN_SHARE * len(plant.parts) / min(cells))) > 1:
        yield Entry("sweep", "min_parts", parts, f"Fewer of the {len(plant.parts):,} parts would not keep a cell busy.")
    why = "Buy nothing, and share out the machines that there are. A higher limit needs their setup_cost."
    yield Entry("sweep", "max_investment", 0, why)
    why = "From the least travel (1) to more focused cells, for which up to 6% more of the operations may leave."
    yield Entry("sweep", "lambda1", LEVELS, why)


def _cell_counts(machines: int, parts: int) -> list[int]:
    most = max(1, min(max(2, round(machines / CELL_SIZES[0])), machines, parts))
    least = min(most, max(2, round(machines / CELL_SIZES[1])))
    return sorted({round(least + n * (most - least) / (MOST_CELL_COUNTS - 1)) for n in range(MOST_CELL_COUNTS)})
