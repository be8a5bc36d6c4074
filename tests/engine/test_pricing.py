"""Pricing by decomposition against the profit of every set, under any clusters and duals, whole and cut short."""

from dataclasses import replace
from random import Random

import numpy as np
import pytest

from cellform import Limits, Plant
from cellform.engine.clock import Clock
from cellform.engine.problem import EXCEPTIONAL, VOIDS, Goal, Problem
from cellform.engine.proof.columns.relaxation import AT_LEAST, AT_MOST, Relaxation
from cellform.engine.proof.pricing import clusters, exact
from cellform.engine.proof.pricing.exact import Pricing
from cellform.engine.proof.rules import Count, Rules


@pytest.fixture(autouse=True)
def always_decompose(monkeypatch):
    def any_clusters(shop):
        rng = Random(shop.parts)
        units = rng.sample(range(shop.units), shop.units - rng.choice([0, 1, 3]))  # the others are hubs
        count = rng.randint(1, 4)
        return clusters.clusters_of(shop, [units[first::count] for first in range(count)])

    monkeypatch.setattr(clusters, "find_clusters", any_clusters)
    monkeypatch.setattr(exact, "_PLAIN_SHARE", -1)
    monkeypatch.setattr(exact, "_WORK_PER_THREAD", 0)
    monkeypatch.setattr(clusters.Clusters, "work", lambda *_: 1.0)


def priced_sets(seed):
    """A branch's relaxation, prices, and the profit of each set that it permits, from the definition."""
    rng, machines = Random(seed), [f"M{i:02}" for i in range(12)]
    parts = [f"P{j}" for j in range(10 + seed)]
    routes = [rng.sample(machines, rng.randint(1, 6)) for _ in parts[:: 1 + seed % 3]]
    plant = Plant(
        "any",
        tuple((part, machine) for j, part in enumerate(parts) for machine in routes[j % len(routes)]),
        machines=tuple(machines),
        demand={part: rng.randint(0, 3) for part in parts},
        weight=rng.choice(["count", "demand"]),
        together=rng.choice([(), (("M00", "M05"),), (("M01", "M02", "M03"),)]),
        apart=rng.choice([(), (("M07", "M08"),)]),
    )
    limits = Limits(cells=3, copies=(1, 2), max_machines=rng.choice([5, 8, None]), min_parts=rng.choice([1, 1, 3, 6]))
    limits = replace(limits, only_viable=limits.min_parts == 6)  # so many that parts are counted, and not work
    problem, goal = Problem(plant, limits), Goal(rng.choice([EXCEPTIONAL, VOIDS]), 30)
    counts = rng.choice([(), (Count(False, 3, AT_LEAST, 3),), (Count(False, 5, AT_MOST, 0),)])
    rules = Rules(counts, apart=rng.choice([(), ((0, 4),)]), follows=rng.choice([(), ((2, 6),)]))
    relaxation, shop = Relaxation(problem, goal).under(rules), problem.shop
    merged = problem.merged
    duals = np.random.default_rng(seed).normal(2, 2, len(relaxation.sides))
    duals[merged.shop.parts + 1 :] -= 2
    prices = relaxation.prices(relaxation.feasible(duals))
    sets = np.arange(1, 2**shop.units)[:, None] >> np.arange(shop.units) & 1
    sets = sets[
        relaxation.permits(np.pad(sets, ((0, 0), (0, 1)))) & ~(sets @ shop.conflict[:-1, :-1] * sets).any(axis=1)
    ]
    sizes = sets @ shop.width[:-1]
    own, visits = merged.of_part, sets @ shop.uses[:-1]  # each real part on its own
    gains = (prices.base[own] - prices.per_machine[own] * sizes[:, None] + prices.slope[own] * visits) / merged.heads[
        own
    ]
    gains = -np.sort(np.where((visits == 0) & limits.only_viable, np.inf, -gains))
    of_parts = gains.cumsum(axis=1)[:, int(prices.least) - 1 : int(min(prices.most, len(parts)))].max(axis=1)
    profits = of_parts + sets @ prices.of_unit[0] + prices.of_size[0, sizes]
    return relaxation, prices, sets[profits > -np.inf], profits[profits > -np.inf]


@pytest.mark.parametrize("threads", [1, 2])
def test_it_lists_exactly_the_sets_above_a_threshold(threads):
    for relaxation, prices, sets, profits in map(priced_sets, range(30)):
        threshold = np.quantile(profits, 0.95) - 1e-6
        listing = Pricing(relaxation, prices, threshold, Clock(60), most=len(sets))
        listing.advance(1e11, threads)
        assert listing.is_finished and listing.can_resume
        assert {tuple(column[:-1]) for column in listing.columns} == set(map(tuple, sets[profits > threshold]))


@pytest.mark.parametrize("threads", [1, 2])
def test_cut_short_it_still_bounds_every_profit_and_goes_on_to_the_greatest(threads):
    stopped_with_a_bound = 0
    for relaxation, prices, _, profits in map(priced_sets, range(30)):
        search, work = Pricing(relaxation, prices, np.median(profits), Clock(60)), 300
        search.advance(1.005e5)  # just enough to decompose
        while not search.is_finished:
            search.advance(work := 1.2 * work, threads)
            assert search.greatest_profit >= profits.max() - 1e-9
            stopped_with_a_bound += search.threshold < search.greatest_profit < np.inf
        assert search.greatest_profit == pytest.approx(profits.max())
    assert stopped_with_a_bound >= 10


def test_without_clusters_it_lists_the_same_sets_and_finds_the_same_greatest_profit(monkeypatch):
    """Large sets then meet levelled scores, and small families a bonus."""
    monkeypatch.setattr(clusters, "find_clusters", lambda _: None)
    for relaxation, prices, sets, profits in map(priced_sets, range(60)):
        threshold = np.quantile(profits, 0.9) - 1e-6
        listing = Pricing(relaxation, prices, threshold, Clock(60), most=len(sets))
        search = Pricing(relaxation, prices, threshold, Clock(60))
        listing.advance(1e11)
        search.advance(1e11)
        assert sorted(listing.columns[:, :-1].tolist()) == sorted(sets[profits > threshold].tolist())
        assert search.greatest_profit == pytest.approx(profits.max())
