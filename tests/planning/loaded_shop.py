"""Plants with types, hours, lots and costs, and designs for them made without the engine."""

import random
from dataclasses import replace
from fractions import Fraction

from cellform import Alternative, Cell, Design, Limits, Outcome, Plant, Result, Scenario
from cellform.plant import REMAINDER, Costs

LATHES = ("L1", "L2", "L3")
ROUTES = {
    "axle": ("Lathe", "Grinder", "Pack"),
    "bolt": ("Lathe", "Grinder", "Pack"),
    "case": ("Mill", "Lathe", "Pack"),
    "dial": ("Mill", "Lathe", "Mill"),
    "edge": ("Press", "Lathe"),
}
DEPARTMENTS = {"Turning": ("Lathe",), "Cutting": ("Mill", "Press"), "Grinding": ("Grinder",)}
FILES = {"routings": "routings", "machines": "machines", "current_layout": "layout"}
CELLS = (Cell(1, ("Grinder", "Lathe"), ("axle", "bolt")), Cell(2, ("Lathe", "Mill"), ("case", "dial")))


def lathe_shop(**changes):
    """Each part is made in 10 lots and takes 40 hours on each machine. A machine has 85 usable hours of 100."""
    pairs = tuple((part, machine) for part, route in ROUTES.items() for machine in route)
    plant = Plant(
        "shop",
        pairs,
        routes=ROUTES,
        demand=dict.fromkeys(ROUTES, 95),
        lot_sizes=dict.fromkeys(ROUTES, 10),
        shared_machines=("Pack",),
        machine_types={"Lathe": LATHES},
        loads=dict.fromkeys(pairs, 40),
        available_hours=dict.fromkeys(("Lathe", "Grinder", "Mill", "Press"), 100),
        setup_costs={"Lathe": 5000, "Grinder": 7000, "Mill": 9000, "Press": 1000},
        current_layout=DEPARTMENTS,
        current_cells=dict.fromkeys(LATHES, "Turning"),
        costs=Costs(trip=10, move=100, horizon=2),
    )
    return replace(plant, **changes)


def routed(routes, **facts):
    """Each part travels in 10 lots."""
    pairs = tuple((part, machine) for part, route in routes.items() for machine in route)
    lots = {"demand": dict.fromkeys(routes, 10), "lot_sizes": dict.fromkeys(routes, 1)}
    return Plant("shop", pairs, routes=routes, **lots | facts)


def outcome_with(plant, *layouts, **limits):
    """One proven scenario for each sequence of cells."""
    rows = []
    for n, cells in enumerate(layouts, start=1):
        design = Design.of(plant, cells)
        scenario = Scenario(Limits(**{"cells": len(cells), "copies": (1, 9), "remainder": True} | limits), 1 / n)
        result = Result(status="optimal", design=design, value=design.voids, bound=design.voids)
        rows.append(Alternative(f"row {n}", scenario, result))
    return Outcome(plant, tuple(rows), (), 0.0)


def random_case(seed):
    """A plant in which some types have names, some a count and some neither, and a design with a remainder."""
    rng, types = random.Random(seed), [f"T{i}" for i in range(6)]
    routes = {f"p{j}": tuple(rng.choices([*types, "Wash"], k=rng.randint(1, 6))) for j in range(14)}
    pairs = sorted({(part, machine) for part, route in routes.items() for machine in route})
    members = {machine: tuple(f"{machine}-{n}" for n in range(rng.randint(2, 4))) for machine in types[:3]}
    areas = ["East", "West", "North", REMAINDER]
    current_cells = {name: rng.choice(areas) for names in members.values() for name in names}
    standing = [(name[:2], area) for name, area in current_cells.items()] + [
        (m, rng.choice(areas[:3])) for m in types[3:]
    ]
    standing += [("Wash", area) for area in random.Random(seed).sample([*areas, "Washroom"], seed % 3)]
    plant = Plant(
        "random",
        tuple(pairs),
        machines=(*types, "Wash"),
        routes=routes,
        shared_machines=("Wash",),
        demand={part: rng.randint(1, 50) for part in routes},
        lot_sizes={part: rng.randint(1, 9) for part in routes},
        loads={pair: Fraction(rng.randint(0, 120), 3) for pair in pairs},
        available_hours={machine: rng.choice([60, 100, 300]) for machine in types},
        machine_types=members,
        counts={"T3": rng.randint(1, 4)},
        setup_costs={machine: rng.randint(1, 9) * 1000 for machine in types},
        move_costs={"T0": 70},
        costs=Costs(trip=2.5, move=30, horizon=3),
        current_layout={area: [m for m, where in standing if where == area] for _, area in standing},
        current_cells=current_cells,
    )
    count = rng.randint(2, 3)
    held = [tuple(sorted(rng.sample(types, rng.randint(2, 5)))) for _ in range(count)]
    homes = {part: rng.choice([0, *[*range(1, count + 1)] * 5]) for part in routes}
    cells = [Cell(k, held[k - 1], tuple(p for p in routes if homes[p] == k)) for k in range(1, count + 1)]
    return plant, Design.of(plant, cells)


def write_priced_shop(folder, trip=10, sweep=""):
    """`lathe_shop` without its times, as a plant folder. The packing stands in Grinding."""
    rows = [f"{part},{n},{machine},95,10\n" for part, route in ROUTES.items() for n, machine in enumerate(route, 1)]
    standing = [f"{machine},{area}\n" for area, held in DEPARTMENTS.items() for machine in held]
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "routings.csv").write_text("part,sequence,machine,demand,lot_size\n" + "".join(rows))
    (folder / "layout.csv").write_text("machine,cell\nPack,Grinding\n" + "".join(standing))
    (folder / "machines.csv").write_text("machine,count\nLathe,3\nGrinder,1\nMill,1\nPress,1\nPack,1\n")
    files = "\n".join(f'{key} = "{name}.csv"' for key, name in FILES.items())
    costs = f"[costs]\ntrip = {trip}\nmove = 100\nhorizon = 2"
    limits = f"[sweep]\ncells = 2\nmax_machines = 3\nremainder = true\nmax_investment = 0\n{sweep}"
    (folder / "plant.toml").write_text(f'{files}\nshared_machines = ["Pack"]\n{costs}\n{limits}\n')
    return folder
