"""Whatever can change an answer is in its key. A field added later is tried here by itself."""

import copy
from collections.abc import Mapping
from dataclasses import fields, is_dataclass, replace
from fractions import Fraction

import pytest

from cellform import Alternative, Limits, Outcome, Plant, Result, Scenario
from cellform.results.tables import alternatives_table, layouts_of
from tasks.cache import Cache
from tasks.plant_cache import PlantCache
from tasks.records import Problem
from tests.planning.loaded_shop import CELLS, lathe_shop, outcome_with

PAIRS = (("Gear", "Saw"), ("Gear", "Mill"), ("Hub", "Mill"))
PLANT = Plant("shop", PAIRS, loads=dict.fromkeys(PAIRS, Fraction(1, 3)))
SCENARIO = Scenario(Limits(cells=2, max_machines=2), 1, 0)


def variants(value):
    """By field, values that differ from this one in that field alone. They need not be valid."""
    for field in fields(value):
        old = getattr(value, field.name)
        for name, new in variants(old) if is_dataclass(old) else [("", _other(old))]:
            changed = copy.copy(value)
            vars(changed).pop("fingerprint", None)
            object.__setattr__(changed, field.name, new)
            yield f"{field.name} {name}".strip(), changed


def _other(value):
    if isinstance(value, Mapping):
        return {key: _other(entry) for key, entry in value.items()} or {"Saw": 1}
    if isinstance(value, tuple):
        return (*value, value[0] if value else "Saw")
    if isinstance(value, bool):
        return not value
    return value + "x" if isinstance(value, str) else (value or 0) + Fraction(1, 10**6)


def entries(folder, plant=PLANT, scenario=SCENARIO):
    return PlantCache(Cache(folder), Problem(plant, (scenario,), 1, 0, (), ()), {})


@pytest.fixture
def folder(tmp_path):
    entries(tmp_path).keep_answer(Outcome(PLANT, (), (), seconds=1))
    entries(tmp_path).keep_evidence({SCENARIO.limits: "evidence"})
    same = entries(tmp_path, replace(PLANT), replace(SCENARIO))
    assert same.answer() and same.evidence()
    return tmp_path


def test_every_fact_of_a_plant_is_in_the_keys(folder):
    changed = {name: entries(folder, plant) for name, plant in variants(PLANT)}
    assert {"loads", "counts", "costs trip"} <= changed.keys()
    answered = {name: answer.plant for name, cache in changed.items() if (answer := cache.answer())}
    assert list(answered) == ["trip_time", "forecast", "operations"]  # they need new advice, and no new search
    assert all(getattr(plant, name) != getattr(PLANT, name) for name, plant in answered.items())
    assert [name for name, cache in changed.items() if cache.evidence()] == ["name", *answered]


def test_every_limit_and_level_is_in_the_keys(folder):
    changed = {name: entries(folder, scenario=scenario) for name, scenario in variants(SCENARIO)}
    assert {"limits remainder", "limits max_investment", "lambda1"} <= changed.keys()
    assert [name for name, cache in changed.items() if cache.answer()] == []
    known = {name for name, scenario in variants(SCENARIO) if scenario.limits in changed[name].evidence()}
    assert [name for name in known if name.startswith("limits")] == []


def test_an_unproven_answer_that_lost_its_time_is_not_served(tmp_path):
    outcome = Outcome(PLANT, (Alternative("row", SCENARIO, Result(status="unknown")),), (), seconds=1)
    cache = entries(tmp_path)
    cache.keep_answer(outcome)
    assert entries(tmp_path).answer()
    cache.note_lost_time()
    cache.keep_answer(outcome)
    assert entries(tmp_path).answer() is None


def test_an_answer_with_a_remainder_is_served_the_night_after_it_was_published(tmp_path):
    outcome = outcome_with(lathe_shop(), CELLS)
    assert outcome.alternatives[0].result.design.remainder
    problem = Problem(outcome.plant, (SCENARIO,), 1, 0, (), ())
    PlantCache(Cache(tmp_path), problem, {}).keep_answer(outcome)
    assert PlantCache(Cache(tmp_path), problem, layouts_of(alternatives_table("run", outcome))).answer() == outcome
