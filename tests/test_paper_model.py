import pytest

from cellform import Limits, Plant, Scenario
from cellform.engine.clock import Clock
from cellform.goals import largest_acceptable
from cellform.paper_model import ORDER, printed_model, solve_printed
from tests import brute_force
from tests.random_cases import random_case

CASES = [
    (1, "min_copies", "cell_sizes"),
    (1, "one_cell", "part_without_machine"),
    (2, "exact_budget", "identical_parts", "max_machines"),
    (1, "duplication_budget", "own_copies", "shared"),
    (1, "together", "apart", "zero_demand"),
    (2, "moves", "fractional_demand"),
    (0, "more_cells_than_today", "shared"),
    (1, "fewer_cells_than_today", "unused_machine"),
    (0, "remainder", "min_machines", "exact_budget"),
    (1, "remainder", "min_parts", "moves", "own_copies"),
    (0, "load_at_capacity", "free_machines"),
    (1, "investment", "load", "remainder"),
]


@pytest.mark.parametrize("case", CASES, ids=str)
def test_the_printed_model_chooses_as_brute_force_does(case):
    plant, limits, scores = brute_force.solved_case(*case)
    ee_pis, ee_nis, ve_pis, ve_nis = brute_force.ideals(scores)
    scenario = Scenario(limits, 0.7, 0.5, method=["strict", "aspiration"][CASES.index(case) % 2])
    model = printed_model(
        plant,
        limits,
        max_exceptional=largest_acceptable(scenario.lambda1, ee_pis, ee_nis),
        max_voids=largest_acceptable(scenario.lambda2, ve_pis, ve_nis),
    )
    result = solve_printed(model, plant, ORDER[scenario.method], Clock(60))
    assert result.status == "optimal"
    assert brute_force.score_of(plant, limits, result.design) == brute_force.best(scores, scenario)


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_it_keeps_a_layout_viable(seed):
    plant, limits, scores = brute_force.viable_case(seed)
    result = solve_printed(printed_model(plant, limits), plant, ORDER["aspiration"], Clock(60))
    assert brute_force.score_of(plant, limits, result.design) == brute_force.best(scores, Scenario(limits))


def test_it_proves_the_worst_design_and_that_none_beats_the_best():
    plant, limits = random_case(0, "exact_budget")
    ee_pis, _, _, ve_nis = brute_force.ideals(brute_force.all_scores(plant, limits))
    worst = solve_printed(printed_model(plant, limits), plant, ["voids"], Clock(60), greatest=True)
    assert (worst.status, worst.value, worst.bound) == ("optimal", ve_nis, ve_nis)
    beyond = solve_printed(printed_model(plant, limits, max_exceptional=ee_pis - 1), plant, ["voids"], Clock(60))
    assert (beyond.status, beyond.design, beyond.bound) == ("infeasible", None, None)


def test_no_time_proves_nothing():
    plant, limits = random_case(0, "exact_budget")
    assert solve_printed(printed_model(plant, limits), plant, ["voids"], Clock(0)).status in ("unknown", "feasible")


def fewest_exceptional(plant, **limits):
    return solve_printed(printed_model(plant, Limits(cells=2, **limits)), plant, ["exceptional"], Clock(60))


def test_buying_nothing_forbids_even_a_free_machine_and_a_cell_needs_one_without_any_load():
    plant = Plant("p", (("a", "Saw"), ("b", "Saw"), ("b", "Mill")), setup_costs={"Saw": 0, "Mill": 5})
    assert [fewest_exceptional(plant, copies=(1, 2), max_investment=most).value for most in (0, 1)] == [1, 0]


def test_a_new_machine_waits_in_the_remainder_while_no_move_is_allowed():
    pairs = (("a", "Saw"), ("b", "Mill"), ("b", "New"))
    plant = Plant("p", pairs, current_layout={"1": ("Saw",), "2": ("Mill",)})
    assert fewest_exceptional(plant, max_moves=0).design.remainder.machines == ("New",)
    assert fewest_exceptional(plant, max_moves=1).design.remainder is None
