from itertools import combinations, pairwise, permutations

import numpy as np
import pytest

from cellform import Cell, Design, Plant
from cellform.planning import assess
from cellform.planning.layouts.flow_order import MOST_EXACT, least_backtracking
from tests.planning.loaded_shop import random_case


def backwards(moves, order):
    return sum(moves[later][earlier] for earlier, later in combinations(order, 2))


@pytest.mark.parametrize("seed", range(30))
def test_the_order_has_the_least_backtracking_of_all_orders(seed):
    rng, count = np.random.default_rng(seed), 2 + seed % 6
    moves = rng.integers(0, 9, (count, count)) * (rng.random((count, count)) < 0.7) * (1 - np.eye(count))
    order, listed = least_backtracking(moves), moves.tolist()
    assert sorted(order) == list(range(count))
    assert backwards(listed, order) == min(backwards(listed, other) for other in permutations(range(count)))


def test_fifteen_machines_are_ordered_exactly():
    """Three groups with flow only onward between them, so the optimum is the sum of three brute forces."""
    rng = np.random.default_rng(0)
    group = np.arange(MOST_EXACT) // 5
    moves = rng.integers(0, 20, (MOST_EXACT, MOST_EXACT)) * (group[:, None] <= group) * (1 - np.eye(MOST_EXACT))
    least = sum(min(backwards(moves, order) for order in permutations(range(k, k + 5))) for k in (0, 5, 10))
    mixed = rng.permutation(MOST_EXACT)
    assert backwards(moves, mixed[least_backtracking(moves[np.ix_(mixed, mixed)])]) == least


def test_a_larger_cell_gets_an_order_that_no_single_machine_can_improve():
    moves = np.random.default_rng(1).integers(0, 9, (17, 17)) * (1 - np.eye(17))
    order = least_backtracking(moves)
    assert sorted(order) == list(range(17))
    for machine in order:
        rest = [other for other in order if other != machine]
        assert backwards(moves, order) == min(backwards(moves, [*rest[:k], machine, *rest[k:]]) for k in range(17))


@pytest.mark.parametrize("seed", range(15))
def test_a_cells_machines_follow_its_familys_routes_by_demand(seed):
    plant, design = random_case(seed)
    for sheet in (sheet for sheet in assess(plant, design).cells if sheet.number):
        order = [station.machine for station in sheet.stations]
        legs = [
            (a, b, plant.demand[p]) for p in sheet.parts for a, b in pairwise(m for m in plant.routes[p] if m in order)
        ]

        def against(order, legs=legs):
            return sum(volume for a, b, volume in legs if order.index(a) > order.index(b))

        assert against(order) == min(map(against, permutations(order)))
        assert sheet.backtracking == pytest.approx(against(order) / (sum(v for a, b, v in legs if a != b) or 1))


def test_one_large_part_outweighs_two_small_ones():
    routes = {"large": ("B", "A"), "small": ("A", "B"), "tiny": ("A", "B")}
    pairs = tuple((part, machine) for part in routes for machine in "AB")
    for demand, order in (({}, ["A", "B"]), ({"large": 9, "small": 2, "tiny": 1}, ["B", "A"])):
        plant = Plant("shop", pairs, routes=routes, demand=demand)
        [sheet] = assess(plant, Design.of(plant, [Cell(1, ("A", "B"), tuple(routes))])).cells
        assert [station.machine for station in sheet.stations] == order
