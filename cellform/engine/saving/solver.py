"""Working on the saving under one pair of caps, in rounds of growing effort, until it is proven or time ends."""

import math
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import cycle

import numpy as np

from cellform.engine.clock import Clock
from cellform.engine.compiled import random_state
from cellform.engine.evidence import Evidence
from cellform.engine.problem import Candidate
from cellform.engine.saving.annealing import Sited, anneal
from cellform.engine.saving.bound.ascent import ENOUGH_STEPS, Ascent, Standing, first_standing
from cellform.engine.saving.bound.closing import Closing
from cellform.engine.saving.bound.homes import CLOSE
from cellform.engine.saving.bound.relaxation import Relaxation
from cellform.engine.saving.findings import Findings, Plan, Progress
from cellform.engine.saving.ledger import Caps, usual_cost
from cellform.engine.saving.question import Question
from cellform.engine.solver import FIRST_WORK
from cellform.engine.start import find_first_design

_COLD, _WARM, _HOT, _FROZEN = 0.4, 1.2, 3.0, 0.05  # temperatures, in usual costs


class SavingSolver:
    """Effort is counted and not timed, as in `Solver`."""

    def __init__(
        self, question: Question, findings: Findings, caps: Caps, clock: Clock, seed: int, threads: int
    ) -> None:
        self.question, self.findings, self.caps, self.clock = question, findings, caps, clock
        self._seed, self._threads = seed, threads
        self._starts: list[Sited] = []
        self._promising: list[Sited] = []

    def pursue(self, designs: Sequence[Candidate]) -> None:
        """`designs` are worth starting from, best first, although they may break the limits."""
        problem = self.question.problem
        fitting = [design for design in designs if problem.fits(design.layout)]
        if not fitting:
            evidence = Evidence()
            evidence.impossible = bool((problem.shop.least > problem.shop.most).any())
            find_first_design(problem, evidence, self.clock, self._seed)
            self._prove(math.inf if evidence.impossible else 0)
            fitting = evidence.front
        self._starts = [self.question.sited(design) for design in fitting[:8]]
        relaxation = Relaxation(self.question, self.caps[0]) if fitting else None
        while relaxation and self.findings.gap(self.caps) and not self.clock.expired():
            self._round(relaxation)

    def _round(self, relaxation: Relaxation) -> None:
        """Annealing, and then the bound. Spare threads anneal all the while."""
        done = self.findings.progress.get(self.caps, Progress()).rounds
        work = FIRST_WORK * 2 ** min(done, math.floor(math.log2(max(self.clock.seconds * 1e9 / 3 / FIRST_WORK, 1))))
        seed, starts, self._promising = [self._seed, *self.caps, done], self._in_turn(), []
        with ThreadPoolExecutor(max(self._threads - 1, 1)) as pool:
            spare = [
                pool.submit(self._anneal, starts[n:] + starts[:n], 2.5 * work, [*seed, n])
                for n in range(1, self._threads)
            ]
            self._add(self._anneal(starts, work if not spare or not done else 0, [*seed, 0]))
            self._bound(relaxation, work * (1.5 if spare else 1), np.random.default_rng(seed))
        for future in spare:
            self._add(future.result())

    def _in_turn(self) -> list[tuple[Sited, float]]:
        """Starts with their temperatures: layouts that enumeration points to, the best plan, and the given designs."""
        done, best = self.findings.progress.get(self.caps, Progress()).rounds, self.findings.best(self.caps)
        known = [best] if best else self.findings.plans[-1:]
        own = [Sited(plan.design.layout, plan.design.family, plan.sites) for plan in known]
        given, leads, turns = self._starts, self._promising, []
        for n in range(8):
            turns += [(start, _COLD) for start in leads[n : n + 1]]
            turns += [(given[(done + n) % len(given)], _WARM if n % 2 == done % 2 else _HOT)]
            turns += [(start, (_WARM, _HOT, _COLD)[(done + n) % 3]) for start in own]
        return turns

    def _anneal(self, starts: list[tuple[Sited, float]], work: float, seed: list[int]) -> list[Plan]:
        question, shop, state = self.question, self.question.shop, random_state(np.random.default_rng(seed))
        each = 250 + 16 * len(question.ledger.user_parts) / shop.units
        steps = int(min(work / each / 2, 40 * (shop.parts + 15 * shop.units * shop.cells) * max(work / 2e8, 1) ** 0.4))
        usual, plans = usual_cost(question.ledger), list[Plan]()
        for (start, heat), _ in zip(cycle(starts), range(int(work / each / max(steps, 1))), strict=False):
            if self.clock.expired():
                break
            temperatures = heat * usual, _FROZEN * usual
            cost, found = anneal(
                question.problem, question.ledger, start, self.caps, temperatures, steps, state, self.clock.alarm
            )
            plans += self._plans(found, cost)
        return plans

    def _bound(self, relaxation: Relaxation, work: float, generator: np.random.Generator) -> None:
        progress = self.findings.progress.get(self.caps, Progress())
        standing = progress.standing or self._first_standing(relaxation)
        is_settled = standing.certificate is not None and standing.steps >= ENOUGH_STEPS
        standing = standing if is_settled else Ascent(relaxation, standing, self.clock, generator).run(work)
        progress = progress._replace(rounds=progress.rounds + 1, standing=standing)
        if certificate := standing.certificate:
            slope = relaxation.per_pair(certificate.vector)
            progress = progress._replace(height=certificate.bound + slope * relaxation.cap, slope=slope)
            self._prove(certificate.bound)
        self.findings = self.findings.with_progress({self.caps: progress})
        if certificate and self.findings.gap(self.caps):
            closing, best = (
                Closing(self.question, relaxation, certificate, self.caps, self.clock),
                self.findings.best(self.caps),
            )
            cutoff = best.cost if best else self.question.ceiling
            closing.advance(
                self.findings.bound(self.caps), cutoff, work * 2 if is_settled else max(work / 4, FIRST_WORK)
            )
            self._add(self._plans(closing.best, closing.cutoff) if closing.best else [])
            self._prove(closing.bound)
            self._promising = closing.promising

    def _first_standing(self, relaxation: Relaxation) -> Standing:
        """The duals of other caps are a good start, though not their certificate."""
        for other in self.findings.progress.values():
            if other.standing:
                vector = np.where(relaxation.scale > 0, other.standing.vector, relaxation.start)
                return Standing(vector, other.standing.pool, 0, None)
        return first_standing(relaxation, self._starts[0].layout)

    def _plans(self, found: Sited, cost: float) -> Iterator[Plan]:
        if cost < math.inf and (design := self.question.problem.candidate(found.layout, found.family)):
            yield Plan(design, found.sites, cost)

    def _add(self, plans: Iterable[Plan]) -> None:
        self.findings = self.findings.with_plans(plans)

    def _prove(self, bound: float) -> None:
        is_impossible = bound >= self.question.ceiling - CLOSE
        self.findings = self.findings.with_bounds({self.caps: math.inf if is_impossible else bound})
