"""From evidence to answers: the ideals, what each scenario asks of the engine, and its row."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from decimal import Decimal

from cellform.design import Cell, Design
from cellform.engine.clock import Clock
from cellform.engine.compiled import HUGE
from cellform.engine.evidence import Evidence
from cellform.engine.problem import EXCEPTIONAL, VOIDS, Candidate, Goal, Problem
from cellform.engine.search.families import Sorter
from cellform.engine.translation import Namer, candidate_of
from cellform.floor.premises import Premises
from cellform.goals import Ideals, NisKind, Scenario, largest_acceptable, satisfaction
from cellform.limits import Limits
from cellform.obstacles import obstacle
from cellform.outcome import Front, Result, Status
from cellform.plant import Plant
from cellform.solving.remedies import NONE_VIABLE, OUT_OF_TIME, clashing_limits, limit_remedies, unmet_levels


class Case:
    """One plant within one set of limits, and all that is known of it.

    `scale` is the case whose worst designs are the NIS. `only_viable` leaves them as they are, so that a level means
    the same with it and without.
    """

    def __init__(self, namer: Namer, limits: Limits, evidence: Evidence, premises: Callable[[], Premises]) -> None:
        self.namer, self.limits, self.label, self.evidence = namer, limits, "", evidence
        self.plant: Plant = namer.plant
        self._premises, self.scale = premises, self
        self.obstacle = obstacle(self.plant, limits)
        self._problem: Problem | None = None
        self._remedies: list[str] | None = None

    @property
    def problem(self) -> Problem:
        self._problem = self._problem or Problem(self.plant, self.limits)
        return self._problem

    @property
    def possible(self) -> bool:
        return not self.obstacle and not self.evidence.impossible

    @property
    def is_doubtful(self) -> bool:
        """Whether it lacks a viable design, which on all but small plants no proof could rule out."""
        return self.limits.only_viable and not self.evidence.front

    def ideal_goals(self, nis: NisKind) -> dict[str, tuple["Case", Goal]]:
        """The four goals behind the ideals. A payoff NIS is the best of one objective where the other is at its PIS."""
        far = [(self.scale, Goal(EXCEPTIONAL, sign=-1)), (self.scale, Goal(VOIDS, sign=-1))]
        if nis == "payoff":
            front = self.evidence.front
            far = [
                (self, Goal(EXCEPTIONAL, front[-1].voids if front else HUGE)),
                (self, Goal(VOIDS, front[0].exceptional if front else HUGE)),
            ]
        return {
            "PIS exceptional": (self, Goal(EXCEPTIONAL)),
            "NIS exceptional": far[0],
            "PIS voids": (self, Goal(VOIDS, self.problem.most_exceptional)),
            "NIS voids": far[1],
        }

    def ideals(self, nis: NisKind) -> Ideals | None:
        if not self.evidence.front:
            return None
        goals = self.ideal_goals(nis).values()
        values = [case.evidence.incumbent(goal).point[goal.objective] for case, goal in goals]
        proven = all(case.evidence.is_optimal(goal) for case, goal in goals)
        return Ideals(values[0], values[1], values[2], values[3], proven=proven)

    def caps(self, scenario: Scenario, ideals: Ideals | None) -> tuple[int, int]:
        """The most exceptional elements and voids that the scenario accepts."""
        caps: list[list[int | None]] = [[], []]
        if scenario.max_exceptional is not None:
            caps[0].append(math.floor(Decimal(str(scenario.max_exceptional)) * self.plant.incidence.weight_scale))
        if ideals:
            caps[0].append(largest_acceptable(scenario.lambda1, ideals.ee_pis, ideals.ee_nis))
            caps[1].append(largest_acceptable(scenario.lambda2, ideals.ve_pis, ideals.ve_nis))
        exceptional, voids = (min([HUGE, *(cap for cap in some if cap is not None)]) for some in caps)
        return exceptional, voids

    def goal(self, scenario: Scenario, ideals: Ideals | None) -> tuple[Goal, int]:
        """The scenario's goal, and its cutoff: the value above which its optimum misses the scenario."""
        caps, objective = self.caps(scenario, ideals), EXCEPTIONAL if scenario.method == "strict" else VOIDS
        cap = min(caps[0], self.problem.most_exceptional) if objective == VOIDS else caps[1]
        return Goal(objective, cap, ties=True), caps[objective]

    def result(self, scenario: Scenario, ideals: Ideals | None, previous: Sequence[Cell], clock: Clock) -> Result:
        """`clock` limits the search for a remedy."""
        evidence = self.evidence
        if not self.possible:
            if self.obstacle:
                return Result(status="infeasible", reason=self.obstacle)
            if self._remedies is None and not clock.expired():
                self._remedies = limit_remedies(self.plant, self.limits, clock)
            return Result(status="infeasible", reason=clashing_limits(self.plant, scenario, self._remedies or []))
        if not evidence.front:
            return Result(status="unknown", reason=NONE_VIABLE if self.limits.only_viable else OUT_OF_TIME)
        goal, cutoff = self.goal(scenario, ideals)
        best, bound = evidence.best(goal), evidence.bound(goal)
        if best is None or goal.value(best) > cutoff:
            proven = bound > cutoff or bound == HUGE
            reason = unmet_levels(self.plant, scenario, self.caps(scenario, ideals), ideals, evidence, proven)
            if proven:
                return Result(status="infeasible", reason=reason, ideals=ideals)
            return Result(status="unknown", reason=reason, ideals=ideals, bound=bound)
        value = goal.value(best)
        if bound > value:
            raise AssertionError(f"The bound {bound} for {goal} is above the design {best}.")
        design = self.design(self._familiar(best, goal, previous), previous)
        status: Status = "optimal" if bound == value else "feasible"
        return with_levels(Result(status=status, design=design, value=value, bound=bound), ideals)

    def front(self) -> Front:
        points = self.evidence.front
        return Front(
            self.label, self.limits, tuple(map(self.design, points)), tuple(map(self.evidence.is_efficient, points))
        )

    def design(self, candidate: Candidate, previous: Sequence[Cell] = (), *, tidy: bool = True) -> Design:
        design = self.namer.design(candidate, self.limits, previous, tidy=tidy)
        return self._premises().held_in_place(design) if self.limits.max_moves == 0 else design

    def _familiar(self, best: Candidate, goal: Goal, previous: Sequence[Cell]) -> Candidate:
        """The previous design where it is as good as the best, or else its layout with new families if that is."""
        old = candidate_of(self.problem, self.plant, previous) if previous else None
        if old is None:
            return best
        family = Sorter(self.problem, old.layout, goal._replace(cap=best.point[goal.other])).within_cap()[0]
        refilled = self.problem.candidate(old.layout, family)
        return next(option for option in (old, refilled, best) if option and goal.rank(option) == goal.rank(best))


def with_levels(result: Result, ideals: Ideals | None) -> Result:
    """The result with the ideals, and the levels that its design reaches under them."""
    if ideals is None or result.design is None:
        return replace(result, ideals=ideals)
    return replace(
        result,
        ideals=ideals,
        lambda1=float(satisfaction(result.design.exceptional_score, ideals.ee_pis, ideals.ee_nis)),
        lambda2=float(satisfaction(result.design.voids, ideals.ve_pis, ideals.ve_nis)),
    )
