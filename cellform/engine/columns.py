"""Column generation for one goal: improve the duals, then turn them into a proven bound by exact pricing."""

from dataclasses import dataclass

import numpy as np

from cellform.engine.ascent import Smoothed, ascend
from cellform.engine.climb import climb
from cellform.engine.clock import Clock
from cellform.engine.evidence import Evidence
from cellform.engine.goal import EXCEPTIONAL, Goal
from cellform.engine.master import Master
from cellform.engine.pool import Pool
from cellform.engine.pricing import price_sets
from cellform.engine.problem import Candidate, Problem
from cellform.engine.relaxation import Relaxation

_BLURS = 0.4 * 0.5 ** np.arange(8)
_SHRINKS = (0.1, 0.2, 0.35, 0.5, 0.6, 0.7, 0.78, 0.85, 0.9, 0.94, 0.97, 0.99)
_ITERATIONS = 60
_ROUNDS_PER_STAGE = 25
_ACTIVE = 400
_POOL = 3000
_CHEAP_PRICING = 3e7
_MASTER_PARTS = 300


@dataclass(frozen=True)
class Certificate:
    """Duals with the proof that no column's profit is above `profit`, and so that no design is below `bound`."""

    duals: np.ndarray
    profit: float
    bound: float


class Columns:
    """Raises the bound on one goal in `evidence`, and leaves its state there for later jobs and for other goals."""

    def __init__(self, problem: Problem, goal: Goal, evidence: Evidence, clock: Clock, multiplier: float) -> None:
        self.problem, self.shop, self.goal, self.evidence, self.clock = problem, problem.shop, goal, evidence, clock
        self.relaxation, self.pool = Relaxation(problem, goal), Pool(problem.shop)
        self.generator = np.random.default_rng(evidence.rounds.get(goal, 0))
        self.certificate: Certificate | None = None
        self.work, self.stage, self.stage_rounds, self.pull = 0.0, 0, 0, 0.5
        self.support = self.pool.columns
        self._certified: np.ndarray | None = None
        self._pricing_is_cheap, self._finished = True, False
        best = self._best()
        value, other = self.relaxation.figures(problem.overlap(best.layout), best.layout @ self.shop.width[:-1])
        own = best.family, np.arange(self.shop.parts)
        multiplier *= self.relaxation.capped
        self.reference = other[own].astype(float)
        self.duals = np.zeros(len(self.relaxation.sides))
        self.duals[: self.shop.parts + 1] = [*(value[own] + multiplier * other[own]), multiplier]
        self._inherit()

    @property
    def converged(self) -> bool:
        return self.stage >= len(_BLURS)

    def advance(self, work: float) -> None:
        """Improve the duals and prove what they are worth, until they are optimal or the work is spent."""
        self.work = 0
        self.pool.add(self.columns_of(self._best()))
        while self.work < work and not self.evidence.is_optimal(self.goal) and not self.clock.expired():
            if not self.converged and self.work < work / 2:
                self._improve_duals()
            elif self._certified is self.duals or not self.certify(work - self.work):
                break
        if self.converged and self.certificate and not self._finished and not self.evidence.is_optimal(self.goal):
            self._finish(work - self.work)
        best = np.argsort(-self.pool.profits(self.relaxation.prices(self.duals)), kind="stable")[:_ACTIVE]
        self.evidence.relaxed[self.goal] = self.duals, self.pool.columns[best], self.stage

    def estimate(self, duals: np.ndarray | None = None) -> float:
        """The bound that the duals give if the pool holds their best column."""
        duals = self.duals if duals is None else duals
        self.work += 0.5 * self.pool.overlap.size + self.pool.columns.size
        return self.relaxation.estimate(duals, self.pool.profits(self.relaxation.prices(duals)).max())

    def certify(self, work: float) -> bool:
        """Price the duals exactly. Where that is too hard, shrink them: parts then drop out of pricing much sooner.

        The bound is concave in the duals, so duals shrunk by a factor keep at least that share of it.
        """
        end = self.work + work
        if self.price(self.duals, work * 0.7):
            return True
        for shrink in _SHRINKS if self.goal.sign > 0 else ():
            duals = self.duals * shrink
            promising = self.estimate(duals) > 1.05 * self.evidence.bound(self.goal) + 1
            if promising and not self.price(duals, end - self.work):
                break
        return False

    def price(self, duals: np.ndarray, work: float) -> bool:
        """Find the best column for the duals and record the bound. False where the work or time ran out first."""
        relaxation, shop = self.relaxation, self.shop
        prices, found = relaxation.prices(duals), np.zeros((64, shop.units + 1), dtype=np.int16)
        known = self.pool.profits(prices).max()
        count, profit, spent = price_sets(shop, prices, known, True, found, work, self.clock.alarm)
        self.work += min(spent, work)
        self._pricing_is_cheap = spent <= _CHEAP_PRICING
        if self.pool.add(found[:count]) and duals is self.duals and (profit - known) * shop.cells > self._blur():
            self.stage = min(self.stage, len(_BLURS) - 2)
        if spent == np.inf:
            return False
        bound = relaxation.estimate(duals, profit) - relaxation.margin(duals)
        self.evidence.prove(self.goal, relaxation.round_up(bound))
        if self.certificate is None or bound > self.certificate.bound:
            self.certificate = Certificate(duals, profit, bound)
            if multiplier := float(duals[shop.parts]):
                self.evidence.lines.add((self.goal.objective, multiplier, bound + multiplier * self.goal.cap))
        self._certified = duals
        return True

    def columns_of(self, candidate: Candidate) -> np.ndarray:
        kinds = self.relaxation.kind_of_anchor[self.problem.anchors(candidate.layout)]
        return np.column_stack([candidate.layout, kinds]).astype(np.int16)

    def _best(self) -> Candidate:
        best = self.evidence.best(self.goal)
        assert best is not None
        return best

    def _inherit(self) -> None:
        """Start from the designs and columns of all goals, and from the duals of the nearest goal of this kind."""
        goal, relaxed, front = self.goal, self.evidence.relaxed, self.evidence.front
        for candidate in (self._best(), *front[:: len(front) // 20 + 1]):
            self.pool.add(self.columns_of(candidate))
        alike = [g for g in relaxed if (g.objective, g.sign) == (goal.objective, goal.sign)]
        alike.sort(key=lambda g: abs(g.cap - goal.cap))
        for other in [*alike[:3], *[g for g in relaxed if g not in alike][:3]]:
            self.pool.add(relaxed[other][1])
        if alike:
            duals, _, stage = relaxed[alike[0]]
            duals = self.relaxation.feasible(duals)
            if alike[0] == goal:
                self.duals, self.stage = duals, stage
            elif self.estimate(duals) > self.estimate():
                self.duals = duals

    def _steps(self) -> np.ndarray:
        """[part]: what one more of its machines is worth, which is the scale of its dual."""
        slope = np.abs(self.relaxation.prices(self.duals).slope)
        return np.maximum(slope, 0.05 * slope.mean() + 1e-6)

    def _blur(self) -> float:
        """Roughly what smoothing hides of the bound at this stage."""
        return 0.05 * _BLURS[min(self.stage, len(_BLURS) - 1)] * float(self._steps().sum())

    def _improve_duals(self) -> None:
        """One proximal step: ascend on the best sets, look for better ones there, and move only if the bound rose."""
        relaxation = self.relaxation
        values = self.pool.profits(relaxation.prices(self.duals))
        order = np.argsort(-values, kind="stable")
        recent = np.arange(max(len(order) - _ACTIVE // 2, 0), len(order))
        trial, weights, active = self._ascend(np.union1d(order[:_ACTIVE], recent))
        self.support = self.pool.columns[active[np.argsort(-weights, kind="stable")[: (weights > 1e-3).sum()]]]
        prices = relaxation.prices(trial)
        trial_values = self.pool.profits(prices)
        promised = relaxation.estimate(trial, trial_values[active].max())
        best = np.argsort(-trial_values, kind="stable")
        picks = np.concatenate([best[:8], self.generator.choice(best[:_ACTIVE], 24), self.generator.choice(best, 8)])
        summits, spent = climb(self.shop, prices, self.pool.columns[np.unique(picks)], self.clock.alarm)
        self.work += spent + 2 * self.pool.overlap.size + 1e6
        if len(self.pool) > _POOL:
            self.pool.keep(np.unique(np.concatenate([order[: _POOL // 2], best[: _POOL // 4], recent])))
        self.pool.add(summits)
        if self._pricing_is_cheap and (self.stage or self.stage_rounds > 1):
            self.price(trial, _CHEAP_PRICING)
        here, there, blur = self.estimate(), self.estimate(trial), self._blur()
        self.stage_rounds += 1
        if there > here - blur:
            self.duals = trial
        surprised = promised - there > max(0.7 * (promised - here), blur)
        self.pull = min(max(self.pull * (1.4 if surprised else 0.7), 0.02), 50)
        if (there - here < 0.2 * blur and not surprised) or self.stage_rounds >= _ROUNDS_PER_STAGE:
            self.stage, self.stage_rounds = self.stage + 1, 0

    def _finish(self, work: float) -> None:
        """Column generation on the simplex master, which takes the last of the bound that smoothing hides."""
        if self.shop.parts > _MASTER_PARTS or not self._pricing_is_cheap:
            return
        steps, end = self._steps(), self.work + work
        radius = 0.01 * np.concatenate(
            [steps, [self.duals[self.shop.parts] + 0.01], [steps.mean() * 5] * len(self.relaxation.by_unit)]
        )
        master = Master(self.relaxation, self.duals, radius)
        while not self._finished and master.generate(self.pool, end - self.work - master.work, self.clock):
            known = len(self.pool)
            self._finished = not self.price(master.duals, _CHEAP_PRICING) or len(self.pool) == known
        self.work += master.work

    def _ascend(self, active: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        shop, relaxation, parts = self.shop, self.relaxation, self.shop.parts
        sets, kinds = self.pool.columns[active, :-1] > 0, self.pool.columns[active, -1]
        value, other = relaxation.figures(self.pool.overlap[active], sets @ shop.width[:-1])
        table = relaxation.coefficients(sets, kinds)
        columns, rows = np.nonzero(table)
        steps, blur = self._steps(), _BLURS[self.stage]
        per_cell = 0.15 * steps.sum() / shop.cells + 0.5 * steps.mean()
        sensitivity = 1.0 if self.goal.objective == EXCEPTIONAL else shop.weight.astype(float) ** 2
        scale = np.sqrt([*steps, 1 / max((sensitivity / steps).sum(), 1e-30), *[per_cell] * table.shape[1]])
        centre, sides, senses = self.duals.copy(), relaxation.sides.copy(), relaxation.senses.copy()
        centre[:parts] -= centre[parts] * self.reference
        sides[parts] += self.reference.sum()
        if not relaxation.capped:
            scale[parts], senses[parts] = 0, 0
        smoothed = Smoothed(
            value.astype(np.float32),
            (other - self.reference).astype(np.float32),
            np.searchsorted(columns, np.arange(len(active) + 1)),
            np.ascontiguousarray(rows),
            table[columns, rows],
            sides,
            senses,
            shop.cells,
            blur * steps,
            blur * per_cell,
            centre,
            scale,
            self.pull,
        )
        step, weights, evaluations = ascend(smoothed, _ITERATIONS, self.clock.alarm)
        self.work += evaluations * (0.5 * value.size + 60 * len(active) + 30 * len(step)) + 15 * value.size
        duals = centre + scale * step
        duals[:parts] += duals[parts] * self.reference
        return relaxation.feasible(duals), weights, active
