"""Closing the gap that column generation leaves, by listing every machine set that a better design could use."""

import numpy as np

from cellform.engine.compiled import HUGE
from cellform.engine.evidence import Evidence
from cellform.engine.problem.allowances import INVESTMENT
from cellform.engine.proof.assignment import assign_exactly, new_workspace
from cellform.engine.proof.columns.generation import ColumnGeneration
from cellform.engine.proof.enumeration.layouts import Layouts
from cellform.engine.proof.enumeration.listing import Listing, list_columns
from cellform.engine.proof.enumeration.set_model import solve_sets
from cellform.engine.proof.pricing.profit import gains

_WORK_PER_LAYOUT = 1e7
_WORK_PER_PAIR = 100_000
_WORK_PER_NODE = 10_000_000


class Enumeration:
    """Decides, under the certificate of `generation`, which designs reach a target value, while work is `left`."""

    def __init__(self, generation: ColumnGeneration, evidence: Evidence, work: float) -> None:
        assert generation.certificate is not None
        self.certificate, self.relaxation, self.clock = generation.certificate, generation.relaxation, generation.clock
        self.problem, self.shop, self.goal = self.relaxation.problem, self.relaxation.problem.shop, self.relaxation.goal
        self.generation, self.evidence, self.left = generation, evidence, work
        self.prices = self.relaxation.prices(self.certificate.duals)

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
        listing, spent = list_columns(self.generation, target, self.left)
        self.left -= spent
        if listing is None:
            return False
        undecided = self._try_layouts(listing, ties)
        rows = np.arange(len(listing.size)) if undecided is None else np.unique(undecided)
        return not len(rows) or self._solve(listing, rows, min(target, self._best_value() - (not ties)), ties)

    def _best_value(self) -> int:
        return self.goal.value(self.evidence.incumbent(self.goal))

    def _try_layouts(self, listing: Listing, ties: bool) -> list[np.ndarray] | None:
        """Give each layout its exact families. Returns those that resisted, or None where not all were reached."""
        problem, shop, goal = self.problem, self.shop, self.goal._replace(ties=ties)
        layouts = Layouts(problem.merged.shop, self.prices, listing, goal)
        space, undecided = new_workspace(problem), []
        for chosen in layouts.within(self.left * 0.8, self.clock.alarm):
            if layouts.work > self.left or self.clock.expired():
                break
            layout = listing.columns[chosen, :-1] > 0
            money = shop.allowance[INVESTMENT] - problem.usage(layout)[INVESTMENT] if problem.is_loaded else HUGE
            value, _, spent, certain = assign_exactly(
                shop, problem.loads, space, layout, goal, layouts.listing.target, money, _WORK_PER_LAYOUT
            )
            layouts.work += spent + 30_000
            undecided += [] if certain else [chosen]
            if value < HUGE:
                self.evidence.add([problem.candidate(layout, space.family)])
                layouts.lower_target(self._best_value() - (not ties))
        self.left -= layouts.work
        return undecided if layouts.complete else None

    def _solve(self, listing: Listing, rows: np.ndarray, target: int, ties: bool) -> bool:
        """The integer program over these sets, without the parts whose loss there would pass the gap."""
        if len(rows) * self.shop.parts * _WORK_PER_PAIR > 10 * self.left or self.clock.expired():
            return False
        prices, merged, sizes, overlap = self.prices, self.relaxation.merged, listing.size[rows], listing.overlap[rows]
        loss = -(gains(prices, sizes, overlap) + listing.bonus[rows, None] * prices.bulk) / merged.heads
        permitted = (listing.reduced_cost[rows, None] + loss <= listing.gap) & (overlap >= prices.fewest)
        permitted = permitted[:, merged.of_part]
        if permitted.sum() * _WORK_PER_PAIR > self.left:
            return False
        nodes = int(self.left / _WORK_PER_NODE) + 1
        verdict = solve_sets(self.relaxation, listing.columns[rows], permitted, target, ties, nodes, self.clock)
        self.left -= permitted.sum() * _WORK_PER_PAIR
        self.evidence.add(verdict.designs)
        return verdict.proven
