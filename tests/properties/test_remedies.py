"""Each remedy in a reason, when applied, gives what it promises."""

import re
from collections import Counter
from dataclasses import replace
from random import Random

import pytest

import cellform
from cellform import Limits, Scenario
from cellform.obstacles import obstacle
from tests import brute_force
from tests.properties.test_against_brute_force import SEEDS
from tests.random_cases import random_case, random_shop

SETTING = r"(\w+) = ([\d,.]*\d|true)"


def changed(scenario, settings):
    for name, text in settings:
        value = True if text == "true" else float(text.replace(",", ""))
        if hasattr(scenario, name):
            scenario = replace(scenario, **{name: value})
        else:
            scenario = replace(
                scenario, limits=replace(scenario.limits, **{name: int(value) if value == int(value) else value})
            )
    return scenario


def remedies(scenario, reason):
    """(what is promised, the scenario with the remedy applied)."""
    for promise, text in re.findall(
        r"(It works with|There is a layout with|[Ss]et both) (.*?)(?:\.(?: |$)|, though)", reason
    ):
        assert re.search(SETTING, text) or text == "no cell_sizes"
        for option in text.split(" or "):
            loosened = replace(scenario, limits=replace(scenario.limits, cell_sizes=None))
            applied = loosened if option == "no cell_sizes" else changed(scenario, re.findall(SETTING, option))
            yield promise, Scenario(applied.limits) if promise.startswith("There") else applied


def result_of(plant, scenario):
    return cellform.solve_all(plant, [scenario], time_limit=60, workers=1).alternatives[0].result


def tightened(seed):
    rng = Random(seed)
    features = rng.choice(
        [("moves", "cents"), ("more_cells_than_today", "apart"), ("demand",), ("twin_cells", "investment")]
    )
    plant, limits = (random_case if seed % 2 else random_shop)(seed, *features)
    if limits.max_moves and rng.random() < 0.7:
        limits = replace(limits, max_moves=0)
    levels = rng.choice([(1, 0.9), (0.95, 0.95), (1, 0), (0, 0.9)])
    return plant, Scenario(
        limits, *levels, rng.choice(["aspiration", "strict"]), max_exceptional=rng.choice([None, 0, 2])
    )


def test_every_remedy_of_random_plants():
    kept = Counter()
    for plant, scenario in map(tightened, range(40 * SEEDS)):
        result = result_of(plant, scenario)
        assert result.status in ("optimal", "infeasible")
        for promise, applied in remedies(scenario, result.reason or ""):
            assert result_of(plant, applied).status == "optimal", result.reason
            kept[promise.lower()] += 1
    assert len(kept) == 3 and kept.total() >= 20


def test_two_caps_on_exceptional_elements_are_raised_together():
    plant = cellform.read_plant("data/paper")
    scenario = Scenario(Limits(cells=3, max_machines=6, budget=32_000), 1, 0.7, max_exceptional=5)
    reason = result_of(plant, scenario).reason
    assert "set both max_exceptional = 6 and lambda1 = 0.93." in reason
    assert [result_of(plant, applied).status for _, applied in remedies(scenario, reason)] == ["optimal"] * 2


@pytest.mark.parametrize("seed", range(SEEDS))
def test_arithmetic_rules_out_only_the_impossible_and_its_values_end_the_complaint(seed):
    rng, tried = Random(seed), 0
    for plant, limits in (random_shop(case, "cents", "counts") for case in range(40 * seed, 40 * seed + 40)):
        change = rng.choice(
            [{"min_machines": 5}, {"min_parts": 4}, {"budget": 0}, {"max_machines": 1}, {"copies": (2, 2)}]
        )
        limits = replace(limits, remainder=rng.random() < 0.5, **change)
        for complaint, name, value in re.findall(
            r"([^.]*)\. (?:Raise|Lower) (\w+) to ([\d,.]*\d)", obstacle(plant, limits) or ""
        ):
            assert not brute_force.all_scores(plant, limits)
            mended = changed(Scenario(limits), [(name, value)]).limits
            assert f"{name} to {value}." not in (obstacle(plant, mended) or ""), complaint
            tried += 1
    assert tried >= 10
