"""Small halls, and the rules of a floor plan written from their definition."""

import random
from collections import Counter
from dataclasses import replace
from itertools import combinations, pairwise

from cellform import Cell, Plant
from cellform.hall import Hall, Spot, Standing
from cellform.plant import Costs
from tests.planning.loaded_shop import random_case

SPLIT = (Cell(1, ("Drill", "Saw"), ("a", "b")), Cell(2, ("Lathe", "Mill"), ("c", "d")))
LAYOUT = "machine,cell,x,y\nSaw,West,1,1\nLathe,West,3,1\nDrill,East,5,1\nMill,East,7,1"
MACHINES = "machine,width,depth,move_cost,fixed\nSaw,2,2,10,yes\nLathe,2,2,10,\nDrill,2,2,20,\nMill,2,2,10,no"
FLOOR = "[floor]\nwidth = 8\ndepth = 3\naisles = [0, 2, 8, 3]"


def write_hall(folder, layout=LAYOUT, machines=MACHINES, floor=FLOOR):
    """A full row of four machines, of which the middle two should trade places. Each part is made in 10 lots."""
    folder.mkdir(exist_ok=True)
    routes = (
        f"{part},{route},10,1" for parts, route in (("ab", "Saw > Drill"), ("cd", "Lathe > Mill")) for part in parts
    )
    (folder / "routings.csv").write_text("\n".join(["part,route,demand,lot_size", *routes]))
    (folder / "layout.csv").write_text(layout, "utf-8")
    (folder / "machines.csv").write_text(machines, "utf-8")
    files = "routings = 'routings.csv'\nmachines = 'machines.csv'\ncurrent_layout = 'layout.csv'\ntime_limit = 20"
    sweep = "[sweep]\ncells = 2\nlambda1 = 1\nmethod = 'aspiration'"
    (folder / "plant.toml").write_text(f"{files}\n[costs]\ntrip = 1\ndistance = 0.5\nhorizon = 2\n{sweep}\n{floor}")
    return folder


def random_hall(seed):
    """`random_case` in a hall, with or without aisles, positions and a fixed machine."""
    (plant, design), rng = random_case(seed), random.Random(seed)
    plant = replace(plant, loads={}, costs=Costs(2, 30, 3, distance=0.1 if seed % 5 else None))
    footprints = {machine: (rng.randint(2, 8) / 2, rng.choice([1, 1.3, 2])) for machine in plant.machines}
    hall = Hall(
        44, 20, aisles=((0, 4, 44, 6), (0, 14, 44, 16), (20, 6, 22, 14)) * (seed % 3 > 0), blocked=((0, 16, 5, 20),)
    )
    plant = replace(plant, hall=hall, footprints=footprints, counts={**plant.counts, "Wash": max(seed % 3, 1)})
    standing = [(name, area) for name, area in plant.current_cells.items()]
    standing += [(m, area) for area, held in plant.current_layout.items() for m in held if m not in plant.machine_types]
    places = rng.sample([(6 + 4.1 * n, y) for n in (0, 1, 2, 5, 6, 7, 8) for y in (3, 7, 13, 17)], len(standing))
    positions = tuple(Standing(*row, Spot(*place)) for row, place in zip(standing, places, strict=True))
    return replace(plant, positions=positions * (seed % 4 > 0), fixed=("T4",) * (seed % 4 > 1)), design


def in_a_hall(hall, footprints, flows, **facts):
    """Each flow is a part of two operations."""
    routes = {f"{a}-{b}": (a, b) for a, b in flows}
    demand = {f"{a}-{b}": lots for (a, b), lots in flows.items()}
    pairs = tuple((part, machine) for part, route in routes.items() for machine in route)
    lots = {"routes": routes, "demand": demand, "lot_sizes": dict.fromkeys(routes, 1)}
    return Plant("hall", pairs, machines=tuple(footprints), hall=hall, footprints=footprints, **lots, **facts)


def corners(x, y, width, depth):
    return x - width / 2, y - depth / 2, x + width / 2, y + depth / 2


def common(a, b):
    return sorted((min(a[2], b[2]) - max(a[0], b[0]), min(a[3], b[3]) - max(a[1], b[1])))


def keeps_the_rules(hall, boxes, cells, unmoved):
    """`boxes` and `cells` are by machine."""
    for name, box in boxes.items():
        touches = any(abs(common(box, aisle)[0]) < 1e-6 < common(box, aisle)[1] for aisle in hall.aisles)
        if min(box[0], box[1], hall.width - box[2], hall.depth - box[3]) < -1e-6:
            return False
        if any(common(box, free)[0] > 1e-6 for free in hall.aisles + hall.blocked):
            return False
        if hall.aisles and not touches and name not in unmoved:
            return False
    groups = ([box for name, box in boxes.items() if cells.get(name) == cell] for cell in set(cells.values()) - {0})
    around = [
        [pick(edge) for pick, edge in zip((min, min, max, max), zip(*it, strict=True), strict=True)] for it in groups
    ]
    return all(common(a, b)[0] < 1e-6 for group in (boxes.values(), around) for a, b in combinations(group, 2))


def is_valid(hall, positions):
    boxes = {it.name: corners(it.x, it.y, it.width, it.depth) for it in positions}
    unmoved = {it.name for it in positions if not it.moved and not it.new}
    return len(boxes) == len(positions) and keeps_the_rules(
        hall, boxes, {it.name: it.cell for it in positions}, unmoved
    )


def walked(plant, positions, homes):
    """The distance, where each part finds a type in its own cell or in one place only."""
    total = Counter()
    for part, route in plant.routes.items():
        of_type = ([it for it in positions if it.machine == machine] for machine in route)
        stations = [[it for it in every if it.cell == homes.get(part)] or every for every in of_type]
        for here, there in pairwise(stations):
            lengths = [abs(a.x - b.x) + abs(a.y - b.y) for a in here for b in there if here != there]
            total[part] += -(-plant.demand[part] // plant.lot_sizes[part]) * sum(lengths) / max(len(lengths), 1)
    return total.total()
