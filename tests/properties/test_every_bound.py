"""Every bound that a study stores, against enumeration. A good annealer hides false proofs, so it is switched off."""

import pickle
from dataclasses import replace
from functools import cache, partial
from itertools import product
from random import Random

import numpy as np
import pytest

from cellform import Limits, Plant, Scenario
from cellform.engine import solver
from cellform.engine.clock import Clock
from cellform.engine.evidence import Evidence
from cellform.engine.problem import Goal, Problem
from cellform.engine.proof.branching.root import Root
from cellform.engine.proof.enumeration.closing import Enumeration
from cellform.engine.proof.pricing import clusters, exact
from cellform.engine.search.annealer import Annealer
from cellform.solving import _finish
from cellform.solving.study import Study
from tests import brute_force
from tests.properties.test_against_brute_force import SEEDS
from tests.random_cases import random_case, random_shop

PROVERS = ("tree", "columns", "clusters", "branching", "stopped early")


@pytest.fixture(autouse=True)
def no_annealing(monkeypatch):
    for name in ("improve", "explore", "round_off"):
        monkeypatch.setattr(Annealer, name, lambda *_: None)


def assert_true(evidence, points):
    assert not (evidence.impossible and points)
    for (objective, sign, cap), bound in evidence.lower_bounds.items():
        assert all(sign * point[objective] >= bound for point in points if point[1 - objective] <= cap)
    for goal, (multiplier, height) in evidence.lines.items():
        least = min(point[goal.objective] + multiplier * point[goal.other] for point in points)
        assert least >= height - 1e-6 - 1e-10 * abs(height)


@pytest.mark.parametrize("prover", PROVERS)
def test_each_way_of_proving_alone(monkeypatch, prover):
    if prover != "tree":
        monkeypatch.setattr(solver, "suits_tree", lambda _: False)
    if prover == "clusters":
        monkeypatch.setattr(
            clusters, "find_clusters", lambda shop: clusters.clusters_of(shop, [[0], [*range(2, shop.units)] or [1]])
        )
        monkeypatch.setattr(exact, "_PLAIN_SHARE", -1)
    if prover == "branching":
        monkeypatch.setattr(Enumeration, "raise_bound", lambda _: None)
    bounds = 0
    for seed in range(100 * PROVERS.index(prover), 100 * PROVERS.index(prover) + 8 * SEEDS):
        plant, tight = random_shop(seed) if seed % 3 else random_case(seed)
        if seed % 4 == 3:
            plant, tight, _ = brute_force.viable_case(seed)
        loose = replace(tight, min_parts=1, max_investment=None, budget=None)
        scores = cache(partial(brute_force.all_scores, plant))
        scenarios = [
            Scenario(limits, 0.8, 0.5, method) for limits, method in product((tight, loose), ("aspiration", "strict"))
        ]
        known = None
        for seconds in (0.02, 0.05, 0.15) if prover == "stopped early" else (0.5,):  # each goes on from the last
            study = Study(plant, scenarios, time_limit=seconds, workers=1 + seed % 2, overhead=0.002, known=known)
            outcome, known = _finish(study), pickle.loads(pickle.dumps(study.known()))
        for limits, evidence in known.items():
            assert_true(evidence, {score[:2] for score in scores(limits)})
            bounds += len(evidence.lower_bounds)
        for row in (row for row in outcome.alternatives if row.result.design):
            assert brute_force.score_of(plant, row.scenario.limits, row.result.design) in scores(row.scenario.limits)
            assert (row.result.status == "optimal") == (row.result.bound == row.result.value)
    assert bounds >= 10


@pytest.mark.parametrize("count", [65, 130])
def test_more_machines_than_a_word_has_bits(count):
    """One move is allowed, which keeps the layouts few. The machines worth moving sit at the ends of the words."""
    rng, machines = Random(count), [f"M{i:03}" for i in range(count)]
    home = np.array([rng.randrange(2) for _ in machines])
    uses = np.array([[rng.random() < (0.85 if j % 2 == cell else 0.03) for cell in home] for j in range(5)])
    home[[63, 64, count - 1]] ^= 1
    today = home == np.arange(2)[:, None]
    plant = Plant(
        "wide",
        tuple((f"P{j}", machines[i]) for j, i in np.argwhere(uses)),
        machines=tuple(machines),
        current_layout={str(cell): tuple(np.array(machines)[today[cell]]) for cell in range(2)},
    )
    layouts = [
        today,
        *(
            today ^ np.outer(change, np.arange(count) == i)
            for i in range(count)
            for change in ([True] * 2, ~today[:, i])
        ),
    ]
    families = [np.array(family) for family in product((0, 1), repeat=5) if len(set(family)) == 2]
    points = {((uses & ~held[f]).sum(), (held[f] & ~uses).sum()) for held in layouts for f in families}
    problem = Problem(plant, Limits(cells=2, copies=(1, 2), max_moves=1))
    for goal in (Goal(0), Goal(1)):
        evidence, least = Evidence(), min(point[goal.objective] for point in points)
        evidence.add([problem.candidate(today, np.arange(5) // 3)])
        root = Root(problem, goal, evidence, Clock(60), 0.0)
        root.advance(1e9)
        assert Enumeration(root.generation, evidence, 1e10).exhaust(int(least), ties=False)
        assert goal.value(evidence.best(goal)) == least
        assert_true(evidence, points)
