"""One call of each kernel on a toy plant, which compiles it. As a program, it does its share of them."""

import gc
import os
import sys
import threading
from collections.abc import Callable
from functools import cache

import numpy as np

from cellform.engine.clock import Clock
from cellform.engine.compiled import random_state
from cellform.engine.kernel_cache import mark_compiled
from cellform.engine.placing.search import best_boxes
from cellform.engine.placing.site import Site
from cellform.engine.problem import VOIDS, Candidate, Goal, Problem
from cellform.engine.proof.assignment import assign_exactly, new_workspace
from cellform.engine.proof.columns.generation import ColumnGeneration
from cellform.engine.proof.columns.relaxation import Relaxation
from cellform.engine.proof.enumeration.layouts import Layouts
from cellform.engine.proof.enumeration.listing import list_columns
from cellform.engine.proof.pricing.clusters import clusters_of
from cellform.engine.proof.pricing.decomposition import decompose
from cellform.engine.proof.tree import search_tree
from cellform.engine.queues import Network, waits
from cellform.engine.saving.annealing import Sited, anneal
from cellform.engine.saving.bound.ascent import Ascent, Certificate, first_standing
from cellform.engine.saving.bound.closing import Closing
from cellform.engine.saving.bound.relaxation import Relaxation as Relaxed
from cellform.engine.saving.homing import send_home
from cellform.engine.saving.question import Question
from cellform.engine.search.archive import new_archive
from cellform.engine.search.design_annealing import Energy, anneal_design
from cellform.engine.search.families import Sorter
from cellform.engine.search.layout_annealing import anneal_layout, views_of
from cellform.floor.premises import Premises
from cellform.limits import Limits
from cellform.plant import Costs, Plant

_GOAL = Goal(VOIDS, 6)


@cache
def _toy() -> tuple[Problem, Candidate]:
    pairs = tuple((f"{part}", f"{(part + step) % 5}") for part in range(6) for step in range(2))
    problem = Problem(Plant("toy", pairs), Limits(cells=2))
    design = problem.candidate(
        np.array([[1, 1, 0, 0, 0], [0, 0, 1, 1, 1]], dtype=np.bool_), np.array([0, 0, 1, 1, 1, 0])
    )
    assert design is not None
    return problem, design


def _run() -> tuple[tuple[float, float], int, np.ndarray, np.ndarray]:
    return (1.0, 0.1), 10, random_state(np.random.default_rng(0)), Clock(1).alarm


def _generation() -> ColumnGeneration:
    problem, design = _toy()
    relaxation = Relaxation(problem, _GOAL)
    generation = ColumnGeneration(relaxation, design, np.zeros(len(relaxation.sides)), 0, Clock(1))
    generation.pool.add(relaxation.columns_of(design))
    return generation


def _families() -> None:
    problem, design = _toy()
    Sorter(problem, design.layout, _GOAL).at(1.0)


def _design_annealing() -> None:
    problem, design = _toy()
    energy, archive = Energy((1.0, 1.0), 1.0, 1.0), new_archive(problem.shop, [])
    anneal_design(problem, design.layout, design.family, _GOAL, energy, archive, *_run())


def _layout_annealing() -> None:
    problem, design = _toy()
    views = views_of(problem, _GOAL, [1.0])
    anneal_layout(problem, design.layout, views, *_run())


def _tree() -> None:
    problem, design = _toy()
    search_tree(problem, _GOAL, design, 1.0, 1e5, Clock(1))


def _assignment() -> None:
    problem, design = _toy()
    assign_exactly(problem.shop, problem.loads, new_workspace(problem), design.layout, _GOAL, 9, 0, 1e5)


def _pricing() -> None:
    generation = _generation()
    generation.price(generation.duals, 1e6)


def _decomposition() -> None:
    generation = _generation()
    prices = generation.relaxation.prices(generation.duals)
    decompose(generation.shop, clusters_of(generation.shop, [[0, 1], [2, 3]]), prices, 2, 0.0)


def _duals() -> None:
    _generation().improve()


def _enumeration() -> None:
    generation = _generation()
    generation.price(generation.duals, 1e9)
    listing = list_columns(generation, 9, 1e9)[0]
    assert listing is not None
    list(
        Layouts(generation.shop, generation.relaxation.prices(generation.duals), listing, _GOAL).within(
            1e5, Clock(1).alarm
        )
    )


@cache
def _floor() -> tuple[Question, Sited]:
    design, routes = _toy()[1], {f"{part}": (f"{part % 5}", f"{(part + 1) % 5}") for part in range(6)}
    pairs = tuple((part, machine) for part, route in routes.items() for machine in route)
    plant = Plant(
        "toy", pairs, routes=routes, current_layout={"A": ("0", "2"), "B": ("1", "3", "4")}, costs=Costs(1, 1, 1)
    )
    question = Question(Premises(plant), Limits(cells=2, min_machines=2))
    return question, question.sited(design)


def _saving_annealing() -> None:
    question, start = _floor()
    anneal(question.problem, question.ledger, start, (9, 9), *_run())
    send_home(question.problem, question.ledger, start, (9, 9))


def _saving_duals() -> Certificate | None:
    question, start = _floor()
    relaxation = Relaxed(question, 9)
    return (
        Ascent(relaxation, first_standing(relaxation, start.layout), Clock(1e9), np.random.default_rng(0))
        .run(2e7)
        .certificate
    )


def _saving_enumeration() -> None:
    question, certificate = _floor()[0], _saving_duals()
    assert certificate is not None
    Closing(question, Relaxed(question, 9), certificate, (9, 9), Clock(1e9)).advance(0, question.ceiling, 1e9)


def _queues() -> None:
    steps = np.zeros(1, dtype=np.int64)
    waits(Network(np.ones(1), steps, steps + 1, np.ones(1, dtype=np.bool_)), 1, np.zeros(1), steps)


def _placing() -> None:
    for sizes in (np.ones((2, 2)), np.array([[1.0, 1.0], [2.0, 1.0]])):
        none, zeros = np.zeros((0, 4)), np.zeros(2, dtype=np.int64)
        today, flows = np.full((2, 4), np.nan), 1 - np.eye(2)
        best_boxes(
            Site(np.array([3.0, 1]), none, none, sizes, zeros, flows, today, zeros > 0, zeros, 0 * sizes[0]),
            Clock(0),
            0,
        )


FIRST: list[Callable[[], object]] = [_design_annealing, _tree, _layout_annealing, _families]
"""All that a small plant needs, the longest to compile first."""

LATER: list[Callable[[], object]] = [
    _pricing,
    _duals,
    _saving_annealing,
    _saving_duals,
    _queues,
    _decomposition,
    _enumeration,
    _assignment,
    _saving_enumeration,
    _placing,
]


def _compile_share(position: int, count: int) -> None:
    """Its own share first, then whatever the others have not finished. It ends when its parent's pipe closes."""
    threading.Thread(target=lambda: (os.read(0, 1), os._exit(0)), daemon=True).start()
    gc.disable()  # the compiler makes millions of objects, and this process is short-lived
    for sample in (*FIRST[position::count], *reversed(FIRST)):
        sample()
    if sys.platform != "win32":
        os.nice(10)
    for sample in (*LATER[position::count], *reversed(LATER)):
        sample()
    mark_compiled()


if __name__ == "__main__":
    _compile_share(*map(int, sys.argv[1:]))
