"""The rows of the `saving` method: their jobs, and their answers as the floor counts them."""

import math
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import permutations

from cellform.design import Cell, Design
from cellform.engine.compiled import HUGE
from cellform.engine.jobs import Job
from cellform.engine.problem import Candidate
from cellform.engine.saving.job import SavingJob
from cellform.engine.saving.ledger import Caps
from cellform.engine.saving.question import Question
from cellform.engine.sharing import is_as_tight
from cellform.engine.translation import candidate_of
from cellform.floor.premises import Premises
from cellform.floor.project import Project
from cellform.floor.viability import flaws
from cellform.limits import amount_text
from cellform.obstacles import obstacle
from cellform.outcome import Result
from cellform.saving_inputs import saving_limits
from cellform.solving.cases import Case
from cellform.solving.schedule import urgency

_MOST_COMPARED = 100
_COULD_WIN, _CANNOT_WIN = 6, 0.3  # times the urgency of another row, as the verdict rests on these


class SavingCase:
    """One set of limits, as the `saving` method narrows them."""

    def __init__(self, case: Case, premises: Premises) -> None:
        self.case, self._premises, self.limits = case, premises, saving_limits(case.plant, case.limits)
        self._obstacle = obstacle(case.plant, self.limits)
        if self.limits.cells < 2:
            self._obstacle = "A viable layout has at least two cells. Raise cells to 2."

    @cached_property
    def question(self) -> Question:
        return Question(self._premises, self.limits)

    @property
    def possible(self) -> bool:
        return self.case.possible and not self._obstacle

    def job(self, name: str, caps: Caps, previous: Sequence[Cell]) -> SavingJob:
        job = SavingJob(name, self.case.problem, self.case.evidence, self.question, caps)
        job.starts = self._candidates([previous])
        return job

    def result(self, caps: Caps, previous: Sequence[Cell], rivals: Iterable[Design]) -> Result:
        """The best of the search's plan and the `rivals` of other rows. The previous design wins a tie."""
        if self._obstacle:
            return Result(status="infeasible", reason=f"{self._size_note()}{self._obstacle}")
        findings, today = self.case.evidence.savings, self.question.todays_cost
        best, bound = findings.best(caps), today - findings.bound(caps)
        candidates = [*self._candidates([previous]), *([best.design] if best else ())]
        candidates += self._candidates(rival.areas for rival in rivals)
        within = (each for each in candidates if each.exceptional <= caps[0] and each.voids <= caps[1])
        designs = (self.case.design(each, previous, tidy=False) for each in within)
        scored = [(net, design) for design in designs if (net := net_saving(self._premises, design)) is not None]
        if not scored:
            return self._none(caps, bound)
        net, design = max(scored, key=lambda pair: pair[0])
        noise = 1e-5 + 1e-9 * (today + abs(net))
        if net > bound + noise:
            raise AssertionError(f"The bound {bound} on the net saving is below the design {design}, at {net}.")
        is_proven = bound <= net + noise
        return Result(
            status="optimal" if is_proven else "feasible",
            design=design,
            net_saving=net,
            net_saving_bound=net if is_proven else math.ceil(bound * 100) / 100,
            whole_cost=round(today - net, 6),
        )

    def _candidates(self, layouts: Iterable[Sequence[Cell]]) -> list[Candidate]:
        found = (candidate_of(self.question.problem, self.case.plant, cells) for cells in layouts if cells)
        return list(filter(None, found))

    def _none(self, caps: Caps, bound: float) -> Result:
        plant = self.case.plant
        weighted = "weighted " * (plant.weight == "demand")
        asked = [
            f"{amount_text(caps[0] / plant.incidence.weight_scale)} {weighted}exceptional elements",
            f"{caps[1]:,} voids",
        ]
        levels = " and ".join(text for text, cap in zip(asked, caps, strict=True) if cap < HUGE)
        wanted = f"viable layout within these limits{f' and with at most {levels}' * bool(levels)}"
        if bound > -math.inf:
            reason = f"No {wanted} was found in time, and none is ruled out. {self._size_note()}Raise time_limit."
            return Result(status="unknown", reason=reason, net_saving_bound=math.ceil(bound * 100) / 100)
        unpriced = (self.question.shop.most < self.case.problem.shop.most).any()
        reason = f"There is no {wanted}{' that buys only machines with a price' * bool(unpriced)}. {self._size_note()}"
        return Result(
            status="infeasible", reason=f"{reason}{'Lower the levels, or loosen' if levels else 'Loosen'} the limits."
        )

    def _size_note(self) -> str:
        if self.limits.max_machines == self.case.limits.max_machines:
            return ""
        return (
            f"Without max_machines, a cell holds at most the {self.limits.max_machines} types of today's largest area. "
        )


def net_saving(premises: Premises, design: Design) -> float | None:
    """None for a design that is not viable, or has a price that is not known."""
    return None if flaws(premises.workload, design) else Project(premises, premises.arrange(design)).net_saving


def open_by_promise(jobs: Sequence[SavingJob]) -> list[Job]:
    """The open ones. A row whose bound cannot beat the best layout so far gets little time."""
    least = min((plan.cost for job in jobs if (plan := job.evidence.savings.best(job.caps))), default=math.inf)
    for job in jobs:
        findings = job.evidence.savings
        job.urgency = urgency(findings.gap(job.caps)) * (
            _COULD_WIN if findings.bound(job.caps) < least else _CANNOT_WIN
        )
    return [job for job in jobs if job.is_open]


def share_savings(cases: Sequence[SavingCase]) -> None:
    """A plan passes to looser limits, and a bound to tighter ones."""
    for tight, loose in permutations(cases if len(cases) <= _MOST_COMPARED else (), 2):
        narrow, wide = tight.case.evidence, loose.case.evidence
        if (narrow.savings.plans or wide.savings.bounds) and is_as_tight(
            tight.question.problem, loose.question.problem
        ):
            wide.savings = wide.savings.with_plans(narrow.savings.plans)
            narrow.savings = narrow.savings.with_bounds(wide.savings.bounds)
