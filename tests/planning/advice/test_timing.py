import re
from dataclasses import replace

import pytest

from cellform import Cell
from cellform.planning import advise
from cellform.plant import Costs
from tests.planning.loaded_shop import outcome_with
from tests.queueing.shops import SPLIT, assessed, shop_of, two_lathes

DEPARTMENTS = {"Turning": ("Lathe",), "Cutting": ("Drill", "Mill")}
FAMILIES = {"a": ("Lathe", "Drill"), "b": ("Lathe", "Mill"), "c": ("Press", "Welder")}
COARSE = (Cell(1, ("Drill", "Lathe", "Mill"), ("a", "b")), Cell(2, ("Press", "Welder"), ("c",)))
FINE = tuple(Cell(n, tuple(sorted(route)), (part,)) for n, (part, route) in enumerate(FAMILIES.items(), start=1))


def three_families(lathe_hours, **facts):
    jobs = {
        part: (200, [(first, 4 if part == "c" else lathe_hours), (then, 2)]) for part, (first, then) in FAMILIES.items()
    }
    return shop_of(jobs, {m: 1 + (m == "Lathe") for route in FAMILIES.values() for m in route}, **facts)


def test_longer_queues_are_told_with_their_station_and_what_would_help():
    plant = two_lathes(current_layout=DEPARTMENTS, setup_costs={"Lathe": 900}, costs=Costs(9, 1, 3, currency="€"))
    advice = advise(outcome_with(plant, SPLIT))
    assert advice.headline == "Build layout A, if you can bear the longer queues."
    said, relieved = " ".join(advice.timing), assessed(replace(plant, counts={"Lathe": 3}), SPLIT).lead_time
    assert (
        re.match(r"Lead time is 13 h \(work 5, queues [78].*, trips 0\), against 8", said)
        and "lots in progress" in said
    )
    assert "Queues grow, most at Lathe in " in said and float(
        re.search(r"€900, would bring it to (.*?) h", said)[1]
    ) == pytest.approx(relieved, 0.03)
    assert f"more than {advice.proposal.lead_time - advice.today.lead_time:.1f} h: set trip_time" in said
    assert said in advice.text and advice.holding[0].startswith("Demand can grow by 6% before Lathe passes 85%")
    assert advise(outcome_with(replace(plant, trip_time=5), SPLIT)).headline == "Build layout A."


@pytest.mark.parametrize(("lathe_hours", "cells"), [(1, 3), (4.2, 2)])
def test_without_costs_a_layout_with_long_queues_is_passed_over(lathe_hours, cells):
    advice = advise(outcome_with(three_families(lathe_hours), COARSE, FINE))
    assert (advice.verdict, len(advice.proposal.design.cells), advice.is_slow) == ("build", cells, False)
    assert ("passed over for its long queues" in advice.why) == (cells == 2)


def test_todays_cells_are_not_given_up_for_longer_queues_unless_that_pays():
    today = {"North": COARSE[0].machines, "South": COARSE[1].machines}
    advice = advise(outcome_with(three_families(4.2, current_layout=today), FINE))
    assert advice.verdict == "keep today" and "over a quarter longer" in advice.reasons[0]
    assert advice.timing[0].startswith("Lead time in layout A is") and not advice.holding


def test_the_layout_that_saves_most_is_set_beside_one_that_keeps_the_lead_time():
    today = {"Turning": ("Lathe", "Press"), "Cutting": ("Drill", "Welder"), "Milling": ("Mill",)}
    plant = three_families(4.2, current_layout=today, costs=Costs(9, 1, 3), move_costs={"Mill": 900})
    advice = advise(outcome_with(plant, COARSE, FINE))
    assert advice.is_slow and any(step.startswith("If lead time matters more, layout B") for step in advice.next_steps)


def test_the_cases_that_overload_it_are_named_beside_todays():
    forecast = {"2030": {"a": 90}, "2031": {"a": 120}, "2032": {"a": 200}}
    advice = advise(outcome_with(two_lathes(current_layout=DEPARTMENTS, forecast=forecast), SPLIT))
    assert advice.holding[1].startswith("The forecast overloads it in 2031 and 2032, worst at Lathe in ")
    assert advice.holding[1].endswith("(120%). Today's layout fails only in 2032.")
