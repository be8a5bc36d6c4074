from dataclasses import replace

import pytest

from cellform import Cell, Design, Front, Ideals, Plant
from cellform.planning import advise, evaluate
from cellform.plant import Costs
from tests.planning.loaded_shop import CELLS, lathe_shop, outcome_with, random_case, routed

WITH_PRESS = (CELLS[0], Cell(2, ("Lathe", "Mill", "Press"), ("case", "dial", "edge")))
ONE_MACHINE = (Cell(1, ("Grinder", "Lathe", "Mill"), ("axle", "bolt", "case", "dial")), Cell(2, ("Press",), ("edge",)))
IN_CELLS = {"current_layout": {"A": CELLS[0].machines, "B": CELLS[1].machines, "Remainder": ("Press",)}}
IN_CELLS["current_cells"] = {"L1": "A", "L2": "B", "L3": "B"}


def advised(plant, *layouts, **limits):
    advice = advise(outcome_with(plant, *layouts, **limits))
    return advice.verdict, advice.alternative.label


def test_with_costs_the_greatest_saving_less_cost_is_built():
    assert advised(lathe_shop(), CELLS, WITH_PRESS) == ("build", "row 2")
    dear_to_part = {"current_layout": {**lathe_shop().current_layout, "Cutting": ("Mill",), "Remainder": ("Press",)}}
    assert advised(lathe_shop(move_costs={"Press": 199}, **dear_to_part), CELLS, WITH_PRESS) == ("build", "row 2")
    assert advised(lathe_shop(move_costs={"Press": 201}, **dear_to_part), CELLS, WITH_PRESS) == ("build", "row 1")


def test_a_change_that_only_breaks_even_is_not_built():
    assert advised(lathe_shop(costs=Costs(trip=10, move=333, horizon=2)), CELLS)[0] == "build"
    advice = advise(outcome_with(lathe_shop(costs=Costs(trip=3, move=100, horizon=2)), CELLS))
    assert (advice.verdict, advice.reasons[0]) == ("keep today", "No change pays for itself within 2 periods.")


def test_what_is_not_viable_is_never_built_and_the_reasons_say_why():
    advice = advise(outcome_with(lathe_shop(), ONE_MACHINE))
    assert (advice.verdict, advice.proposal.net_saving > 0) == ("no good cells", True)
    assert "Press cell has only one kind of machine." in advice.reasons
    assert any("--min-machines 2" in step for step in advice.next_steps)
    assert advised(lathe_shop(), ONE_MACHINE, CELLS) == ("build", "row 2")


def test_a_plant_that_names_no_types_is_pointed_to_init():
    for changes, pointed in (({}, False), ({"machine_types": {}, "current_cells": {}}, True)):
        steps = advise(outcome_with(lathe_shop(**changes), ONE_MACHINE)).next_steps
        assert any("cellform init" in step for step in steps) == pointed


def test_a_viable_design_that_only_the_front_holds_is_pointed_to():
    outcome = outcome_with(lathe_shop(), ONE_MACHINE)
    [row] = outcome.alternatives
    row = replace(row, result=replace(row.result, ideals=Ideals(1, 4, 0, 9, proven=True)))
    front = Front("2 cells", row.scenario.limits, (Design.of(outcome.plant, CELLS),), (True,))
    assert "--lambda1 0.6666." in advise(replace(outcome, alternatives=(row,), fronts=(front,))).next_steps[0]


def test_a_layout_that_already_stands_is_kept():
    advice = advise(outcome_with(lathe_shop(**IN_CELLS), CELLS, ONE_MACHINE))
    assert (advice.verdict, advice.alternative.label, advice.proposal.steps[:-1]) == ("keep today", "row 1", [])


def test_a_machine_that_todays_layout_lacks_is_given_its_best_place_and_moves_nothing():
    plant = lathe_shop(
        current_layout={"A": CELLS[0].machines, "B": CELLS[1].machines}, current_cells=IN_CELLS["current_cells"]
    )
    waiting = (CELLS[0], replace(CELLS[1], parts=("case", "dial", "edge")))
    plant = replace(plant, pairs=(*plant.pairs, ("edge", "Mill")))
    advice = advise(outcome_with(plant, waiting, max_moves=0, remainder=False))
    assert (advice.verdict, advice.proposal.machine_steps) == ("keep today", [])
    assert advice.next_steps == (
        "Press is not in today's layout, and needs a place. It would fit best in cell B, for 1 part made there.",
    )


@pytest.mark.parametrize("priced", [True, False])
def test_the_rule_holds_on_random_plants(priced):
    verdicts = set()
    for seed in range(40):
        plant = replace(random_case(seed)[0], setup_costs=dict.fromkeys(random_case(seed)[0].machines, 20))
        plant = plant if priced else replace(plant, costs=Costs())
        drawn = ({str(c.number): c.machines for c in random_case(seed + n)[1].cells} for n in range(4))
        advice = advise(outcome_with(plant, *(evaluate(plant, {"Remainder": ()} | held).cells for held in drawn)))
        layouts, chosen = advice.assessments.values(), advice.proposal
        verdicts.add(advice.verdict)
        if any(one.all_trips <= advice.today.all_trips for one in layouts):
            assert chosen.all_trips <= advice.today.all_trips
        if advice.verdict == "build":
            assert chosen.viable and chosen.all_trips <= advice.today.all_trips
        if priced:
            best = max((3 * one.saving - one.project_cost for one in layouts if one.viable), default=0)
            assert (advice.verdict == "build") == (best > 0)
            assert best <= 0 or chosen.net_saving == best
        assert all(line.endswith(".") for line in (*advice.reasons, *advice.next_steps, *advice.assumptions))
    assert verdicts == {"build", "keep today", "no good cells"}


def test_the_figures_are_set_beside_todays_and_the_unknown_is_admitted():
    advice = advise(outcome_with(lathe_shop(), CELLS))
    assert [row[2:] for row in advice.comparison[:3]] == [("0%", "80%", True), ("50%", "80%", True), ("90", "40", True)]
    assert advice.grounds[-3:] == (
        "It moves 3 machines and buys nothing, at a cost of 300 in all.",
        "It saves 500 a period, and pays back in 0.6 periods.",
        "That leaves 700 after 2 periods. It stops paying if a trip costs less than 3.",
    )
    assert not any("not known" in line for line in advice.assumptions)
    bare = lathe_shop(loads={}, demand={}, routes={}, costs=Costs())
    unknown = " ".join(advise(outcome_with(bare, CELLS)).assumptions)
    assert all(
        topic in unknown for topic in ("Times are not", "Demand is not", "order of operations", "cost of a trip")
    )


def test_a_department_that_could_stay_as_the_remainder_is_pointed_out():
    plant = lathe_shop(current_layout={"Turning": ("Lathe", "Mill"), "Grinding": ("Grinder",), "Presses": ("Press",)})
    [step] = advise(outcome_with(plant, CELLS)).next_steps
    assert step.startswith("No cell takes the place of Presses. If the remainder can stay there, that saves 1 move")


def test_no_machine_is_bought_to_have_more_trips_even_if_it_fits_better():
    """With a second saw, the long route has one exceptional element fewer, but leaves its cell more often."""
    routes = {"a": ("Saw", "Lathe"), "b": ("Mill", "Drill"), "long": ("Mill", "Drill", "Saw", "Lathe", "Saw", "Lathe")}
    pairs = tuple((part, machine) for part, route in routes.items() for machine in route)
    plant = Plant("shop", pairs, routes=routes, current_layout={"1": ("Saw", "Lathe"), "2": ("Mill", "Drill")})
    same, more = (
        (Cell(1, ("Lathe", "Saw"), ("a",)), Cell(2, held, ("b", "long")))
        for held in (("Drill", "Mill"), ("Drill", "Mill", "Saw"))
    )
    assert Design.of(plant, more).efficacy > Design.of(plant, same).efficacy + 0.02
    assert advised(plant, more, same) == ("keep today", "row 2")
    assert advised(plant, more)[0] == "keep today"


def test_a_layout_that_was_adopted_before_its_machine_is_counted_is_kept():
    plant = lathe_shop(
        **IN_CELLS | {"current_cells": {}}, machine_types={}, counts={"Lathe": 1}, loads={}, costs=Costs()
    )
    advice = advise(outcome_with(plant, CELLS))
    assert (advice.headline, advice.proposal.machines_bought) == ("Keep today's layout. Layout A moves no machine.", 1)
    assert advice.next_steps[0].startswith("Today's layout lists more of Lathe than the plant is said to own")


def test_where_nothing_is_viable_a_row_that_moves_nothing_is_preferred_to_a_better_fit():
    plant = lathe_shop(costs=Costs())
    assert advised(plant, ONE_MACHINE, evaluate(plant, plant.current_layout).cells) == ("keep today", "row 2")


def test_a_spare_machine_is_put_to_use_where_it_saves_trips_at_almost_the_same_fit():
    routes = {f"a{j}": ("Saw", "Lathe") for j in range(40)} | {"odd": ("Mill", "Saw", "Drill")}
    routes |= {f"b{j}": ("Mill", "Drill") for j in range(3)}
    pairs = tuple((part, machine) for part, route in routes.items() for machine in route)
    plant = Plant("shop", pairs, routes=routes, counts={"Saw": 2}, demand={p: 1 if p[0] == "a" else 9 for p in routes})
    first, family = Cell(1, ("Lathe", "Saw"), tuple(routes)[:40]), tuple(routes)[40:]
    one_saw, two_saws = ((first, Cell(2, ("Drill", "Mill", *saw), family)) for saw in ((), ("Saw",)))
    plant = replace(plant, pairs=(*pairs, ("b0", "Saw")))
    advice = advise(outcome_with(plant, one_saw, two_saws))
    assert (advice.alternative.label, advice.proposal.trips) == ("row 2", 0)


def without_a_price(**costs):
    """CELLS need a second lathe, which has no price."""
    unpriced = dict.fromkeys(("Grinder", "Mill", "Press"), 1)
    return lathe_shop(machine_types={}, current_cells={}, setup_costs=unpriced, costs=Costs(**costs))


def test_an_unknown_price_is_no_reason_to_build():
    plant = without_a_price(trip=0.08, move=100_000, horizon=2)
    for prices in (plant.setup_costs, plant.setup_costs | {"Lathe": 0}):
        advice = advise(outcome_with(replace(plant, setup_costs=prices), CELLS))
        assert (advice.verdict, advice.proposal.saving, advice.proposal.move_cost) == ("keep today", 4, 200_000)


def test_the_advice_says_up_to_what_price_a_layout_pays():
    advice = advise(outcome_with(without_a_price(trip=10, move=100, horizon=2), CELLS))
    assert (advice.headline, advice.proposal.net_saving) == ("Build layout A, if the prices allow.", None)
    assert "It pays within 2 periods only if another Lathe costs less than 800." in advice.reasons
    advice = advise(outcome_with(lathe_shop(costs=Costs(trip=10, horizon=2)), CELLS))
    assert "It pays within 2 periods only if moving 3 machines costs less than 1,000." in advice.reasons


def test_a_layout_that_is_known_to_pay_comes_before_one_that_might_pay_more():
    one_lathe = (CELLS[0], Cell(2, ("Mill", "Press"), ("case", "dial", "edge")))
    advice = advise(outcome_with(without_a_price(trip=10, move=100, horizon=2), one_lathe, WITH_PRESS))
    assert (advice.verdict, advice.alternative.label, advice.proposal.net_saving) == ("build", "row 1", 300)
    assert advice.next_steps[0].startswith("Layout A would save more if another Lathe costs less than 800.")


def test_a_part_that_visits_only_shared_machines_spoils_no_verdict():
    plant = lathe_shop()
    plant = replace(plant, pairs=(*plant.pairs, ("kit", "Pack")), parts=(), routes=plant.routes | {"kit": ("Pack",)})
    assert advised(plant, (replace(CELLS[0], parts=("axle", "bolt", "kit")), CELLS[1])) == ("build", "row 1")


@pytest.mark.parametrize(
    ("terms", "sentence"),
    [
        ({"period": "year", "currency": "€"}, "It saves €200 a year, and pays back in 18 months."),
        ({"period": "quarter", "currency": "CHF"}, "It saves 200 CHF a quarter, and pays back in 4 months."),
        ({"period": "month"}, "It saves 200 a month, and pays back in 7 weeks."),
        ({"period": "week"}, "It saves 200 a week, and pays back in 1.5 weeks."),
    ],
)
def test_the_advice_speaks_in_the_plants_period_and_currency(terms, sentence):
    assert sentence in advise(outcome_with(lathe_shop(costs=Costs(4, 100, 2, **terms)), CELLS)).reasons


def test_the_advice_says_where_the_trips_alone_would_stop():
    routes = {"a": ("A1", "A2"), "b": ("B1", "B2")}
    today = {"North": ("A1",), "South": ("B1",), "East": ("A2", "B2")}
    cells = [Cell(1, ("A1", "A2"), ("a",)), Cell(2, ("B1", "B2"), ("b",))]
    for dear, steps in ((90, 0), (150, 1)):
        plant = routed(routes, current_layout=today, costs=Costs(1, 900, 10), move_costs={"A2": 10, "B2": dear})
        said = advise(outcome_with(plant, cells)).next_steps
        assert [step.startswith("Take stock after stage 1 of 2: stopping there would leave 90.") for step in said] == [
            True
        ] * steps


def test_a_cell_that_only_makes_up_the_number_is_pointed_out():
    routes = {f"a{j}": ("A1", "A2", "A3") for j in range(5)} | {f"b{j}": ("B1", "B2") for j in range(5)}
    routes |= {"odd": ("A1", "A2", "A3", "C1", "C2")}
    two = [Cell(1, routes["a0"], tuple(routes)[:5]), Cell(2, routes["b0"], tuple(routes)[5:10])]
    [step] = advise(outcome_with(routed(routes, counts={"A1": 1}), [*two, Cell(3, ("C1", "C2"), ("odd",))])).next_steps
    assert step.endswith("does only 40% of its own family's work. One cell fewer may be better: try --cells 2.")


def test_where_the_machines_stay_the_overloads_are_those_of_the_advised_families():
    """Today's count puts all three parts of the mill in B, whose one lathe they overload. The row does not."""
    routes = {"axle": ("Lathe", "Grinder")} | dict.fromkeys(("bolt", "case", "dial"), ("Lathe", "Mill"))
    hours = {(part, m): 40 if m == "Lathe" else 1 for part, route in routes.items() for m in route}
    today = {"A": ("Grinder", "Lathe"), "B": ("Lathe", "Mill")}
    plant = routed(routes, loads=hours, available_hours=dict.fromkeys(("Lathe", "Grinder", "Mill"), 100))
    plant = replace(plant, counts={"Lathe": 2}, current_layout=today)
    advice = advise(outcome_with(plant, (Cell(1, today["A"], ("axle", "bolt")), Cell(2, today["B"], ("case", "dial")))))
    assert advice.verdict == "keep today" and advice.today.stations[2]["Lathe"].overloaded
    assert not any("Loaded above" in reason for reason in advice.reasons)


@pytest.mark.parametrize(("hours", "verdict"), [(80, "build"), (20, "no good cells")])
def test_nothing_is_built_where_most_machines_have_more_work_than_hours(hours, verdict):
    """The six machines have 400 hours of work, and none more than 80."""
    plant = lathe_shop(available_hours=dict.fromkeys(("Lathe", "Grinder", "Mill", "Press"), hours))
    cells = (
        Cell(1, ("Grinder", "Lathe"), ("axle", "bolt")),
        Cell(2, ("Lathe", "Mill", "Press"), ("case", "dial", "edge")),
    )
    advice = advise(outcome_with(replace(plant, costs=Costs(trip=1000, move=1, horizon=2)), cells))
    assert (advice.verdict, advice.proposal.viable) == (verdict, True)
    assert ("333% on average" in advice.text, "give its count" in advice.text) == (verdict != "build",) * 2


def test_a_makeweight_cell_is_passed_over_for_fewer_cells_although_it_raises_the_efficacy():
    routes = {f"a{j}": ("A1", "A2") for j in range(8)} | {f"b{j}": ("B1", "B2") for j in range(6)}
    routes |= {"c0": ("B1", "C1"), "c1": ("B2", "C2")}
    first, bs = Cell(1, ("A1", "A2"), tuple(routes)[:8]), tuple(routes)[8:14]
    two = (first, Cell(2, ("B1", "B2", "C1", "C2"), (*bs, "c0", "c1")))
    three = (first, Cell(2, ("B1", "B2"), bs), Cell(3, ("C1", "C2"), ("c0", "c1")))
    plant = routed(routes)
    assert Design.of(plant, three).efficacy > Design.of(plant, two).efficacy + 0.1
    advice = advise(outcome_with(plant, three, two))
    assert (advice.verdict, advice.alternative.label, "Layout B was passed over" in advice.why) == (
        "build",
        "row 2",
        True,
    )
    assert "does only 50% of its own family's work" in advise(outcome_with(plant, three)).next_steps[0]
