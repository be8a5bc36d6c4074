"""The job that works on one row of the `saving` method."""

from cellform.engine.clock import Clock
from cellform.engine.evidence import Evidence
from cellform.engine.jobs import Job
from cellform.engine.problem import Candidate, Problem
from cellform.engine.saving.ledger import Caps
from cellform.engine.saving.question import Question
from cellform.engine.saving.solver import SavingSolver


class SavingJob(Job):
    """`starts` are designs of an earlier run."""

    def __init__(self, name: str, problem: Problem, evidence: Evidence, question: Question, caps: Caps) -> None:
        super().__init__(name, "saving", problem.limits, problem, evidence)
        self.question, self.caps = question, caps
        self.starts: list[Candidate] = []

    @property
    def is_open(self) -> bool:
        return self.evidence.savings.gap(self.caps) > 0

    @property
    def team(self) -> object:
        return self.limits, self.caps

    def _work(self, evidence: Evidence, clock: Clock) -> None:
        """It starts from the front's designs within the cap. Its own go onto the front, if they are good enough."""
        within = [design for design in evidence.front if design.exceptional <= self.caps[0]] or evidence.front[:1]
        solver = SavingSolver(self.question, evidence.savings, self.caps, clock, self.seed, self.threads)
        solver.pursue([*self.starts, *within[:: max(len(within) // 6, 1)]])
        evidence.savings = solver.findings
        evidence.add(plan.design for plan in solver.findings.plans)
