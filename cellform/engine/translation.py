"""Between the engine's candidates and designs with names."""

from collections import Counter
from collections.abc import Collection, Sequence

import numpy as np
from scipy.optimize import linear_sum_assignment

from cellform.areas import working_cells
from cellform.design import Cell, Design
from cellform.engine.problem import EXCEPTIONAL, Candidate, Goal, Problem
from cellform.engine.search.families import Sorter
from cellform.floor.viability import flaws
from cellform.floor.workload import Workload
from cellform.limits import Limits
from cellform.measures.moves import match_cells, overlaps
from cellform.names import natural_order
from cellform.plant import Plant


def layout_of(problem: Problem, cells: Sequence[Collection[str]]) -> np.ndarray | None:
    """Cells of machine names as a layout, or None if it breaks a limit. One that needs a cell joins the smallest."""
    if len(cells) != problem.shop.cells:
        return None
    layout = np.array([[group[0] in cell for group in problem.groups] for cell in cells])
    for unit in np.flatnonzero(~layout.any(axis=0) & (problem.shop.least[:-1] > 0)):
        layout[layout.sum(axis=1).argmin(), unit] = True
    return layout if problem.fits(layout) else None


def candidate_of(problem: Problem, plant: Plant, cells: Sequence[Cell]) -> Candidate | None:
    """An earlier design in today's plant. A part that is new goes where it has the fewest exceptional elements."""
    rest = [cell for cell in cells if not cell.number] * (problem.shop.areas > problem.shop.cells)
    cells = [cell for cell in cells if cell.number]
    layout = layout_of(problem, [cell.machines for cell in cells])
    if layout is None:
        return None
    family = Sorter(problem, layout, Goal(EXCEPTIONAL)).at(1e-4)[0]
    index = plant.incidence.part_index
    for position, cell in enumerate([*cells, *rest]):
        family[[index[part] for part in cell.parts if part in index]] = position
    return problem.candidate(layout, family)


class Namer:
    """Turns one plant's candidates into designs, with figures recomputed from the names."""

    def __init__(self, plant: Plant) -> None:
        self.plant, self.today, self._workload = plant, working_cells(plant), Workload(plant)
        self._designs: dict[tuple[object, ...], Design] = {}
        self._parts = np.array(plant.parts, dtype=object)
        self._order = np.array(sorted(range(len(plant.parts)), key=lambda j: natural_order(plant.parts[j])))
        self._machines = sorted(plant.machines, key=natural_order)
        self._rank = {machine: rank for rank, machine in enumerate(self._machines)}

    def design(
        self, candidate: Candidate, limits: Limits, previous: Sequence[Cell] = (), *, tidy: bool = True
    ) -> Design:
        """Without `tidy`, each part stays in its cell even where another scores the same."""
        key = candidate, limits.cell_sizes, limits.min_parts, tuple(previous), tidy
        if key not in self._designs:
            self._designs[key] = self._name(candidate, limits, previous, tidy)
        if tidy and limits.only_viable and flaws(self._workload, self._designs[key]):
            return self.design(candidate, limits, previous, tidy=False)
        return self._designs[key]

    def _name(self, candidate: Candidate, limits: Limits, previous: Sequence[Cell], tidy: bool) -> Design:
        """Cells keep the numbers of `previous` or of today where they can. Cell k is within `cell_sizes[k − 1]`."""
        cells = self._cells(candidate, limits.min_parts, tidy)
        count = len(cells)
        liking = -np.abs(np.subtract.outer(np.arange(count), np.arange(count))) / (2.0 * count**2)
        for old in (cell for cell in previous if 1 <= cell.number <= count):
            liking[:, old.number - 1] += overlaps([parts for _, parts in cells], [old.parts])[:, 0]
            kept = overlaps([machines for machines, _ in cells], [old.machines])[:, 0]
            liking[:, old.number - 1] += kept * (len(self._parts) + 1)
        strong = liking.max() * count + 1
        for position, number in self._numbers_today([machines for machines, _ in cells], bool(previous)).items():
            liking[position, number - 1] += strong
        sizes = np.array([len(machines) for machines, _ in cells])
        liking[sizes[:, None] > np.array(limits.places(len(self._rank)))] = -np.inf
        positions = linear_sum_assignment(liking.T, maximize=True)[1]
        design = Design.of(self.plant, (Cell(number, *cells[p]) for number, p in enumerate(positions, start=1)))
        if (design.exceptional_score, design.voids) != candidate.point:
            raise AssertionError(f"The engine scored {candidate}, but its layout gives {design}.")
        return design

    def _cells(
        self, candidate: Candidate, min_parts: int, may_tidy: bool
    ) -> list[tuple[tuple[str, ...], tuple[str, ...]]]:
        """Machines and parts by cell, in the order of today's cells that they continue, or else of their machines.

        A part that scores the same in several cells goes to the first, as it does when today's layout is scored. So
        equal designs on one layout look alike, and have the same trips. That is not done where it would buy more.
        """
        groups, incidence = self.plant.inseparable, self.plant.incidence
        ranks = [
            sorted(self._rank[m] for unit in np.flatnonzero(held) for m in groups[unit]) for held in candidate.layout
        ]
        named = [tuple(self._machines[rank] for rank in held) for held in ranks]
        order = sorted(range(len(ranks)), key=ranks.__getitem__)
        if self.today:
            matched = match_cells([named[cell] for cell in order], list(self.today.values()))
            order = [order[p] for p in sorted(range(len(order)), key=lambda p: matched.get(p, len(self.today)))]
        machines = [named[cell] for cell in order]
        scores = np.array([incidence.overlap(held) + (len(self._rank) + 1) * len(held) for held in (*machines, ())])
        family = np.append(np.argsort(order), len(order))[candidate.family]
        tidy = (scores == scores[family, np.arange(len(family))]).argmax(axis=0) if may_tidy else family
        while len(short := np.flatnonzero(np.bincount(tidy, minlength=len(order))[: len(order)] < min_parts)):
            tidy[np.flatnonzero((family == short[0]) & (tidy != short[0]))[-1]] = short[0]

        def listed(homes: np.ndarray) -> list[tuple[tuple[str, ...], tuple[str, ...]]]:
            return [(held, tuple(self._parts[self._order[homes[self._order] == k]])) for k, held in enumerate(machines)]

        if self.plant.loads and (tidy != family).any():
            before, after = (
                Counter(self.plant.capacity.bought(Cell(k, *c) for k, c in enumerate(listed(h), 1)))
                for h in (family, tidy)
            )
            return listed(tidy if after <= before else family)
        return listed(tidy)

    def _numbers_today(self, layout: list[tuple[str, ...]], has_previous: bool) -> dict[int, int]:
        """Today's cells give their own numbers or, if they have other names and nothing came before, their order."""
        names = list(self.today)
        numbered = all(name.isdecimal() for name in names)
        if not names or (has_previous and not numbered):
            return {}
        numbers = [int(name) if numbered else names.index(name) + 1 for name in self.today]
        matched = match_cells(layout, list(self.today.values()))
        return {new: numbers[old] for new, old in matched.items() if 1 <= numbers[old] <= len(layout)}
