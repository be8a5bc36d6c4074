"""Closing the gap that column generation leaves, by listing every machine set that a better design could use."""

import numpy as np

from cellform.engine.combine import Listing, Target, combine
from cellform.engine.compiled import HUGE
from cellform.engine.duals import DualSearch
from cellform.engine.evidence import Evidence
from cellform.engine.families import exact_families, is_small, part_scores
from cellform.engine.pool import overlaps, profits
from cellform.engine.pricing import price_sets
from cellform.engine.set_model import solve_sets

_LISTING_BYTES = 200_000_000
_LAYOUTS = 4000
_WORK_PER_PAIR = 100_000
_WORK_PER_NODE = 10_000_000


class Closing:
    """Decides, under the certificate of `search`, which designs reach a target value, while work is `left`."""

    def __init__(self, search: DualSearch, evidence: Evidence, work: float) -> None:
        assert search.certificate is not None
        self.certificate, self.relaxation, self.clock = search.certificate, search.relaxation, search.clock
        self.problem, self.shop, self.goal = self.relaxation.problem, search.shop, self.relaxation.goal
        self.evidence, self.left = evidence, work
        self.prices = self.relaxation.prices(self.certificate.duals)
        self.margin = self.relaxation.margin(self.certificate.duals)

    def raise_bound(self) -> None:
        """Rule out ever higher values, up to just below the best design, for as long as the work lasts."""
        evidence, goal = self.evidence, self.goal
        while not evidence.is_optimal(goal):
            bound, value = evidence.bound(goal), self._best_value()
            step = max((value - self.certificate.bound) // 12, (bound - self.certificate.bound) // 4)
            target = min(int(bound + step), value - 1)
            if not self.exhaust(target, ties=False):
                return
            evidence.prove(goal, min(self.relaxation.round_up(target + 1), self._best_value()))

    def exhaust(self, target: int, *, ties: bool) -> bool:
        """Add the best design whose value is at most `target`, if there is one. False where that is not certain."""
        listing = self._list(target)
        if listing is None:
            return False
        shop, goal = self.shop, self.goal
        found = np.zeros((_LAYOUTS, shop.cells), dtype=np.int64)
        aim = Target(goal.objective, goal.sign, goal.cap, target, self.certificate.duals[shop.parts], 2 * self.margin)
        count, spent = combine(shop, self.prices, listing, aim, found, self.left * 0.7, self.clock.alarm)
        self.left -= min(spent, self.left * 0.7)
        decided = self._assign_parts(listing, found[:count], target, ties)
        if spent < np.inf:
            return decided or self._solve(listing, np.unique(found[:count]), target, ties)
        return self._solve(listing, np.arange(len(listing.size)), target, ties)

    def _best_value(self) -> int:
        return self.goal.value(self.evidence.incumbent(self.goal))

    def _list(self, target: int) -> Listing | None:
        shop, gap = self.shop, target - self.certificate.bound + self.margin
        each = 2 * shop.parts + 6 * shop.units + 12 * shop.cells + 50
        found = np.empty((int(min(_LISTING_BYTES / each, self.left / each) + 100), shop.units + 1), dtype=np.int16)
        threshold = self.certificate.profit - gap - self.margin
        count, _, spent = price_sets(shop, self.prices, threshold, False, found, self.left * 0.7, self.clock.alarm)
        if spent == np.inf:
            return None
        self.left -= spent + 2 * count * each
        overlap = overlaps(shop, found[:count])
        shortfall = np.maximum(self.certificate.profit - profits(shop, self.prices, found[:count], overlap), 0)
        order = np.argsort(shortfall, kind="stable")
        columns = found[order]
        sets = np.pad(columns[:, :-1] > 0, ((0, 0), (0, -shop.units % 64)))
        return Listing(
            columns,
            bits=np.packbits(sets, axis=1, bitorder="little").view("<i8"),
            size=np.einsum("nu,u->n", columns[:, :-1], shop.width[:-1]),
            cost=np.einsum("nu,u->n", columns[:, :-1], shop.cost[:-1]),
            overlap=overlap[order],
            shortfall=shortfall[order],
            kind_counts=self.relaxation.kind_counts,
            gap=gap,
        )

    def _assign_parts(self, listing: Listing, layouts: np.ndarray, target: int, ties: bool) -> bool:
        """Give each layout its exact families, where the plant is small enough for that."""
        if not is_small(self.shop):
            return not len(layouts)
        goal = self.goal
        for chosen in layouts:
            if self.left < 0 or self.clock.expired():
                return False
            layout = listing.columns[chosen, :-1] > 0
            scores = part_scores(self.shop, layout, goal.objective, goal.sign)
            most = min(target, self._best_value() - (not ties))
            family, value, _, spent = exact_families(*scores, goal.objective, goal.sign, most, goal.cap)
            self.left -= spent + 20_000
            if value < HUGE:
                self.evidence.add([self.problem.candidate(layout, family)])
        return True

    def _solve(self, listing: Listing, rows: np.ndarray, target: int, ties: bool) -> bool:
        """The integer program over these sets, without the parts whose loss there would pass the gap."""
        prices = self.prices
        if len(rows) * self.shop.parts * _WORK_PER_PAIR > 10 * self.left or self.clock.expired():
            return False
        gain = prices.base - prices.per_machine * listing.size[rows, None] + prices.slope * listing.overlap[rows]
        loss = np.minimum(gain.max(axis=1, keepdims=True), 0) - gain
        permitted = listing.shortfall[rows, None] + loss <= listing.gap
        if permitted.sum() * _WORK_PER_PAIR > self.left:
            return False
        nodes = int(self.left / _WORK_PER_NODE) + 1
        verdict = solve_sets(self.relaxation, listing.columns[rows], permitted, target, ties, nodes, self.clock)
        self.left -= permitted.sum() * _WORK_PER_PAIR
        self.evidence.add(verdict.designs)
        return verdict.proven
