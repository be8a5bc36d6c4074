"""A run says `no good cells` only after a second look, and a search for viable layouts gives no false yes."""

from dataclasses import replace

import numpy as np
import pytest

import cellform
from benchmarks.instances import generated
from cellform import Limits, Plant, Scenario
from cellform.families import shuffled
from cellform.planning import advise, assess
from cellform.results.tables import alternatives_table
from cellform.settings import Settings
from cellform.solving import _finish
from cellform.solving.study import Study
from cellform.sweep import plan_scenarios, second_look
from expectations.results import validate_results


def plant_of(routes):
    return Plant("shop", tuple((f"P{j}", machine) for j, route in enumerate(routes) for machine in route))


TWO_LINES = plant_of([*["ABC", "AB", "BC"] * 3, *["DEF", "DE", "EF"] * 3, "CD", "G"])


def run(plant, seconds=60, **sweep):
    """As `cellform run` does."""
    settings = Settings(name="shop", routings="routings.csv", sweep=sweep)
    scenarios, _ = plan_scenarios(plant, settings)
    outcome = _finish(Study(plant, scenarios, time_limit=seconds, reserve=second_look(plant, settings, scenarios)))
    assert validate_results(alternatives_table("run", outcome)) == []
    return outcome, advise(outcome)


def test_too_many_cells_are_followed_by_the_natural_number_and_the_rows_asked_for_stay():
    outcome, advice = run(TWO_LINES, cells=5, lambda1=[1, 0.9])
    alone = cellform.solve_all(TWO_LINES, [row.scenario for row in outcome.alternatives[:2]])
    assert advise(alone).verdict == "no good cells"
    assert [(row.label, row.result.value, row.is_second_look) for row in outcome.alternatives[:2]] == [
        (row.label, row.result.value, False) for row in alone.alternatives
    ]
    assert (advice.verdict, advice.alternative.is_second_look) == ("build", True)
    assert advice.alternative.label.endswith("second look") and advice.alternative.result.status == "optimal"
    assert {cell.machines for cell in advice.proposal.design.cells} == {tuple("ABC"), tuple("DEF")}
    assert "--cells 2 --remainder --only-viable --lambda1 0.94." in advice.next_steps[0]


def test_where_a_row_will_do_there_is_no_second_look():
    outcome, advice = run(TWO_LINES, cells=2, lambda1=0.9)
    assert (len(outcome.alternatives), outcome.looked_twice, advice.verdict) == (1, False, "build")


def test_a_sound_design_that_only_a_front_holds_gets_a_row():
    """The fewest exceptional elements come from one huge cell, and the three planted ones are further along."""
    plant, limits = generated(9, 30, 3, seed=1).plant, Limits(cells=3)
    study = Study(plant, [Scenario(limits, 1)], time_limit=60, reserve=[Scenario(Limits(cells=1))])
    asked, added = _finish(study).alternatives
    assert (assess(plant, asked.result.design).viable, assess(plant, added.result.design).viable) == (False, True)
    assert (added.scenario.limits, added.is_second_look, added.result.status) == (limits, True, "optimal")


def test_it_keeps_the_limits_on_money_and_size_and_a_remainder_that_was_refused():
    sweep = {"cells": 5, "max_machines": 4, "max_investment": 0, "remainder": False}
    settings = Settings(name="shop", routings="routings.csv", sweep=sweep)
    tried = [each.limits for each in second_look(TWO_LINES, settings, plan_scenarios(TWO_LINES, settings)[0])]
    assert {each.cells for each in tried} == {2, 5}
    assert tried == [
        Limits(**sweep | {"cells": each.cells}, copies=(1, each.cells), only_viable=True) for each in tried
    ]


def test_where_nothing_is_viable_one_layout_is_shown_and_no_advice_repeats_what_was_tried():
    outcome, advice = run(plant_of(["ABCD"] * 6), cells=2, remainder=True, only_viable=True, lambda1=1)
    asked, shown = outcome.alternatives
    assert (asked.result.status, shown.is_second_look, advice.verdict) == ("infeasible", True, "no good cells")
    assert "only_viable = false" in asked.result.reason
    assert not any(flag in " ".join(advice.next_steps) for flag in ("--remainder", "--min-", "--cells", "init"))


@pytest.mark.parametrize("seed", range(2))
def test_cells_cut_out_of_shuffled_routings_are_not_built(seed):
    real = generated(20, 90, 4, seed).plant
    pairs = np.argwhere(shuffled(real.incidence.uses, np.random.default_rng(seed)))
    noise = replace(real, pairs=tuple((real.parts[j], real.machines[i]) for j, i in pairs))
    sweep = {"cells": [3, 4], "remainder": True, "only_viable": True, "lambda1": [1, 0.9]}
    assert run(real, 2, **sweep)[1].verdict == "build"
    _, advice = run(noise, 2, **sweep)
    assert (advice.verdict, advice.proposal.viable) == ("no good cells", True)
    assert advice.reasons[0].startswith("It rests on one cell.")
