"""The search for designs: which annealing runs to make, from where and how hot."""

import math

import numpy as np

from cellform.engine.anneal_design import Aim, Shelf, anneal_design
from cellform.engine.anneal_layout import anneal_layout, unit_prices
from cellform.engine.clock import Clock
from cellform.engine.compiled import HUGE, random_state
from cellform.engine.evidence import Evidence
from cellform.engine.families import families_at, families_within, part_scores
from cellform.engine.goal import EXCEPTIONAL, VOIDS, Goal
from cellform.engine.placement import floor_of
from cellform.engine.problem import Candidate, Problem
from cellform.engine.start import quick_layout
from cellform.limits import Limits
from cellform.plant import Plant

_SHELF_ENTRIES = 1_000_000
_DESIGN_STEP_WORK = 35
_RUN_WORK = 1_500_000
_TRADE_OFFS = np.geomspace(1 / 16, 16, 17) * 1.01  # what an exceptional element is worth in voids; 1.01 avoids ties


class Search:
    """Adds designs to `evidence`, which must hold one already.

    Work is counted in estimated nanoseconds, never read from the clock, so a seed always gives the same runs.
    """

    def __init__(self, problem: Problem, evidence: Evidence, clock: Clock, seed: list[int]) -> None:
        self.problem, self.shop, self.evidence, self.clock = problem, problem.shop, evidence, clock
        self.generator = np.random.default_rng(seed)
        self.work = 0.0
        shop = self.shop
        length = shop.parts * shop.largest + 1
        self.small = length * (shop.parts + shop.cells * shop.units / 2) <= _SHELF_ENTRIES
        length *= self.small
        self.shelf = Shelf(
            staircase=np.full(length, HUGE),
            cost=np.full(length, HUGE),
            fresh=np.zeros(length, dtype=np.bool_),
            layouts=np.zeros((length, shop.cells, shop.units), dtype=np.bool_),
            families=np.zeros((length, shop.parts), dtype=np.int16),
        )
        for known in evidence.front if self.small else ():
            self.shelf.staircase[known.voids], self.shelf.cost[known.voids] = known.exceptional, known.cost
        np.minimum.accumulate(self.shelf.staircase, out=self.shelf.staircase)

    def explore(self, work: float) -> None:
        """Improve the whole front: by weights, at its ends and gaps, and where grouping efficacy is best."""
        run = min(work / 6, self._run_work(work) * 2)
        self.work, turn = 0, 0
        while self.work < work and not self.clock.expired():
            front, kind = self.evidence.front, turn % 6
            if kind in (0, 3):
                total, mean = self.problem.total_weight, self.problem.mean_weight
                efficacy = (
                    max((total - c.exceptional) / (total + mean * c.voids) for c in front if total) if total else 1
                )
                self._run(Goal(VOIDS), 1 / max(efficacy, 0.05) / mean, run)
            elif kind == 1 or (not self.small and kind != 2):
                self._run(Goal(VOIDS), self._between(0.3, 8) / self.problem.mean_weight, run)
            elif kind == 2:
                self._run(Goal(EXCEPTIONAL if self.generator.random() < 0.7 else VOIDS), None, run)
            else:
                self._run(Goal(VOIDS, max(front[self.generator.integers(len(front))].exceptional - 1, 0)), None, run)
            turn += 1

    def improve(self, goal: Goal, work: float) -> None:
        """Improve the best design for one goal."""
        self.work = 0
        while self.work < work and not self.clock.expired():
            self._run(goal, None, self._run_work(work))

    def adopt(self, layout: np.ndarray, goal: Goal) -> None:
        """Add the families that suit the goal on this layout."""
        self.evidence.add([self.problem.candidate(layout, self._families(layout, goal)[0])])

    def spread(self, layout: np.ndarray) -> None:
        """Add the stretch of the front that one layout gives as its parts change cells."""
        voids, exceptional = part_scores(self.shop, layout, VOIDS, 1)
        extreme = 2.0 * self.shop.largest * self.problem.mean_weight
        for worth in (1e-4, *_TRADE_OFFS, extreme):
            family, total = families_at(voids, exceptional, worth / self.problem.mean_weight)
            rival = self.evidence.best(Goal(VOIDS, total))
            if rival is None or rival.voids >= voids[np.arange(len(family)), family].sum():
                self.evidence.add([self.problem.candidate(layout, family)])

    def reseed(self, seed: list[int]) -> None:
        self.generator = np.random.default_rng(seed)

    def slope(self, goal: Goal) -> float:
        """What a unit of the other objective is worth along the known front, around the goal's best design."""
        front, scale = self.evidence.front, self.scale(goal)
        position, reach = front.index(self._nearest(goal, None)), len(front) // 10 + 1
        left, right = front[max(position - reach, 0)].point, front[min(position + reach, len(front) - 1)].point
        rise, run = (abs(left[objective] - right[objective]) for objective in (goal.objective, goal.other))
        return min(max(rise / run, scale / 20), scale * 20) if run else scale

    def scale(self, goal: Goal) -> float:
        """The multiplier at which a typical exceptional element and a void cost the same."""
        return self.problem.mean_weight if goal.objective == EXCEPTIONAL else 1 / self.problem.mean_weight

    def _families(self, layout: np.ndarray, goal: Goal) -> tuple[np.ndarray, float]:
        value, other = part_scores(self.shop, layout, goal.objective, goal.sign)
        return families_within(value, other, goal.cap, self.scale(goal))

    def _run_work(self, work: float) -> float:
        """Short runs and long ones, up to a length that grows with the work on offer."""
        useful = 40.0 * self.shop.cells * self.shop.units * self._layout_step_work()
        return min(work, self._between(useful, max(useful * 2, math.sqrt(useful * work) * 4)))

    def _layout_step_work(self) -> float:
        return 50 + self.shop.parts * 0.3

    def _between(self, low: float, high: float) -> float:
        return math.exp(self.generator.uniform(math.log(low), math.log(high)))

    def _run(self, goal: Goal, weighting: float | None, work: float) -> None:
        """One run for the goal, or for objective + `weighting` × other: first the layout alone, then the design."""
        self.work += work + _RUN_WORK
        start = self._nearest(goal, weighting)
        multiplier = weighting or self._trial_multiplier(start, goal)
        rates = goal.rates(multiplier)
        step = abs(rates[0]) * self.problem.mean_weight + abs(rates[1])
        layout, restart = start.layout, self.generator.random() < 0.3 or not self.evidence.rounds
        if restart and (fresh := quick_layout(self.problem, self.generator)) is not None:
            layout = fresh
        whole = self.small and self.generator.random() < 0.5
        if not whole and self.shop.cells > 1:
            heat = step * len(self.shop.unit_parts) / self.shop.units
            hottest = heat * (self._between(0.03, 0.12) if restart else self._between(0.01, 0.06))
            layout = anneal_layout(
                self.shop,
                floor_of(self.problem, layout),
                unit_prices(self.shop, rates),
                (hottest, min(heat * 0.004, hottest)),
                int(0.85 * work / self._layout_step_work()),
                random_state(self.generator),
                self.clock.alarm,
            )
        if goal.sign > 0 and not self.small:
            self.spread(layout)
        if weighting:
            family = families_at(*part_scores(self.shop, layout, goal.objective, goal.sign), weighting)[0]
        else:
            family = self._families(layout, goal)[0]
        if self.shop.cells > 1:
            capped = goal.cap < HUGE
            aim = Aim(
                goal.rates(multiplier * 0.5) if capped else rates, goal.objective, goal.sign, goal.cap, multiplier
            )
            hottest = step * (self._between(0.15, 0.6) if whole else self._between(0.05, 0.2) if self.small else 0.02)
            layout, family = anneal_design(
                self.shop,
                floor_of(self.problem, layout),
                family,
                aim,
                self.shelf,
                (hottest, min(step * 0.04, hottest / 3)),
                int(work * (1 if whole else 0.15) / _DESIGN_STEP_WORK),
                random_state(self.generator),
                self.clock.alarm,
            )
        self.evidence.add([self.problem.candidate(layout, family)])
        self.adopt(layout, goal)
        self._collect()

    def _nearest(self, goal: Goal, weighting: float | None) -> Candidate:
        if weighting:
            return min(self.evidence.front, key=lambda held: held.voids + weighting * held.exceptional)
        return self.evidence.best(goal) or self.evidence.front[0 if goal.objective == VOIDS else -1]

    def _trial_multiplier(self, start: Candidate, goal: Goal) -> float:
        """Near the front's slope at the cap. Without a cap, small: the other objective only guides and breaks ties."""
        scale = self.scale(goal)
        if goal.sign < 0:
            return 0.0
        if goal.cap == HUGE:
            return scale * self._between(0.002, 0.1)
        slope = self._families(start.layout, goal)[1] if self.generator.random() < 0.4 else self.slope(goal)
        return min(max(slope, scale / 20), scale * 20) * self._between(0.7, 1.4)

    def _collect(self) -> None:
        shelf = self.shelf
        corners = np.diff(shelf.staircase, prepend=HUGE) < 0
        for voids in np.flatnonzero(shelf.fresh & corners):
            self.evidence.add([self.problem.candidate(shelf.layouts[voids], shelf.families[voids])])
        shelf.fresh[:] = False


def fixed_sweeps(plant: Plant, limits: Limits, sweeps: int, seed: int = 0) -> int:
    """Run both annealers for so many sweeps, and return EE + voids. It is for measuring how the search scales.

    A sweep proposes one move for each machine and cell, and then one for each part and machine.
    """
    problem, generator = Problem(plant, limits), np.random.default_rng(seed)
    shop, state, alarm = problem.shop, random_state(generator), np.zeros(1, dtype=np.int64)
    layout = quick_layout(problem, generator)
    if layout is None or shop.cells < 2:
        raise ValueError("Sweeps need two cells or more, and limits that a random layout keeps.")
    heat, prices = len(shop.unit_parts) / shop.units, unit_prices(shop, (1.0, 1.0))
    steps = sweeps * shop.cells * shop.units
    layout = anneal_layout(shop, floor_of(problem, layout), prices, (0.1 * heat, 0.01 * heat), steps, state, alarm)
    family = families_at(*part_scores(shop, layout, VOIDS, 1), 1.0)[0]
    shelf, aim = Search(problem, Evidence(), Clock(0), [seed]).shelf, Aim((1.0, 1.0), VOIDS, 1, HUGE, 0.0)
    steps = sweeps * (shop.parts + shop.units)
    found = problem.candidate(
        *anneal_design(shop, floor_of(problem, layout), family, aim, shelf, (0.1, 0.03), steps, state, alarm)
    )
    assert found is not None
    return found.exceptional + found.voids
