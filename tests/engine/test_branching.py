"""Branch and price against the tree, on plants too large for brute force but with relaxations that are not integral."""

from random import Random

import pytest

from cellform import Limits, Plant
from cellform.engine.clock import Clock
from cellform.engine.evidence import Evidence
from cellform.engine.problem import EXCEPTIONAL, VOIDS, Goal, Problem
from cellform.engine.proof.branching.best_first import Branching
from cellform.engine.proof.branching.root import Root
from cellform.engine.proof.enumeration.closing import Enumeration
from cellform.engine.proof.feasibility import solve_feasibility
from cellform.engine.proof.tree import search_tree
from cellform.engine.search.annealer import Annealer


def unstructured(seed):
    rng = Random(seed)
    machines, parts = [f"M{i}" for i in range(9)], [f"P{j}" for j in range(16)]
    plant = Plant(
        "unstructured",
        tuple((part, machine) for part in parts for machine in rng.sample(machines, rng.randint(2, 5))),
        machines=tuple(machines),
        setup_costs={machine: rng.randint(1, 9) for machine in machines},
        demand={part: rng.randint(1, 6) for part in parts},
        weight=rng.choice(["count", "count", "demand"]),
        current_layout={str(cell): tuple(machines[cell::3]) for cell in range(3)},
        together=rng.choice([(), (), (("M0", "M3"),)]),
        apart=rng.choice([(), (), (("M1", "M2"),)]),
    )
    sizes = rng.choice([{}, {"max_machines": 4}, {"cell_sizes": (5, 4, 2)}])
    moves = rng.choice([None, None, 4])
    return plant, Limits(cells=3, copies=(1, rng.randint(1, 2)), duplication_budget=10, max_moves=moves, **sizes)


def branch(seed):
    """For each goal: the bound before and after branching, the best value found, and the true optimum."""
    problem, clock, start = Problem(*unstructured(seed)), Clock(600), Evidence()
    Annealer(problem, start, clock, [0]).spread(solve_feasibility(problem, clock).layout)
    middle = start.front[len(start.front) // 2]
    for goal in (Goal(EXCEPTIONAL), Goal(VOIDS, middle.exceptional), Goal(EXCEPTIONAL, middle.voids)):
        evidence = start.copy()
        better, finished = search_tree(problem, goal, start.best(goal), 1.0, 1e12, clock)
        assert finished
        root = Root(problem, goal, evidence, clock, 1.0)
        root.advance(1e10)
        before = evidence.bound(goal)
        for _ in range(2):  # the second resumes from the branches that the first left in the evidence
            Branching(root).advance(1e8)
        yield before, evidence.bound(goal), goal.value(evidence.best(goal)), goal.value(better or start.best(goal))


@pytest.mark.parametrize("listing", [False, True])
def test_branching_raises_bounds_and_never_past_the_optimum(monkeypatch, listing):
    if not listing:
        monkeypatch.setattr(Enumeration, "exhaust", lambda *_, **__: False)
    runs = [run for seed in range(8) for run in branch(seed + 8 * listing)]
    assert all(before <= after <= optimum <= found for before, after, found, optimum in runs)
    assert sum(before < after == optimum for before, after, _, optimum in runs) >= 3
