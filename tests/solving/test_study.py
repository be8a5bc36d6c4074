"""How a study spends its time, resumes, and explains rows without a design."""

import re
import threading
from dataclasses import replace
from random import Random

import pytest

import cellform
from cellform import Cell, InputError, Limits, Plant, Scenario
from cellform.engine import clock
from cellform.engine.solver import Solver
from cellform.obstacles import obstacle
from cellform.solving.study import Study

PAPER_LIMITS = Limits(cells=3, max_machines=6, budget=32_000)


@pytest.fixture(scope="module")
def paper():
    return cellform.read_plant("data/paper")


def tangled(machines=30, parts=200):
    rng, names = Random(0), [f"M{i}" for i in range(machines)]
    return Plant("tangled", tuple((f"P{j}", machine) for j in range(parts) for machine in rng.sample(names, 6)))


def finish(study):
    stages = [study.search_jobs, study.ideal_jobs, study.scenario_jobs]
    ran = []
    while jobs := (stages.pop(0) if stages else study.gap_jobs)():
        for job in jobs:
            study.record(job, job.run())
        ran += jobs
    return study.settle(), ran


def test_each_set_of_limits_gets_four_ideal_jobs_and_each_scenario_one(paper):
    scenarios = [Scenario(replace(PAPER_LIMITS, copies=(1, most)), level, 0.7) for most in (1, 2) for level in (1, 0.9)]
    _, jobs = finish(Study(paper, scenarios, time_limit=120))
    assert [job.name for job in jobs if job.kind == "ideal"][4:] == [
        f"copies 1:2 · {end} {objective}" for objective in ("exceptional", "voids") for end in ("PIS", "NIS")
    ]
    assert [job.name for job in jobs if job.kind == "scenario"][:2] == ["copies 1:1 · λ1 ≥ 1", "copies 1:1 · λ1 ≥ 0.9"]


def test_many_scenarios_share_few_jobs_and_all_get_a_design():
    scenarios = [Scenario(Limits(cells=4, max_machines=9), level / 1000) for level in range(1001)]
    outcome, jobs = finish(Study(tangled(), scenarios, time_limit=1.5))
    assert len(jobs) < 60
    assert all(row.result.design and row.result.bound <= row.result.value for row in outcome.alternatives)


def test_a_resumed_study_repeats_no_proven_work(paper):
    first = Study(paper, [Scenario(PAPER_LIMITS, 0.9, 0.7)], time_limit=120)
    before, _ = finish(first)
    after, jobs = finish(Study(paper, first.scenarios, time_limit=120, known=first.known()))
    assert not any(job.seconds for job in jobs)
    assert after.alternatives[0].result.design == before.alternatives[0].result.design


def test_stop_ends_a_solve_and_keeps_its_designs():
    cellform.engine.warm_up()
    timer = threading.Timer(0.5, clock.STOP.set)
    timer.start()
    try:
        result = cellform.solve(tangled(), Limits(cells=5, max_machines=7), max_exceptional=750, time_limit=3600)
    finally:
        timer.join()
        clock.STOP.clear()
    assert result.status == "feasible"


def test_a_failed_job_fails_only_its_rows(paper):
    study = Study(paper, [Scenario(PAPER_LIMITS, 0.9), Scenario(PAPER_LIMITS, 0.8)], time_limit=120)
    for stage in (study.search_jobs, study.ideal_jobs):
        for job in stage():
            study.record(job, job.run())
    broken, sound = study.scenario_jobs()
    study.record_failure(broken, "out of memory")
    study.record(sound, sound.run())
    first, second = (row.result for row in study.settle().alternatives)
    assert (first.status, first.reason, second.status) == ("failed", "λ1 ≥ 0.9 failed: out of memory", "optimal")


def test_an_equally_good_previous_design_stays_with_its_cell_numbers():
    square = Plant("square", tuple((f"P{j}", f"M{(j + step) % 4}") for j in range(4) for step in (0, 1)))
    scenario = Scenario(Limits(cells=2, max_machines=2), 1)
    for machines in ((("M2", "M3"), ("M0", "M1")), (("M1", "M2"), ("M0", "M3"))):
        previous = {"λ1 ≥ 1": (Cell(1, machines[0], ()), Cell(2, machines[1], ()))}
        outcome, _ = finish(Study(square, [scenario], time_limit=120, previous=previous))
        assert tuple(cell.machines for cell in outcome.alternatives[0].result.design.cells) == machines


def test_the_levels_that_a_reason_offers_work_and_are_the_nearest(paper):
    reason = cellform.solve(paper, PAPER_LIMITS, lambda1=1, lambda2=0.7).reason
    offered = {name: float(level) for name, level in re.findall(r"(lambda\d) = (\d\.\d+)", reason)}
    assert offered == {"lambda1": 0.93, "lambda2": 0.38}
    for name, level in offered.items():
        for change, status in ((0, "optimal"), (0.01, "infeasible")):
            levels = {"lambda1": 1, "lambda2": 0.7} | {name: round(level + change, 2)}
            assert cellform.solve(paper, PAPER_LIMITS, **levels).status == status


def test_an_absolute_limit_below_the_fewest_is_infeasible(paper):
    result = cellform.solve(paper, PAPER_LIMITS, max_exceptional=3)
    assert (result.status, result.design) == ("infeasible", None)
    assert "max_exceptional = 4" in result.reason


@pytest.mark.parametrize(
    ("limits", "words", "remedy"),
    [
        (Limits(cells=3, max_machines=2), "Raise max_machines to 3, or cells to 4.", {"max_machines": 3}),
        (Limits(cells=3, budget=21_404.99), "Raise budget to 21,405.", {"budget": 21_405}),
        (Limits(cells=13, copies=(1, 2)), "Lower cells to 12.", {"cells": 12}),
        (Limits(cells=9), "Lower cells to 8, or allow copies 1:2.", {"copies": (1, 2)}),
        (Limits(cells=9, copies=(1, 2), duplication_budget=0), "to 1,500.", {"duplication_budget": 1500}),
        (Limits(cells=1, copies=(2, 2)), "Raise cells to 2", {"cells": 2}),
        (Limits(cells=2, cell_sizes=(4, 3)), "to give 8 places", {"cell_sizes": (5, 3)}),
    ],
)
def test_impossible_limits_name_a_value_that_works(paper, limits, words, remedy):
    assert words in obstacle(paper, limits)
    assert cellform.solve(paper, limits).status == "infeasible"
    assert cellform.solve(paper, replace(limits, **remedy), time_limit=1).design


def test_limits_that_clash_only_together_name_a_value_that_works(paper):
    plant = replace(paper, current_layout={"1": tuple("ABCD"), "2": tuple("EFGH")})
    result = cellform.solve(plant, Limits(cells=4, max_moves=1))
    assert result.status == "infeasible"
    assert "It works with max_moves = 2 or cells = 2." in result.reason


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda plant: cellform.solve(replace(plant, setup_costs={}), PAPER_LIMITS), "budget needs"),
        (lambda plant: cellform.solve(plant, Limits(cells=2, max_moves=1)), "max_moves needs"),
        (lambda plant: cellform.solve(plant, PAPER_LIMITS, lambda1=90), "lambda1 is 90"),
        (lambda plant: cellform.solve(plant, PAPER_LIMITS, method="best"), 'method is "best"'),
        (lambda plant: cellform.front(plant, PAPER_LIMITS, time_limit=0), "time_limit is 0"),
        (lambda _: Limits(cells=2, cell_sizes=(3,)), "one per cell"),
        (lambda _: Limits(cells=2, copies=(2, 1)), "copies is"),
        (lambda plant: replace(plant, together=(("A", "b"),)), 'Did you mean "B"'),
        (lambda plant: replace(plant, together=(("A", "B"), ("B", "C")), apart=(("A", "C"),)), "together and apart"),
    ],
)
def test_bad_arguments_are_explained(paper, call, words):
    with pytest.raises(InputError, match=words):
        call(paper)


def test_a_study_whose_rows_are_proven_ends_once_a_round_has_not_moved_the_ideals(paper, monkeypatch):
    """All work on the NIS ends at once."""
    step = Solver.step
    monkeypatch.setattr(Solver, "step", lambda self, goal: self.clock.end() if goal.sign < 0 else step(self, goal))
    outcome, ran = finish(Study(paper, [Scenario(PAPER_LIMITS, 1)], time_limit=1e6))
    [row] = outcome.alternatives
    assert (row.result.status, row.result.ideals.proven) == ("optimal", False)
    assert [job.name.partition(" · NIS")[2] for job in ran].count(" voids (closing the gap)") == 1
