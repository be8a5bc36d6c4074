"""A plant and its limits as arrays.

Machines that must stay together form one *unit*, and the engine places units. Most units are one machine.
"""

import math
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import combinations
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from scipy.optimize import linear_sum_assignment

from cellform.engine.compiled import HUGE
from cellform.incidence import Incidence, whole_numbers
from cellform.limits import Limits
from cellform.moves import todays_cells
from cellform.plant import Plant

COST_DECIMALS = 6


class Shop(NamedTuple):
    """What kernels see. Arrays by unit end in a null unit of no machines, so that "none" needs no branch."""

    cells: int
    units: int
    parts: int
    uses: np.ndarray  # [unit, part]: how many of the unit's machines the part visits
    unit_start: np.ndarray  # the parts of unit u are unit_parts[unit_start[u]:unit_start[u + 1]]
    unit_parts: np.ndarray
    part_start: np.ndarray  # the units of part j are part_units[part_start[j]:part_start[j + 1]]
    part_units: np.ndarray
    part_visits: np.ndarray  # `uses` for each entry of `part_units`
    operations: np.ndarray  # [part]
    weight: np.ndarray  # [part]
    width: np.ndarray  # [unit]: machines in it
    cost: np.ndarray  # [unit]
    least: np.ndarray  # [unit]: copies
    most: np.ndarray
    conflict: np.ndarray  # [unit, unit]: may not share a cell
    has_conflicts: bool
    room: np.ndarray  # [s]: how many cells may hold s machines or more
    largest: int  # the most machines in any cell
    budget: int
    max_moves: int
    today: np.ndarray  # [anchor, unit]: its machines in that cell of today; empty cells pad it to `cells` rows
    unsettled: np.ndarray  # [unit, copies]: its moves if no copy stayed in place. Each that stays saves `today`


@dataclass(frozen=True, eq=False)
class Candidate:
    """A design inside the engine, which keeps its problem's limits."""

    layout: np.ndarray = field(repr=False)  # [cell, unit]
    family: np.ndarray = field(repr=False)  # [part]: its cell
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
        incidence, cells = plant.incidence, int(limits.cells)
        self.groups = plant.inseparable
        self.unit_of = {machine: unit for unit, group in enumerate(self.groups) for machine in group}
        units, parts = len(self.groups), len(plant.parts)
        copies = [[plant.copies_of(machine, limits.copies) for machine in group] for group in self.groups]
        places = np.array(limits.places(len(self.unit_of)))
        cost, budget = self._money(plant, limits)
        today, unsettled = self._moves(plant, limits)
        conflict = np.zeros((units + 1, units + 1), dtype=np.bool_)
        for first, second in (pair for group in plant.apart for pair in combinations(group, 2)):
            conflict[self.unit_of[first], self.unit_of[second]] = True
        self.shop = Shop(
            cells,
            units,
            parts,
            **_routings(plant),
            operations=incidence.operations,
            weight=incidence.weights,
            width=_by_unit([len(group) for group in self.groups]),
            cost=_by_unit(cost),
            least=_by_unit([max(least for least, _ in group) for group in copies]),
            most=_by_unit([min(cells, *(most for _, most in group)) for group in copies]),
            conflict=conflict | conflict.T,
            has_conflicts=bool(plant.apart),
            room=(places[:, None] >= np.arange(2 * len(self.unit_of) + 2)).sum(axis=0),
            largest=int(places.max()),
            budget=budget,
            max_moves=HUGE if limits.max_moves is None else int(limits.max_moves),
            today=today,
            unsettled=unsettled,
        )
        self.total_weight = int(incidence.weights @ incidence.operations)
        self.mean_weight = max(self.total_weight / max(int(incidence.operations.sum()), 1), 1e-9)
        self.weight_step = int(np.gcd.reduce(incidence.weights)) or 1

    def exchange_rate(self, objective: int) -> float:
        """The price of the other objective at which a typical exceptional element and a void cost the same."""
        return 1 / self.mean_weight if objective else self.mean_weight

    def overlap(self, sets: np.ndarray) -> np.ndarray:
        """[set, part]: how many machines of each set of units the part visits."""
        return np.array([self.shop.uses[:-1][held].sum(axis=0, dtype=np.int16) for held in sets])

    def candidate(self, layout: np.ndarray, family: np.ndarray) -> Candidate | None:
        """The design with its figures recomputed, or None where it breaks a limit. Nothing else makes a Candidate."""
        shop = self.shop
        if not self.fits(layout) or np.bincount(family, minlength=shop.cells).min() == 0:
            return None
        inside = self.overlap(layout)[family, np.arange(shop.parts)]
        sizes = layout @ shop.width[:-1]
        return Candidate(
            layout.copy(),
            family.astype(np.int16),
            exceptional=int((shop.operations - inside) @ shop.weight),
            voids=int((sizes[family] - inside).sum()),
            cost=int(layout.sum(axis=0) @ shop.cost[:-1]),
            placed=int(sizes.sum()),
        )

    def fits(self, layout: np.ndarray) -> bool:
        """Whether the machines, so placed, keep every limit."""
        shop = self.shop
        copies, sizes = layout.sum(axis=0), np.sort(layout @ shop.width[:-1])[::-1]
        return bool(
            len(layout) == shop.cells
            and sizes[-1] >= 1
            and (shop.room[sizes] > np.arange(shop.cells)).all()
            and ((shop.least[:-1] <= copies) & (copies <= shop.most[:-1])).all()
            and copies @ shop.cost[:-1] <= shop.budget
            and not (shop.has_conflicts and (layout @ shop.conflict[:-1, :-1] & layout).any())
            and (shop.max_moves == HUGE or self._count_moves(layout) <= shop.max_moves)
        )

    def anchors(self, layout: np.ndarray) -> np.ndarray:
        """For each cell, the row of `Shop.today` that it continues, matched for the fewest moves."""
        return linear_sum_assignment(layout @ self.shop.today[:, :-1].T, maximize=True)[1]

    def _count_moves(self, layout: np.ndarray) -> int:
        shop = self.shop
        kept = (shop.today[self.anchors(layout), :-1] * layout).sum()
        return int(shop.unsettled[np.arange(shop.units), layout.sum(axis=0)].sum() - kept)

    def _money(self, plant: Plant, limits: Limits) -> tuple[list[int], int]:
        """Unit costs and one budget for all copies, exactly, in multiples of the costs' common divisor."""
        whole, scale = whole_numbers((plant.setup_costs.get(m, 0) for m in self.unit_of), COST_DECIMALS)
        cost_of, step = dict(zip(self.unit_of, whole, strict=True)), math.gcd(*whole) or 1
        budgets = [
            (math.floor(Decimal(str(amount)) * scale) + spent) // step
            for amount, spent in ((limits.budget, 0), (limits.duplication_budget, sum(whole)))
            if amount is not None
        ]
        return [sum(cost_of[machine] for machine in group) // step for group in self.groups], min([HUGE, *budgets])

    def _moves(self, plant: Plant, limits: Limits) -> tuple[np.ndarray, np.ndarray]:
        cells = [] if limits.max_moves is None else list(todays_cells(plant).values())
        today = np.zeros((max(len(cells), limits.cells), len(self.groups) + 1), dtype=np.int64)
        unsettled = np.zeros((len(self.groups) + 1, limits.cells + 2), dtype=np.int64)
        for machine, unit in self.unit_of.items() if cells else ():
            held = [machine in cell for cell in cells]
            today[: len(cells), unit] += held
            unsettled[unit] += np.maximum(np.arange(limits.cells + 2), sum(held))
        return today, unsettled


_ROUTINGS: WeakKeyDictionary[Incidence, dict[str, np.ndarray]] = WeakKeyDictionary()


def _routings(plant: Plant) -> dict[str, np.ndarray]:
    """The large arrays, which all of a plant's problems share."""
    incidence = plant.incidence
    if incidence not in _ROUTINGS:
        uses = np.zeros((len(plant.inseparable) + 1, len(plant.parts)), dtype=np.int16)
        for unit, group in enumerate(plant.inseparable):
            uses[unit] = incidence.uses[:, [incidence.machine_index[machine] for machine in group]].sum(axis=1)
        arrays = {"uses": uses, "part_visits": uses.T[uses.T > 0]}
        arrays["unit_start"], arrays["unit_parts"] = _sparse_rows(uses)
        arrays["part_start"], arrays["part_units"] = _sparse_rows(uses.T)
        _ROUTINGS[incidence] = arrays
    return _ROUTINGS[incidence]


def _by_unit(values: list[int]) -> np.ndarray:
    return np.array([*values, 0], dtype=np.int64)


def _sparse_rows(matrix: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Starts and columns of the non-zero entries. They are unsigned, which spares kernels the test for wrap-around."""
    rows, columns = np.nonzero(matrix)
    return np.searchsorted(rows, np.arange(len(matrix) + 1)).astype(np.uint32), columns.astype(np.uint32)
