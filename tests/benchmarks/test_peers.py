"""A comparison means something only if every solver answers the same question."""

import pytest

import cellform
from benchmarks.instances import Instance, generated, with_floor
from benchmarks.peers import spread
from benchmarks.solvers import CELLFORM, COMPACT, PRINTED, attempt
from tests import brute_force


@pytest.mark.parametrize("solver", [CELLFORM, PRINTED, COMPACT])
def test_each_solver_proves_what_brute_force_finds(solver):
    if solver == COMPACT:
        pytest.importorskip("ortools", reason="CP-SAT comes with the benchmark extra")
    plant, limits, scores = brute_force.solved_case(1, "exact_budget", "max_machines")
    exceptional, fewest, *_ = brute_force.front(scores)[1]
    instance = Instance(plant, limits, exceptional)
    result = attempt(solver, instance, seconds=60, seed=0).result
    assert (result.status, result.value, result.bound) == ("optimal", fewest, fewest)
    assert brute_force.score_of(plant, limits, result.design).voids == fewest


def test_a_generated_instance_can_be_met():
    instance = generated(machines=5, parts=7, cells=3)
    assert min(brute_force.all_scores(instance.plant, instance.limits)).exceptional <= instance.max_exceptional


def test_a_spread_is_the_median_and_the_range():
    assert [spread([1200, None, 900, 1000]), spread([7, 7]), spread([None])] == ["1,000 (900 to 1,200)", "7", "–"]


@pytest.mark.parametrize("seed", range(3))
def test_the_compact_model_keeps_a_remainder_least_sizes_and_loads(seed):
    compact = pytest.importorskip("benchmarks.compact", reason="CP-SAT comes with the benchmark extra")
    plant, limits, scores = brute_force.solved_case(seed, "remainder", "min_machines", "min_parts", "investment")
    exceptional, fewest, *_ = brute_force.front(scores)[0]
    result = compact.solve_compact(Instance(plant, limits, exceptional), 60, 0)
    assert (result.status, brute_force.score_of(plant, limits, result.design).voids) == ("optimal", fewest)


@pytest.mark.parametrize("seed", range(2))
def test_the_compact_model_of_the_saving_proves_what_cellform_does(seed):
    compact = pytest.importorskip("benchmarks.compact_saving", reason="CP-SAT comes with the benchmark extra")
    instance = with_floor(generated(6, 9, 2, seed), seed)
    own = cellform.solve(instance.plant, instance.limits, method="saving", max_exceptional=instance.max_exceptional)
    peer = compact.solve_compact_saving(instance, 60, 0)
    assert (peer.status, own.status, peer.net_saving) == ("optimal", "optimal", own.net_saving)
