"""The loop of column generation: better duals from the pool, better columns from the duals."""

from dataclasses import dataclass

import numpy as np

from cellform.engine.clock import Clock
from cellform.engine.problem import Candidate
from cellform.engine.proof.columns.master import Master
from cellform.engine.proof.columns.pool import Pool
from cellform.engine.proof.columns.proximal import dual_scales, proximal_step
from cellform.engine.proof.columns.relaxation import Relaxation
from cellform.engine.proof.pricing.climbing import climb, starting_sets
from cellform.engine.proof.pricing.exact import Pricing

BLURS = 0.4 * 0.5 ** np.arange(8)
"""The smoothing of each stage, as a share of what one machine is worth to a part."""

ACTIVE = 400
_POOL = 3000
_ROUNDS_PER_STAGE = 25
_CHEAP_PRICING = 3e7
_MASTER_PARTS = 300
_RUINOUS, _MOST_RESTARTS = 0.2, 4  # a column that adds this share to the gap ends pricing, so many times in a row
_NO_PROFIT = -1e200


@dataclass(frozen=True)
class Certificate:
    """Duals with the proof that no column's profit is above `profit`, and so that no design is below `bound`."""

    duals: np.ndarray
    profit: float
    bound: float


class ColumnGeneration:
    """Raises the Lagrangian bound of one relaxation, from given duals and near a known design.

    Attributes:
        certificate: the best bound proven so far.
        support, weights: the columns of the relaxation's solution, and about how many cells each stands for.
        work: estimated nanoseconds spent.
        pricing_work: what the last exact pricing took, or None where it was cut short.
    """

    def __init__(self, relaxation: Relaxation, near: Candidate, duals: np.ndarray, stage: int, clock: Clock) -> None:
        self.relaxation, self.shop, self.clock = relaxation, relaxation.shop, clock
        self.duals, self.stage, self.pool = duals, stage, Pool(relaxation.merged)
        self.certificate: Certificate | None = None
        self.support, self.weights = self.pool.columns, np.zeros(0)
        self.work, self.polished, self.last_stage = 0.0, False, len(BLURS) - 1
        self.pricing_work: float | None = 0.0
        self._reference = relaxation.own_figures(near)[1].astype(float)
        self._generator, self._stage_rounds, self._pull = np.random.default_rng(stage), 0, 0.5
        self._near_value, self._restarts = relaxation.goal.value(near), 0
        self._priced: np.ndarray | None = None
        self._pricing: tuple[np.ndarray, Pricing, float] | None = None

    @property
    def converged(self) -> bool:
        return self.stage > self.last_stage

    @property
    def is_priced(self) -> bool:
        return self._priced is self.duals

    @property
    def is_cheap_to_price(self) -> bool:
        return self.pricing_work is not None and self.pricing_work <= _CHEAP_PRICING

    def estimate(self, duals: np.ndarray) -> float:
        """The bound that the duals give if the pool holds their best column."""
        self.work += 0.5 * self.pool.overlap.size + self.pool.columns.size + 1e5
        return self.relaxation.estimate(duals, self.pool.profits(self.relaxation.prices(duals)).max())

    def price(self, duals: np.ndarray, work: float, threads: int = 1, leeway: float = 0) -> bool:
        """Find the duals' best column, which proves their bound. False where the work or the time ran out first.

        Pricing the same duals again goes on from there. The bound may lose `leeway`, which spares the search near-ties.
        """
        relaxation, prices = self.relaxation, self.relaxation.prices(duals)
        known = self.pool.profits(prices).max(initial=_NO_PROFIT)
        known += max(leeway - relaxation.margin(duals), 0) / self.shop.cells
        if self._pricing is None or self._pricing[0] is not duals:
            self._pricing = duals, Pricing(relaxation, prices, known, self.clock), known
        _, pricing, expected = self._pricing
        before, pricing.threshold = pricing.work, max(pricing.threshold, known)
        promised = relaxation.estimate(duals, expected)
        ruinous = expected + max(self._blur(), _RUINOUS * (self._near_value - promised)) / self.shop.cells
        may_restart = duals is self.duals and self._restarts < _MOST_RESTARTS
        pricing.advance(work, threads, until=ruinous if may_restart else np.inf)
        self.pricing_work = pricing.work if pricing.is_finished else None
        self.work += pricing.work - before + 2e5
        self.pool.add(pricing.columns)
        surprise, restart = (
            (pricing.threshold - expected) * self.shop.cells,
            may_restart and pricing.threshold > ruinous,
        )
        self._restarts = 0 if pricing.is_finished else self._restarts + restart
        if (
            surprise > self._blur()
            and duals is self.duals
            and (pricing.is_finished or restart or not pricing.can_resume)
        ):
            self.stage = min(self.stage, self.last_stage - 1 - (surprise > 8 * self._blur()))
        bound = relaxation.estimate(duals, pricing.greatest_profit) - relaxation.margin(duals)
        if bound > (self.certificate.bound if self.certificate else -np.inf):
            self.certificate = Certificate(duals, pricing.greatest_profit, bound)
        if pricing.is_finished:
            self._priced, self._pricing = duals, None
        return pricing.is_finished

    def improve(self) -> float:
        """One proximal step: ascend on the best sets, look for better ones there, and move unless the bound fell.

        Returns the estimate at the duals that it ends on.
        """
        relaxation, pool, before = self.relaxation, self.pool, self.work
        order = np.argsort(-pool.profits(relaxation.prices(self.duals)), kind="stable")
        count = min(60 + 3 * self.shop.units, ACTIVE)
        recent = np.arange(max(len(order) - count // 2, 0), len(order))
        active = np.union1d(order[:count], recent)
        columns, alarm = pool.columns[active], self.clock.alarm
        trial, weights, ascent_work = proximal_step(
            relaxation, columns, pool.overlap[active], self.duals, self._reference, BLURS[self.stage], self._pull, alarm
        )
        self.support, self.weights = columns[weights > 1e-3], weights[weights > 1e-3]
        prices = relaxation.prices(trial)
        values = pool.profits(prices)
        promised = relaxation.estimate(trial, values[active].max())
        best = np.argsort(-values, kind="stable")
        summits, spent = climb(
            self.shop, prices, starting_sets(self.shop, pool.columns[best[:count]], self._generator), alarm
        )
        self.work += ascent_work + spent + 2 * pool.overlap.size + 1e6
        if len(pool) > _POOL:
            pool.keep(np.unique(np.concatenate([order[: _POOL // 2], best[: _POOL // 4], recent])))
        pool.add(summits[relaxation.permits(summits)])
        affordable = _CHEAP_PRICING if self.last_stage == len(BLURS) - 1 else (self.work - before) / 2
        if self.pricing_work is not None and self.pricing_work <= affordable and (self.stage or self._stage_rounds > 1):
            self.price(trial, _CHEAP_PRICING)
        here, there, blur = self.estimate(self.duals), self.estimate(trial), self._blur()
        self._stage_rounds += 1
        surprised = promised - there > max(0.7 * (promised - here), blur)
        self._pull = min(max(self._pull * (1.4 if surprised else 0.7), 0.02), 50)
        if (there - here < 0.2 * blur and not surprised) or self._stage_rounds >= _ROUNDS_PER_STAGE:
            self.stage, self._stage_rounds = self.stage + 1, 0
        if there <= here - blur:
            return here
        self.duals = trial
        return there

    def polish(self, work: float) -> None:
        """Column generation on the simplex master, which takes the last of the bound that smoothing hides."""
        if self.polished or self.shop.parts > _MASTER_PARTS or not self.is_cheap_to_price:
            return
        steps, end, rows = dual_scales(self.relaxation, self.duals), self.work + work, len(self.relaxation.by_unit)
        usual = steps.sum() / self.relaxation.merged.heads.sum()
        radius = 0.01 * np.array([*steps, self.duals[self.shop.parts] + 0.01, *[5 * usual] * rows])
        master = Master(self.relaxation, self.duals, radius)
        while not self.polished and master.generate(self.pool, end - self.work - master.work, self.clock):
            known = len(self.pool)
            self.polished = not self.price(master.duals, _CHEAP_PRICING) or len(self.pool) == known
        self.work += master.work

    def best_columns(self, count: int) -> np.ndarray:
        values = self.pool.profits(self.relaxation.prices(self.duals))
        return self.pool.columns[np.argsort(-values, kind="stable")[:count]]

    def _blur(self) -> float:
        """Roughly what smoothing hides of the bound at this stage."""
        return 0.05 * BLURS[min(self.stage, len(BLURS) - 1)] * float(dual_scales(self.relaxation, self.duals).sum())
