"""Equal parts are priced once, and a cell is steered toward enough parts of its own."""

from dataclasses import replace
from random import Random

import numpy as np
import pytest

from benchmarks.instances import repeated
from cellform import Limits, Plant
from cellform.engine.clock import Clock
from cellform.engine.compiled import random_state
from cellform.engine.problem import EXCEPTIONAL, VOIDS, Goal, Problem
from cellform.engine.search.layout_annealing import anneal_layout, views_of


@pytest.mark.parametrize("seed", range(6))
def test_merged_parts_price_a_layout_as_they_do_one_by_one(seed):
    rng, plant = Random(seed), repeated(12, 80, 3, seed).plant
    demand = {part: rng.randint(1, 2) for part in plant.parts}
    plant = replace(plant, demand=demand, weight="demand") if seed % 2 else plant
    problem, goal = Problem(plant, Limits(cells=3, remainder=True)), Goal(VOIDS if seed < 3 else EXCEPTIONAL)
    cells = [set(rng.sample(plant.machines, 4)) for _ in range(3)]

    def price(part, cell):
        used = {machine for other, machine in plant.pairs if other == part}
        scores = len(used - cell) * (demand[part] if seed % 2 else 1), len(cell - used)
        return scores[goal.objective] + 0.7 * scores[goal.other]

    views = views_of(problem, goal, [0.7])
    layout = np.array([[group[0] in cell for group in problem.groups] for cell in (*cells, ())])
    energy = views.offsets[0] + (layout @ views.prices[0, :-1]).min(axis=0).sum()
    assert energy == pytest.approx(sum(min(price(part, cell) for cell in (*cells, set())) for part in plant.parts))
    assert len(views.heads) < views.heads.sum() == 80


def test_a_cell_is_not_left_to_be_filled_with_parts_that_have_no_use_for_it():
    """One part links the two lines. It is cheapest to keep them together, and to give the other cell the odd part."""
    routes = [*["AB"] * 10, *["CD"] * 10, "BC", "EF"]
    plant = Plant("lines", tuple((f"P{j}", machine) for j, route in enumerate(routes) for machine in route))

    def annealed(min_parts):
        problem = Problem(plant, Limits(cells=2, min_machines=2, min_parts=min_parts))
        start, state = np.array([[1, 0] * 3, [0, 1] * 3], dtype=bool), random_state(np.random.default_rng(0))
        views = views_of(problem, Goal(EXCEPTIONAL), [0.001])
        layout = anneal_layout(problem, start, views, (3.0, 0.05), 20_000, state, Clock(1e9).alarm)
        return [{group[0] for group, held in zip(problem.groups, row, strict=True) if held} for row in layout]

    assert set("ABCD") in annealed(1)
    assert sorted("".join(sorted(cell - set("EF"))) for cell in annealed(8)) == ["AB", "CD"]
