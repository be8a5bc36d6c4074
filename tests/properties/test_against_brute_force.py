"""On small plants, everything that cellform says is what exhaustive enumeration finds.

Set CELLFORM_TEST_SEEDS to a larger number for a longer hunt.
"""

import os
from dataclasses import astuple, replace
from itertools import product

import pytest

import cellform
from cellform import Limits, Plant, Scenario
from cellform.solving import solve_all
from tests import brute_force
from tests.random_cases import FEATURES, SHOP_FEATURES, random_case, random_shop

SEEDS = int(os.environ.get("CELLFORM_TEST_SEEDS", "1"))
LEVELS = [(1, 0), (1, 0.9), (0.9, 0.5), (0.7, 0.7), (0, 1)]
TOGETHER = [
    ("moves", "demand"),
    ("moves", "shared", "together", "apart"),
    ("fractional_demand", "together", "cell_sizes"),
    ("more_cells_than_today", "huge_demand", "apart", "shared", "cents"),
    ("fewer_cells_than_today", "zero_demand", "own_copies", "duplication_budget"),
    ("remainder", "one_cell"),
    ("remainder", "exact_budget", "own_copies", "together"),
    ("remainder", "min_machines", "min_parts", "load"),
    ("remainder", "moves", "demand", "investment", "load_at_capacity"),
    ("moves", "load", "apart", "shared"),
    ("investment", "together", "cell_sizes", "min_parts", "cents"),
    ("twin_cells", "remainder", "investment"),
    ("identical_parts", "remainder", "min_parts"),
    ("identical_parts", "load", "demand"),
]
CASES = [(seed, feature) for seed in range(SEEDS) for feature in (*FEATURES, *SHOP_FEATURES)]
CASES += [(seed, *features) for seed in range(SEEDS) for features in TOGETHER]


def assert_exact(plant, limits, scores=None):
    scores = brute_force.extremes(scores or brute_force.all_scores(plant, limits))
    unviable = brute_force.extremes(
        limits.only_viable and brute_force.all_scores(plant, replace(limits, only_viable=False))
    )
    choices = product(LEVELS, ["aspiration", "strict"], ["worst", "payoff"])
    outcome = solve_all(
        plant, [Scenario(limits, *levels, method, nis) for levels, method, nis in choices], time_limit=60
    )
    assert len(outcome.alternatives) == 4 * len(LEVELS)
    for alternative in outcome.alternatives:
        assert_chosen(plant, alternative.scenario, alternative.result, scores, unviable)
    found = [brute_force.score_of(plant, limits, design) for front in outcome.fronts for design in front.designs]
    assert found == brute_force.front(scores)
    assert all(all(front.proven) for front in outcome.fronts)
    return outcome


def assert_chosen(plant, scenario, result, scores, unviable=()):
    best = brute_force.best(scores, scenario, unviable)
    if scores:
        assert astuple(result.ideals) == (*brute_force.ideals(scores, scenario.nis, unviable), True), scenario
    if best is None:
        assert (result.status, result.design) == ("infeasible", None), scenario
        assert result.reason
        return
    assert result.status == "optimal", scenario
    assert brute_force.score_of(plant, scenario.limits, result.design) == best, scenario
    assert result.value == result.bound == brute_force.rank(best, scenario.method)[0]
    assert result.lambda1 == float(brute_force.level(best.exceptional, result.ideals.ee_pis, result.ideals.ee_nis))
    assert result.lambda2 == float(brute_force.level(best.voids, result.ideals.ve_pis, result.ideals.ve_nis))


@pytest.mark.parametrize("case", CASES, ids=str)
def test_ideals_fronts_and_chosen_rows_with_each_feature(case):
    assert_exact(*brute_force.solved_case(*case))


@pytest.mark.parametrize("seed", range(20 * SEEDS))
def test_any_mix_of_features_feasible_or_not(seed):
    assert_exact(*random_case(seed))


@pytest.mark.parametrize("seed", range(20 * SEEDS))
def test_any_mix_with_a_remainder_least_sizes_and_load(seed):
    assert_exact(*random_shop(seed))


@pytest.mark.parametrize("seed", range(21 * SEEDS))
def test_any_mix_where_only_viable_layouts_count(seed):
    assert_exact(*brute_force.viable_case(seed))


@pytest.mark.parametrize(
    "facts", [{}, {"weight": "demand", "demand": dict.fromkeys("abc", 0)}], ids=["count", "no demand"]
)
def test_where_every_design_scores_the_same_every_level_is_met(facts):
    plant = Plant("full", tuple(product("abc", "XY")), **facts)
    results = [alternative.result for alternative in assert_exact(plant, Limits(cells=2)).alternatives]
    assert {(result.status, result.lambda1, result.lambda2) for result in results} == {("optimal", 1, 1)}


@pytest.mark.parametrize(("budget", "exceptional"), [(0.7, 0), (0.69, 1)])
def test_a_budget_in_cents_is_met_exactly(budget, exceptional):
    pairs = (("a", "X"), ("a", "Y"), ("b", "X"), ("b", "Z"))
    plant = Plant("cents", pairs, setup_costs={"X": 0.1, "Y": 0.2, "Z": 0.3})  # in floats, these and 0.1 pass 0.7
    outcome = assert_exact(plant, Limits(cells=2, copies=(1, 2), budget=budget))
    assert outcome.fronts[0].designs[0].exceptional_elements == exceptional


@pytest.mark.parametrize("seed", range(100, 100 + 6 * SEEDS))
def test_front_and_solve_with_an_absolute_limit(seed):
    plant, limits = random_case(seed, *[["exact_budget"], ["cell_sizes", "apart"], ["own_copies"]][seed % 3])
    front = brute_force.front(brute_force.all_scores(plant, limits))
    assert [brute_force.score_of(plant, limits, design) for design in cellform.front(plant, limits)] == front
    strict = cellform.solve(plant, limits, method="strict")
    assert strict.status == ("optimal" if front else "infeasible")
    if front:
        assert brute_force.score_of(plant, limits, strict.design) == front[0]
        middle = front[len(front) // 2]
        capped = cellform.solve(plant, limits, max_exceptional=middle.exceptional)
        assert (capped.status, brute_force.score_of(plant, limits, capped.design)) == ("optimal", middle)
    if front and front[0].exceptional:
        assert cellform.solve(plant, limits, max_exceptional=front[0].exceptional - 1).status == "infeasible"
