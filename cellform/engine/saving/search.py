"""Many short runs of annealing. The best designs lie in narrow valleys, so where a run starts matters most."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from cellform.engine.clock import Clock
from cellform.engine.compiled import in_python, random_state
from cellform.engine.problem import EXCEPTIONAL
from cellform.engine.problem.allowances import within_allowances
from cellform.engine.problem.shop import part_scores
from cellform.engine.saving.annealing import Sited, anneal
from cellform.engine.saving.findings import Plan, Progress
from cellform.engine.saving.homing import send_home
from cellform.engine.saving.ledger import Caps, usual_cost
from cellform.engine.saving.question import Question
from cellform.engine.search.construction import quick_layout

_ELITE = 12
_COLDEST = 0.08  # temperatures are in usual costs


def search(
    question: Question,
    caps: Caps,
    given: Sequence[Sited],
    progress: Progress,
    work: float,
    seed: list[int],
    clock: Clock,
) -> list[Plan]:
    """Runs start in turn from the leads, the relaxation's sketches, the best plans so far and the `given` designs."""
    shop, generator = question.shop, np.random.default_rng(seed)
    each = 250 + 20 * len(question.ledger.user_parts) / shop.units
    steps = int(min(work / each / 2, 28 * (shop.parts + 15 * shop.units * shop.cells) * max(work / 4e8, 1) ** 0.3))
    usual, elite, sketches = (
        usual_cost(question.ledger),
        progress.elite,
        progress.standing and progress.standing.sketches,
    )

    def one_of(count: int) -> int:
        """The earlier ones more often."""
        return int(count * generator.random() ** 2)

    def start(turn: int) -> tuple[Sited, float]:
        if turn in (0, 3) and progress.leads:
            return progress.leads[one_of(len(progress.leads))], generator.choice([0.5, 2])
        if (
            turn in (0, 1, 3)
            and sketches
            and (mended := _mended(question, *sketches[one_of(len(sketches))], generator))
        ):
            return mended, generator.choice([0.5, 2])
        if turn in (2, 4) and elite:
            return elite[one_of(len(elite))].sited, generator.choice([1, 2, 5])
        return given[one_of(len(given))], generator.choice([2, 5])

    plans = []
    for run in range(int(work / each / max(steps, 1))):
        if clock.expired():
            break
        begun, heat = start(run % 6)
        temperatures, state = (heat * usual, _COLDEST * usual), random_state(generator)
        cost, found = anneal(question.problem, question.ledger, begun, caps, temperatures, steps, state, clock.alarm)
        plans += plan_of(question, found, caps) if cost < math.inf else []
        elite = best_of([*elite, *plans[-1:]])
    return plans


def plan_of(question: Question, found: Sited, caps: Caps) -> list[Plan]:
    """One or none, from a viable design within the caps. The problem itself tests it."""
    cost, found = send_home(question.problem, question.ledger, found, caps)
    design = question.problem.candidate(found.layout, found.family)
    return [Plan(design, found.sites, cost)] if design else []


def best_of(plans: Iterable[Plan]) -> tuple[Plan, ...]:
    """The cheapest few, of which no two cost the same."""
    distinct = {round(plan.cost, 3): plan for plan in plans}
    return tuple(distinct[cost] for cost in sorted(distinct)[:_ELITE])


def _mended(question: Question, sets: np.ndarray, sites: np.ndarray, generator: np.random.Generator) -> Sited | None:
    """The sketch less the copies that break a limit, and filled up again. Each part goes where most of it is made."""
    problem, layout = question.problem, np.zeros_like(sets)
    for cell, unit in generator.permutation(np.argwhere(sets)):
        layout[cell, unit] = layout[:, unit].sum() < problem.shop.most[unit]
        if layout[:, unit].sum() > 1 and not in_python(within_allowances)(problem.shop, problem.usage(layout)):
            layout[cell, unit] = False
    filled = quick_layout(problem, generator, layout)
    if filled is None or not question.admits(filled, sites):
        return None
    return Sited(filled, part_scores(problem.shop, filled, EXCEPTIONAL)[0].argmin(axis=1), sites)
