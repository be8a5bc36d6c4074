"""Loads, counts and the remainder, on plants small enough to work out by hand."""

from dataclasses import replace
from fractions import Fraction

import pytest

import cellform
from cellform import Cell, Design, InputError, Limits, Plant

BUY_NOTHING = Limits(cells=2, copies=(1, 2), max_investment=0)


def two_families(*lathe_hours, lathes=2):
    """Parts a and b also use the drill, and c the mill. A lathe has 0.3 hours, which 0.1 + 0.2 passes in floats."""
    pairs = (("a", "Drill"), ("b", "Drill"), ("c", "Mill"), *((part, "Lathe") for part in "abc"))
    return Plant(
        "two families",
        pairs,
        setup_costs={"Drill": 1, "Lathe": 50, "Mill": 2},
        counts={"Lathe": lathes},
        loads={(part, "Lathe"): hours for part, hours in zip("abc", lathe_hours, strict=True)},
        available_hours=dict.fromkeys(("Drill", "Lathe", "Mill"), 0.6),
        max_utilisation=0.5,
    )


@pytest.mark.parametrize(
    ("hours", "limit", "exceptional", "investment"), [(0.2, 0, 0, 0), (0.200001, 0, 1, 0), (0.200001, 50, 0, 50)]
)
def test_a_load_exactly_at_capacity_fits_and_a_little_more_needs_a_machine(hours, limit, exceptional, investment):
    result = cellform.solve(two_families(0.1, hours, 0.1), replace(BUY_NOTHING, max_investment=limit), method="strict")
    assert (result.status, result.value, result.design.investment) == ("optimal", exceptional, investment)


def test_a_shortage_that_exists_today_is_charged_to_no_layout_and_opens_no_further_cell():
    plant = two_families(0.3, 0.3, 0.3, lathes=1)
    assert (plant.capacity.owned("Lathe"), plant.capacity.needed("Lathe"), plant.capacity.has("Lathe")) == (1, 3, 3)
    design = cellform.solve(plant, BUY_NOTHING, method="strict").design
    assert (design.exceptional_elements, design.machines_bought) == (1, 0)
    design = cellform.solve(plant, replace(BUY_NOTHING, max_investment=50), method="strict").design
    assert (design.exceptional_elements, design.machines_bought) == (0, 1)


def test_two_cells_with_the_same_machines_each_need_their_own():
    loads = {(part, "Lathe"): Fraction(share, 10) for part, share in zip("abc", (6, 7, 6), strict=True)}
    plant = Plant(
        "twins", tuple(loads), loads=loads, counts={"Lathe": 2}, available_hours={"Lathe": 1}, max_utilisation=1
    )
    limits = replace(BUY_NOTHING, copies=(2, 2))
    assert cellform.solve(plant, limits).status == "infeasible"
    design = cellform.solve(plant, replace(limits, remainder=True), method="strict").design
    assert ([len(cell.parts) for cell in design.cells], len(design.remainder.parts)) == ([1, 1], 1)


def test_loads_without_a_small_common_denominator_still_fit_at_capacity():
    shares = [Fraction(1, prime) for prime in (1009, 1013, 1019, 1021, 1031, 1033, 1039, 1049)]
    loads = {(f"P{j}", "Saw"): share for j, share in enumerate([*shares, 1 - sum(shares)])}
    plant = Plant("primes", tuple(loads), loads=loads, available_hours={"Saw": 1}, max_utilisation=1)
    assert plant.capacity.needed("Saw") == 1
    assert replace(plant, available_hours={"Saw": 0.999999999}).capacity.needed("Saw") == 2


def test_a_remainder_that_is_not_needed_stays_empty():
    design = cellform.solve(two_families(0.1, 0.1, 0.1), replace(BUY_NOTHING, remainder=True), method="strict").design
    assert (design.exceptional_elements, design.remainder, design.areas) == (0, None, design.cells)


def test_the_remainder_makes_its_pairs_exceptional_causes_no_voids_and_counts_once_in_the_cost():
    design = Design.of(two_families(0.1, 0.1, 0.1), [Cell(1, ("Drill",), ("a",)), Cell(2, ("Drill", "Lathe"), ("b",))])
    assert design.remainder == Cell(0, ("Mill",), ("c",))
    assert (design.exceptional_elements, design.voids, design.setup_cost, design.investment) == (3, 0, 54, 1)


def test_a_new_machine_waits_for_a_place_where_no_move_is_allowed():
    plant = replace(two_families(0.1, 0.1, 0.1), current_layout={"North": ("Drill",), "South": ("Lathe",)})
    waiting, placed = (cellform.solve(plant, Limits(cells=2, max_moves=moves)).design for moves in (0, 1))
    assert (waiting.moves, waiting.remainder) == (0, Cell(0, ("Mill",), ()))
    assert (placed.moves, placed.remainder) == (1, None)


def test_loads_without_hours_are_not_silently_ignored():
    with pytest.raises(InputError, match="Set available_hours"):
        cellform.solve(replace(two_families(0.1, 0.1, 0.1), available_hours={}), BUY_NOTHING)
