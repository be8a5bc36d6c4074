"""All that is found and proven about the saving within one set of limits. It is never changed in place."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from cellform.engine.problem import Candidate
from cellform.engine.saving.annealing import Sited
from cellform.engine.saving.bound.ascent import Standing
from cellform.engine.saving.bound.homes import CLOSE
from cellform.engine.saving.ledger import Caps


class Plan(NamedTuple):
    """A viable design, its cells' sites, and its cost: the trips over the horizon, and the project."""

    design: Candidate
    sites: np.ndarray
    cost: float

    @property
    def sited(self) -> Sited:
        return Sited(self.design.layout, self.design.family, self.sites)


class Progress(NamedTuple):
    """The work on one pair of caps. At any cap c on exceptional elements, no cost is below height − slope × c.

    `leads` are layouts that enumeration points to, and `elite` the best plans of distinct layouts. Annealing uses both.
    """

    rounds: int = 0
    standing: Standing | None = None
    height: float = 0.0
    slope: float = 0.0
    leads: tuple[Sited, ...] = ()
    elite: tuple[Plan, ...] = ()


@dataclass(frozen=True)
class Findings:
    """`plans` are those that no other beats in cost and in both objectives. An infinite bound rules all out."""

    plans: tuple[Plan, ...] = ()
    bounds: Mapping[Caps, float] = field(default_factory=dict)
    progress: Mapping[Caps, Progress] = field(default_factory=dict)

    def best(self, caps: Caps) -> Plan | None:
        return next((plan for plan in self.plans if _within(plan.design.point, caps)), None)

    def bound(self, caps: Caps) -> float:
        """No viable design within the caps costs less."""
        proven = (bound for looser, bound in self.bounds.items() if _within(caps, looser))
        return max([0.0, *proven, *(work.height - work.slope * caps[0] for work in self.progress.values())])

    def gap(self, caps: Caps) -> float:
        """0 where the best plan is proven, or that there is none."""
        best, bound = self.best(caps), self.bound(caps)
        if best is None:
            return float(bound < math.inf)
        return (best.cost - bound) / best.cost if bound < best.cost - CLOSE else 0.0

    def with_plans(self, plans: Iterable[Plan]) -> "Findings":
        """Of equal ones, the first found stays."""
        kept = list(self.plans)
        for new in plans:
            if not any(_beats(old, new) for old in kept):
                kept = [*(old for old in kept if not _beats(new, old)), new]
        return replace(self, plans=tuple(sorted(kept, key=lambda plan: (round(plan.cost, 6), *plan.design.point))))

    def with_bounds(self, bounds: Mapping[Caps, float]) -> "Findings":
        better = {caps: bound for caps, bound in bounds.items() if bound > self.bounds.get(caps, 0)}
        return replace(self, bounds={**self.bounds, **better})

    def with_progress(self, progress: Mapping[Caps, Progress]) -> "Findings":
        later = {caps: it for caps, it in progress.items() if it.rounds >= self.progress.get(caps, Progress()).rounds}
        return replace(self, progress={**self.progress, **later})

    def merged(self, other: "Findings") -> "Findings":
        return self.with_plans(other.plans).with_bounds(other.bounds).with_progress(other.progress)


def _within(point: tuple[int, int], caps: Caps) -> bool:
    return point[0] <= caps[0] and point[1] <= caps[1]


def _beats(plan: Plan, other: Plan) -> bool:
    return plan.cost <= other.cost + CLOSE and _within(plan.design.point, other.design.point)
