"""Seeded plants and limits that are small enough for brute force, each with a random mix of the model's features."""

from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from random import Random

from cellform import Limits, Plant

PLANT_FEATURES = (
    "identical_parts",
    "part_without_machine",
    "unused_machine",
    "shared",
    "together",
    "apart",
    "own_copies",
)
COST_FEATURES = ("cents", "free_machines", "exact_budget", "budget_a_cent_short", "duplication_budget")
DEMAND_FEATURES = ("demand", "zero_demand", "fractional_demand", "huge_demand")
LIMIT_FEATURES = ("one_cell", "min_copies", "max_machines", "cell_sizes")
MOVE_FEATURES = ("moves", "more_cells_than_today", "fewer_cells_than_today")
FEATURES = (*PLANT_FEATURES, *COST_FEATURES, *DEMAND_FEATURES, *LIMIT_FEATURES, *MOVE_FEATURES)
LOAD_FEATURES = ("counts", "load", "load_at_capacity", "investment", "twin_cells")
SHOP_FEATURES = ("remainder", "min_machines", "min_parts", *LOAD_FEATURES)
_CHANCE = dict.fromkeys(FEATURES, 0.16) | dict.fromkeys(("one_cell", *DEMAND_FEATURES, *MOVE_FEATURES), 0.09)


def random_case(seed, *features):
    """(plant, limits): up to 6 machines, 9 parts and 4 cells, with the named features or else a random few."""
    if set(features) & set(SHOP_FEATURES):
        return random_shop(seed, *features)
    assert set(features) <= set(FEATURES)
    rng = Random(f"{seed} {features}")
    wanted = set(features) or {feature for feature in FEATURES if rng.random() < _CHANCE[feature]}
    cells = 1 if "one_cell" in wanted else rng.choice([2, 2, 2, 2, 3, 3, 3, 3, 4])
    machines = [f"M{i}" for i in range(rng.choice({3: [4, 5, 5], 4: [4]}.get(cells, [4, 5, 6, 6])))]
    return _case(rng, seed, wanted, machines, cells, _routes(rng, wanted, machines, cells))


def random_shop(seed, *features):
    """The same with a remainder, least sizes or load. Every assignment of parts is then tried, so it is smaller."""
    assert set(features) <= {*FEATURES, *SHOP_FEATURES}
    rng = Random(f"shop {seed} {features}")
    chance = _CHANCE | dict.fromkeys(SHOP_FEATURES, 0.3) | {"remainder": 0.5, "twin_cells": 0.1}
    wanted = set(features) or {feature for feature in chance if rng.random() < chance[feature]}
    cells = 1 if "one_cell" in wanted else rng.choice([2, 2, 3])
    machines = [f"M{i}" for i in range(4 if cells == 3 else rng.choice([4, 5]))]
    if "investment" in wanted and not wanted & set(COST_FEATURES):
        wanted.add("priced")
    routes = dict(list(_routes(rng, wanted, machines, cells).items())[-(6 if cells == 3 else 7) :])
    plant, limits = _case(rng, seed, wanted, machines, cells, routes)
    limits = replace(
        limits,
        remainder="remainder" in wanted,
        min_machines=rng.choice([2, 2, 3]) if "min_machines" in wanted else 1,
        min_parts=rng.choice([2, 2, 3][: 5 - cells]) if "min_parts" in wanted else 1,
    )
    if limits.remainder and plant.current_layout and rng.random() < 0.5:
        left_out = rng.choice(machines)
        today = {name: tuple(set(held) - {left_out}) for name, held in plant.current_layout.items()}
        if any(set(held) & set(machines) for held in today.values()):
            plant = replace(plant, current_layout=today | {"Remainder": (left_out,)})
    return _loaded(rng, wanted, plant, limits) if wanted & set(LOAD_FEATURES) else (plant, limits)


def _loaded(rng, wanted, plant, limits):
    """A machine has 3.4 usable hours. At capacity, loads are thirds and tenths of that, which floats do not add up."""
    shares = [Fraction(rng.randint(0, 90), 100) for _ in range(20)]
    if "load_at_capacity" in wanted:
        shares = [Fraction(1, 3), Fraction(2, 3), Fraction(2, 3), Fraction(3, 10), Fraction(7, 10), Fraction(1)]
    timed = bool(wanted & set(LOAD_FEATURES) - {"counts"})
    plant = replace(
        plant,
        counts={machine: rng.choice([0, 1, 1, 1, 2, 2, 2, 3] if timed else [1, 1, 2]) for machine in plant.machines},
        loads={pair: rng.choice(shares) * Fraction(34, 10) for pair in plant.pairs if timed},
        available_hours=dict.fromkeys(plant.machines, 4),
    )
    amount = 0.0
    if "investment" in wanted:
        prices = [Decimal(str(cost)) for cost in plant.setup_costs.values()]
        amount = float(max(sum(rng.sample(prices, rng.randint(1, 2))) - rng.choice([0, Decimal("0.01")]), 0))
    least = limits.cells if "twin_cells" in wanted and limits.cells == 2 else limits.copies[0]
    return plant, replace(limits, copies=(least, max(limits.cells, least)), max_investment=amount)


def _case(rng, seed, wanted, machines, cells, routes):
    rules = _rules(rng, wanted, machines, cells)
    least = min(2, cells) if "min_copies" in wanted else 1
    copies = (least, max(least, rng.choice([1, 2, 2, 3]), 1 + ("budget_a_cent_short" in wanted)))
    spare = rng.randint(0, 2) + bool(wanted & {"budget_a_cent_short", "own_copies"})
    placed = machines * least + rng.sample(machines, spare if copies[1] > least else 0)
    costs = _costs(rng, wanted, machines)
    today = _today(rng, wanted, machines, cells)
    if "shared" in wanted:
        rules["shared_machines"] = ("Packing",)
        for part in rng.sample(sorted(routes), 2):
            routes[part] = [*routes[part], "Packing"]
        if today:
            today[rng.choice([*today, "dispatch"])] = (*today.get("T0", ())[:1], "Packing")
    demand = _demand(rng, wanted, routes)
    plant = Plant(
        f"case {seed}",
        tuple((part, machine) for part, route in routes.items() for machine in route),
        parts=tuple(routes),
        machines=tuple(machines),
        setup_costs={machine: float(cost) for machine, cost in costs.items()},
        demand=demand,
        weight="demand" if demand else "count",
        current_layout=today,
        **rules,
    )
    limits = _sizes(rng, wanted, cells, len(placed)) | _budgets(wanted, costs, placed)
    return plant, Limits(
        cells=cells,
        copies=copies,
        max_moves=rng.randint(0, 2) + _forced_moves(today, placed, cells) if today else None,
        **limits,
    )


def _routes(rng, wanted, machines, cells):
    most_parts = 6 if wanted & set(DEMAND_FEATURES) else 8  # weights make nearly every assignment score differently
    used = machines[:-1] if "unused_machine" in wanted else machines
    routes = {
        f"P{j}": rng.sample(used, rng.choice([1, 2, 2, 3, 3, len(used) - 1])) for j in range(rng.randint(5, most_parts))
    }
    if "identical_parts" in wanted:
        routes |= dict.fromkeys(rng.sample(sorted(routes), rng.randint(2, 4)), routes["P0"])
    if "part_without_machine" in wanted:
        routes["Bought in"] = []
    return routes


def _rules(rng, wanted, machines, cells):
    rules, order = {}, rng.sample(machines, len(machines))
    if "together" in wanted:
        rules["together"] = (order[:2], order[1:3]) if len(order) > 4 and rng.random() < 0.4 else (order[:2],)
    if "apart" in wanted:
        rules["apart"] = (order[-3:] if len(order) > 4 and cells > 2 else order[-2:],)
    if "own_copies" in wanted:
        first, second = rng.sample(machines, 2)
        rules |= {"min_copies": {first: min(2, cells)}, "max_copies": {second: rng.choice([1, 3])}}
    return rules


def _costs(rng, wanted, machines):
    if not wanted & {*COST_FEATURES, "priced"} and rng.random() < 0.3:
        return {}
    prices = ["0", "0", "100"] if "free_machines" in wanted else ["100", "100", "200", "350", "1500"]
    if wanted & {"cents", "budget_a_cent_short"}:
        prices = ["0.1", "0.2", "0.3", "19.99", "1499.95", "250000.01"]
    return {machine: Decimal(rng.choice(prices)) for machine in machines}


def _budgets(wanted, costs, placed):
    total, budgets = sum(costs.get(machine, 0) for machine in placed), {}
    if wanted & {"cents", "exact_budget", "budget_a_cent_short"}:
        budgets["budget"] = float(total - Decimal("0.01") if "budget_a_cent_short" in wanted else total)
    if "duplication_budget" in wanted:
        budgets["duplication_budget"] = float(total - sum(costs.values()))
    return budgets


def _sizes(rng, wanted, cells, placed):
    even, sizes = -(-placed // cells), {}
    if "max_machines" in wanted:
        sizes["max_machines"] = even + rng.randint(0, 1)
    if "cell_sizes" in wanted:
        uneven = [even + 1, max(1, even - 1), *(even + rng.randint(0, 1) for _ in range(cells))][:cells]
        sizes["cell_sizes"] = tuple(rng.sample(uneven, cells))
    return sizes


def _demand(rng, wanted, parts):
    amounts = {
        "demand": [1, 2, 5, 40],
        "zero_demand": [0, 1, 3],
        "fractional_demand": [0.1, 0.25, 2.5, 0.0001, 7],
        "huge_demand": [1, 2, 999_999_999, 1_000_000_000],
    }
    pool = [amount for feature in DEMAND_FEATURES if feature in wanted for amount in amounts[feature]]
    return {part: rng.choice(pool) for part in parts} if pool else {}


def _today(rng, wanted, machines, cells):
    """Today's cells. They may hold a machine twice, or lack one."""
    if not wanted & set(MOVE_FEATURES):
        return {}
    count = max(1, cells + ("fewer_cells_than_today" in wanted) - ("more_cells_than_today" in wanted))
    standing = rng.sample(machines, len(machines) - (rng.random() < 0.2)) + rng.sample(machines, rng.randint(0, 2))
    return {f"T{k}": tuple(standing[k::count]) for k in range(count) if standing[k::count]}


def _forced_moves(today, placed, cells):
    """Roughly what any design needs, so that the limit falls on either side of what is possible."""
    return abs(len(today) - cells) + max(0, len(placed) - sum(map(len, today.values())) - 1)
