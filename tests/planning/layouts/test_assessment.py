import math
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise, product

import pytest

from cellform import Cell, Design
from cellform.planning import Baseline, assess, evaluate
from cellform.plant import Costs
from tests.planning.loaded_shop import CELLS, lathe_shop, random_case


def inside(design, part, machine):
    return any(part in cell.parts and machine in cell.machines for cell in design.cells)


def recounted_trips(plant, design):
    total = 0
    for home in design.areas:
        for part in home.parts:
            route = [machine for machine in plant.routes[part] if machine != "Wash"]
            options = [[home] if m in home.machines else [a for a in design.areas if m in a.machines] for m in route]
            fewest = min(sum(here is not there for here, there in pairwise(tour)) for tour in product(*options))
            total += fewest * math.ceil(plant.demand[part] / plant.lot_sizes[part])
    return total


@pytest.mark.parametrize("seed", range(30))
def test_every_figure_agrees_with_a_plain_recount(seed):
    plant, design = random_case(seed)
    layout, loads = assess(plant, design), {pair: hours for pair, hours in plant.loads.items() if pair[1] != "Wash"}
    placed = [part for cell in design.cells for part in cell.parts]
    complete = [part for part in placed if all(inside(design, *pair) for pair in loads if pair[0] == part)]
    assert layout.complete_parts == len(complete)
    assert layout.complete_share == pytest.approx(sum(map(plant.demand.get, complete)) / sum(plant.demand.values()))
    hours = sum(load for pair, load in loads.items() if inside(design, *pair))
    assert layout.hours_inside_share == pytest.approx(hours / sum(loads.values()))

    bought = Counter()
    for machine, available in plant.available_hours.items():

        def needed(parts, machine=machine, usable=available * Fraction(85, 100)):
            return math.ceil(sum(loads.get((part, machine), 0) for part in parts) / usable)

        owned = plant.counts.get(machine) or len(plant.machine_types.get(machine, "1"))
        wanted = sum(max(needed(cell.parts), 1) for cell in design.cells if machine in cell.machines)
        holders = sum(machine in cell.machines for cell in design.cells)
        bought[machine] = max(wanted - max(owned, needed(plant.parts)), holders - owned, 0)
    investment = sum(plant.setup_costs[machine] * count for machine, count in bought.items())
    purchases = [step for step in layout.steps if step.action == "buy"]
    assert layout.machines_bought == bought.total() == sum(step.count for step in purchases)
    assert layout.investment == investment == sum(step.cost for step in purchases)

    saved = recounted_trips(plant, Baseline(plant).today.design) - recounted_trips(plant, design)
    assert (layout.trips, layout.trips_saved) == (recounted_trips(plant, design), saved)


@pytest.mark.parametrize("seed", range(30))
def test_the_sheets_account_for_every_part_machine_and_hour(seed):
    plant, design = random_case(seed)
    baseline = Baseline(plant)
    for layout in (assess(plant, design), baseline.today):
        assert sorted(part for sheet in layout.cells for part in sheet.parts) == list(plant.parts)
        assert sum(sheet.work_share for sheet in layout.cells) == pytest.approx(1)
        assert sum(sheet.volume for sheet in layout.cells) == sum(plant.demand.values())
        for machine in plant.cell_machines:
            stations = [s for sheet in layout.cells for s in sheet.stations if s.machine == machine]
            assert sorted(name for s in stations for name in s.names) == list(plant.machine_types.get(machine, ()))
            worked = sum(s.utilisation * s.count * plant.available_hours[machine] for s in stations)
            assert worked == pytest.approx(float(plant.capacity.load(machine)))
            assert [s.overloaded for s in stations] == [round(s.utilisation, 9) > 0.85 for s in stations]
            if layout is not baseline.today and plant.capacity.needed(machine) <= plant.capacity.owned(machine):
                assert not any((s.overloaded and s.needed) or s.count < s.needed for s in stations)


def test_a_shop_that_can_be_worked_out_by_hand():
    plant = lathe_shop()
    layout = assess(plant, Design.of(plant, CELLS))
    assert (layout.complete_parts, layout.complete_share, layout.hours_inside_share) == (4, 0.8, 0.8)
    assert (Baseline(plant).today.trips, layout.trips, layout.viable) == (60, 10, True)
    assert (layout.machines_moved, layout.machines_bought, layout.project_cost) == (3, 0, 300)
    assert (layout.saving, layout.payback, layout.net_saving) == (500, 0.6, 700)


def test_what_is_unknown_is_none():
    def figures(**changes):
        plant = lathe_shop(**changes)
        layout = assess(plant, Design.of(plant, CELLS))
        return layout.hours_inside_share, layout.project_cost, layout.saving, layout.payback

    assert figures(loads={}, costs=Costs()) == (None, None, None, None)
    assert figures(costs=Costs(trip=10)) == (0.8, None, 500, None)
    assert figures(current_layout={}, current_cells={}) == (0.8, None, None, None)
    assert figures(routes={}) == (0.8, 300, None, None)


def test_a_load_exactly_at_capacity_is_no_overload_and_a_shortage_is_one():
    def grinder(hours):
        plant = lathe_shop(loads={**lathe_shop().loads, ("axle", "Grinder"): hours})
        layout = assess(plant, Design.of(plant, CELLS))
        return layout.stations[1]["Grinder"].overloaded, layout.machines_bought

    assert (grinder(45), grinder(45.001)) == ((False, 0), (True, 0))


def test_two_cells_with_the_same_machines_share_the_parts_that_suit_both():
    plant = lathe_shop(counts={"Grinder": 2}, current_layout={}, current_cells={})
    plant = replace(plant, loads={**plant.loads, ("axle", "Lathe"): 80, ("bolt", "Lathe"): 80})
    design = evaluate(plant, {"A": ("L1", "Grinder"), "B": ("L2", "Grinder"), "C": ("L3", "Mill", "Press")})
    assert [cell.parts for cell in design.cells[:2]] == [("axle",), ("bolt",)]


def test_the_remainder_of_a_layout_takes_the_parts_that_no_cell_serves():
    plant = lathe_shop(pairs=(*lathe_shop().pairs, ("fork", "Press")))
    design = evaluate(plant, {"A": ("L1", "Grinder"), "B": ("L2", "Mill"), "Remainder": ("Press", "L3")})
    assert (len(design.cells), design.remainder) == (2, Cell(0, ("Press",), ("fork",)))
    assert sum(found.exceptional_elements for found in assess(plant, design).bottlenecks) == 2
