"""An exhaustive oracle for small plants. It works on names, from the definitions, and uses nothing of the engine."""

import math
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import combinations, combinations_with_replacement, permutations, product
from typing import NamedTuple

import numpy as np

from tests.random_cases import random_case, random_shop

__all__ = ["Score", "all_scores", "best", "front", "ideals", "random_case", "score_of", "solved_case"]

VIABLE_MIXES = [
    (),
    ("remainder", "identical_parts"),
    ("remainder", "load", "identical_parts"),
    ("remainder", "demand", "part_without_machine"),
    ("counts", "identical_parts", "min_parts", "together"),
    ("remainder", "zero_demand", "moves", "shared"),
    ("twin_cells", "investment"),
]


class Score(NamedTuple):
    """`exceptional` is in the units of `Design.exceptional_score`. `cost` is 0 where costs are unknown."""

    exceptional: int
    voids: int
    cost: Fraction
    placed: int


@cache
def exact(number):
    return Fraction(str(number))


def weights(plant):
    if plant.weight == "count":
        return dict.fromkeys(plant.parts, 1)
    demand = {part: round(exact(plant.demand[part]), 4) for part in plant.parts}
    while any(value.denominator > 1 for value in demand.values()):
        demand = {part: value * 10 for part, value in demand.items()}
    return {part: int(value) for part, value in demand.items()}


def placeable(plant):
    return [machine for machine in plant.machines if machine not in plant.shared_machines]


def needs(plant):
    return {part: {m for p, m in plant.pairs if p == part} - set(plant.shared_machines) for part in plant.parts}


def cost_of(plant, machines):
    return sum((exact(plant.setup_costs.get(machine, 0)) for machine in machines), Fraction(0))


def moves(plant, layout):
    """The least, over every matching of cells, of each type's larger of placements added and placements removed."""
    today = [cell for name, cell in plant.current_layout.items() if name != "Remainder"]
    count = max(len(layout), len(today))
    new, old = ([*cells, *[()] * (count - len(cells))] for cells in (layout, today))

    def total(order):
        matched = list(zip(order, old, strict=True))
        return sum(
            max(sum(m in a and m not in b for a, b in matched), sum(m in b and m not in a for a, b in matched))
            for m in placeable(plant)
        )

    return min(map(total, permutations(new)))


def _copies_asked(plant, limits, machine):
    least = plant.min_copies.get(machine, min(limits.copies[0], plant.max_copies.get(machine, limits.copies[0])))
    optional = limits.remainder and least == 1 and machine not in plant.min_copies
    return range(0 if optional else least, plant.max_copies.get(machine, max(limits.copies[1], least)) + 1)


def copies_allowed(plant, limits, machine):
    """Machines that today's layout lacks may stay out, where there are too few moves to place them."""
    asked = _copies_asked(plant, limits, machine)
    if limits.max_moves is None:
        return asked
    new = set(placeable(plant)).difference(*plant.current_layout.values())
    waits = machine in new and limits.max_moves < sum(_copies_asked(plant, limits, other).start for other in new)
    return range(asked.stop) if waits else asked


def machines_for(plant, machine, parts):
    if machine not in plant.available_hours:
        return 0
    load = sum(plant.loads.get((part, machine), 0) for part in parts)
    return math.ceil(load / (exact(plant.available_hours[machine]) * exact(plant.max_utilisation)))


def owned(plant, machine):
    return plant.counts.get(machine, max(sum(machine in area for area in plant.current_layout.values()), 1))


def has(plant, machine):
    return max(owned(plant, machine), machines_for(plant, machine, plant.parts))


def to_buy(plant, machine, needed, cells):
    """The loads need hours, and each cell needs a real machine."""
    return np.maximum(np.maximum(needed - has(plant, machine), cells - max(owned(plant, machine), 1)), 0)


def purchases(plant, cells):
    """The machines bought for (machines, parts) of each cell, each as often as it is."""
    needed, holders = Counter(), Counter(machine for machines, _ in cells for machine in machines)
    for machines, parts in cells:
        needed.update({machine: max(1, machines_for(plant, machine, parts)) for machine in machines})
    return [machine for machine in needed for _ in range(to_buy(plant, machine, needed[machine], holders[machine]))]


def paid_for(plant, layout):
    """Each placement, and each machine in the remainder once."""
    placed = [machine for cell in layout for machine in cell]
    return placed + sorted(set(placeable(plant)) - set(placed))


def broken_rules(plant, limits, layout):
    """The names of the rules that a list of machine sets breaks, whatever the order of its cells."""
    placed = [machine for cell in layout for machine in cell]
    copies = Counter(placed)
    if any(copies[machine] not in copies_allowed(plant, limits, machine) for machine in placeable(plant)):
        yield "copies"
    if len(layout) != limits.cells or not all(layout) or not set(placed) <= set(placeable(plant)):
        yield "cells"
    sizes = sorted(map(len, layout))
    if sizes[0] < limits.min_machines:
        yield "min_machines"
    if limits.max_machines is not None and sizes[-1] > limits.max_machines:
        yield "max_machines"
    if limits.cell_sizes and any(size > most for size, most in zip(sizes, sorted(limits.cell_sizes), strict=False)):
        yield "cell_sizes"
    if any(0 < len(cell & set(group)) < len(group) for group in plant.together for cell in layout):
        yield "together"
    if any(len(cell & set(group)) > 1 for group in plant.apart for cell in layout):
        yield "apart"
    if limits.budget is not None and cost_of(plant, paid_for(plant, layout)) > exact(limits.budget):
        yield "budget"
    extra = limits.duplication_budget
    if extra is not None and cost_of(plant, placed) - cost_of(plant, copies) > exact(extra):
        yield "duplication_budget"
    if limits.max_moves is not None and moves(plant, layout) > limits.max_moves:
        yield "max_moves"


def all_layouts(plant, limits):
    machines = placeable(plant)
    sets = [set(chosen) for size in range(1, len(machines) + 1) for chosen in combinations(machines, size)]
    for layout in combinations_with_replacement(sets, limits.cells):
        if not any(broken_rules(plant, limits, layout)):
            yield layout


def all_scores(plant, limits):
    """The Score of every design within the limits: an empty set where there is none."""
    if limits.remainder or limits.min_parts > 1 or limits.max_investment is not None or limits.only_viable:
        return _scores_of_every_assignment(plant, limits)
    weight, needed, scores = weights(plant), needs(plant), set()
    for layout in all_layouts(plant, limits):
        reached = {(0, 0, 0)}  # (the cells that have a part, as bits; exceptional; voids) of every assignment so far
        for part, used in needed.items():
            steps = [(1 << k, weight[part] * len(used - cell), len(cell - used)) for k, cell in enumerate(layout)]
            reached = {(filled | bit, ee + e, ve + v) for filled, ee, ve in reached for bit, e, v in steps}
        placed = paid_for(plant, layout)
        cost, every_cell = cost_of(plant, placed), 2**limits.cells - 1
        scores |= {Score(ee, ve, cost, len(placed)) for filled, ee, ve in reached if filled == every_cell}
    return scores


def viable(plant, layout, homes):
    """For each row of `homes`, which gives each part its cell or last the remainder: whether the design is viable."""
    needed, parts, cells = needs(plant), plant.parts, len(layout)
    hours = {(p, m): plant.loads.get((p, m), 0) for p in parts for m in needed[p]}
    work = [sum(hours[p, m] for m in needed[p]) for p in parts]
    if not any(work):
        hours, work = dict.fromkeys(hours, 1), [plant.demand.get(p, 0) for p in parts]
    work = np.array(work if any(work) else [1] * len(parts), dtype=float)
    kept, inside = np.full(len(homes), cells > 1 and min(map(len, layout)) > 1), 0
    for k, cell in enumerate(layout):
        made = homes == k
        share = made @ work / work.sum()
        kept &= (share >= 0.2 / cells - 1e-9) & (share <= 0.8 + 1e-9)
        kept &= ~(made @ np.array([bool(needed[p]) and not needed[p] & cell for p in parts]))
        for machine in cell:
            kept &= made @ np.array([machine in needed[p] for p in parts])
        inside += made @ np.array([float(sum(hours[p, m] for m in needed[p] & cell)) for p in parts])
    return kept & (inside / float(sum(hours.values())) >= 2 / 3 - 1e-9)


def _scores_of_every_assignment(plant, limits):
    weight, needed, parts, scores = weights(plant), needs(plant), plant.parts, set()
    homes = np.array(list(product(range(limits.cells + limits.remainder), repeat=len(parts))))
    homes = homes[np.min([(homes == k).sum(axis=1) for k in range(limits.cells)], axis=0) >= limits.min_parts]
    subsets = [[part for j, part in enumerate(parts) if bits >> j & 1] for bits in range(2 ** len(parts))]
    families = [(homes == k) @ 2 ** np.arange(len(parts)) for k in range(limits.cells)]
    need = {m: np.array([max(1, machines_for(plant, m, subset)) for subset in subsets]) for m in placeable(plant)}
    price = {m: int(cost_of(plant, [m]) * 100) if limits.max_investment else 1 for m in need}
    for layout in all_layouts(plant, limits):
        kept = homes
        if limits.max_investment is not None:
            counts = {m: sum(need[m][families[k]] * (m in cell) for k, cell in enumerate(layout)) for m in need}
            spent = sum(price[m] * to_buy(plant, m, counts[m], sum(m in cell for cell in layout)) for m in need)
            kept = homes[spent <= math.floor(exact(limits.max_investment) * 100)]
        if limits.only_viable:
            kept = kept[viable(plant, layout, kept)]
        areas, each = [*layout, set()], np.arange(len(parts))
        exceptional = np.array([[weight[part] * len(needed[part] - area) for part in parts] for area in areas])
        voids = np.array([[len(area - needed[part]) for part in parts] for area in areas])
        points = set(
            zip(exceptional[kept, each].sum(axis=1).tolist(), voids[kept, each].sum(axis=1).tolist(), strict=True)
        )
        cost, placed = cost_of(plant, paid_for(plant, layout)), len(paid_for(plant, layout))
        scores |= {Score(*point, cost, placed) for point in points}
    return scores


def score_of(plant, limits, design):
    """A design's Score from its names alone. Fails if the design breaks a limit or misstates a figure."""
    layout, weight, needed = [set(cell.machines) for cell in design.cells], weights(plant), needs(plant)
    assert list(broken_rules(plant, limits, layout)) == []
    assert sorted(part for cell in design.areas for part in cell.parts) == sorted(plant.parts)
    rest = design.remainder
    assert set(rest.machines if rest else ()) == set(placeable(plant)).difference(*layout)
    assert rest is None or (rest.number == 0 and (rest.machines or rest.parts) and (limits.remainder or not rest.parts))
    bought = purchases(plant, [(cell.machines, cell.parts) for cell in design.cells])
    assert design.machines_bought == len(bought)
    assert design.investment == (None if bought and not plant.setup_costs else float(cost_of(plant, bought)))
    if limits.max_investment is not None:
        assert cost_of(plant, bought) <= exact(limits.max_investment) and (limits.max_investment or not bought)
    assert all(
        len(cell.parts) >= limits.min_parts and len(set(cell.machines)) == len(cell.machines) for cell in design.cells
    )
    position = {part: (cell.number - 1) % (limits.cells + 1) for cell in design.areas for part in cell.parts}
    assert not limits.only_viable or viable(plant, layout, np.array([[position[part] for part in plant.parts]]))[0]
    homes = [(part, set(cell.machines) if cell.number else set()) for cell in design.areas for part in cell.parts]
    placed = paid_for(plant, layout)
    score = Score(
        sum(weight[part] * len(needed[part] - cell) for part, cell in homes),
        sum(len(cell - needed[part]) for part, cell in homes),
        cost_of(plant, placed),
        len(placed),
    )
    assert score == (design.exceptional_score, design.voids, exact(design.setup_cost or 0), design.machines_selected)
    assert design.exceptional_elements == sum(len(needed[part] - cell) for part, cell in homes)
    assert design.moves == (moves(plant, layout) if set(plant.current_layout) - {"Remainder"} else None)
    return score


def front(scores):
    """For each non-dominated (exceptional, voids), its cheapest and then smallest Score. Fewest exceptional first."""
    kept = []
    for score in sorted(scores):
        if not kept or score.voids < kept[-1].voids:
            kept.append(score)
    return kept


def extremes(scores):
    """The front and the worst in each objective: all that `ideals` and `best` look at."""
    return {*front(scores), max(scores), max(scores, key=lambda score: score.voids)} if scores else set()


def ideals(scores, nis="worst", unviable=()):
    """(ee_pis, ee_nis, ve_pis, ve_nis). The `unviable` scores count only toward the worst."""
    far = [*scores, *unviable] if nis == "worst" else front(scores)
    return tuple(end(score[at] for score in some) for at in (0, 1) for end, some in ((min, scores), (max, far)))


def level(value, pis, nis):
    return Fraction(1) if pis == nis else max(Fraction(0), Fraction(nis - value, nis - pis))


def rank(score, method):
    return tuple(score) if method == "strict" else (score.voids, score.exceptional, score.cost, score.placed)


def best(scores, scenario, unviable=()):
    """The Score that a scenario must choose, or None where it is infeasible."""
    if not scores:
        return None
    ee_pis, ee_nis, ve_pis, ve_nis = ideals(scores, scenario.nis, unviable)
    acceptable = (
        score
        for score in front(scores)
        if level(score.exceptional, ee_pis, ee_nis) >= exact(scenario.lambda1)
        and level(score.voids, ve_pis, ve_nis) >= exact(scenario.lambda2)
    )
    return min(acceptable, key=lambda score: rank(score, scenario.method), default=None)


def solved_case(seed, *features):
    """(plant, limits, scores) of a random case with a real trade-off: three designs or more on its front."""
    for attempt in range(100):
        plant, limits = random_case(100 * seed + attempt, *features)
        scores = all_scores(plant, limits)
        if len(front(scores)) >= (3 if limits.cells > 1 else 1):
            return plant, limits, scores
    raise AssertionError(f"no trade-off with {features}")


@cache
def viable_case(seed):
    """(plant, limits, scores) with `only_viable`, and often with equal parts. One in five need have no design."""
    for attempt in range(200):
        plant, limits = random_shop(1000 * seed + attempt, *VIABLE_MIXES[seed % len(VIABLE_MIXES)])
        limits = replace(limits, only_viable=True)
        if (scores := all_scores(plant, limits)) or seed % 5 == 4:
            return plant, limits, scores
    raise AssertionError(f"no viable design for {seed}")
