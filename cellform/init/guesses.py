"""The settings that a plant's routings suggest, each with its reason."""

import math
from collections.abc import Collection, Iterator, Sequence
from datetime import datetime

from cellform.cell_counts import cell_counts, machines_owned, natural_count
from cellform.families import families
from cellform.floor.viability import LEAST_INSIDE
from cellform.init.plant_toml import Entry
from cellform.init.pooling import pools
from cellform.limits import Limits
from cellform.obstacles import obstacle
from cellform.phrases import counted, listed
from cellform.planning import shared_candidates
from cellform.plant import Plant

SHIFT_YEARS = {2_000: "one shift", 4_000: "two shifts", 6_000: "three shifts"}
MOST_CELL_COUNTS = 4
LEVELS, LEVEL_STEP = (1.0, 0.97, 0.94), 0.03
TIME_LIMIT = 90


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
        hours = next((hours for hours in SHIFT_YEARS if max(busiest) <= hours), max(SHIFT_YEARS))
        fit = "the fewest that carry the load."
        if max(busiest) > hours:
            fit = (
                f"and a machine still has {max(busiest) / hours:,.0%} of the work that it can do. Does a name stand "
                "for several machines? Then give its count in a machines table. Check the unit of the times too."
            )
        why = (
            f"The routings do not say how long a machine works. This is a year of {SHIFT_YEARS[hours]}, {fit} "
            "Correct the hours to one machine's in the period that the demand covers."
        )
        yield Entry("", "available_hours", hours, why)


def shared_machines(plants: Sequence[Plant]) -> Iterator[Entry]:
    """The candidates of any plant, unless sharing them would leave too few machines for two cells."""
    found = {each.machine: each for plant in plants for each in shared_candidates(plant)}
    if found and all(len(set(plant.cell_machines) - found.keys()) >= 4 for plant in plants):
        reasons = (f"{each} and is {'a service' if each.service else 'the only one'}." for each in found.values())
        why = f"These serve all families, so they stay outside the cells. {' '.join(reasons)}"
        yield Entry("", "shared_machines", list(found), why)


def sweep(plant: Plant) -> Iterator[Entry]:
    """Coarse and fine cells, with a remainder, and nothing bought."""
    cells, natural = cell_counts(plant, MOST_CELL_COUNTS), natural_count(plant)
    machines = machines_owned(plant)
    found = f"The routings fall into {natural} families" if natural else "No natural families stand out"
    sizes = listed([f"{machines / count:.0f}" for count in cells])
    yield Entry(
        "sweep", "cells", cells, f"{found}. The plant's {counted(machines, 'machine')} make cells of about {sizes}."
    )
    yield Entry("sweep", "remainder", True, "Rarely used machines and odd parts may stay outside the cells.")
    if not obstacle(plant, Limits(cells=cells[0], copies=(1, cells[0]), max_investment=0, only_viable=True)):
        why = "Every cell gets enough work and two kinds of machine, and most work stays in its cell."
        yield Entry("sweep", "only_viable", True, why)
    why = "Buy nothing, and share out the machines that there are. A higher limit needs their setup_cost."
    yield Entry("sweep", "max_investment", 0, why)
    levels = _levels(plant)
    more = f"up to {1 - levels[-1]:.0%} more of the operations"
    why = f"From the least travel (1) to more focused cells, for which {more} may leave."
    yield Entry("sweep", "lambda1", levels, why)


def time_limit() -> Entry:
    why = "Seconds of solving, so that a run takes about two minutes. More time narrows the gaps of a large plant."
    return Entry("", "time_limit", TIME_LIMIT, why)


def _levels(plant: Plant) -> tuple[float, ...]:
    """One huge cell can keep inside about half of what loose families let out, so those need a lower level."""
    lowest = round(1 - min(families(plant).outside, 1 - LEAST_INSIDE) / 2, 2)
    return (*LEVELS, lowest) if natural_count(plant) and lowest <= LEVELS[-1] - LEVEL_STEP else LEVELS
