"""Runs every kernel once on a toy plant, so that Numba compiles them or loads them from its cache."""

import threading

from cellform.engine.clock import Clock
from cellform.engine.closing import Closing
from cellform.engine.columns import Columns
from cellform.engine.evidence import Evidence
from cellform.engine.goal import VOIDS, Goal
from cellform.engine.problem import Problem
from cellform.engine.search import Search
from cellform.engine.start import quick_layout
from cellform.engine.tree import search_tree
from cellform.limits import Limits
from cellform.plant import Plant

_LOCK = threading.Lock()
_DONE = threading.Event()


def rehearse() -> None:
    with _LOCK:
        if _DONE.is_set():
            return
        pairs = tuple((f"{part}", f"{(part + step) % 5}") for part in range(6) for step in range(2))
        problem, evidence, clock = Problem(Plant("toy", pairs), Limits(cells=2)), Evidence(), Clock(1e6)
        search, goal = Search(problem, evidence, clock, [0]), Goal(VOIDS, 6)
        layout = quick_layout(problem, search.generator)
        assert layout is not None
        search.spread(layout)
        search.explore(1e7)
        search_tree(problem, goal, evidence.front[0], 1.0, 1e6, clock)
        columns = Columns(problem, goal, evidence, clock, 1.0)
        columns.advance(3e6)
        columns.certify(1e7)
        if columns.search.certificate:
            Closing(columns.search, evidence, 1e7).exhaust(evidence.front[0].voids, ties=False)
        if not clock.expired():
            _DONE.set()
