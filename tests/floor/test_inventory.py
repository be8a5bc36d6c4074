from collections import Counter
from dataclasses import replace

import pytest

from cellform import Cell, Design
from cellform.planning import Assessment, Baseline, assess, evaluate, todays_layout
from cellform.results.tables import alternatives_table, floor_plan
from tests.planning.loaded_shop import CELLS, lathe_shop, outcome_with, random_case
from tests.planning.shop import SPLIT, shop


def sentences(plant, cells=CELLS):
    return [(str(step), step.cost) for step in assess(plant, Design.of(plant, cells)).machine_steps]


def test_steps_name_real_machines_with_their_costs():
    assert sentences(lathe_shop(move_costs={"Lathe": 250})) == [
        ("Move L2 from Turning to Grinding", 250),
        ("Move Mill from Cutting to Turning", 100),
        ("Move Press from Cutting to the remainder", 100),
    ]


def test_machines_without_names_are_counted():
    plant = lathe_shop(machine_types={}, current_cells={}, counts={"Lathe": 5})
    plant = replace(plant, loads={**plant.loads, ("axle", "Lathe"): 100, ("case", "Lathe"): 150})
    assert sentences(plant)[0] == ("Move 2 × Lathe from Turning to Grinder cell", 200)


def test_a_purchase_is_no_move():
    plant = lathe_shop(current_layout={"A": ("Lathe", "Grinder"), "B": ("Mill",), "Remainder": ("Press",)})
    plant = replace(plant, machine_types={}, current_cells={}, loads={})
    layout = assess(plant, Design.of(plant, CELLS))
    assert sentences(plant) == [("Buy another Lathe for cell B", 5000)]
    assert (layout.machines_moved, layout.machines_bought, layout.project_cost) == (0, 1, 5000)


def test_a_machine_that_the_plant_lacks_today_is_charged_to_no_layout():
    plant = lathe_shop(current_layout={"A": ("Grinder",), "B": ("Mill",), "Remainder": ("Press",)}, counts={"Lathe": 0})
    cells = [Cell(1, ("Grinder",), CELLS[0].parts), CELLS[1]]
    [(text, cost)] = sentences(replace(plant, machine_types={}, current_cells={}), cells)
    assert (text, cost) == ("Find another Lathe for cell B, as the plant is already short of hours on it", None)


def test_a_layout_of_ones_own_moves_the_machines_that_it_names():
    plant = lathe_shop(move_costs={"Grinder": 900})
    own = {"Grinding": ("L3", "L1", "Grinder"), "Cutting": ("L2", "Mill", "Press")}
    layout = Assessment(Baseline(plant), evaluate(plant, own), own)
    assert [(step.name, step.target) for step in layout.machine_steps] == [
        ("L1", "Grinding"),
        ("L2", "Cutting"),
        ("L3", "Grinding"),
    ]


@pytest.mark.parametrize("seed", range(40))
def test_once_a_layout_stands_it_needs_no_step_and_keeps_its_names(seed):
    plant, design = random_case(seed)
    plant = replace(plant, available_hours=dict.fromkeys(plant.available_hours, 150))
    design = Design.of(plant, design.cells)
    [row] = alternatives_table("run", outcome_with(plant, design.cells)).to_pylist()
    plan = floor_plan(row)
    built = replace(
        plant,
        current_layout={area: [name.partition("-")[0] for name in held] for area, held in plan.items()},
        current_cells={name: area for area, held in plan.items() for name in held if "-" in name},
        current_counts={"T3": Counter(area for area, held in plan.items() for name in held if name == "T3")},
    )
    assert {a: set(held) for a, held in todays_layout(built).items()} == {a: set(held) for a, held in plan.items()}
    again = assess(built, Design.of(built, design.cells))
    assert again.design.moves == 0
    if not design.machines_bought and all(one.supply == "owned" for one in again.machines):
        assert again.machine_steps == []
        if len({cell.machines for cell in design.cells}) == len(design.cells):
            assert [again.names[area.number] for area in design.areas] == row["cell_names"]


def test_a_copy_of_a_spare_machine_costs_nothing():
    plant = lathe_shop(loads={})
    cells = [CELLS[0], Cell(2, ("Mill", "Press"), ("case", "dial", "edge"))]
    assert [(found.machine, found.cost) for found in assess(plant, Design.of(plant, cells)).bottlenecks] == [
        ("Lathe", 0)
    ]


def test_of_two_machines_that_could_move_the_cheaper_does():
    for cheap, dear in (("Mill", "Drill"), ("Drill", "Mill")):
        plant = shop(
            current_layout={"1": ("Saw", "Lathe"), "2": ("Mill",), "3": ("Drill",)}, move_costs={cheap: 5, dear: 90}
        )
        assert [(step.name, step.cost) for step in assess(plant, evaluate(plant, SPLIT)).machine_steps] == [(cheap, 5)]


def test_machines_whose_areas_are_not_told_apart_are_taken_to_stand_where_they_are_needed():
    today = {"A": CELLS[0].machines, "B": CELLS[1].machines, "Remainder": ("Press",)}
    for busy in ("axle", "case"):
        plant = lathe_shop(current_layout=today, machine_types={}, current_cells={}, counts={"Lathe": 4})
        assert sentences(replace(plant, loads={**plant.loads, (busy, "Lathe"): 140})) == []
