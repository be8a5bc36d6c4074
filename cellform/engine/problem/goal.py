"""One question to the engine."""

from typing import NamedTuple

from cellform.engine.compiled import HUGE
from cellform.engine.problem.candidates import Candidate

EXCEPTIONAL, VOIDS = 0, 1
"""The two objectives, as positions in `Candidate.point`."""

Rank = tuple[int, int, int, int]


class Goal(NamedTuple):
    """Minimise `sign` × one objective, with the other at most `cap`. Only minimising (`sign` 1) takes a cap.

    With `ties`, equal designs are then ranked by the other objective, cost and machines placed.
    """

    objective: int
    cap: int = HUGE
    sign: int = 1
    ties: bool = False

    @property
    def other(self) -> int:
        return 1 - self.objective

    @property
    def untied(self) -> "Goal":
        return self._replace(ties=False)

    def value(self, candidate: Candidate) -> int:
        return self.sign * candidate.point[self.objective]

    def admits(self, candidate: Candidate) -> bool:
        return candidate.point[self.other] <= self.cap

    def rank(self, candidate: Candidate) -> Rank:
        return self.value(candidate), candidate.point[self.other], candidate.cost, candidate.placed

    def step(self, multiplier: float, mean_weight: float) -> float:
        """What one operation, inside its cell or not, typically changes the energy by. Heat is measured in it."""
        per_exceptional, per_void = self.rates(multiplier)
        return abs(per_exceptional) * mean_weight + abs(per_void)

    def rates(self, multiplier: float) -> tuple[float, float]:
        """The prices of an exceptional element and of a void, where the other objective costs `multiplier`."""
        return (float(self.sign), multiplier) if self.objective == EXCEPTIONAL else (multiplier, float(self.sign))
