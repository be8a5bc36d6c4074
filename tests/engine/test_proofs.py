"""Each way of proving, forced on its own and given a poor design to start from, against brute force."""

from functools import cache

import numpy as np
import pytest

from cellform.engine.clock import Clock
from cellform.engine.compiled import HUGE
from cellform.engine.evidence import Evidence
from cellform.engine.problem import EXCEPTIONAL, VOIDS, Goal, Problem
from cellform.engine.proof.branching.best_first import Branching
from cellform.engine.proof.branching.root import Root
from cellform.engine.proof.columns.pool import overlaps, priced
from cellform.engine.proof.columns.relaxation import Relaxation
from cellform.engine.proof.enumeration import closing
from cellform.engine.proof.enumeration.closing import Enumeration
from cellform.engine.proof.feasibility import solve_feasibility
from cellform.engine.proof.pricing.branch_and_bound import price_sets
from cellform.engine.proof.pricing.profit import NEVER
from cellform.engine.proof.pricing.subproblems import whole_problem
from cellform.engine.proof.rules import Rules
from cellform.engine.proof.tree import search_tree
from cellform.engine.search.families import Sorter
from cellform.engine.solver import Solver
from cellform.engine.translation import Namer
from tests.brute_force import all_scores, random_case, score_of, viable_case
from tests.random_cases import random_shop

SEEDS = [*range(40), *range(-24, 0)]  # below 0, with a remainder, least sizes or load
SEEDS += range(-120, -100)  # with only_viable
PLENTY = 1e11


class Trial:
    def __init__(self, seed):
        self.plant, self.limits = random_shop(seed) if seed < 0 else random_case(seed)
        if seed < -100:
            self.plant, self.limits, _ = viable_case(-100 - seed)
        self.scores, self.problem = all_scores(self.plant, self.limits), Problem(self.plant, self.limits)
        self.layout, self.family, self.impossible = solve_feasibility(self.problem, Clock(60), with_parts=seed < 0)
        self.goals = [Goal(objective, sign=sign) for objective in (EXCEPTIONAL, VOIDS) for sign in (1, -1)]
        for objective in (EXCEPTIONAL, VOIDS) if self.scores else ():
            self.goals.append(Goal(objective, self.start().point[1 - objective]))

    def start(self):
        family = Sorter(self.problem, self.layout, Goal(EXCEPTIONAL)).at(1.0)[0] if self.family is None else self.family
        return self.problem.candidate(self.layout, family)

    def evidence(self):
        evidence = Evidence()
        evidence.add([self.start()])
        return evidence

    def rank(self, goal, score):
        return goal.sign * score[goal.objective], score[goal.other], score.cost, score.placed

    def optimum(self, goal):
        return min((self.rank(goal, score) for score in self.scores if score[goal.other] <= goal.cap), default=(HUGE,))

    def rank_of(self, goal, candidate):
        return self.rank(goal, score_of(self.plant, self.limits, Namer(self.plant).design(candidate, self.limits)))

    def assert_no_bound_is_false(self, evidence):
        """Every bound that follows from the evidence, for any cap, including that no design is within a cap."""
        for goal in self.goals:
            assert evidence.bound(goal) <= self.optimum(goal)[0]
        for objective in (EXCEPTIONAL, VOIDS):
            values = sorted({score[1 - objective] for score in self.scores})[:12]
            for cap in {max(value - below, 0) for value in values for below in (0, 1)}:
                assert evidence.bound(Goal(objective, cap)) <= self.optimum(Goal(objective, cap))[0]


trial_of = cache(Trial)


def possible_trials(seeds=SEEDS):
    return [trial for trial in map(trial_of, seeds) if trial.scores]


def test_limits_are_called_impossible_exactly_when_they_are():
    trials = list(map(trial_of, SEEDS))
    assert [trial.impossible for trial in trials] == [not trial.scores for trial in trials]
    assert {trial.impossible for trial in trials} == {True, False}


def test_the_tree_finds_each_optimum_with_its_ties_broken():
    for trial in possible_trials():
        for goal in (Goal(g.objective, g.cap, g.sign, ties=g.sign > 0) for g in trial.goals):
            better, finished = search_tree(trial.problem, goal, trial.start(), 0.7, PLENTY, Clock(60))
            depth = 4 if goal.ties else 1
            assert finished
            assert trial.rank_of(goal, better or trial.start())[:depth] == trial.optimum(goal)[:depth]


def test_a_tree_cut_short_says_so():
    trial = max(possible_trials(), key=lambda trial: len(trial.scores))
    assert not search_tree(trial.problem, Goal(VOIDS, ties=True), trial.start(), 0.0, 10.0, Clock(60))[1]


def close_by_columns(trial, goal):
    """Returns whether the optimum, and then its ties, were proven. What is claimed must be true."""
    evidence = trial.evidence()
    root = Root(trial.problem, goal, evidence, Clock(60), 0.5)
    root.advance(PLENTY)
    root.certify(PLENTY)
    Enumeration(root.generation, evidence, PLENTY).raise_bound()
    trial.assert_no_bound_is_false(evidence)
    if not evidence.is_optimal(goal):
        return False
    assert goal.value(evidence.best(goal)) == trial.optimum(goal)[0]
    if goal.sign < 0:
        return True
    tied = Enumeration(root.generation, evidence, PLENTY).exhaust(trial.optimum(goal)[0], ties=True)
    assert not tied or trial.rank_of(goal, evidence.best(goal)) == trial.optimum(goal)
    return tied


def test_column_generation_and_listing_prove_each_optimum():
    assert all(close_by_columns(trial, goal) for trial in possible_trials() for goal in trial.goals)


def test_the_integer_program_over_listed_sets_proves_them_too(monkeypatch):
    monkeypatch.setattr(closing.Layouts, "within", lambda *_: ())
    proven = [
        close_by_columns(trial, goal)
        for trial in possible_trials([*SEEDS[:40:3], *SEEDS[40::4]])
        for goal in trial.goals
    ]
    assert np.mean(proven) > 0.7  # the rest have coefficients too large for HiGHS to be trusted


@pytest.mark.parametrize("work", [1e3, 3e4, 1e6, 6e6])
def test_no_bound_is_false_when_the_work_ends_early(work):
    for trial in possible_trials(SEEDS[::2]):
        evidence = trial.evidence()
        for goal in (goal for goal in trial.goals if evidence.best(goal)):
            root = Root(trial.problem, goal, evidence, Clock(60), 0.5)
            root.advance(work)
            if root.generation.certificate:
                Enumeration(root.generation, evidence, work).raise_bound()
                Branching(root).advance(work)
        trial.assert_no_bound_is_false(evidence)


@pytest.mark.parametrize("seconds", [0.0, 0.002, 0.01])
def test_no_bound_is_false_when_the_clock_ends_early(seconds):
    for trial in possible_trials(SEEDS[::2]):
        evidence = trial.evidence()
        for goal in trial.goals:
            with Clock(seconds) as clock:
                solver = Solver(trial.problem, evidence, clock, seed=0)
                solver.use_tree = False
                solver.annealer.improve = lambda *_: None
                for _ in range(3):
                    solver.step(goal)
        trial.assert_no_bound_is_false(evidence)


def test_pricing_lists_exactly_the_sets_above_a_threshold_for_any_duals():
    generator = np.random.default_rng(0)
    for trial in (trial for trial in possible_trials() if trial.limits.max_moves is None):
        shop = trial.problem.merged.shop
        sets = np.arange(1, 2**shop.units)[:, None] >> np.arange(shop.units) & 1
        sizes = sets @ shop.width[:-1]
        sets = sets[
            (shop.smallest <= sizes) & (sizes <= shop.largest) & ~(sets @ shop.conflict[:-1, :-1] * sets).any(axis=1)
        ]
        columns = np.pad(sets, ((0, 0), (0, 1))).astype(np.int16)
        for goal in trial.goals:
            pairs = [tuple(generator.choice(shop.units, 2).tolist()) for _ in range(generator.integers(4))]
            pairs = [pair for pair in pairs if pair[0] != pair[1]]
            relaxation = Relaxation(trial.problem, goal).under(Rules(apart=tuple(pairs[2:]), follows=tuple(pairs[:2])))
            prices = relaxation.prices(relaxation.feasible(generator.normal(0, 2, len(relaxation.sides))))
            values = priced(shop, prices, columns, overlaps(shop, columns))[0]
            threshold, whole = np.median(values[values > NEVER / 2]) + 1e-3, whole_problem(shop, relaxation.bits, 1)
            listed = price_sets(
                relaxation.shop, relaxation.bits, prices, whole, threshold, len(columns), PLENTY, Clock(60).alarm
            )
            assert listed.solved == len(whole.size)
            assert sorted(listed.columns.tolist()) == sorted(
                columns[(values > threshold) & relaxation.rules.permit(columns)].tolist()
            )
