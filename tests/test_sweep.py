from dataclasses import replace

import pytest

from cellform import InputError, Limits, Plant, Scenario
from cellform.goals import labels
from cellform.settings import Settings
from cellform.sweep import blocked_limits, plan_scenarios
from tests.test_families import planted


def plant(machines, **facts):
    return Plant("shop", tuple((f"P{n}", f"M{n}") for n in range(machines)), **facts)


def plan(plant, **sweep):
    return plan_scenarios(plant, Settings(name="shop", routings="routings.csv", sweep=sweep))


def test_scenarios_are_the_distinct_product():
    scenarios, notes = plan(
        plant(8), cells=[2, 2], copies=["1:2", " 1 : 2", "2"], lambda1=[1, 1.0], lambda2=0.7, budget=5
    )
    assert scenarios == [Scenario(Limits(cells=2, copies=copies, budget=5), 1, 0.7) for copies in ((1, 2), (2, 2))]
    assert notes == []


@pytest.mark.parametrize(
    ("shop", "sweep", "cells"),
    [
        (plant(1), {}, [1]),
        (plant(3), {}, [2, 3]),
        (plant(25), {}, [2, 4, 5, 6]),
        (plant(25), {"max_machines": 3}, [9, 10, 11]),
        (plant(100), {}, [3, 4, 8]),
        (planted(900, 0, 3, 30), {}, [2, 3, 6]),
        (replace(planted(90, 0, 6, 4), current_layout={"A": ("m1",), "B": ("m2",)}), {}, [2, 3, 4, 6]),
        (plant(25, current_layout={"A": ("M1",), "B": ("M2",)}), {"max_moves": [0, 2]}, [2]),
    ],
)
def test_default_numbers_of_cells_suit_the_plant_and_are_said(shop, sweep, cells):
    scenarios, [note] = plan(shop, lambda1=0.9, **sweep)
    assert sorted({scenario.limits.cells for scenario in scenarios}) == cells
    assert all(str(count) in note for count in cells)


def test_chosen_numbers_of_cells_come_again_with_a_remainder_and_keep_their_labels():
    chosen, _ = plan(plant(25), lambda1=[1, 0.9])
    given, _ = plan(plant(25), lambda1=[1, 0.9], cells=[2, 4, 5, 6])
    again = [replace(s, limits=replace(s.limits, remainder=True, min_machines=2)) for s in given]
    assert chosen == given + again
    assert labels([s.describe() for s in chosen])[:8] == labels([s.describe() for s in given])


def test_a_limit_on_investment_frees_the_copies_unless_they_are_given():
    free, _ = plan(plant(8), cells=[2, 3], max_investment=0, lambda1=1)
    assert [scenario.limits.copies for scenario in free] == [(1, 2), (1, 3)]
    assert plan(plant(8), cells=3, max_investment=0, copies="1:2", lambda1=1)[0][0].limits.copies == (1, 2)


def test_each_method_sweeps_the_level_that_gives_it_alternatives():
    scenarios, notes = plan(plant(8), cell_sizes=[5, 3], method=["aspiration", "strict"])
    levels = [1, 0.95, 0.9, 0.8]
    assert [(s.lambda1, s.lambda2) for s in scenarios] == [(x, 0) for x in levels] + [(0, x) for x in levels]
    assert {scenario.limits for scenario in scenarios} == {Limits(cells=2, cell_sizes=(5, 3))}
    assert len(notes) == 2


def test_ten_thousand_scenarios_are_allowed_and_a_billion_refused():
    levels = [n / 100 for n in range(100)]
    assert len(plan(plant(8), cells=2, lambda1=levels, lambda2=levels)[0]) == 10_000
    with pytest.raises(InputError, match="1,000,000,000 scenarios"):
        plan(plant(8), cells=2, lambda1=levels, lambda2=levels, budget=list(range(100_000)))


def test_limits_that_cannot_hold_stop_a_run_only_when_no_others_are_left():
    shop = plant(8)
    [note] = blocked_limits(shop, plan(shop, cells=[3, 4], max_machines=2)[0])
    assert note.startswith("No design is possible with 3 cells: ")
    with pytest.raises(InputError, match="cannot hold 8 machine types"):
        blocked_limits(shop, plan(shop, cells=3, max_machines=2)[0])
