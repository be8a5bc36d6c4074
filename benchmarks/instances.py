"""The plants that the engine is measured on: read from a data folder, or generated."""

import csv
import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path
from random import Random

import cellform
from cellform import Cell, Design, Limits, Plant
from cellform.hall import Hall, Spot, Standing
from cellform.plant import Costs

SIZES = {"16x30": (16, 30, 3), "30x150": (30, 150, 5), "60x1000": (60, 1000, 8), "120x5000": (120, 5000, 12)}
STRAY_OPERATIONS = 0.8
WIDELY_USED_MACHINES, WIDELY_USED_SHARE = 2, 0.35


@dataclass(frozen=True)
class Instance:
    """The question that every solver is asked: the fewest voids, or the most saved, within `max_exceptional`."""

    plant: Plant
    limits: Limits
    max_exceptional: int
    best_known: int | None = None


def generated(machines: int, parts: int, cells: int, seed: int = 0, strays: float = STRAY_OPERATIONS) -> Instance:
    """Planted cells, a few widely used machines and stray operations. The planted design keeps the limits."""
    rng, pairs = Random(seed), set()
    for part in range(parts):
        home = range(part % cells, machines, cells)
        used = {rng.choice(home), *(machine for machine in home if rng.random() < 0.6)}
        used |= {machine for machine in range(WIDELY_USED_MACHINES) if rng.random() < WIDELY_USED_SHARE}
        used |= {machine for machine in range(machines) if rng.random() < strays / machines}
        pairs |= {(part, machine) for machine in used}
    name = f"{'generated' if strays == STRAY_OPERATIONS else 'weak'}-{machines}x{parts}"
    return _instance(name, rng, pairs, machines, cells, sum(part % cells != machine % cells for part, machine in pairs))


def weak(machines: int, parts: int, cells: int, seed: int = 0) -> Instance:
    """The same, but about half of all operations are outside their planted cell."""
    return generated(machines, parts, cells, seed, strays=0.45 * machines / cells)


def uneven(machines: int, parts: int, cells: int, seed: int = 0) -> Instance:
    """Families of very different sizes, each a few base routes with variations, on lines that overlap."""
    rng, pairs, outside = Random(seed), set[tuple[int, int]](), 0
    lines = [range(cell * machines // cells, (cell + 1) * machines // cells) for cell in range(cells)]
    routes = [
        [rng.sample(range(line.start, line.stop + 2), rng.randint(3, min(7, len(line)))) for _ in range(5)]
        for line in lines
    ]
    for part in range(parts):
        cell = part if part < cells else rng.choices(range(cells), [1 / (rank + 2) for rank in range(cells)])[0]
        first, *others = rng.choice(routes[cell])
        varied = [rng.choice(lines[cell]), int(machines * rng.random() ** 2)][: rng.choice([0, 1, 1, 2])]
        used = {machine % machines for machine in (first, *(m for m in others if rng.random() < 0.85), *varied)}
        pairs |= {(part, machine) for machine in used}
        outside += len(used - set(lines[cell]))
    return _instance(f"uneven-{machines}x{parts}", rng, pairs, machines, cells, outside)


def repeated(machines: int, parts: int, cells: int, seed: int = 0) -> Instance:
    """As in real shops: short routings, a few of which most parts repeat, and half of the machines rarely used."""
    rng, common = Random(seed), max(machines // 2, cells)
    rare, routings = range(common, machines), []
    for number in range(max(parts // 4, cells)):
        line = range(number % cells, common, cells)
        used = set(rng.choices(line, [1 / (rank + 1) for rank in range(len(line))], k=rng.randint(1, 4)))
        used |= {rng.choice(rare)} if rare and number >= 2 * cells and rng.random() < 0.3 else set()
        used |= {rng.randrange(common)} if rng.random() < 0.1 else set()
        routings.append((used, len(used - set(line))))
    drawn = [*routings, *rng.choices(routings, [1 / (rank + 2) for rank in range(len(routings))], k=parts)][:parts]
    pairs = {(part, machine) for part, (used, _) in enumerate(drawn) for machine in used}
    return _instance(f"repeated-{machines}x{parts}", rng, pairs, machines, cells, sum(outside for _, outside in drawn))


def _instance(
    name: str, rng: Random, pairs: set[tuple[int, int]], machines: int, cells: int, exceptional: int
) -> Instance:
    costs = {f"M{machine}": float(rng.randrange(1000, 9000, 100)) for machine in range(machines)}
    named = tuple((f"P{part}", f"M{machine}") for part, machine in pairs)
    limits = Limits(
        cells=cells, max_machines=-(-machines // cells) + 2, copies=(1, 2), budget=1.25 * sum(costs.values())
    )
    return Instance(Plant(name, named, machines=tuple(costs), setup_costs=costs), limits, exceptional)


GENERATORS: dict[str, Callable[..., Instance]] = {
    "planted": generated,
    "weak": weak,
    "uneven": uneven,
    "repeated": repeated,
}


def with_loads(instance: Instance, seed: int = 0) -> Instance:
    """Each type has the machines that its load needs, or one more. Nothing is bought, and there is a remainder."""
    rng, plant, cells = Random(seed), instance.plant, instance.limits.cells
    loads = {pair: Fraction(rng.randint(1, 40) ** 2, 30) for pair in plant.pairs}
    plant = replace(
        plant, name=f"{plant.name} with loads", loads=loads, available_hours=dict.fromkeys(plant.machines, 400)
    )
    plant = replace(
        plant, counts={machine: plant.capacity.has(machine) + rng.randint(0, 1) for machine in plant.machines}
    )
    limits = replace(
        instance.limits, copies=(1, cells), budget=None, remainder=True, min_machines=2, min_parts=2, max_investment=0
    )
    return Instance(plant, limits, instance.max_exceptional * 2 // 3)


def with_floor(instance: Instance, seed: int = 0) -> Instance:
    """With loads, routes that end at two shared machines, costs, and today's machines dealt at random among halls."""
    loaded, rng = with_loads(instance, seed), Random(seed)
    plant, shared, routes = loaded.plant, ("Oven", "Inspection"), defaultdict(list)
    for part, machine in plant.pairs:
        routes[part].append(machine)
    for route in routes.values():
        route[rng.randint(1, len(route)) : 0] = ["Oven"] * (rng.random() < 0.3)
        route += ["Inspection"] * (rng.random() < 0.7)
    halls, dealt = loaded.limits.cells, rng.sample([*plant.machines, *shared], len(plant.machines) + 2)
    plant = replace(
        plant,
        name=f"{instance.plant.name} with a floor",
        pairs=tuple((part, machine) for part, route in routes.items() for machine in route),
        machines=tuple(dealt),
        routes={part: tuple(route) for part, route in routes.items()},
        shared_machines=shared,
        demand={part: 20 * rng.randint(1, 6) ** 2 for part in routes},
        lot_sizes=dict.fromkeys(routes, 20),
        current_layout={f"Hall {hall + 1}": tuple(dealt[hall::halls]) for hall in range(halls)},
        move_costs={machine: rng.choice([300, 1000, 2000, 6000]) for machine in plant.machines},
        costs=Costs(trip=15, horizon=3),
    )
    return Instance(plant, loaded.limits, instance.max_exceptional)


def sized(size: str, data: Path | None, generator: str | None = None, seed: int = 0) -> Instance:
    """The plant of one of `SIZES`, under its limits in plants/reference.csv, or else a generated one."""
    if data is None or generator:
        return GENERATORS[generator or "planted"](*SIZES[size], seed)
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


def with_hall(machines: int, cells: int, seed: int = 0, fill: float = 0.7) -> tuple[Plant, Design]:
    """Machines of many sizes, dealt at random along aisles of which they fill that share, and their planted cells."""
    rng, names = Random(seed), [f"M{n}" for n in range(machines)]
    footprints = {name: (rng.randint(4, 12) / 2, rng.randint(4, 10) / 2) for name in names}
    rows = 2 * max(round((machines / 16) ** 0.5), 1)
    width = max(math.ceil(sum(size[0] for size in footprints.values()) / rows / fill), 12)
    aisles = tuple((0.0, 15.0 * n + 6, float(width), 15.0 * n + 9) for n in range(rows // 2))
    ends, positions = [0.0] * rows, []
    for name in rng.sample(names, machines):
        row, (across, deep) = ends.index(min(ends)), footprints[name]
        y = aisles[row // 2][3] + deep / 2 if row % 2 else aisles[row // 2][1] - deep / 2
        positions.append(Standing(name, f"Bay {row // 2 + 1}", Spot(ends[row] + across / 2, y)))
        ends[row] += across + math.floor(across * (1 / fill - 1)) / 2
    routes = {
        f"P{part}": (
            *rng.sample(own := names[part % cells :: cells], min(len(own), 4)),
            *rng.sample(names, part % 7 // 6),
        )
        for part in range(5 * machines)
    }
    plant = Plant(
        f"hall-{machines}",
        tuple((part, machine) for part, route in routes.items() for machine in route),
        machines=tuple(names),
        routes=routes,
        demand={part: rng.randint(1, 6) ** 2 for part in routes},
        lot_sizes=dict.fromkeys(routes, 1),
        current_layout={row.area: tuple(it.name for it in positions if it.area == row.area) for row in positions},
        move_costs={name: rng.choice([300, 1000, 2000, 6000]) for name in names},
        costs=Costs(horizon=3, distance=0.2),
        hall=Hall(width, 15 * len(aisles), aisles=aisles),
        footprints=footprints,
        positions=tuple(positions),
    )
    families = (Cell(k + 1, tuple(names[k::cells]), tuple(routes)[k::cells]) for k in range(cells))
    return plant, Design.of(plant, families)
