"""A problem, and the one test of whether a design keeps all its limits."""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations

import numpy as np
from scipy.optimize import linear_sum_assignment

from cellform.engine.compiled import HUGE, in_python
from cellform.engine.problem.allowances import (
    COST,
    INVESTMENT,
    MOVES,
    PLACED,
    allowance_limits,
    limits_moves,
    total_usage,
    within_allowances,
)
from cellform.engine.problem.loads import surcharge, tight_loads
from cellform.engine.problem.merging import Merged, merge, quota_of
from cellform.engine.problem.shop import Shop, by_unit, routing_arrays
from cellform.engine.problem.sizes import size_limits, sizes_fit
from cellform.engine.problem.viability import viability_of
from cellform.limits import Limits
from cellform.plant import Plant


@dataclass(frozen=True, eq=False)
class Candidate:
    """A design inside the engine, which keeps its problem's limits."""

    layout: np.ndarray = field(repr=False)  # [cell, unit]
    family: np.ndarray = field(repr=False)  # [part]: its area
    exceptional: int
    voids: int
    cost: int
    placed: int

    @property
    def point(self) -> tuple[int, int]:
        return self.exceptional, self.voids


class Problem:
    """One plant within one set of limits."""

    def __init__(self, plant: Plant, limits: Limits) -> None:
        self.limits, self.groups, incidence = limits, plant.inseparable, plant.incidence
        unit_of = {machine: unit for unit, group in enumerate(self.groups) for machine in group}
        conflict = np.zeros((len(self.groups) + 1,) * 2, dtype=np.bool_)
        for first, second in (pair for group in plant.apart for pair in combinations(group, 2)):
            conflict[unit_of[first], unit_of[second]] = True
        rules = self.viability = viability_of(plant, limits.cells, required=limits.only_viable)
        self.shop = Shop(
            cells=int(limits.cells),
            areas=int(limits.cells + limits.remainder),
            units=len(self.groups),
            parts=len(plant.parts),
            min_parts=max(int(limits.min_parts), rules.fewest_parts * rules.required),
            width=by_unit([len(group) for group in self.groups]),
            conflict=conflict | conflict.T,
            has_conflicts=bool(plant.apart),
            **routing_arrays(plant),
            **size_limits(limits, len(unit_of)),
            **allowance_limits(plant, limits),
        )
        self.first_equal, self.distinct_parts = incidence.first_equal, incidence.distinct_parts
        self.loads = tight_loads(plant, limits, self.shop.most)
        self.is_loaded = len(self.loads.unit) > 0  # whether load can rule a design out
        self.total_weight = int(incidence.weights @ incidence.operations)
        self.mean_weight = max(self.total_weight / max(int(incidence.operations.sum()), 1), 1e-9)
        self.weight_step = int(np.gcd.reduce(incidence.weights)) or 1
        self.quota = quota_of(self.shop, rules)
        self.most_exceptional = HUGE  # that a design within the limits can have
        if rules.required and len(set(rules.pair_shares.tolist())) == 1 and not np.ptp(incidence.weights):
            self.most_exceptional = int((1 - rules.least_inside) * len(rules.pair_shares)) * int(incidence.weights[0])

    @cached_property
    def merged(self) -> Merged:
        return merge(self.shop, self.first_equal, self.quota, strays=not self.viability.required)

    def exchange_rate(self, objective: int) -> float:
        """The price of the other objective at which a typical exceptional element and a void cost the same."""
        return 1 / self.mean_weight if objective else self.mean_weight

    def overlap(self, sets: np.ndarray) -> np.ndarray:
        """[set, part]: how many machines of each set of units the part visits."""
        return np.array([self.shop.uses[:-1][held].sum(axis=0, dtype=np.int16) for held in sets])

    def areas(self, layout: np.ndarray) -> np.ndarray:
        """The layout with a last row for the remainder."""
        return np.concatenate([layout, np.zeros((1, self.shop.units), dtype=np.bool_)])

    def candidate(self, layout: np.ndarray, family: np.ndarray) -> Candidate | None:
        """The design with its figures recomputed, or None where it breaks a limit. Nothing else makes a Candidate."""
        if not self.admits(layout, family):
            return None
        shop, areas, used = self.shop, self.areas(layout), total_usage(self.shop, layout.sum(axis=0))
        inside = self.overlap(areas)[family, np.arange(shop.parts)]
        return Candidate(
            layout.copy(),
            family.astype(np.int16),
            exceptional=int((shop.operations - inside) @ shop.weight),
            voids=int(((areas @ shop.width[:-1])[family] - inside).sum()),
            cost=int(used[COST]),
            placed=int(used[PLACED]),
        )

    def admits(self, layout: np.ndarray, family: np.ndarray) -> bool:
        """Whether the machines and the parts, so placed, keep every limit."""
        shop, loads = self.shop, self.loads
        headcount = np.bincount(family, minlength=shop.areas)
        if len(headcount) > shop.areas or headcount[: shop.cells].min() < shop.min_parts or not self.fits(layout):
            return False
        if self.viability.required and not self.viability.holds(self.areas(layout), family):
            return False
        if not self.is_loaded:
            return True
        load = np.zeros((shop.areas, len(loads.unit)), dtype=np.int64)
        np.add.at(load, (np.repeat(family, np.diff(loads.part_start)), loads.part_types), loads.part_loads)
        extra = in_python(surcharge)(loads, load, layout, shop.cells)[0]
        return bool(total_usage(shop, layout.sum(axis=0))[INVESTMENT] + extra <= shop.allowance[INVESTMENT])

    def fits(self, layout: np.ndarray) -> bool:
        """Whether the machines, so placed, keep every limit that does not depend on the parts."""
        shop, copies = self.shop, layout.sum(axis=0)
        return bool(
            len(layout) == shop.cells
            and in_python(sizes_fit)(shop, (layout @ shop.width[:-1]).tolist(), 0)
            and ((shop.least[:-1] <= copies) & (copies <= shop.most[:-1])).all()
            and not (shop.has_conflicts and (layout @ shop.conflict[:-1, :-1] & layout).any())
            and in_python(within_allowances)(shop, self.usage(layout))
        )

    def usage(self, layout: np.ndarray) -> np.ndarray:
        """[allowance]: what the layout uses of each."""
        totals = total_usage(self.shop, layout.sum(axis=0))
        if limits_moves(self.shop):
            totals[MOVES] -= (self.shop.today[self.anchors(layout), :-1] * layout).sum()
        return totals

    def anchors(self, layout: np.ndarray) -> np.ndarray:
        """For each cell, the row of `Shop.today` that it continues, matched for the fewest moves."""
        return linear_sum_assignment(layout @ self.shop.today[:, :-1].T, maximize=True)[1]
