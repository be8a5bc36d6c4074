"""A first design within the limits, or the proof that there is none."""

from collections.abc import Iterable
from itertools import count

import numpy as np

from cellform.engine.clock import Clock
from cellform.engine.evidence import Evidence
from cellform.engine.problem import EXCEPTIONAL, Goal, Problem
from cellform.engine.proof.feasibility import solve_feasibility
from cellform.engine.search.annealer import Annealer
from cellform.engine.search.construction import quick_layout

_RELIEF_WORK = 20_000  # for each part
_QUICK_ATTEMPTS = 4
_MODEL_PAIRS = 1500  # times the cells. A model with more would not decide viability in any time


def find_first_design(
    problem: Problem, evidence: Evidence, clock: Clock, seed: int, hints: Iterable[np.ndarray] = ()
) -> None:
    """Add the designs of the hinted layouts, and else any. The quick way is tried even when time is up."""
    annealer, shop, fitting = Annealer(problem, evidence, clock, [seed]), problem.shop, None

    def start_from(layout: np.ndarray | None) -> None:
        if layout is not None:
            annealer.spread(layout)
            if not evidence.front and shop.areas > 1:
                annealer.relieve(layout, Goal(EXCEPTIONAL), _RELIEF_WORK * (shop.parts + 200))

    def is_wanted() -> bool:
        return not evidence.front and not evidence.impossible and not clock.expired()

    def solve(*, with_parts: bool) -> np.ndarray | None:
        layout, family, evidence.impossible = solve_feasibility(problem, clock, with_parts=with_parts)
        if layout is not None and family is not None:
            evidence.add([problem.candidate(layout, family)])
        return layout

    for hint in hints:
        start_from(hint)
    if not evidence.front and not evidence.impossible:
        start_from(quick_layout(problem, annealer.generator))
    if is_wanted():
        start_from(fitting := solve(with_parts=False))
    for attempt in count() if problem.viability.required else ():
        if not is_wanted() or (attempt == _QUICK_ATTEMPTS and len(shop.part_units) * shop.cells <= _MODEL_PAIRS):
            break
        layout = quick_layout(problem, annealer.generator)
        if (layout := fitting if layout is None else layout) is None:
            break
        annealer.seek_viable(layout, _RELIEF_WORK * (shop.parts + 200) * min(attempt + 1, 10))
    if is_wanted():
        start_from(solve(with_parts=True))
