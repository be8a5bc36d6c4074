from dataclasses import replace

import pytest

from cellform import Cell, Design
from cellform.planning import assess, evaluate, steps
from tests.planning.shop import SPLIT, TWO_SAWS, random_layout, random_plant, shop


def sentences(current, layout):
    plant = shop(current_layout=current)
    return [str(step) for step in steps(plant, evaluate(plant, layout))]


def test_steps_say_what_to_move_buy_and_place():
    assert sentences(SPLIT, TWO_SAWS) == ["Buy another Saw for cell 2"]
    assert sentences(TWO_SAWS, SPLIT) == ["Move Saw from cell 2 to cell 1"]
    assert sentences({"1": ("Saw",), "2": ("Mill", "Drill")}, SPLIT) == [
        "Place Lathe, which is in no cell today, in cell 1"
    ]
    assert sentences({"North": ("Saw", "Lathe", "Drill"), "Mill cell": ("Mill",)}, SPLIT) == [
        "Move Drill from North to Mill cell",
        "Make dial in Mill cell instead of North",
        "Make edge in Mill cell instead of North",
    ]
    assert sentences({}, SPLIT) == []


def test_only_a_purchase_has_a_cost():
    plant = shop(current_layout={"1": ("Saw",), "2": ("Mill", "Drill")})
    assert [(s.action, s.cost) for s in steps(plant, evaluate(plant, TWO_SAWS))] == [("place", None), ("buy", 100)]


def test_a_part_that_two_cells_suit_equally_today_changes_no_family():
    plant = shop(current_layout={"1": ("Saw", "Lathe", "Mill"), "2": ("Saw", "Lathe", "Drill")})
    cells = [Cell(1, plant.current_layout["1"], ("axle",)), Cell(2, plant.current_layout["2"], plant.parts[1:])]
    assert steps(plant, Design.of(plant, cells)) == []


@pytest.mark.parametrize("seed", range(40))
def test_the_steps_lead_from_today_to_the_design_in_as_many_moves_as_it_counts(seed):
    plant = random_plant(seed, 8, 15)
    plant = replace(plant, current_layout=random_layout(plant, seed, 2 + seed % 3))
    design = evaluate(plant, random_layout(plant, seed + 100, 2 + seed % 4))
    placed = {(cell, machine) for cell, held in plant.current_layout.items() for machine in held}
    layout = assess(plant, design)
    site_of = {layout.names[number]: site for number, site in layout.sites.items()}
    moves = [step for step in steps(plant, design) if step.action != "reassign"]
    for step in moves:
        if step.origin:
            placed.remove((step.origin, step.name))
        if step.target:
            placed.add((site_of.get(step.target, step.target), step.name))
    names = layout.names | layout.sites
    assert placed == {(names[cell.number], machine) for cell in design.cells for machine in cell.machines}
    assert len(moves) == design.moves
