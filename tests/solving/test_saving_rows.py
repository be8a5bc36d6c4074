"""Which rows the `saving` method gets, and what they say."""

from dataclasses import replace

import pytest

import cellform
from cellform import InputError, Limits, Scenario
from cellform.exporting import export_model
from cellform.planning import advise, assess
from cellform.plant import Costs
from cellform.results.tables import alternatives_table, layouts_of
from cellform.settings import Settings
from cellform.solving.study import Study
from cellform.sweep import plan_scenarios, reserve_scenarios
from expectations.results import validate_results
from tests import recount
from tests.planning.loaded_shop import lathe_shop, routed

LIMITS = Limits(cells=2, max_machines=3, copies=(1, 2), remainder=True)


def solved(plant, previous=None, **sweep):
    """As `cellform run` does."""
    settings = Settings(name="shop", routings="routings.csv", sweep=sweep)
    scenarios, _ = plan_scenarios(plant, settings)
    study = Study(plant, scenarios, time_limit=60, previous=previous, reserve=reserve_scenarios(settings, scenarios))
    return cellform.solving._finish(study)


def beside_the_oven(trip):
    """Both families are made in cells already, but the busy one is far from the oven."""
    routes = {f"a{j}": ("Saw", "Oven", "Lathe") for j in range(3)} | {"b0": ("Mill", "Drill"), "b1": ("Drill", "Mill")}
    today = {"Far": ("Saw", "Lathe"), "Near": ("Mill", "Drill", "Oven")}
    prices = dict.fromkeys(("Saw", "Lathe", "Mill", "Drill"), 9000)
    return routed(routes, current_layout=today, shared_machines=("Oven",), costs=Costs(trip, 10, 1), setup_costs=prices)


def test_each_set_of_limits_gains_one_row_at_its_lowest_levels_and_the_others_stay_as_they_are():
    sweep = {
        "cells": 2,
        "max_machines": [2, 3],
        "copies": "1:2",
        "remainder": True,
        "lambda1": [1, 0.8],
        "lambda2": 0.1,
    }
    gained, asked = (solved(lathe_shop(), **sweep, method=method).alternatives for method in ([], ["aspiration"]))
    assert [(row.label, row.result.value) for row in gained[:4]] == [(row.label, row.result.value) for row in asked]
    assert [row.label for row in gained[4:]] == [f"max {n} machines · λ1 ≥ 0.8 · λ2 ≥ 0.1 · saving" for n in (2, 3)]
    assert {row.scenario.lambda2 for row in gained} == {0.1}
    assert gained[-1].result.net_saving >= max(
        assess(lathe_shop(), row.result.design).net_saving for row in gained[2:4]
    )


@pytest.mark.parametrize(
    ("changes", "remedy"),
    [
        ({"current_layout": {}, "current_cells": {}}, "Set current_layout"),
        ({"routes": {}}, "Add a sequence column"),
        ({"costs": Costs(move=1, horizon=1)}, "as trip under"),
        ({"costs": Costs(trip=1, move=1)}, "as horizon under"),
        ({"costs": Costs(trip=1, horizon=1), "move_costs": {"Lathe": 1}}, "moving Grinder, Mill and Press"),
    ],
)
def test_without_its_inputs_there_is_no_such_row_and_asking_for_it_names_the_remedy(changes, remedy):
    plant, settings = lathe_shop(**changes), Settings(name="shop", routings="routings.csv", sweep={"cells": 2})
    assert {scenario.method for scenario in plan_scenarios(plant, settings)[0]} == {"aspiration"}
    with pytest.raises(InputError, match=remedy):
        cellform.solve(plant, LIMITS, method="saving")


def test_where_no_row_pays_the_levels_are_dropped_before_today_is_kept():
    """Ending all exceptional elements takes moving the dear press. Moving only the saw pays."""
    routes = {"a": ("Saw", "Lathe"), "b": ("Saw", "Lathe"), "c": ("Mill", "Drill"), "d": ("Mill", "Drill", "Press")}
    today = {"North": ("Lathe",), "South": ("Mill", "Drill", "Saw"), "Remainder": ("Press",)}

    def rows(press, saw=5, **more):
        plant = routed(routes, current_layout=today, costs=Costs(1, 5000, 1), move_costs={"Saw": saw, "Press": press})
        outcome = solved(plant, cells=2, remainder=True, lambda1=1, **more)
        return advise(outcome).verdict, {row.label: row.result.net_saving for row in outcome.alternatives[-2:]}

    assert rows(press=12) == ("build", {"λ1 ≥ 1": None, "λ1 ≥ 1 · saving": 13})
    assert rows(press=26) == ("build", {"λ1 ≥ 1 · saving": -1, "λ1 ≥ 0 · saving": 15})
    assert rows(press=26, saw=25) == ("keep today", {"λ1 ≥ 1 · saving": -21, "λ1 ≥ 0 · saving": -5})
    assert rows(press=26, method="saving") == ("keep today", {"λ1 ≥ 1 · saving": -1})


def test_a_cell_holds_no_more_types_than_todays_largest_area_unless_it_is_allowed_to():
    free = replace(LIMITS, max_machines=None)
    sizes = [
        max(len(cell.machines) for cell in cellform.solve(lathe_shop(), limits, method="saving").design.cells)
        for limits in (free, LIMITS)
    ]
    assert sizes == [2, 3]
    tight = cellform.solve(lathe_shop(), Limits(cells=2, copies=(2, 2)), method="saving")
    assert tight.status == "infeasible" and "at most the 2 types of today's largest area" in tight.reason


def test_a_machine_without_a_price_is_not_bought():
    plant = lathe_shop(machine_types={}, current_cells={}, costs=Costs(1000, 100, 2))
    priced, unpriced = (
        cellform.solve(replace(plant, setup_costs=prices), LIMITS, method="saving")
        for prices in (plant.setup_costs, {})
    )
    assert priced.design.machines_bought == 1
    assert (unpriced.status, unpriced.design.machines_bought) == ("optimal", 0)


def test_two_cells_change_places_where_that_pays_but_not_where_no_move_is_allowed():
    outcome = solved(beside_the_oven(trip=5), cells=2, max_moves=[0, 1], lambda1=1)
    rows = alternatives_table("run", outcome).to_pylist()
    assert [(row["max_moves"], row["machines_moved"], row["net_saving"], row["status"]) for row in rows] == [
        (0, 0, 0, "optimal"),
        (1, 4, 260, "optimal"),
    ] * 2
    assert advise(outcome).verdict == "build"
    assert validate_results(alternatives_table("run", outcome)) == []
    assert advise(solved(beside_the_oven(trip=0.5), cells=2, max_moves=[0, 1], lambda1=1)).verdict == "keep today"


def test_of_equal_savings_last_nights_layout_stays():
    """Part b is at home in either cell."""
    routes = {"a": ("Saw", "Lathe"), "b": ("Saw",), "c": ("Saw", "Mill")}
    plant = routed(routes, current_layout={"1": routes["a"], "2": routes["c"]}, costs=Costs(1, 1, 1))
    sweep = {"cells": 2, "copies": "1:2", "max_investment": 0, "method": "saving", "lambda1": 0}
    [(label, cells)] = layouts_of(alternatives_table("run", solved(plant, **sweep))).items()
    other = tuple(replace(cell, parts=tuple(sorted(set(cell.parts) ^ {"b"}))) for cell in cells)
    for previous in (cells, other):
        assert solved(plant, {label: previous}, **sweep).alternatives[0].result.design.cells == previous


def test_the_example_shop_saves_what_the_floor_counts():
    plant = cellform.read_plant("data/machine-shop")
    limits = Limits(cells=5, copies=(1, 5), remainder=True, min_machines=2, min_parts=10, max_investment=10_000)
    result = cellform.solve(plant, limits, method="saving", max_exceptional=56, time_limit=2)
    layout = assess(plant, result.design)
    figures = recount.score(plant, recount.cells_of(result.design), layout.cell_areas[:5])
    assert figures == (layout.all_trips, layout.project_cost, result.net_saving)
    assert layout.today_all_trips == recount.todays_trips(plant) == 6816
    assert result.net_saving_bound >= 88_625  # the best that is known


def test_the_printed_model_is_not_written_for_it(tmp_path):
    with pytest.raises(InputError, match="knows no trips"):
        export_model(tmp_path / "model.lp", lathe_shop(), Scenario(LIMITS, method="saving"))
