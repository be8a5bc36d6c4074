import pytest

from cellform import Cell, InputError
from cellform.planning import Gain, cell_names, evaluate, gain, today
from tests.planning.shop import DEMAND, SPLIT, TODAY, TWO_SAWS, random_layout, random_plant, shop


def test_a_layout_is_scored_with_each_part_in_its_best_cell():
    design = evaluate(shop(), SPLIT)
    assert [cell.parts for cell in design.cells] == [("axle", "bolt"), ("case", "dial", "edge")]
    assert (design.exceptional_elements, design.voids, design.setup_cost) == (2, 0, 1000)


@pytest.mark.parametrize("seed", range(30))
def test_each_part_gets_its_fewest_exceptional_elements_and_then_its_fewest_voids(seed):
    plant = random_plant(seed, 7, 12)
    layout = random_layout(plant, seed, 3)
    needs = [set(route) for route in plant.routes.values()]
    best = [min((len(need - set(held)), len(set(held) - need)) for held in layout.values()) for need in needs]
    design = evaluate(plant, layout)
    assert (design.exceptional_elements, design.voids) == tuple(map(sum, zip(*best, strict=True)))
    assert evaluate(plant, dict(reversed(layout.items()))) == design


def test_shared_machines_count_in_neither_objective_even_if_the_layout_places_them():
    design = evaluate(shop(shared_machines=("Saw",)), {"1": ("Lathe",), "2": ("Mill", "Drill"), "3": ("Saw",)})
    assert (design.exceptional_elements, design.voids, len(design.cells)) == (0, 0, 2)


def test_a_machine_in_no_cell_is_exceptional_for_every_part_that_needs_it():
    assert evaluate(shop(), {"1": ("Lathe",), "2": ("Mill", "Drill")}).exceptional_elements == 4


@pytest.mark.parametrize(("layout", "message"), [({"1": ("Lath",)}, 'Did you mean "Lathe"'), ({}, "no machine")])
def test_a_bad_layout_is_refused_with_its_cause(layout, message):
    with pytest.raises(InputError, match=message):
        evaluate(shop(), layout)


def test_the_gain_over_today_is_what_a_design_saves():
    plant = shop(current_layout=TODAY, demand=DEMAND, weight="demand")
    assert today(shop()) is None
    assert today(plant).moves == 0
    assert gain(today(plant), evaluate(plant, TWO_SAWS)) == Gain(5, 116.5, 2)


def test_cells_keep_todays_names_and_a_new_cell_is_named_after_what_sets_it_apart():
    plant = shop(current_layout={"1": ("Saw", "Lathe"), "West": ("Mill", "Drill")})
    cells = [Cell(1, ("Saw",), ()), Cell(2, ("Mill", "Drill"), ()), Cell(3, ("Saw", "Lathe"), ())]
    assert cell_names(plant, cells) == {1: "Saw cell", 2: "West", 3: "1"}
    assert cell_names(shop(), cells) == {1: "Saw cell", 2: "Drill cell", 3: "Lathe cell"}
