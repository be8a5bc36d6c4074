"""Raising the bound past the relaxation's: every layout that could cost less than a target is decided."""

import numpy as np

from cellform.engine.clock import Clock
from cellform.engine.saving.annealing import Sited
from cellform.engine.saving.bound.ascent import Certificate, node_work
from cellform.engine.saving.bound.homes import CLOSE, Homes, Rates, best_homes
from cellform.engine.saving.bound.layouts import MOST_UNITS, Layouts, list_layouts
from cellform.engine.saving.bound.pricing import Listing, list_columns
from cellform.engine.saving.bound.relaxation import Relaxation
from cellform.engine.saving.ledger import Caps
from cellform.engine.saving.question import Question

_MOST_COLUMNS = 200_000
_LAYOUT_WORK, _NODE_WORK = 2e5, 200  # in estimated nanoseconds
_FEW_PARTS = 24  # whose homes are quicker to decide for good than for each target again

Known = dict[bytes, Homes]
"""What is known of the layouts that have been looked at under one pair of caps."""


class Closing:
    """Enumeration from one certificate.

    Attributes:
        bound: no viable design within the caps costs less.
        cutoff: the cost to beat. `best` is the design that set it, if that was found here.
        promising: layouts that may beat it, best first, as starts for annealing.
    """

    def __init__(
        self,
        question: Question,
        relaxation: Relaxation,
        certificate: Certificate,
        caps: Caps,
        clock: Clock,
        known: Known | None = None,
    ) -> None:
        self._question, self._relaxation, self._certificate = question, relaxation, certificate
        self._caps, self._clock, self._prices = caps, clock, relaxation.prices(certificate.vector)
        self._rates = Rates(self._prices.duals.per_pair, self._prices.duals.per_share)
        self.bound, self.cutoff, self._left = certificate.bound, np.inf, 0.0
        self.best: Sited | None = None
        self.promising: list[Sited] = []
        self._known = {} if known is None else known

    def advance(self, bound: float, cutoff: float, work: float) -> None:
        """Go on from a known bound, by targets that grow faster where the last one was easy."""
        base, growth, earlier = self._certificate.bound, 1.1, 0.0
        self.bound, self.cutoff, self._left = max(bound, base), cutoff, work
        while self.bound < self.cutoff - CLOSE and self._question.shop.units <= MOST_UNITS:
            gap = min(self.cutoff - base, max(base, self.cutoff / 64))  # until there is a plan, the cutoff is huge
            before = self._left
            target = min(base + max((self.bound - base) * growth, gap / 16, 10 * CLOSE), self.cutoff)
            layouts = self._layouts(target)
            reached = -np.inf if layouts is None else self._decide(layouts, target)
            self.bound, spent = max(self.bound, reached), before - self._left
            if reached < min(target, self.cutoff) - CLOSE or self._left < 2 * spent:
                return
            is_easy, earlier = spent < max(self._left / 200, 1.15 * earlier), spent
            growth = 2 if is_easy else 1.3 if spent < self._left / 20 else 1.1

    def _layouts(self, target: float) -> Layouts | None:
        """Each cell is charged the least gain of a slot that the certificate fills, so no reduced cost is below 0."""
        shop, ledger, prices = self._question.shop, self._question.ledger, self._prices
        profits, base, listings = self._certificate.profits, self._certificate.bound, []
        gains = (profits - prices.vacant)[:-1]
        per_cell = gains[self._relaxation.choose(prices, profits)[1][:-1] > 0].min()
        for slot, gain in enumerate(gains):
            best = prices.vacant[slot] + max(gain, per_cell)
            listing, nodes = list_columns(
                shop,
                self._relaxation.pieces,
                prices.market,
                slot,
                best - (target - base),
                int(min(_MOST_COLUMNS, 2.0**shop.units + 1)),
                self._left / node_work(self._relaxation),
                self._clock.alarm,
            )
            self._left -= nodes * node_work(self._relaxation)
            if listing is None:
                return None
            listing = listing._replace(profits=np.maximum(best - listing.profits, 0))
            listings.append((slot, _with_vacancy(listing, max(gain - per_cell, 0)) if slot < ledger.sites else listing))
        listings[:-1] = sorted(listings[:-1], key=lambda pair: len(pair[1].profits))
        caps, alarm = (self._relaxation.cap, self._caps[1]), self._clock.alarm
        layouts, work = list_layouts(
            shop, ledger, listings, prices.slack, self._rates, caps, base, target, self._left, alarm
        )
        self._left -= work
        return layouts

    def _decide(self, layouts: Layouts, target: float) -> float:
        """The bound that follows: the target, unless a layout costs less or cannot be decided."""
        question, reached, promising = self._question, target, []
        for sets, sites, least in zip(*layouts, strict=True):
            if least >= min(reached, self.cutoff) - CLOSE:
                break
            if self._left < 0 or self._clock.expired():
                reached = least
                break
            layout = sets[:, None] >> np.arange(question.shop.units) & 1 > 0
            homes = self._known.get(key := sets.tobytes() + sites.tobytes())
            if homes is None or homes.bound < min(reached, self.cutoff) - CLOSE:
                homes = self._known[key] = self._homes(layout, sites, min(reached, self.cutoff))
            if homes.cost < self.cutoff:
                self.best, self.cutoff = Sited(layout, homes.family, sites), homes.cost
            reached = min(reached, max(homes.bound, least))
            promising.append((max(homes.bound, least), Sited(layout, homes.family, sites)))
        promising.sort(key=lambda pair: pair[0])
        self.promising = [start for bound, start in promising if bound < self.cutoff - CLOSE] or self.promising
        return min(reached, self.cutoff)

    def _homes(self, layout: np.ndarray, sites: np.ndarray, target: float) -> Homes:
        shop, ledger = self._question.shop, self._question.ledger
        self._left -= _LAYOUT_WORK
        if not self._question.admits(layout, sites):
            return Homes(np.inf, np.inf, np.zeros(0), 0)
        target, nodes = self.cutoff if shop.parts <= _FEW_PARTS else target, min(self._left / 10, 2e8) / _NODE_WORK
        homes = best_homes(
            shop, ledger, layout, sites, self._caps, self._rates, self.cutoff, target, int(max(nodes, 1000))
        )
        self._left -= homes.nodes * _NODE_WORK
        return homes._replace(family=homes.family.astype(np.int8))


def _with_vacancy(listing: Listing, reduced: float) -> Listing:
    position = int(np.searchsorted(listing.profits, reduced))
    entries = zip(listing, (False, reduced, 0), strict=True)
    return Listing(*(np.insert(array, position, value, axis=0) for array, value in entries))
