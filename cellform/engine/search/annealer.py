"""The search for designs: which annealing runs to make, from where and how hot."""

import math

import numpy as np

from cellform.engine.clock import Clock
from cellform.engine.compiled import HUGE, random_state
from cellform.engine.evidence import Evidence
from cellform.engine.problem import EXCEPTIONAL, VOIDS, Candidate, Goal, Problem
from cellform.engine.search.archive import new_archive
from cellform.engine.search.construction import quick_layout, rounded_layout
from cellform.engine.search.design_annealing import Energy, anneal_design
from cellform.engine.search.families import Sorter
from cellform.engine.search.layout_annealing import anneal_layout, views_of
from cellform.engine.search.shrinking import shrink_cell

_DESIGN_STEP_WORK = 35
_WORK_PER_PART = 0.35
_FEWEST_SWEEPS = 40
_SAMPLED_PER_UNIT = 4
_SHRINKING, _SHRUNK_SWEEPS = 0.6, 20  # the share of runs under a cap that start from a shrunk cell, and their length
_RUN_WORK = 1_500_000
_TRADE_OFFS = np.geomspace(1 / 16, 16, 17) * 1.01  # what an exceptional element is worth in voids; 1.01 avoids ties


class Annealer:
    """Adds designs to `evidence`, which must hold one already.

    Work is counted in estimated nanoseconds, never read from the clock, so a seed always gives the same runs.
    """

    def __init__(self, problem: Problem, evidence: Evidence, clock: Clock, seed: list[int]) -> None:
        self.problem, self.shop, self.evidence, self.clock = problem, problem.shop, evidence, clock
        self.generator = np.random.default_rng(seed)
        self.work = 0.0
        self.archive = new_archive(self.shop, evidence.front)
        self.small = len(self.archive.staircase) > 0

    def explore(self, work: float) -> None:
        """Improve the whole front: at its best grouping efficacy, by other weightings, at its ends and in its gaps."""
        self.work, turn, rate = 0, 0, self.problem.exchange_rate(VOIDS)
        while self.work < work and not self.clock.expired():
            front, kind, run = self.evidence.front, turn % 6, self._run_work(work / 4)
            if kind in (0, 3):
                self._run(Goal(VOIDS), rate / self._best_efficacy(), run)
            elif kind == 2:
                self._run(Goal(EXCEPTIONAL if self.generator.random() < 0.7 else VOIDS), None, run)
            elif kind == 1 or not self.small:
                self._run(Goal(VOIDS), rate * self._between(0.3, 8), run)
            else:
                self._run(Goal(VOIDS, max(front[self.generator.integers(len(front))].exceptional - 1, 0)), None, run)
            turn += 1

    def improve(self, goal: Goal, work: float) -> None:
        """Improve the best design for one goal."""
        self.work = 0
        while self.work < work and not self.clock.expired():
            if goal.cap < HUGE and self.shop.areas == self.shop.cells > 2 and self.generator.random() < _SHRINKING:
                self._run_shrunk(goal)
            else:
                self._run(goal, None, self._run_work(work))

    def relieve(self, layout: np.ndarray, goal: Goal, work: float) -> None:
        """Add a design near this layout that keeps the loads, if a cool run finds one. It needs no design yet."""
        known = self.evidence.front and goal.sign > 0
        multiplier = self.slope(goal) if known else self.problem.exchange_rate(goal.objective) * (goal.sign > 0)
        self._anneal_design(layout, goal, multiplier, 0.15, work)

    def seek_viable(self, layout: np.ndarray, work: float) -> None:
        """Add a viable design, if a run for few exceptional elements ends at one. It needs no design yet."""
        goal = Goal(EXCEPTIONAL)
        multiplier = self.problem.exchange_rate(EXCEPTIONAL) * self._between(0.02, 0.5)
        self.spread(layout := self._anneal_layout(layout, goal, multiplier, 0.08, work / 2))
        self._anneal_design(layout, goal, multiplier, self._between(0.1, 0.7), work / 2)

    def round_off(self, columns: np.ndarray, weights: np.ndarray, goal: Goal, multiplier: float, work: float) -> None:
        """Add designs near a fractional solution, in which the goal's cap has this price."""
        layout = rounded_layout(self.problem, columns[:, :-1] > 0, weights, self.generator)
        if layout is None:
            return
        self.adopt(layout, goal)
        if self.shop.areas > 1:
            multiplier = multiplier or self._trial_multiplier(self.evidence.incumbent(goal), goal)
            layout = self._anneal_layout(layout, goal, multiplier, 0.012, 0.7 * work, self.problem)
            self._anneal_design(
                layout, goal, multiplier, 0.1 if self.small or self.problem.is_loaded else 0.02, 0.3 * work
            )

    def adopt(self, layout: np.ndarray, goal: Goal) -> None:
        """Add the families that suit the goal on this layout."""
        self._add(layout, self._families(layout, goal)[0])

    def spread(self, layout: np.ndarray) -> None:
        """Add the stretch of the front that one layout gives as its parts change cells."""
        families = Sorter(self.problem, layout, Goal(VOIDS))
        extreme = 2.0 * self.shop.largest * self.problem.mean_weight
        for turn, worth in enumerate((extreme, 1e-4, *_TRADE_OFFS)):
            if turn >= 2 and self.clock.expired():
                break
            family, total = families.at(worth / self.problem.mean_weight)
            rival = self.evidence.best(Goal(VOIDS, total))
            if rival is None or rival.voids >= families.value[np.arange(len(family)), family].sum():
                self._add(layout, family)

    def reseed(self, seed: list[int]) -> None:
        self.generator = np.random.default_rng(seed)

    def slope(self, goal: Goal) -> float:
        """What a unit of the other objective is worth along the known front, around the goal's best design."""
        front, scale = self.evidence.front, self.problem.exchange_rate(goal.objective)
        position, reach = front.index(self._nearest(goal, None)), len(front) // 10 + 1
        left, right = front[max(position - reach, 0)].point, front[min(position + reach, len(front) - 1)].point
        rise, run = (abs(left[objective] - right[objective]) for objective in (goal.objective, goal.other))
        return min(max(rise / run, scale / 20), scale * 20) if run else scale

    def _families(self, layout: np.ndarray, goal: Goal) -> tuple[np.ndarray, float]:
        return Sorter(self.problem, layout, goal).within_cap()

    def _add(self, layout: np.ndarray, family: np.ndarray) -> None:
        """A viable cell holds no machine that its family does not use, so those go first."""
        rules = self.problem.viability
        if rules.required:
            used = np.zeros(layout.T.shape, dtype=np.bool_)
            np.logical_or.at(used, rules.unit, rules.used(family, self.shop.cells).T)
            layout = layout & used.T
        self.evidence.add([self.problem.candidate(layout, family)])

    def _best_efficacy(self) -> float:
        """A design beats an efficacy e exactly where exceptional + e × voids is less, so e is the weighting to use."""
        total, mean = max(self.problem.total_weight, 1), self.problem.mean_weight
        return max(0.05, *((total - held.exceptional) / (total + mean * held.voids) for held in self.evidence.front))

    def _run_work(self, work: float) -> float:
        """Short runs and long ones, in sweeps over cells and units. The longest grow with the work on offer."""
        sweep = self.shop.cells * self.shop.units * _layout_step_work(self.problem.distinct_parts)
        shortest = (500 if self.small else 1.5 * _FEWEST_SWEEPS) * sweep
        return min(work, self._between(shortest, max(2 * shortest, 3 * math.sqrt(shortest * work))))

    def _between(self, low: float, high: float) -> float:
        return math.exp(self.generator.uniform(math.log(low), math.log(high)))

    def _run(self, goal: Goal, weighting: float | None, work: float) -> None:
        """One run for the goal, or for objective + `weighting` × other: first the layout alone, then the design."""
        self.work += work + _RUN_WORK
        start = self._nearest(goal, weighting)
        multiplier = weighting or self._trial_multiplier(start, goal)
        afresh = self.generator.random() < 0.4 or not (self.evidence.rounds or self.evidence.front_rounds)
        layout = quick_layout(self.problem, self.generator) if afresh else None
        layout = start.layout if layout is None else layout
        if self.shop.areas == 1:
            return  # every part is in the one cell, which leaves nothing to anneal
        if (self.small or self.problem.is_loaded) and self.generator.random() < 0.5:
            self._anneal_design(layout, goal, multiplier, self._between(0.2 if self.small else 0.1, 0.7), work)
            return
        heat = self._between(0.04, 0.12) if afresh else self._between(0.015, 0.07)
        share = 0.5 if self.problem.is_loaded else 0.85
        layout = self._anneal_layout(layout, goal, multiplier, heat, share * work)
        if self.clock.expired():
            self._add(layout, Sorter(self.problem, layout, goal).at(multiplier)[0])
            return
        if goal.sign > 0 and not self.small:
            self.spread(layout)
        warm = self.small or self.problem.is_loaded
        self._anneal_design(layout, goal, multiplier, self._between(0.08, 0.2) if warm else 0.02, (1 - share) * work)

    def _run_shrunk(self, goal: Goal) -> None:
        """A short, cool run from a known design with one cell cut down."""
        front, work = (
            self.evidence.front,
            _SHRUNK_SWEEPS * self.shop.cells * self.shop.units * _layout_step_work(self.problem.distinct_parts),
        )
        start = (
            self._nearest(goal, None) if self.generator.random() < 0.3 else front[self.generator.integers(len(front))]
        )
        if self.generator.random() < 0.6:
            start = self._nearest(Goal(VOIDS), self.problem.exchange_rate(VOIDS) / self._best_efficacy())
        self.work += _RUN_WORK
        if shrunk := shrink_cell(self.problem, start.layout, self.generator):
            (narrowed, layout), scale, self.work = shrunk, self.problem.exchange_rate(goal.objective), self.work + work
            multiplier = min(max(self._families(layout, goal)[1], scale / 20), scale * 20)
            self.spread(layout := self._anneal_layout(layout, goal, multiplier, 0.015, work, narrowed))
            self.adopt(layout, goal)

    def _anneal_layout(
        self,
        layout: np.ndarray,
        goal: Goal,
        multiplier: float,
        heat: float,
        work: float,
        narrowed: Problem | None = None,
    ) -> np.ndarray:
        """Where the work would not buy enough sweeps over all the parts, a random sample of them stands in."""
        per_machine = goal.step(multiplier, self.problem.mean_weight) * max(
            len(self.shop.unit_parts) / self.shop.units, 1
        )
        bracket = self._between(1.3, 3) if goal.cap < HUGE and self.generator.random() < 0.7 else 1
        multipliers = sorted({multiplier / bracket, multiplier, multiplier * bracket})
        work /= 0.7 + 0.3 * len(multipliers)
        affordable = work / (_FEWEST_SWEEPS * self.shop.cells * self.shop.units) / _WORK_PER_PART
        parts = int(max(affordable, _SAMPLED_PER_UNIT * self.shop.units, 500))
        if narrowed or parts >= self.problem.distinct_parts:  # a sample is too coarse for a run that only refines
            parts = self.shop.parts
        views = views_of(self.problem, goal, multipliers, self.generator.permutation(self.shop.parts)[:parts])
        if views.per_head:  # the best design may fill a cell with strangers after all
            views = views._replace(per_head=views.per_head * float(self.generator.choice([0, 0.5, 1, 1])))
        return anneal_layout(
            narrowed or self.problem,
            layout,
            views,
            (heat * per_machine, self._between(0.003, 0.012) * per_machine),
            int(work / _layout_step_work(len(views.heads))),
            random_state(self.generator),
            self.clock.alarm,
        )

    def _anneal_design(self, layout: np.ndarray, goal: Goal, multiplier: float, heat: float, work: float) -> None:
        """Under a cap, the other objective costs half the multiplier below it and half as much again above it."""
        step, capped = goal.step(multiplier, self.problem.mean_weight), goal.cap < HUGE
        families = Sorter(self.problem, layout, goal)
        layout, family = anneal_design(
            self.problem,
            layout,
            families.within_cap()[0] if capped else families.at(multiplier)[0],
            goal,
            Energy(goal.rates(multiplier / 2 if capped else multiplier), past_cap=multiplier, overload=0.5 * step),
            self.archive,
            (heat * step, min(self._between(0.03, 0.15), heat / 2) * step),
            int(work / _DESIGN_STEP_WORK / (1 + (self.problem.is_loaded or self.problem.viability.required))),
            random_state(self.generator),
            self.clock.alarm,
        )
        self.evidence.add([self.problem.candidate(layout, family)])
        self.adopt(layout, goal)
        self.evidence.add(self.problem.candidate(*design) for design in self.archive.collect())

    def _nearest(self, goal: Goal, weighting: float | None) -> Candidate:
        if weighting:
            return min(self.evidence.front, key=lambda held: held.voids + weighting * held.exceptional)
        return self.evidence.best(goal) or self.evidence.front[0 if goal.objective == VOIDS else -1]

    def _trial_multiplier(self, start: Candidate, goal: Goal) -> float:
        """Near the front's slope at the cap. Without a cap, small: the other objective only guides and breaks ties."""
        scale = self.problem.exchange_rate(goal.objective)
        if goal.sign < 0:
            return 0.0
        if goal.cap == HUGE:
            return scale * self._between(0.002, 0.1)
        slope = self._families(start.layout, goal)[1] if self.generator.random() < 0.4 else self.slope(goal)
        return min(max(slope, scale / 20), scale * 20) * self._between(0.7, 1.4)


def _layout_step_work(parts: int) -> float:
    return 50 + _WORK_PER_PART * parts
