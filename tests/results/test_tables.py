from cellform import Limits
from cellform.results.schemas import ALTERNATIVES, FRONT
from cellform.results.tables import alternatives_table, failed_table, front_table, layouts_of, limits_of, scenario_of
from tests.planning.loaded_shop import CELLS, lathe_shop, outcome_with
from tests.results.samples import REASON, ROUTES, outcome


def picked(row, expected):
    return {name: row[name] for name in expected}


def test_a_row_holds_what_was_asked_proven_and_reached():
    table = alternatives_table("run", outcome())
    expected = {
        **{"run_id": "run", "plant": "shop", "part_count": 4, "machine_count": 4, "weight": "count"},
        **{"cells": 2, "max_machines": 3, "budget": 1500.5, "duplication_budget": None, "max_copies": 2},
        **{"ee_pis": 0, "ee_nis": 8, "ve_pis": 1, "ve_nis": 10, "ideals_proven": False},
        **{"status": "feasible", "bound": 1, "gap": 0.5, "exceptional_elements": 0, "voids": 2, "efficacy": 0.8},
        **{"setup_cost": 1300.5, "machines_selected": 5, "machines_duplicated": 1, "layout_name": "A"},
        **dict.fromkeys(["moves", "trips", "weighted_exceptional_elements", "today_voids", "gain_voids", "reason"]),
    }
    assert picked(table.to_pylist()[1], expected) == expected
    assert table.schema.equals(ALTERNATIVES, check_metadata=True)
    assert table["recommended"].to_pylist().count(True) == len(table) - table["recommendation"].null_count == 1


def test_what_a_row_without_a_design_lacks_is_null():
    row = alternatives_table("run", outcome()).to_pylist()[2]
    assert (row["status"], row["reason"], row["recommended"]) == ("infeasible", REASON, False)
    assert {row[name] for name in ("layout", "voids", "bound", "gap", "setup_cost", "ee_pis", "layout_name")} == {None}


def test_demand_routes_and_todays_layout_fill_their_columns():
    demand = {"007": 10, "NA": 0.5, "Gear": 2, "Hub": 1}
    today = {"East": ("Saw", "Mill"), "West": ("Lathe", "Drill")}
    table = alternatives_table("run", outcome(demand=demand, weight="demand", routes=ROUTES, current_layout=today))
    expected = {
        **{"weight": "demand", "weight_scale": 10, "moves": 2},
        **{"exceptional_elements": 1, "today_exceptional_elements": 3, "gain_exceptional_elements": 2},
        **{"weighted_exceptional_elements": 0.5, "gain_weighted_exceptional_elements": 12},
        **{"voids": 1, "today_voids": 3, "gain_voids": 2, "trips": 0.5},
    }
    row = table.to_pylist()[0]
    assert picked(row, expected) == expected
    assert sorted(row["cell_names"]) == ["Drill cell", "Lathe cell"]  # each keeps only half of today's cell
    assert row["gain_trips"] == row["today_trips"] - 0.5 > 0


def test_the_front_is_optimal_only_where_proven():
    table = front_table("run", outcome())
    rows = [(row["scenario"], row["exceptional_elements"], row["voids"], row["status"]) for row in table.to_pylist()]
    assert rows == [("copies 1:1", 1, 1, "optimal"), ("copies 1:2", 0, 2, "feasible"), ("copies 1:2", 1, 1, "optimal")]
    assert table.schema.equals(FRONT, check_metadata=True)
    assert set(FRONT) <= set(ALTERNATIVES)


def test_rows_give_back_their_scenarios_and_layouts():
    sample = outcome()
    table = alternatives_table("run", sample)
    assert [scenario_of(row) for row in table.to_pylist()] == [each.scenario for each in sample.alternatives]
    assert layouts_of(table) == {each.label: each.result.design.cells for each in sample.alternatives[:2]}
    row = table.to_pylist()[0] | {"cell_sizes": [3, 1], "max_moves": 0}
    assert limits_of(row) == Limits(cells=2, max_machines=3, budget=1500.5, cell_sizes=(3, 1), max_moves=0)


def test_a_row_holds_the_advice_and_gives_back_its_remainder_and_new_limits():
    sample = outcome_with(lathe_shop(), CELLS, CELLS[:1], min_machines=2, min_parts=2, max_investment=0)
    table = alternatives_table("run", sample)
    expected = {
        **{"complete_parts": 4, "complete_share": 0.8, "hours_inside_share": 0.8, "today_hours_inside_share": 0.5},
        **{"machines_moved": 3, "machines_bought": 0, "investment": 0, "project_cost": 300},
        **{"saving": 500, "payback": 0.6, "viable": True, "verdict": "build", "recommended": True},
        "cell_names": ["Grinding", "Turning", "Remainder"],
    }
    built, other = table.to_pylist()
    assert picked(built, expected) == expected
    assert (other["viable"], other["verdict"], other["families"]) == (False, None, built["families"])
    assert scenario_of(built) == sample.alternatives[0].scenario
    assert layouts_of(table)["row 1"] == sample.alternatives[0].result.design.areas


def test_a_failed_plant_is_one_row_with_its_reason():
    (row,) = failed_table("run", "shop", "routings.csv is empty.").to_pylist()
    assert (row["plant"], row["status"], row["reason"], row["cells"]) == (
        "shop",
        "failed",
        "routings.csv is empty.",
        None,
    )
