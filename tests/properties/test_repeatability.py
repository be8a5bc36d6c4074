"""The same input and seed give the same tables, in whatever order the input comes and however many threads solve it."""

from dataclasses import replace
from random import Random

import pytest

from cellform import Scenario
from cellform.results.tables import alternatives_table, front_table
from cellform.solving import solve_all
from tests.random_cases import random_case


def reordered(plant, rng):
    def shuffled(items):
        return tuple(rng.sample(list(items), len(items)))

    mappings = ("setup_costs", "demand", "min_copies", "max_copies", "current_layout")
    return replace(
        plant,
        **{name: shuffled(getattr(plant, name)) for name in ("pairs", "parts", "machines")},
        **{name: dict(shuffled(getattr(plant, name).items())) for name in mappings},
    )


def tables(plant, limits, workers):
    scenarios = [Scenario(limits, level, 0.3) for level in (1, 0.8, 0.5)]
    outcome = solve_all(plant, scenarios, time_limit=60, seed=7, workers=workers)
    assert {alternative.result.status for alternative in outcome.alternatives} <= {"optimal", "infeasible"}
    return alternatives_table("run", outcome).drop_columns("seconds").to_pylist(), front_table(
        "run", outcome
    ).to_pylist()


@pytest.mark.parametrize(
    "case", [(0, "identical_parts"), (1, "free_machines"), (2, "moves"), (0, "zero_demand", "apart")], ids=str
)
def test_the_order_of_rows_and_the_number_of_workers_change_nothing(case):
    plant, limits = random_case(*case)
    assert tables(reordered(plant, Random(1)), limits, workers=2) == tables(plant, limits, workers=1)
