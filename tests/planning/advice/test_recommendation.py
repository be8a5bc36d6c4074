from dataclasses import replace

from cellform import Cell, Design, Plant, Result
from cellform.planning import choices, layout_names, recommend
from tests.planning.shop import SPLIT, TODAY, TWO_SAWS, outcome_of, random_layout, random_plant, shop


def nearly_separate(**changes):
    """Two families of 25 parts and one of 4. Two of those also need the first's saw, which a second would fix."""
    pairs = [(f"a{j}", machine) for j in range(25) for machine in SPLIT["1"]] + [("odd", "Saw"), ("odd", "Mill")]
    pairs += [("odd", "Drill"), ("c0", "Saw"), *((f"c{j}", machine) for j in range(3) for machine in SPLIT["2"])]
    pairs += [(f"b{j}", machine) for j in range(25) for machine in ("Press", "Punch")]
    return Plant("shop", tuple(pairs), setup_costs={**shop().setup_costs, "Press": 1, "Punch": 1}, **changes)


def test_the_best_fit_is_recommended_when_it_is_clearly_ahead():
    recommendation = recommend(outcome_of(shop(current_layout=TODAY), SPLIT, None, TWO_SAWS))
    assert recommendation.alternative.label == "copies 1:3"
    assert recommendation.reason == (
        "Build layout A.\nWith 2 cells, 100% of the parts are made wholly in one cell, against 0% today. "
        "Trips between areas fall from 7 to 0. It moves 1 machine and buys 1 machine for 100. "
        "Of the 2 workable layouts considered, A fits parts to cells best."
    )


def test_a_cheaper_layout_wins_when_it_is_almost_as_good():
    cheap, dear = ({**layout, "3": ("Press", "Punch")} for layout in (SPLIT, TWO_SAWS))
    recommendation = recommend(outcome_of(nearly_separate(), dear, cheap))
    assert recommendation.choice.name == "B"
    assert "almost as well as A" in recommendation.reason
    assert "costs 100 less" in recommendation.reason


def test_leaving_every_machine_in_place_wins_over_saving_money_when_the_fit_is_close():
    cheap, dear = ({**layout, "3": ("Press", "Punch")} for layout in (SPLIT, TWO_SAWS))
    recommendation = recommend(outcome_of(nearly_separate(current_layout=dear), cheap, dear))
    assert recommendation.choice.design.moves == 0
    assert recommendation.reason.startswith("Keep today's layout. Layout A moves no machine.")


def test_demand_can_change_the_recommendation():
    demand = {"axle": 100, "bolt": 100, "case": 100, "dial": 1, "edge": 1}
    assert recommend(outcome_of(shop(demand=demand), SPLIT, TWO_SAWS)).alternative.label == "copies 1:2"
    weighted = shop(demand=demand, weight="demand")
    assert recommend(outcome_of(weighted, SPLIT, TWO_SAWS)).alternative.label == "copies 1:1"


def test_the_reason_admits_when_today_is_better():
    without_routes = outcome_of(shop(current_layout=TWO_SAWS, routes={}), SPLIT)
    assert "Today's layout fits at least as well" in recommend(without_routes).reason
    assert "has more trips" in recommend(outcome_of(shop(current_layout=TWO_SAWS), SPLIT)).reason


def test_the_reason_admits_when_todays_families_are_better():
    plant = shop(current_layout=SPLIT)
    outcome = outcome_of(plant, SPLIT)
    strayed = [Cell(1, SPLIT["1"], ("axle", "bolt", "dial")), Cell(2, SPLIT["2"], ("case", "edge"))]
    worse = replace(outcome.alternatives[0], result=Result(status="feasible", design=Design.of(plant, strayed)))
    assert "lambda1 = 1" in recommend(replace(outcome, alternatives=(worse,))).reason
    assert "lambda1 = 1" not in recommend(outcome).reason
    asked = replace(worse, scenario=replace(worse.scenario, lambda1=1))
    assert "lambda1 = 1" not in recommend(replace(outcome, alternatives=(asked,))).reason


def test_nothing_is_recommended_without_a_design():
    assert recommend(outcome_of(shop(), None)) is None


def test_scenarios_with_one_layout_share_its_letter_whatever_the_cell_numbers():
    renumbered = {"1": SPLIT["2"], "2": SPLIT["1"]}
    outcome = outcome_of(shop(), SPLIT, None, TWO_SAWS, renumbered)
    assert layout_names(outcome) == {"copies 1:1": "B", "copies 1:3": "A", "copies 1:4": "B"}


def test_letters_and_the_recommendation_do_not_depend_on_the_order_of_the_sweep():
    plant = random_plant(0, 10, 20)
    outcome = outcome_of(plant, *(random_layout(plant, seed, 3) for seed in range(28)))
    backwards = replace(outcome, alternatives=outcome.alternatives[::-1])
    assert [choice.name for choice in choices(outcome)][-3:] == ["Z", "AA", "AB"]
    assert layout_names(backwards) == layout_names(outcome)
    assert recommend(backwards) == recommend(outcome)
