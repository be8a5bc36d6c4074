"""Write data/machine-shop, a synthetic job shop: `python data/make_machine_shop.py`."""

import csv
import random
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple


class Machine(NamedTuple):
    """A machine type: how many there are, what one costs to buy and to move, its usual minutes, and its metres."""

    count: int
    price: int
    move_cost: int
    run: float
    setup: int
    footprint: tuple[float, float]
    centres: list[tuple[float, float]]


# Today's departments, arranged by process.
DEPARTMENTS = {
    "Cutting and sheet": {
        "Band saw": Machine(2, 4_500, 600, 3, 10, (4, 3), [(5, 4.5), (5, 10.5)]),
        "Laser cutter": Machine(1, 162_000, 14_000, 2, 15, (8, 5), [(11, 3.5)]),
        "Press brake": Machine(1, 41_000, 4_500, 2, 25, (5, 3), [(9.5, 10.5)]),
        "MIG welder": Machine(2, 6_500, 900, 6, 20, (3, 3), [(13.5, 10.5), (16.5, 4.5)]),
        "Powder coating": Machine(1, 48_000, 12_000, 1.5, 30, (8, 6), [(19, 12)]),
    },
    "Turning": {
        "CNC lathe": Machine(2, 68_000, 4_000, 7, 50, (5, 3), [(5.5, 19.5), (5.5, 25.5)]),
        "Chucking lathe": Machine(2, 71_000, 4_000, 5, 45, (4, 3), [(10, 19.5), (10, 25.5)]),
        "Swiss lathe": Machine(2, 119_000, 3_500, 1.2, 120, (6, 2), [(15, 20), (15, 25)]),
        "Thread roller": Machine(1, 22_500, 1_500, 0.5, 45, (2, 2), [(19, 20)]),
    },
    "Milling and drilling": {
        "Vertical mill": Machine(3, 73_000, 4_000, 14, 60, (4, 4), [(26, 4), (26, 11), (30, 4)]),
        "Horizontal mill": Machine(2, 154_000, 9_000, 18, 90, (5, 5), [(30.5, 11.5), (34.5, 3.5)]),
        "Boring mill": Machine(1, 158_000, 11_000, 12, 75, (6, 6), [(36, 12)]),
        "Radial drill": Machine(2, 7_500, 1_200, 8, 25, (3, 3), [(38.5, 4.5), (40.5, 10.5)]),
        "Tapping arm": Machine(1, 2_900, 200, 3, 10, (2, 2), [(41, 5)]),
        "Keyway broach": Machine(2, 14_000, 1_000, 3, 25, (2, 2), [(43, 5), (43, 10)]),
        "Gear hobber": Machine(1, 146_000, 6_000, 3.5, 60, (4, 3), [(46, 4.5)]),
        "Gear shaper": Machine(1, 121_000, 6_000, 5, 60, (4, 3), [(46, 10.5)]),
    },
    "Finishing": {
        "Cylindrical grinder": Machine(1, 66_000, 4_500, 4, 40, (4, 3), [(26, 19.5)]),
        "Centreless grinder": Machine(1, 53_500, 4_000, 0.6, 60, (3, 3), [(25.5, 25.5)]),
        "Surface grinder": Machine(1, 35_500, 3_000, 9, 20, (4, 3), [(29, 25.5)]),
        "Gear grinder": Machine(1, 267_000, 9_000, 3.5, 70, (5, 4), [(30.5, 19)]),
        "Hone": Machine(1, 21_000, 1_200, 3, 25, (2, 2), [(32, 25)]),
        "Deburring bench": Machine(1, 1_800, 200, 1.5, 5, (2, 2), [(34, 20)]),
        "Heat treatment": Machine(1, 185_000, 40_000, 0.4, 30, (7, 6), [(36.5, 27)]),
        "Inspection": Machine(1, 86_000, 5_000, 0.2, 25, (5, 5), [(37.5, 18.5)]),
    },
    "Remainder": {  # the toolroom
        "Wire EDM": Machine(1, 95_000, 5_000, 90, 60, (3, 3), [(47.5, 19.5)]),
        "Jig borer": Machine(1, 44_000, 6_000, 45, 60, (3, 3), [(50.5, 19.5)]),
        "Manual lathe": Machine(1, 12_000, 1_000, 30, 20, (3, 2), [(53.5, 20)]),
    },
}  # fmt: skip
MACHINES = {name: machine for machines in DEPARTMENTS.values() for name, machine in machines.items()}
# Code, kinds of part, how many, usual yearly demand, and the route with the percentage of parts that take each step.
FAMILIES = [
    ("SH", "Drive shaft, Idler shaft, Spindle", 40, 450,
     "Band saw 95, CNC lathe 100, Keyway broach 55, Vertical mill 20, Heat treatment 70, Cylindrical grinder 90"),
    ("GR", "Spur gear, Pinion, Ring gear", 36, 600,
     "Band saw 45, Chucking lathe 100, Gear hobber 85, Gear shaper 50, Keyway broach 45, Heat treatment 90, "
     "Hone 55, Gear grinder 80"),
    ("HS", "Gearbox housing, Pump housing, Bearing block", 32, 220,
     "Horizontal mill 100, Boring mill 85, Radial drill 80, Tapping arm 80, Hone 10, Deburring bench 55"),
    ("BR", "Motor bracket, Wall bracket, Guard", 36, 900,
     "Laser cutter 100, Deburring bench 75, Press brake 90, MIG welder 65, Tapping arm 10, Powder coating 85"),
    ("PN", "Dowel pin, Hinge pin, Valve stem", 26, 4_000,
     "Swiss lathe 100, Thread roller 70, Heat treatment 50, Centreless grinder 85"),
    ("PL", "Base plate, Wear plate, Clamp", 22, 400,
     "Band saw 80, Vertical mill 100, Radial drill 45, Heat treatment 35, Surface grinder 90, Deburring bench 40"),
    ("TL", "Fixture, Gauge, Punch", 8, 15, "Manual lathe 50, Jig borer 50, Heat treatment 50, Wire EDM 70"),
]  # fmt: skip
SECOND_OPERATIONS = ["Vertical mill", "Radial drill", "CNC lathe", "Surface grinder", "Deburring bench", "MIG welder"]
GROWTH = {"GR": 1.08, "HS": 1.04, "BR": 0.9}  # a year
FIXED = ("Powder coating", "Heat treatment", "Inspection")
LOT_SIZES = (5, 10, 20, 25, 50, 100, 200, 250, 500, 1_000)


def route(steps: str, rng: random.Random) -> list[str]:
    """Most parts follow their family. One in ten also needs a machine from outside it."""
    chances = [step.rsplit(" ", 1) for step in steps.split(", ")]
    stops = [machine for machine, percentage in chances if rng.random() * 100 < int(percentage)] or [chances[0][0]]
    if rng.random() < 1 / 10 and (extra := rng.choice(SECOND_OPERATIONS)) not in stops:
        stops.insert(min(2, len(stops)), extra)
    return stops + ["Inspection"] * (rng.random() < 0.85)


def routings(rng: random.Random) -> Iterator[tuple[object, ...]]:
    """A part is made about every three weeks. The more of it are made, the smaller and quicker it is."""
    for code, kinds, count, usual_demand, steps in FAMILIES:
        for number in range(101, 101 + count):
            stops, kind = route(steps, rng), rng.choice(kinds.split(", "))
            demand = 10 * max(1, round(usual_demand * rng.lognormvariate(0, 1) / 10))
            lot_size = min(LOT_SIZES, key=lambda size: abs(size - demand / 16))
            for step, name in enumerate(stops, 1):
                usual = MACHINES[name]
                run = usual.run * min(1.5, (usual_demand / demand) ** 0.3) * rng.uniform(0.7, 1.3)
                run /= 4 if demand > 2_000 and name not in steps else 1
                machine = members(name)[number % usual.count]
                times = usual.setup, max(0.1, round(run, 1))
                yield f"{code}-{number}", kind, 10 * step, machine, demand, lot_size, *times


def forecast() -> Iterator[tuple[object, ...]]:
    """Only the families whose demand changes."""
    for part, demand in dict.fromkeys((str(row[0]), row[4]) for row in routings(random.Random(2013))):
        if growth := GROWTH.get(part[:2]):
            yield part, *(10 * round(int(str(demand)) * growth**years / 10) for years in (1, 2, 3))


def members(name: str) -> list[str]:
    """The names of a type's machines."""
    count = MACHINES[name].count
    return [name] if count == 1 else [f"{name} {number}" for number in range(1, count + 1)]


def write(name: str, header: str, rows: Iterable[Iterable[object]]) -> None:
    """One CSV file of the plant."""
    with (Path(__file__).parent / "machine-shop" / name).open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, lineterminator="\n").writerows([header.split(","), *rows])


if __name__ == "__main__":
    header = "part,description,sequence,machine,demand,lot_size,setup_time (min),run_time (min)"
    write("routings.csv", header, routings(random.Random(2013)))
    types = ((m, it.count, it.price, it.move_cost, *it.footprint, "yes" * (m in FIXED)) for m, it in MACHINES.items())
    write("machines.csv", "machine,count,setup_cost,move_cost,width,depth,fixed", types)
    places = (
        (member, cell, *centre)
        for cell, machines in DEPARTMENTS.items()
        for name, each in machines.items()
        for member, centre in zip(members(name), each.centres, strict=True)
    )
    write("layout.csv", "machine,cell,x,y", places)
    write("forecast.csv", "part,Year 1,Year 2,Year 3", forecast())
