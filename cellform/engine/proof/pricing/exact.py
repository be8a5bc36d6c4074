"""Exact pricing: the columns whose profit passes a threshold, and a proof that there are no others.

Small sizes go straight to `branch_and_bound`. From the first that is too hard for it, `decomposition` splits them into
subproblems with bounds. Those are solved highest bound first, so that pricing which is cut short still proves the
bound of the first one left, and can go on later.
"""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from cellform.engine.clock import Clock
from cellform.engine.proof.columns.relaxation import Relaxation
from cellform.engine.proof.pricing.branch_and_bound import Priced, price_sets
from cellform.engine.proof.pricing.decomposition import decompose
from cellform.engine.proof.pricing.profit import Prices
from cellform.engine.proof.pricing.subproblems import Subproblems, whole_problem

_PLAIN_SHARE = 2  # of the work of decomposing, which a size may take without it
_WORK_PER_THREAD = 2e7


class Pricing:
    """With `most`, it lists up to so many columns. Without, each one found raises the threshold to its own profit."""

    def __init__(self, relaxation: Relaxation, prices: Prices, threshold: float, clock: Clock, most: int | None = None):
        self.shop, self.clusters, self.bits, self.prices = relaxation.shop, relaxation.clusters, relaxation.bits, prices
        self.threshold, self.clock, self.most, self.work = threshold, clock, most, 0.0
        self._found = [np.zeros((0, self.shop.units + 1), dtype=np.int16)]
        self._open = whole_problem(self.shop, self.bits, len(prices.today))
        self._is_split = self.clusters is None

    @property
    def columns(self) -> np.ndarray:
        """One may come twice, where a subproblem was begun again."""
        return np.concatenate(self._found)

    @property
    def is_finished(self) -> bool:
        return self.greatest_profit <= self.threshold

    @property
    def can_resume(self) -> bool:
        """Whether going on loses little, as the subproblems are small."""
        return self.clusters is not None and self._is_split

    @property
    def greatest_profit(self) -> float:
        """No column that was not found has more. It is infinite while a size has no bound."""
        return float(self._open.bound.max(initial=self.threshold))

    def advance(self, work: float, threads: int = 1, until: float = np.inf) -> None:
        """The best subproblems come first. Where they raise the threshold past `until`, the others are left."""
        end = self.work + work
        if not self._is_split:
            self._split(end)
        if self.can_resume:
            assert self.clusters is not None
            self._solve(min(max(_WORK_PER_THREAD, 15 * self.clusters.work(self.shop.largest)), end - self.work), 1)
        if self._is_split and (self.threshold <= until or not self.can_resume):
            self._solve(end - self.work, threads if end - self.work > _WORK_PER_THREAD else 1)

    def _split(self, end: float) -> None:
        assert self.clusters is not None
        while len(self._open.size):
            effort = _PLAIN_SHARE * self.clusters.work(int(self._open.size[0]))
            if not self._keep(self._search(self._open.rows(slice(1)), min(effort, end - self.work))):
                break
            self._open = self._open.rows(slice(1, None))
        sizes, pieces = self._open.size.tolist(), [self._open.rows(slice(0))]
        if self.work + sum(map(self.clusters.work, sizes)) > end:
            return
        for size in sizes:
            if self.clock.expired():
                return
            pieces.append(decompose(self.shop, self.clusters, self.prices, size, self.threshold))
            self.work += self.clusters.work(size)
        whole = Subproblems(*map(np.concatenate, zip(*pieces, strict=True)))
        self._open, self._is_split = whole.rows(np.argsort(-whole.bound, kind="stable")), True

    def _solve(self, work: float, threads: int) -> None:
        """Each thread takes every so many of the subproblems, with the whole work, and they are merged in order."""
        if work <= 0 or self.is_finished:
            return
        shares = [np.arange(first, len(self._open.size), threads) for first in range(threads)]
        if threads == 1:
            results = [self._search(self._open, work)]
        else:
            with ThreadPoolExecutor(threads) as pool:
                results = list(pool.map(lambda rows: self._search(self._open.rows(rows), work), shares))
        before = self.work
        for priced in results:
            self._keep(priced)
        self.work = before + max(priced.work for priced in results)
        left = np.concatenate([rows[priced.solved :] for rows, priced in zip(shares, results, strict=True)])
        self._open = self._open.rows(np.sort(left))

    def _search(self, subproblems: Subproblems, work: float) -> Priced:
        room = self.most and max(self.most - sum(map(len, self._found)), 1)
        return price_sets(self.shop, self.bits, self.prices, subproblems, self.threshold, room, work, self.clock.alarm)

    def _keep(self, priced: Priced) -> int:
        self._found.append(priced.columns.copy())
        self.threshold, self.work = max(self.threshold, priced.threshold), self.work + priced.work + 1e5
        return priced.solved
