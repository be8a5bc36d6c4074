import math
import random
from collections import Counter
from fractions import Fraction as F

import pytest


@pytest.mark.parametrize(("seed", "header"), [(0, "Run (min)"), (1, "Pcs/h")])
def test_loads_equal_a_plain_sum(folder, seed, header):
    rng, rows, expected = random.Random(seed), [], Counter()
    for part in range(40):
        demand, lot = rng.randrange(5000), rng.randint(1, 90)
        for step in range(5):
            machine, run, setup = rng.randrange(6), f"{rng.uniform(0.1, 99):.2f}", rng.randrange(90)
            rows.append(f"P{part},M{machine},{step},{demand},{lot},{run},{setup}")
            each = F(run) / 60 if seed == 0 else 1 / F(run)
            expected[f"P{part}", "Lathe" if machine < 2 else f"M{machine}"] += demand * each + math.ceil(
                F(demand, lot)
            ) * F(setup, 60)
    rows += rows[:9]
    rng.shuffle(rows)
    text = "\n".join([f"part,machine,seq,demand,Lot size,{header},Setup (min)", *rows])
    assert folder.read(text, toml='machine_types.Lathe = ["M0", "M1"]').loads == dict(expected)


@pytest.mark.parametrize(
    ("header", "rows", "load"),
    [
        ("demand,Run (h)", ["10,1", "10,1"], 20),
        ("order,qty,Run (h),Setup (h)", ["W1,10,1,2", "W2,5,1,2"], 19),
        ("order,Annual demand,Run (h)", ["W1,10,1", "W2,10,2"], 15),
        ("order,Hours", ["W1,2", "W1,2"], 4),
        ("demand,Time (min)", ["10,6"], 1),
        ("demand,lot_size,Run (h),Setup (h)", ["0.3,0.1,0,1", "0.3,,0,"], 3),
    ],
)
def test_what_counts_how_often(folder, header, rows, load):
    text = f"part,machine,{header}\n" + "".join(f"P1,Saw,{row}\n" for row in rows)
    assert folder.read(text).loads == {("P1", "Saw"): load}


@pytest.mark.parametrize(
    "header",
    ["Part,Demand,Op1,Op1 (min),Op2,Time 2 (h)", "Part,Demand,Op 1,,Op 2,\n,,Machine,Time (min),Machine,Time (h)"],
)
def test_times_beside_the_steps_of_a_route(folder, header):
    plant = folder.read(f"{header}\nA,10,Saw,6,Mill,2\nB,5,Saw,12,-,\n")
    assert plant.loads == {("A", "Saw"): 1, ("A", "Mill"): 20, ("B", "Saw"): 1}


def test_run_times_without_demand_give_no_load(folder):
    assert not folder.read("part,machine,Run (h)\nP1,Saw,1\n").loads
    assert "run times but no demand" in folder.warnings[0]
    limited = "available_hours = 9\nsweep.max_investment = 0"
    assert "could be 1.2 or 1200" in folder.refusal('part,machine,demand,Run (h)\nP1,Saw,"1,200",1\n', toml=limited)


def test_lot_sizes_and_descriptions_belong_to_parts(folder):
    plant = folder.read("part,Description,route,Batch size\nP1,Shaft,Saw > Lathe,50\nP2,,Saw,\n")
    assert (plant.lot_sizes, plant.descriptions) == ({"P1": 50}, {"P1": "Shaft"})
    assert not folder.read("part,Description,machine\nP1,cut,Saw\nP1,turn,Lathe\n").descriptions
