"""Raising the relaxation's bound by subgradient steps with momentum.

Each step takes the best columns that climbing finds, which only steers. The bound comes from exact pricing, at the
mean of the last duals.
"""

from typing import NamedTuple

import numpy as np

from cellform.engine.clock import Clock
from cellform.engine.saving.bound.columns import best_known, empty_column
from cellform.engine.saving.bound.pricing import list_columns
from cellform.engine.saving.bound.relaxation import Prices, Relaxation

ENOUGH_STEPS = 700
_FEWEST_STEPS = 20

_POOL, _MOMENTUM, _FIRST_STEP, _LAST_STEP = 16, 0.9, 0.3, 0.003
_CLIMB_EVERY, _PRICE_EVERY, _MOST_SKETCHES, _NARROWING = 3, 100, 100, 1.6


class Certificate(NamedTuple):
    """Duals, and for each slot a profit that no column passes at them. No design within the cap is below `bound`."""

    vector: np.ndarray
    profits: np.ndarray
    bound: float


class Standing(NamedTuple):
    """Where the ascent has got to. `steps` is the length of its longest run.

    `sketches` are cells and their sites that it chose on the way. They may break the limits that the relaxation prices.
    """

    vector: np.ndarray
    pool: np.ndarray  # [slot, row, unit]
    steps: int
    certificate: Certificate | None
    sketches: tuple[tuple[np.ndarray, np.ndarray], ...] = ()


def first_standing(relaxation: Relaxation, layout: np.ndarray) -> Standing:
    pool = np.zeros((len(relaxation.pieces.kinds), _POOL, layout.shape[1]), dtype=np.bool_)
    pool[:-1] = layout[np.arange(_POOL) % len(layout)]
    return Standing(relaxation.start, pool, 0, None)


class Ascent:
    """One run of steps, from long ones to short ones."""

    def __init__(
        self, relaxation: Relaxation, standing: Standing, clock: Clock, generator: np.random.Generator
    ) -> None:
        self._relaxation, self._standing, self._clock, self._generator = relaxation, standing, clock, generator
        self._pool, self._last_best = standing.pool.copy(), np.zeros(standing.pool.shape[:2])
        self._column = empty_column(relaxation.shop, relaxation.pieces)
        self._step = 0

    def run(self, work: float) -> Standing:
        """Spend about so much on steps, and as much again on exact pricing if that needs it."""
        relaxation, pieces, before = self._relaxation, self._relaxation.pieces, self._standing
        each = (
            4e5
            + 40 * len(pieces.serves) * int(pieces.table_start[-1])
            + 120 * len(pieces.kinds) * len(pieces.unit_pieces)
        )
        if (steps := int(min(work / each, 2 * ENOUGH_STEPS))) < _FEWEST_STEPS:
            return before
        nodes = work / node_work(relaxation) / len(pieces.kinds)
        vector, mean, velocity = before.vector, before.vector, np.zeros(len(before.vector))
        lengths = np.geomspace(_FIRST_STEP / (1 + before.steps / 150), _LAST_STEP * max(300 / steps, 1), steps)
        sketches = {}
        for self._step in range(steps):
            prices = relaxation.prices(vector)
            sets, profits = self._climb(prices)
            for slot in np.flatnonzero(np.isinf(profits) | (self._step % _PRICE_EVERY == _PRICE_EVERY - 1)).tolist():
                self._price(prices, slot, sets, profits, nodes * _PRICE_EVERY / steps / 4)
            bound, times = relaxation.choose(prices, profits)
            if self._clock.expired() or np.isinf(bound):
                break
            if self._step > steps / 4:
                sites = np.repeat(np.arange(len(times) - 1), times[:-1])
                sketches[sets[sites].tobytes(), sites.tobytes()] = sets[sites], sites
            velocity += (1 - _MOMENTUM) * (relaxation.direction(prices, sets, times) - velocity)
            vector = vector + lengths[self._step] * relaxation.scale * velocity
            vector = np.clip(vector, relaxation.lowest, relaxation.highest)
            mean = mean + (vector - mean) * min(30 / steps, 1)
        certificates = filter(None, (before.certificate, self._certify(mean, nodes)))
        best = max(certificates, key=lambda certificate: certificate.bound, default=None)
        some = tuple(sketches.values())[:: len(sketches) // _MOST_SKETCHES + 1]
        return Standing(mean, self._pool, max(steps, before.steps), best, some or before.sketches)

    def _certify(self, vector: np.ndarray, nodes: float) -> Certificate | None:
        """Where a slot's best set cannot be proven, a margin above it is: the smallest that the nodes allow."""
        relaxation = self._relaxation
        prices = relaxation.prices(vector)
        sets, profits = self._climb(prices)
        widest = float(relaxation.pieces.trip_cost.sum() + relaxation.ledger.move.sum())
        for slot in range(len(profits)):
            if self._price(prices, slot, sets, profits, nodes / 3):
                continue
            proven, floors = np.inf, profits[slot] + widest / _NARROWING ** np.arange(-3.0, 20)
            for floor in floors.tolist() if profits[slot] > -np.inf else ():
                trial = np.full(len(profits), floor)
                if not self._price(prices, slot, sets, trial, nodes):
                    break
                if (proven := trial[slot]) > floor:
                    break
            if proven == np.inf:
                return None
            profits[slot] = proven
        return Certificate(vector, profits, relaxation.choose(prices, profits)[0] - prices.noise)

    def _climb(self, prices: Prices) -> tuple[np.ndarray, np.ndarray]:
        """A good set for each slot, and its profit."""
        shop, pieces = self._relaxation.shop, self._relaxation.pieces
        sets, profits = np.zeros_like(self._pool[:, 0]), np.zeros(len(self._pool))
        for slot, pool in enumerate(self._pool):
            start = int(self._last_best[slot].argmax() if self._step % 2 else self._generator.integers(_POOL))
            start = -1 if (self._step + slot) % _CLIMB_EVERY else start
            profits[slot], row = best_known(shop, pieces, prices.market, self._column, slot, pool, start, sets[slot])
            self._remember(slot, sets[slot], row)
        return sets, profits

    def _price(self, prices: Prices, slot: int, sets: np.ndarray, profits: np.ndarray, nodes: float) -> bool:
        """Take the slot's very best set, if it passes `profits[slot]`. Gives whether the pricing finished."""
        shop, pieces, floor = self._relaxation.shop, self._relaxation.pieces, float(profits[slot])
        best = list_columns(shop, pieces, prices.market, slot, floor, 1, max(nodes, 5000), self._clock.alarm)[0]
        if best is not None and len(best.profits):
            sets[slot], profits[slot] = best.sets[0], best.profits[0]
            self._remember(slot, sets[slot], -1)
        return best is not None

    def _remember(self, slot: int, held: np.ndarray, row: int) -> None:
        """A new set takes the row that has gone longest without being the best."""
        row = int(self._last_best[slot].argmin()) if row < 0 else row
        self._pool[slot, row], self._last_best[slot, row] = held, self._step + 1


def node_work(relaxation: Relaxation) -> float:
    """Of exact pricing, in estimated nanoseconds."""
    return 100 + 25 * len(relaxation.pieces.unit_pieces) / relaxation.shop.units
