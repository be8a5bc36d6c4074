from dataclasses import replace

import pytest

from cellform import Cell, Design, Plant
from cellform.planning import assess
from cellform.results.tables import advice_on, alternatives_table, earlier_cells
from tests.planning.loaded_shop import CELLS, lathe_shop, outcome_with, random_case

NO_LAYOUT = {"current_layout": {}, "current_cells": {}}


def names(plant, cells=CELLS, earlier=None):
    found = assess(plant, Design.of(plant, cells), earlier).names
    return [found[cell.number] for cell in cells]


def test_a_cell_keeps_todays_name_only_with_most_of_its_real_machines():
    assert names(lathe_shop()) == ["Grinding", "Turning"]  # with two of its three lathes
    with_press = {"Turning": ("Lathe", "Press"), "Milling": ("Mill",), "Grinding": ("Grinder",)}
    assert "Turning" not in names(lathe_shop(current_layout=with_press))
    swamped = [Cell(1, ("Grinder", "Mill", "Press"), ("axle",)), Cell(2, ("Lathe",), ("bolt",))]
    assert names(lathe_shop(current_layout=with_press | {"Turning": ("Lathe",)}), swamped) == [
        "Grinder cell",
        "Turning",
    ]


def test_a_word_of_the_descriptions_names_the_family_that_it_sets_apart():
    descriptions = {"axle": "Steel shaft 20", "bolt": "Steel SHAFT, long", "case": "Steel box", "dial": "Steel face"}
    assert names(lathe_shop(descriptions=descriptions, **NO_LAYOUT)) == ["Shaft cell", "Mill cell"]


def test_cells_with_the_same_machines_are_named_after_their_largest_parts():
    twins = [Cell(1, ("Lathe", "Mill"), ("case",)), Cell(2, ("Lathe", "Mill"), ("dial",))]
    assert names(lathe_shop(**NO_LAYOUT), twins) == ["case cell", "dial cell"]


def test_a_name_lasts_from_night_to_night_until_its_machine_leaves():
    plant = lathe_shop(**NO_LAYOUT)
    first = [Cell(1, ("Grinder", "Lathe", "Press"), ("axle", "bolt")), CELLS[1]]
    earlier = earlier_cells(alternatives_table("run", outcome_with(plant, first)), "shop")
    assert names(plant, first) == ["Grinder cell", "Mill cell"]
    pressed = tuple((f"new {n}", "Press") for n in range(5))
    grown = replace(plant, pairs=(*plant.pairs, *pressed), loads={**plant.loads, **dict.fromkeys(pressed, 10)})
    second = [replace(CELLS[1], number=1), Cell(2, first[0].machines, ("axle", "bolt", *(part for part, _ in pressed)))]
    assert names(grown, second) == ["Mill cell", "Press cell"]
    assert names(grown, second, earlier) == ["Mill cell", "Grinder cell"]
    assert names(grown, [second[0], replace(second[1], machines=("Lathe", "Press"))], earlier)[1] == "Press cell"


@pytest.mark.parametrize("seed", range(20))
def test_names_are_distinct_and_the_same_on_an_unchanged_night(seed):
    plant, design = random_case(seed)
    outcome = outcome_with(plant, design.cells, random_case(seed + 1)[1].cells, design.cells[:2])
    table = alternatives_table("run", outcome)
    assert all(len(set(row)) == len(row) for row in table["cell_names"].to_pylist())
    assert alternatives_table("run", outcome, advice_on(outcome, table)).equals(table)


def test_a_word_that_only_its_machines_share_names_a_cell():
    held = (("Gear hobber", "Gear grinder", "Swiss lathe"), ("Surface grinder", "CNC lathe", "Tool grinder"))
    plant = Plant("shop", tuple((f"p{k}", machine) for k in (0, 1) for machine in held[k]))
    assert names(plant, [Cell(k + 1, held[k], (f"p{k}",)) for k in (0, 1)]) == ["Gear cell", "CNC lathe cell"]


def test_a_machine_that_is_hardly_used_gives_no_name():
    loads = {**lathe_shop().loads, ("axle", "Grinder"): 1, ("bolt", "Grinder"): 1, ("bolt", "Lathe"): 45}
    assert names(lathe_shop(loads=loads, **NO_LAYOUT)) == ["bolt cell", "Mill cell"]
