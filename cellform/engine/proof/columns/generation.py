"""The loop of column generation: better duals from the pool, better columns from the duals."""

from dataclasses import dataclass

import numpy as np

from cellform.engine.clock import Clock
from cellform.engine.problem import EXCEPTIONAL, Candidate
from cellform.engine.proof.columns.ascent import Smoothed, ascend
from cellform.engine.proof.columns.climbing import climb
from cellform.engine.proof.columns.master import Master
from cellform.engine.proof.columns.pool import Pool
from cellform.engine.proof.columns.pricing import price_sets, whole_problem
from cellform.engine.proof.columns.relaxation import Relaxation

BLURS = 0.4 * 0.5 ** np.arange(8)
"""The smoothing of each stage, as a share of what one machine is worth to a part."""

ACTIVE = 400
_POOL = 3000
_ITERATIONS = 60
_ROUNDS_PER_STAGE = 25
_CHEAP_PRICING = 3e7
_MASTER_PARTS = 300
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
        self.duals, self.stage, self.pool = duals, stage, Pool(self.shop)
        self.certificate: Certificate | None = None
        self.support, self.weights = self.pool.columns, np.zeros(0)
        self.work, self.polished = 0.0, False
        self.pricing_work: float | None = 0.0
        self._reference = relaxation.own_figures(near)[1].astype(float)
        self._generator, self._stage_rounds, self._pull = np.random.default_rng(stage), 0, 0.5
        self._priced: np.ndarray | None = None

    @property
    def converged(self) -> bool:
        return self.stage >= len(BLURS)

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

    def price(self, duals: np.ndarray, work: float) -> bool:
        """Find the duals' best column, which proves their bound. False where the work or the time ran out first."""
        relaxation, shop = self.relaxation, self.shop
        prices, whole = relaxation.prices(duals), whole_problem(shop, len(relaxation.today))
        known = self.pool.profits(prices).max(initial=_NO_PROFIT)
        found, profit, solved, spent = price_sets(shop, prices, whole, known, None, work, self.clock.alarm)
        self.pricing_work = spent if solved == len(whole.size) else None
        self.work += spent + 2e5
        if self.pool.add(found) and duals is self.duals and (profit - known) * shop.cells > self._blur():
            self.stage = min(self.stage, len(BLURS) - 2)
        if self.pricing_work is None:
            return False
        bound = relaxation.estimate(duals, profit) - relaxation.margin(duals)
        if self.certificate is None or bound > self.certificate.bound:
            self.certificate = Certificate(duals, profit, bound)
        self._priced = duals
        return True

    def improve(self) -> float:
        """One proximal step: ascend on the best sets, look for better ones there, and move unless the bound fell.

        Returns the estimate at the duals that it ends on.
        """
        relaxation, pool = self.relaxation, self.pool
        order = np.argsort(-pool.profits(relaxation.prices(self.duals)), kind="stable")
        recent = np.arange(max(len(order) - ACTIVE // 2, 0), len(order))
        active = np.union1d(order[:ACTIVE], recent)
        trial = self._ascend(active)
        prices = relaxation.prices(trial)
        values = pool.profits(prices)
        promised = relaxation.estimate(trial, values[active].max())
        best, choose = np.argsort(-values, kind="stable"), self._generator.choice
        starts = pool.columns[np.unique(np.concatenate([best[:8], choose(best[:ACTIVE], 24), choose(best, 8)]))]
        summits, spent = climb(self.shop, prices, starts, self.clock.alarm)
        self.work += spent + 2 * pool.overlap.size + 1e6
        if len(pool) > _POOL:
            pool.keep(np.unique(np.concatenate([order[: _POOL // 2], best[: _POOL // 4], recent])))
        pool.add(summits[relaxation.rules.permit(summits)])
        if self.is_cheap_to_price and (self.stage or self._stage_rounds > 1):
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
        steps, end, rows = self._steps(), self.work + work, len(self.relaxation.by_unit)
        radius = 0.01 * np.array([*steps, self.duals[self.shop.parts] + 0.01, *[5 * steps.mean()] * rows])
        master = Master(self.relaxation, self.duals, radius)
        while not self.polished and master.generate(self.pool, end - self.work - master.work, self.clock):
            known = len(self.pool)
            self.polished = not self.price(master.duals, _CHEAP_PRICING) or len(self.pool) == known
        self.work += master.work

    def best_columns(self, count: int) -> np.ndarray:
        values = self.pool.profits(self.relaxation.prices(self.duals))
        return self.pool.columns[np.argsort(-values, kind="stable")[:count]]

    def _steps(self) -> np.ndarray:
        """[part]: what one more of its machines is worth, which is the scale of its dual."""
        per_exceptional, per_void = self.relaxation.goal.rates(self.duals[self.shop.parts])
        slope = np.abs(per_exceptional * self.shop.weight + per_void)
        return np.maximum(slope, 0.05 * slope.mean() + 1e-6)

    def _blur(self) -> float:
        """Roughly what smoothing hides of the bound at this stage."""
        return 0.05 * BLURS[min(self.stage, len(BLURS) - 1)] * float(self._steps().sum())

    def _ascend(self, active: np.ndarray) -> np.ndarray:
        shop, relaxation, parts = self.shop, self.relaxation, self.shop.parts
        sets, kinds = self.pool.columns[active, :-1] > 0, self.pool.columns[active, -1]
        rest = shop.areas - shop.cells
        overlap, sizes = (
            np.pad(self.pool.overlap[active], ((0, rest), (0, 0))),
            np.pad(sets @ shop.width[:-1], (0, rest)),
        )
        value, other = relaxation.figures(overlap, sizes)
        table = relaxation.coefficients(sets, kinds)
        columns, rows = np.nonzero(table)
        steps, blur = self._steps(), BLURS[self.stage]
        per_cell = 0.15 * steps.sum() / shop.cells + 0.5 * steps.mean()
        sensitivity = 1.0 if relaxation.goal.objective == EXCEPTIONAL else shop.weight.astype(float) ** 2
        scale = np.sqrt([*steps, 1 / max((sensitivity / steps).sum(), 1e-30), *[per_cell] * table.shape[1]])
        centre, sides, senses = self.duals.copy(), relaxation.sides.copy(), relaxation.senses.copy()
        centre[:parts] -= centre[parts] * self._reference
        sides[parts] += self._reference.sum()
        if not relaxation.capped:
            scale[parts], senses[parts] = 0, 0
        smoothed = Smoothed(
            value=value.astype(np.float32),
            other=(other - self._reference).astype(np.float32),
            row_start=np.searchsorted(columns, np.arange(len(active) + 1)),
            rows=np.ascontiguousarray(rows),
            coefficients=table[columns, rows],
            sides=sides,
            senses=senses,
            excess=relaxation.excess,
            cells=shop.cells,
            min_parts=shop.min_parts,
            part_blur=blur * steps,
            set_blur=blur * per_cell,
            centre=centre,
            scale=scale,
            pull=float(self._pull),
        )
        step, weights, evaluations = ascend(smoothed, _ITERATIONS, self.clock.alarm)
        self.work += evaluations * (0.5 * value.size + 60 * len(active) + 30 * len(step)) + 15 * value.size
        self.support, self.weights = self.pool.columns[active[weights > 1e-3]], weights[weights > 1e-3]
        duals = centre + scale * step
        duals[:parts] += duals[parts] * self._reference
        return relaxation.feasible(duals) if np.isfinite(duals).all() else self.duals
