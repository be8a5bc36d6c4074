"""Which layouts get a floor plan, and in what time."""

import math
from collections.abc import Sequence
from dataclasses import replace

from cellform.floor.plan import FloorPlan
from cellform.outcome import Outcome
from cellform.planning.advice.choices import Choice, choices
from cellform.planning.advice.selection import select
from cellform.planning.advice.timing import NOTICEABLE, slowdown
from cellform.planning.layouts.assessment import Assessment, Baseline
from cellform.plant import Plant
from cellform.solving.placement import PlanJob

MOST_PLANS = 4
SHARE_OF_TIME, LEAST_SHARE = 0.3, 0.15
SECONDS_A_MACHINE = 0.2


def solving_seconds(plant: Plant, time_limit: float) -> float:
    """What the floor plans leave of the time limit."""
    return time_limit * (1 - SHARE_OF_TIME * bool(plant.hall and plant.routes))


def plan_jobs(outcome: Outcome, time_limit: float, seed: int, workers: int, overhead: float) -> list[PlanJob]:
    """For the best layouts and, where today's distance is known, for rearranging without cells."""
    plant = outcome.plant
    if not (plant.hall and plant.routes and (found := choices(outcome))):
        return []
    baseline = Baseline(plant)
    designs = {f"floor plan {it.name}": it.design for it in _contenders(baseline, found)}
    wanted = {**designs, **({} if baseline.premises.distance is None else {"floor plan without cells": None})}
    left = max(time_limit - outcome.seconds, LEAST_SHARE * time_limit) / math.ceil(len(wanted) / workers)
    seconds = min(max(left - overhead, left / 2), SECONDS_A_MACHINE * max(len(baseline.premises.floor.machines), 10))
    return [PlanJob(name, plant, design, seconds, seed) for name, design in wanted.items()]


def with_plans(outcome: Outcome, plans: Sequence[FloorPlan], seconds: float) -> Outcome:
    return replace(outcome, plans=tuple(plans), seconds=outcome.seconds + seconds) if plans else outcome


class _Contender(Assessment):
    minds_fixed_machines = False  # a plan builds the cell around them


def _contenders(baseline: Baseline, found: Sequence[Choice]) -> list[Choice]:
    """The best, and then its viable rivals. Where the first two lengthen the lead time, the others keep it.

    That leaves two to choose from, as a plan can lose much of one layout's saving.
    """
    layouts = {choice.name: _Contender(baseline, choice.design) for choice in found}
    picked = [select(layouts, baseline.today).letter]
    while len(picked) < MOST_PLANS and (rest := {k: it for k, it in layouts.items() if it.viable and k not in picked}):
        if len(picked) >= 2 and all(slowdown(layouts[letter]) > NOTICEABLE for letter in picked[:2]):
            rest = {letter: it for letter, it in rest.items() if slowdown(it) <= NOTICEABLE} or rest
        picked.append(select(rest, baseline.today).letter)
    return [choice for letter in picked for choice in found if choice.name == letter]
