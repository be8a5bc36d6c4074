"""A first design within the limits, or the proof that there is none."""

from collections.abc import Iterable

import numpy as np

from cellform.engine.clock import Clock
from cellform.engine.evidence import Evidence
from cellform.engine.problem import EXCEPTIONAL, Goal, Problem
from cellform.engine.proof.feasibility import solve_feasibility
from cellform.engine.search.annealer import Annealer
from cellform.engine.search.construction import quick_layout

_RELIEF_WORK = 20_000  # for each part


def find_first_design(
    problem: Problem, evidence: Evidence, clock: Clock, seed: int, hints: Iterable[np.ndarray] = ()
) -> None:
    """Add the designs of the hinted layouts, and else any. The quick way is tried even when time is up."""
    annealer = Annealer(problem, evidence, clock, [seed])

    def start_from(layout: np.ndarray | None) -> None:
        if layout is not None:
            annealer.spread(layout)
            if not evidence.front and problem.shop.areas > 1:
                annealer.relieve(layout, Goal(EXCEPTIONAL), _RELIEF_WORK * (problem.shop.parts + 200))

    for hint in hints:
        start_from(hint)
    if not evidence.front and not evidence.impossible:
        start_from(quick_layout(problem, annealer.generator))
    for with_parts in (False, True):
        if not evidence.front and not evidence.impossible and not clock.expired():
            layout, family, evidence.impossible = solve_feasibility(problem, clock, with_parts=with_parts)
            if layout is not None and family is not None:
                evidence.add([problem.candidate(layout, family)])
            start_from(layout)
