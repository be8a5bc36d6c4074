"""Shops whose queues are known, or can be counted by hand."""

import random
from datetime import datetime, timedelta
from fractions import Fraction

from cellform import Cell, Design, Plant
from cellform.planning import assess

SPLIT = (Cell(1, ("Drill", "Lathe"), ("a", "b")), Cell(2, ("Lathe", "Mill"), ("c", "d")))
ROUTES = {"a": ("Lathe", "Drill"), "b": ("Lathe", "Drill"), "c": ("Lathe", "Mill"), "d": ("Lathe", "Mill")}


def shop_of(jobs, counts, hours=1000, **facts):
    """`jobs` gives each part's lots, and its operations as (type, hours). Its visits to one type must be alike."""
    loads = {}
    for part, (lots, steps) in jobs.items():
        for machine, time in steps:
            loads[part, machine] = loads.get((part, machine), 0) + lots * Fraction(time)
    plant = {
        "routes": {part: tuple(machine for machine, _ in steps) for part, (_, steps) in jobs.items()},
        "demand": {part: lots for part, (lots, _) in jobs.items()},
        "lot_sizes": dict.fromkeys(jobs, 1),
        "available_hours": dict.fromkeys(counts, hours),
    }
    return Plant("shop", tuple(loads), loads=loads, counts=counts, **plant | facts)


def assessed(plant, cells=None):
    return assess(plant, Design.of(plant, cells or [Cell(1, plant.cell_machines, plant.parts)]))


def two_lathes(hours=4, **facts):
    """Each family brings 200 lots, which take a lathe so many hours and another machine one."""
    jobs = {part: (100, [(lathe, hours), (other, 1)]) for part, (lathe, other) in ROUTES.items()}
    return shop_of(jobs, {"Lathe": 2, "Drill": 1, "Mill": 1}, **facts)


def write_routings(folder, demand=1000, settings="", lathes=2):
    """`two_lathes` as a plant folder, in lots of 10 with an hour's setup on the lathe. `demand` is that of part a."""
    folder.mkdir(exist_ok=True)
    rows = ["part,sequence,machine,demand,lot_size,setup_time (h),run_time (h)"]
    for part, (lathe, other) in ROUTES.items():
        own = demand if part == "a" else 1000
        rows += [f"{part},10,{lathe},{own},10,1,0.3", f"{part},20,{other},{own},10,0,0.1"]
    (folder / "routings.csv").write_text("\n".join(rows))
    (folder / "machines.csv").write_text(f"machine,count\nLathe,{lathes}\nDrill,1\nMill,1")
    (folder / "layout.csv").write_text("machine,cell\nLathe,North\nDrill,North\nLathe,South\nMill,South")
    toml = f"routings = 'routings.csv'\nmachines = 'machines.csv'\navailable_hours = 1000\n{settings}"
    (folder / "plant.toml").write_text(toml)
    return folder


def bookings(months):
    """Order, part, machine, start and hours. Each order is booked twice on a lathe, and then on its other machine."""
    rng = random.Random(months)
    for order in range(70 * months):
        part, start = rng.choice("abcd"), datetime(2024, 1, 1) + timedelta(hours=order * 10.3)
        for machine in (*rng.choices(["Lathe 1", "Lathe 2"], k=2), ROUTES[part][1]):
            yield f"W{order}", part, machine, start, (hours := rng.randint(1, 12))
            start += timedelta(hours=hours)


def write_log(folder, months=3, shuffled=False):
    rows = [
        f"{order},{part},{machine},{start:%F %R},{start + timedelta(hours=hours):%F %R},5"
        for order, part, machine, start, hours in bookings(months)
    ]
    random.Random(0).shuffle(rows if shuffled else [])
    (folder / "log.csv").write_text("\n".join(["Work order,Part,Machine,Start,End,Order qty", *rows]))
    types = "[machine_types]\nLathe = ['Lathe 1', 'Lathe 2']"
    (folder / "plant.toml").write_text(f"routings = 'log.csv'\navailable_hours = {720 * months}\n{types}")
    return folder
