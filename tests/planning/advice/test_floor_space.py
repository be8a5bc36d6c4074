from dataclasses import replace

import pytest

from cellform import Cell, Limits, Scenario, plan_floor, read_plant, solve_all
from cellform.hall import Hall
from cellform.planning import advise, assess
from cellform.results.tables import alternatives_table
from expectations.results import validate_results
from tests.floor.halls import FLOOR, LAYOUT, MACHINES, SPLIT, is_valid, write_hall
from tests.planning.loaded_shop import outcome_with


def advised(plant, *scenarios):
    outcome = solve_all(plant, scenarios or [Scenario(Limits(cells=2), 1)], time_limit=10)
    assert validate_results(alternatives_table("run", outcome), minds_floor=True) == []
    return advise(outcome)


def test_the_moves_and_the_money_follow_the_plan(tmp_path):
    advice = advised(read_plant(write_hall(tmp_path)), Scenario(Limits(cells=2), method="saving"))
    layout = advice.proposal
    assert (advice.verdict, layout.today_distance, layout.distance, layout.project_cost) == ("build", 160, 80, 30)
    assert (layout.saving, layout.net_saving, layout.break_even_trip_cost) == (40 + 40, 130, 0)
    assert list(map(str, layout.machine_steps)) == [
        "Set Lathe aside until its new place is free, outside the hall",
        "Move Drill from East to Drill cell, at x 3, y 1",
        "Move Lathe from West to Lathe cell, at x 5, y 1",
    ]
    assert "On the best floor plan found, lots travel 80 m a period, against 160 m today." in advice.reasons


def test_cells_that_do_not_fit_are_not_built_and_the_advice_says_how_full_the_hall_is(tmp_path):
    plant = read_plant(write_hall(tmp_path))
    for tight in (
        replace(plant, fixed=("Saw", "Lathe", "Drill")),
        replace(plant, fixed=plant.machines),
        replace(plant, hall=Hall(7, 2), positions=(), fixed=()),
    ):
        advice = advised(tight)
        assert advice.verdict != "build" and advice.proposal.positions is None
        assert "No floor plan was found" in advice.text and "% of the hall's free floor" in advice.text


def test_a_layout_that_moves_no_machine_keeps_todays_plan(tmp_path):
    layout = LAYOUT.replace("Lathe,West", "Lathe,East").replace("Drill,East", "Drill,West")
    advice = advised(read_plant(write_hall(tmp_path, layout)), Scenario(Limits(cells=2, max_moves=0), 1))
    assert (advice.verdict, advice.proposal.distance, advice.proposal.machine_steps) == ("keep today", 160, [])
    [step] = advice.next_steps
    assert step.endswith("Without cells, moving 2 machines would bring it to 80 m, and leave 50 after 2 periods.")


@pytest.mark.parametrize(("fixed", "viable"), [("Saw", True), ("Lathe", False)])
def test_without_a_plan_a_layout_that_moves_a_fixed_machine_is_not_viable(tmp_path, fixed, viable):
    plant = replace(
        read_plant(write_hall(tmp_path, floor="", machines=MACHINES.replace("Saw,2,2,10", "Saw,2,2,99"))),
        fixed=(fixed,),
    )
    layout = assess(plant, outcome_with(plant, SPLIT).alternatives[0].result.design)
    assert layout.flaws == (() if viable else ("It would move what is fixed: Lathe.",))


def test_rows_that_number_the_cells_differently_share_one_plan(tmp_path):
    plant = read_plant(write_hall(tmp_path))
    swapped = [Cell(3 - cell.number, cell.machines, cell.parts) for cell in SPLIT]
    outcome = replace(outcome_with(plant, SPLIT, swapped), plans=advised(plant).outcome.plans)
    rows = alternatives_table("run", outcome).to_pylist()
    assert [[it["cell"] for it in row["positions"] if it["name"] == "Saw"] for row in rows] == [[1], [2]]


def test_a_layout_that_only_buys_leaves_the_others_where_they_stand(tmp_path):
    layout = "machine,cell,x,y\nSaw,West,1,1\nDrill,West,3,1\nLathe,East,9,1\nMill,East,13,1"
    plant = read_plant(write_hall(tmp_path, layout, floor=FLOOR.replace("8", "14")))
    design = (
        outcome_with(plant, [SPLIT[0], Cell(2, ("Drill", "Lathe", "Mill"), ("c", "d"))]).alternatives[0].result.design
    )
    plan = plan_floor(plant, design)
    assert [it.name for it in plan.positions if it.moved or it.new] == ["Drill (new)"] and is_valid(
        plant.hall, plan.positions
    )


def test_a_missing_position_is_no_reason_to_build_what_stands(tmp_path):
    layout = "machine,cell,x,y\nSaw,West,1,1\nDrill,West,3,1\nLathe,East,5,1\nMill,East,,"
    advice = advised(read_plant(write_hall(tmp_path, layout), warn=print))
    assert (advice.verdict, advice.proposal.machines_moved, advice.proposal.positions) == ("keep today", 0, None)
