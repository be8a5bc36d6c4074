"""The `saving` method against every layout, every home and every choice of areas, on seeded small plants."""

import math
import os
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import product
from random import Random

import numpy as np
import pytest

import cellform
from cellform import Cell, Design, Limits, Plant, Scenario
from cellform.engine.saving import solver
from cellform.engine.saving.annealing import Sited
from cellform.engine.saving.bound import closing, pieces
from cellform.engine.saving.question import Question
from cellform.engine.saving.search import plan_of
from cellform.floor.premises import Premises
from cellform.planning import Assessment, Baseline, assess
from cellform.plant import Costs
from tests import brute_force, recount
from tests.planning.loaded_shop import routed

SEEDS = range(30 * int(os.environ.get("CELLFORM_TEST_SEEDS", "1")))


def random_floor(seed):
    """(plant, limits, cap), with any mix of shared machines, spares, loads, rules and limits."""
    rng = Random(f"floor {seed}")
    cells = rng.choice([2, 2, 2, 3])
    types = [f"M{i}" for i in range(rng.choice([4, 4, 5]) if cells == 2 else 4)]
    shared = rng.sample(["Oven", "Gauge"], rng.randint(0, 2))
    routes = {}
    for j in range(5 + (rng.random() < 0.3 and cells == 2)):
        family = types[j % 2 :: 2] if cells == 2 else (types * 2)[j % 3 :][:2]
        routes[f"P{j}"] = (*family, *rng.choices([*types, *shared * 2], k=rng.randint(0, 2)))
        routes[f"P{j}"] = tuple(rng.sample(routes[f"P{j}"], len(routes[f"P{j}"])))
    if shared and rng.random() < 0.2:
        routes["P4"] = tuple(shared)
    pairs = {(part, machine) for part, route in routes.items() for machine in route}
    pairs |= {("P0", rng.choice(types))} if rng.random() < 0.15 else set()  # as a log's rarer routes give
    areas = ["East", "West", *rng.sample(["North", "Remainder"], rng.randint(0, 2))]
    counts = {machine: rng.choice([1, 1, 2, 2, 3]) for machine in types}
    members = {m: tuple(f"{m}-{n}" for n in range(counts[m])) for m in types if rng.random() < 0.5}
    named = {name: rng.choice(areas) for names in members.values() for name in names}
    standing = [(name[:2], area) for name, area in named.items()]
    standing += [(m, rng.choice(areas) if m != "M0" else "East") for m in types if m not in members]
    standing += [(m, area) for m in shared for area in rng.sample([*areas, "Yard"], rng.choice([0, 1, 1, 1, 2]))]
    timed, demand = rng.random() < 0.6, {part: rng.choice([0, 5, 10, 20, 45]) + (part < "P3") for part in routes}
    plant = Plant(
        f"floor {seed}",
        tuple(pairs),
        machines=(*types, *shared),
        routes=routes,
        shared_machines=tuple(shared),
        demand=demand,
        weight=rng.choice(["count", "count", "demand"]),
        lot_sizes=dict.fromkeys(routes, 2),
        loads={pair: Fraction(rng.choice([1, 2, 3, 3, 4, 6]), 6) for pair in sorted(pairs) if timed},
        available_hours=dict.fromkeys(types, 1),
        max_utilisation=1,
        counts=counts,
        machine_types=members,
        current_cells=named,
        current_layout={area: [m for m, where in standing if where == area] for _, area in standing},
        setup_costs={machine: rng.choice([0, 15, 40, 120.5]) for machine in types},
        move_costs={machine: rng.choice([0, 5, 20, 60]) for machine in types if rng.random() < 0.7},
        costs=Costs(trip=rng.choice([0.35, 1, 4]), move=10, horizon=rng.choice([1, 2.5])),
        together=[types[::2][:2]] * (rng.random() < 0.12),
        apart=[types[:2]] * (rng.random() < 0.12),
    )

    def maybe(chance, value):
        return value if rng.random() < chance else None

    limits = Limits(
        cells=cells,
        copies=(1, rng.choice([cells - 1, 2, cells])),
        remainder=rng.random() < 0.6,
        max_machines=maybe(0.75, rng.choice([2, 3, 3, 4])),
        cell_sizes=maybe(0.1, (3, *[2] * (cells - 1))),
        min_parts=rng.choice([1, 1, 2]) if cells == 2 else 1,
        max_investment=maybe(0.5, rng.choice([0, 40, 130])),
        duplication_budget=maybe(0.15, 55),
        max_moves=maybe(0.25, rng.randint(1, 4)),
    )
    return plant, limits, maybe(0.4, rng.randint(0, 4) * (10 if plant.weight == "demand" else 1))


@recount.once_for_each_plant
def judged(plant, held, parts, cells):
    """The share of all hours that a cell keeps inside, or None where it is not viable. See the guide."""
    needed = brute_force.needs(plant)
    hours = {(p, m): plant.loads.get((p, m), 1) for p in plant.parts for m in needed[p]}
    work = {p: sum(hours[p, m] for m in needed[p]) if plant.loads else plant.demand[p] for p in plant.parts}
    is_sound = (
        len(held) > 1
        and Fraction(1, 5 * cells) <= Fraction(sum(map(work.get, parts))) / sum(work.values()) <= Fraction(4, 5)
        and held <= set().union(*map(needed.get, parts))
        and all(needed[part] & held or not needed[part] for part in parts)
    )
    return Fraction(sum(hours.get(pair, 0) for pair in product(parts, held)), sum(hours.values())) if is_sound else None


def is_viable(plant, cells):
    shares = [judged(plant, frozenset(held), tuple(parts), len(cells)) for held, parts in cells]
    return all(share is not None for share in shares) and 3 * sum(shares) >= 2


def viable_designs(plant, limits):
    """(cells, exceptional elements, voids) of each that keeps the limits, but for that on investment."""
    needed, weight = brute_force.needs(plant), brute_force.weights(plant)
    for layout in brute_force.all_layouts(plant, replace(limits, min_machines=2)):
        areas = [*layout, set()][: limits.cells + limits.remainder]
        options = [[k for k, held in enumerate(areas) if held & needed[p] or not (held and needed[p])] for p in needed]
        for homes in (dict(zip(needed, homes, strict=True)) for homes in product(*options)):
            cells = [(held, [part for part in homes if homes[part] == k]) for k, held in enumerate(layout)]
            if min(len(parts) for _, parts in cells) >= limits.min_parts and is_viable(plant, cells):
                exceptional = sum(weight[part] * len(needed[part] - areas[k]) for part, k in homes.items())
                yield cells, exceptional, sum(len(areas[k] - needed[part]) for part, k in homes.items())


def savings(plant, limits):
    """(net saving, exceptional elements, voids) of every viable design within the limits."""
    if limits.max_machines is None and limits.cell_sizes is None:
        largest = max(len(set(held) - set(plant.shared_machines)) for held in plant.current_layout.values())
        limits = replace(limits, max_machines=largest)

    def is_affordable(cells):
        bought, most = brute_force.purchases(plant, cells), limits.max_investment
        return most is None or (brute_force.cost_of(plant, bought) <= most and (most or not bought))

    designs = viable_designs(plant, limits)
    return {(recount.best_score(plant, cells)[2], *scores) for cells, *scores in designs if is_affordable(cells)}


@cache
def solved(seed):
    """(plant, limits, cap, the savings within the limits, the greatest within the cap)."""
    plant, limits, cap = random_floor(seed)
    found = savings(plant, limits)
    best = max((net for net, exceptional, _ in found if cap is None or exceptional <= cap), default=None)
    return plant, limits, cap, found, best


def assert_true(plant, limits, result, best):
    """Whatever it claims must hold."""
    if result.net_saving_bound is not None and best is not None:
        assert result.net_saving_bound >= best - 1e-6
    assert result.status != "infeasible" or best is None
    if result.design:
        brute_force.score_of(plant, limits, result.design)
        cells = [(set(machines), parts) for machines, parts in recount.cells_of(result.design)]
        trips, cost, net = recount.best_score(plant, cells)
        assert (
            is_viable(plant, cells)
            and result.net_saving == pytest.approx(net) == assess(plant, result.design).net_saving
        )
        whole = trips * plant.costs.trip * plant.costs.horizon + cost
        assert result.gap == pytest.approx((result.net_saving_bound - net) / whole if whole else 0, abs=1e-3)
        assert (result.status == "optimal") == (result.gap == 0)


def assert_best(plant, limits, result, best):
    assert_true(plant, limits, result, best)
    assert result.status == ("infeasible" if best is None else "optimal")
    assert result.net_saving == (None if best is None else pytest.approx(best))


@pytest.mark.parametrize("seed", SEEDS)
def test_it_proves_what_brute_force_finds(seed):
    plant, limits, cap, _, best = solved(seed)
    assert_best(plant, limits, cellform.solve(plant, limits, method="saving", max_exceptional=cap, seed=seed), best)


@pytest.mark.parametrize(("min_parts", "strays"), [(1, 0), (23, 3)])
def test_a_part_that_travels_alike_from_any_home_joins_the_family_that_suits_it(min_parts, strays):
    """With one machine of each type, no home changes a trip. The first family has 30 parts, and the second 20."""
    rng, lines = Random(0), ("ABCD", "EFGH")
    routes = {f"P{j:02}": (*rng.sample(lines[j >= 30], 3), rng.choice(lines[j < 30])) for j in range(50)}
    today = {"East": tuple(lines[0]), "West": tuple(lines[1])}
    plant = routed(routes, current_layout=today, costs=Costs(trip=1, move=1, horizon=1))
    question = Question(Premises(plant), Limits(cells=2, max_machines=4, min_parts=min_parts))
    start = Sited(np.repeat(np.eye(2, dtype=bool), 4, axis=1), (np.arange(50) >= 25) * 1, np.arange(2))
    [plan] = plan_of(question, start, (10**6, 10**6))
    assert (plan.cost, plan.design.exceptional) == (50 * 10, 50 + 2 * strays)


@pytest.mark.parametrize("seed", SEEDS)
def test_enumeration_finds_it_without_the_annealer_and_from_short_pieces_of_routes(seed, monkeypatch):
    plant, limits, cap, _, best = solved(seed)
    monkeypatch.setattr(solver, "search", lambda *_: [])
    monkeypatch.setattr(pieces, "MOST_STOPS", 2 if seed % 2 else 30)
    assert_best(plant, limits, cellform.solve(plant, limits, method="saving", max_exceptional=cap, workers=1), best)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_relaxation_alone_gives_a_true_bound(seed, monkeypatch):
    plant, limits, cap, _, best = solved(seed)
    bounds = []

    def note(self, *_):
        bounds.append(self._question.todays_cost - self.bound)
        self._clock.end()

    monkeypatch.setattr(solver, "search", lambda *_: [])
    monkeypatch.setattr(closing.Closing, "advance", note)
    monkeypatch.setattr(cellform.solving.study.Study, "gap_jobs", only_once(cellform.solving.study.Study.gap_jobs))
    result = cellform.solve(plant, limits, method="saving", max_exceptional=cap, workers=1)
    assert_true(plant, limits, result, best)
    assert best is None or math.inf > min(bounds) >= best - 1e-6


def only_once(gap_jobs):
    calls = []
    return lambda study: [] if calls or calls.append(study) else gap_jobs(study)


@pytest.mark.parametrize("seed", SEEDS)
def test_no_claim_is_false_when_the_clock_ends_early(seed):
    plant, limits, cap, _, best = solved(seed)
    seconds = 10 ** Random(seed).uniform(-2.5, -1)
    assert_true(
        plant, limits, cellform.solve(plant, limits, method="saving", max_exceptional=cap, time_limit=seconds), best
    )


@pytest.mark.parametrize("seed", SEEDS[::3])
def test_rows_with_levels_share_plans_and_bounds_and_stay_true(seed):
    plant, limits, _, found, _ = solved(seed)
    tighter = replace(limits, max_investment=0, remainder=False)
    rows = [
        Scenario(each, *levels, "saving") for each in (limits, tighter) for levels in ((0.9, 0), (0.5, 0.6), (0, 0))
    ]
    known = {limits: found, tighter: savings(plant, tighter)}
    for row in cellform.solve_all(plant, rows).alternatives:
        scenario, ideals = row.scenario, row.result.ideals
        accepted = (
            net
            for net, exceptional, voids in known[scenario.limits]
            if brute_force.level(exceptional, ideals.ee_pis, ideals.ee_nis) >= brute_force.exact(scenario.lambda1)
            and brute_force.level(voids, ideals.ve_pis, ideals.ve_nis) >= brute_force.exact(scenario.lambda2)
        )
        assert_best(plant, scenario.limits, row.result, max(accepted, default=None))


@pytest.mark.parametrize("seed", SEEDS[::2])
def test_it_agrees_with_the_floor_where_todays_layout_or_the_prices_leave_things_open(seed):
    """A type is in several areas without names or in none, a count may be 0, and a price may be missing."""
    rng, (plant, limits, _) = Random(seed), random_floor(seed)
    today = {
        area: set(held) - {"M3"} | ({"M1"} if rng.random() < 0.7 else set())
        for area, held in plant.current_layout.items()
    }
    plant = replace(
        plant,
        machine_types={},
        current_cells={},
        current_layout={area: held for area, held in today.items() if held},
        counts=plant.counts | {"M1": rng.randint(1, 4), "M2": rng.randint(0, 2)},
        setup_costs={machine: price for machine, price in plant.setup_costs.items() if machine != "M0"},
    )
    limits = Limits(cells=2, copies=(1, 2), max_machines=3, remainder=limits.remainder)
    baseline, designs = Baseline(plant), (cells for cells, *_ in viable_designs(plant, limits))
    layouts = (
        Assessment(baseline, Design.of(plant, (Cell(k, *cell) for k, cell in enumerate(cells, 1)))) for cells in designs
    )
    best = max((layout.net_saving for layout in layouts if layout.net_saving is not None), default=None)
    result = cellform.solve(plant, limits, method="saving")
    assert (result.status, result.net_saving) == ("infeasible" if best is None else "optimal", best)


def test_the_cases_hold_all_three_answers():
    bests = [solved(seed)[-1] for seed in SEEDS]
    assert min(bests.count(None), *(sum(sign * (best or 0) > 0 for best in bests) for sign in (1, -1))) >= 4
