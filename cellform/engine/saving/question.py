"""One plant within one set of limits, as the `saving` method sees it."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from cellform.engine.problem import Candidate, Problem
from cellform.engine.saving.annealing import Sited
from cellform.engine.saving.ledger import CELLS_SERVED, HAS, OWNED, ledger_of
from cellform.floor.premises import Premises
from cellform.limits import Limits


class Question:
    """`limits` are those that `saving_limits` gives. A machine without a price is never bought."""

    def __init__(self, premises: Premises, limits: Limits) -> None:
        self.problem = Problem(premises.plant, limits)
        self.ledger = ledger = ledger_of(premises, self.problem)
        most, unpriced = self.problem.shop.most.copy(), ledger.price < 0
        np.minimum.at(most, ledger.unit[unpriced], ledger.stock[unpriced, CELLS_SERVED])
        self.shop = self.problem.shop = self.problem.shop._replace(most=most)
        self.todays_cost = (premises.trips or 0) * premises.trip_rate
        most_bought = ledger.stock[:, HAS] + self.shop.cells
        dearest = ledger.move @ ledger.stock[:, OWNED] + np.maximum(ledger.price, 0) @ most_bought
        self.ceiling = float(premises.most_trips * premises.trip_rate + dearest) * 1.01 + 1  # no design costs so much
        self._listed = np.array(
            [
                [m in premises.plant.current_layout[site] for m in premises.plant.cell_machines]
                for site in premises.sites
            ]
        )

    def sited(self, design: Candidate) -> Sited:
        """The design in areas that keep most of its machines' worth in place."""
        ledger, held = self.ledger, design.layout[:, self.ledger.unit]
        kept = held * (ledger.move + 1) @ ledger.standing[: ledger.types, :-1]
        kept = self._in_own_area(design.layout) * 1.0 if ledger.in_place else kept
        sites = np.full(self.shop.cells, ledger.sites)
        cells, taken = linear_sum_assignment(kept, maximize=True)
        sites[cells] = taken
        return Sited(design.layout, design.family, sites)

    def admits(self, layout: np.ndarray, sites: np.ndarray) -> bool:
        """Whether the cells, in these sites, keep every limit that does not depend on the parts."""
        if self.ledger.in_place and not all(
            site < self.ledger.sites and own[site] for site, own in zip(sites, self._in_own_area(layout), strict=True)
        ):
            return False
        return self.problem.fits(layout)

    def _in_own_area(self, layout: np.ndarray) -> np.ndarray:
        """[cell, site]: whether the cell holds just the types that stand there today."""
        return (layout[:, None, self.ledger.unit] == self._listed).all(axis=2)
