"""Write data/machine-shop, a synthetic job shop: `python data/make_machine_shop.py`."""

import csv
import random
from collections.abc import Iterable
from pathlib import Path

# Today's departments, with the cost of placing one copy of each machine.
DEPARTMENTS = {
    "Cutting and sheet": {
        "Band saw": 4_500,
        "Laser cutter": 62_000,
        "Press brake": 21_000,
        "MIG welder": 6_500,
        "Deburring bench": 1_800,
        "Powder coating": 48_000,
    },
    "Turning": {"CNC lathe": 28_000, "Chucking lathe": 31_000, "Swiss lathe": 39_000, "Thread roller": 12_500},
    "Milling and drilling": {
        "Vertical mill": 33_000,
        "Horizontal mill": 54_000,
        "Boring mill": 58_000,
        "Radial drill": 7_500,
        "Tapping arm": 2_900,
        "Keyway broach": 14_000,
        "Gear hobber": 46_000,
        "Gear shaper": 41_000,
    },
    "Finishing": {
        "Cylindrical grinder": 26_000,
        "Centreless grinder": 23_500,
        "Surface grinder": 15_500,
        "Gear grinder": 67_000,
        "Hone": 11_000,
        "Heat treatment": 85_000,
        "Inspection": 36_000,
    },
}
# Code, kinds of part, how many, usual yearly demand, and the route with the percentage of parts that take each step.
FAMILIES = [
    ("SH", "Drive shaft, Spindle, Axle", 42, 600,
     "Band saw 95, CNC lathe 100, Keyway broach 55, Vertical mill 20, Heat treatment 70, Cylindrical grinder 90"),
    ("GR", "Spur gear, Pinion, Ring gear", 36, 900,
     "Band saw 45, Chucking lathe 100, Gear hobber 85, Gear shaper 50, Keyway broach 45, Heat treatment 90, "
     "Hone 55, Gear grinder 80"),
    ("HS", "Gearbox housing, Pump body, Bearing block", 34, 250,
     "Horizontal mill 100, Boring mill 85, Radial drill 80, Tapping arm 80, Hone 20, Deburring bench 55"),
    ("BR", "Bracket, Guard, Frame", 38, 1_200,
     "Laser cutter 100, Deburring bench 75, Press brake 90, MIG welder 65, Tapping arm 20, Powder coating 85"),
    ("PN", "Dowel pin, Stud, Valve stem", 28, 5_000,
     "Swiss lathe 100, Thread roller 70, Heat treatment 50, Centreless grinder 85"),
    ("PL", "Base plate, Wear strip, Clamp", 22, 400,
     "Band saw 80, Vertical mill 100, Radial drill 45, Heat treatment 35, Surface grinder 90, Deburring bench 40"),
]  # fmt: skip
SECOND_OPERATIONS = ["Vertical mill", "Radial drill", "CNC lathe", "Surface grinder", "Deburring bench", "MIG welder"]


def routings(rng: random.Random) -> Iterable[tuple[str, str, int, str, int]]:
    """Most parts follow their family. One in eight also needs a machine from outside it."""
    for code, kinds, count, usual_demand, steps in FAMILIES:
        for number in range(101, 101 + count):
            chances = (step.rsplit(" ", 1) for step in steps.split(", "))
            route = [machine for machine, percentage in chances if rng.random() * 100 < int(percentage)]
            if rng.random() < 1 / 8 and (extra := rng.choice(SECOND_OPERATIONS)) not in route:
                route.insert(min(2, len(route)), extra)
            route += ["Inspection"] * (rng.random() < 0.85)
            kind, demand = (
                rng.choice(kinds.split(", ")),
                10 * max(1, round(usual_demand * rng.lognormvariate(0, 1) / 10)),
            )
            yield from ((f"{code}-{number}", kind, 10 * step, machine, demand) for step, machine in enumerate(route, 1))


def write(name: str, header: str, rows: Iterable[Iterable[object]]) -> None:
    """One CSV file of the plant."""
    with (Path(__file__).parent / "machine-shop" / name).open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, lineterminator="\n").writerows([header.split(","), *rows])


if __name__ == "__main__":
    write("routings.csv", "part,description,sequence,machine,demand", routings(random.Random(2013)))
    write("machines.csv", "machine,setup_cost", (row for costs in DEPARTMENTS.values() for row in costs.items()))
    write("layout.csv", "machine,cell", ((machine, name) for name, costs in DEPARTMENTS.items() for machine in costs))
