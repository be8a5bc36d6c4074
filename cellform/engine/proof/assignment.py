"""The best families for one layout: dynamic programming on the figures, then a search that keeps all limits.

table[j, owed, v] is the least weighted figure of the first j parts with at most v voids above their minimum, where they
give each cell the parts that `owed` says. Voids are the index because weights may be large. Only cells that might go
short are tracked in `owed`. The table so relaxes the problem, and steers a search that keeps every limit, from the last
part back. Where the relaxation loses nothing, that search never turns round.
"""

from typing import NamedTuple

import numpy as np

from cellform.engine.compiled import HUGE, inlined, kernel
from cellform.engine.problem import Goal, Problem, Shop
from cellform.engine.problem.loads import Loads, add_load, surcharge
from cellform.engine.problem.shop import score_parts
from cellform.engine.problem.viability import INSIDE, Tally, Viability, breach, clear_tally, new_tally, tally_part

_MOST_ENTRIES = 10_000_000
_NONE = HUGE // 2
_ROUNDING = 1e-12


class Workspace(NamedTuple):
    """Row j of `path` describes the search with the first j parts of `order` still to place."""

    family: np.ndarray  # the result
    value: np.ndarray  # [part, area]
    other: np.ndarray
    order: np.ndarray  # lightest load first, so that the search decides the heaviest first
    table: np.ndarray
    lowest: np.ndarray  # [part]: its fewest voids
    favourite: np.ndarray  # [part]: the area that is tried first
    stride: np.ndarray  # [area]: its digit's place in `owed`, or 0
    headcount: np.ndarray  # [area]
    load: np.ndarray  # [area, tight type]
    path: np.ndarray  # [j]: areas tried, the area chosen, `owed`, voids and figure so far
    barred: np.ndarray  # [part, area]: where it would be a stray
    prospects: np.ndarray  # [j]: the work of the parts still to place, and the most that they can add inside
    rules: Viability
    tally: Tally


def new_workspace(problem: Problem) -> Workspace:
    shop, loads, rules = problem.shop, problem.loads, problem.viability
    value, other = np.zeros((2, shop.parts, shop.areas), dtype=np.int64)
    family, lowest, favourite = np.zeros((3, shop.parts), dtype=np.int64)
    entries = (shop.parts + 1) * (shop.parts * shop.largest + 1) * (shop.min_parts + 1) ** shop.cells
    return Workspace(
        family=family,
        value=value,
        other=other,
        order=np.argsort((loads.table() / loads.capacity).sum(axis=1) + rules.work * rules.required, kind="stable"),
        table=np.empty(min(entries, _MOST_ENTRIES), dtype=np.int64),
        lowest=lowest,
        favourite=favourite,
        stride=np.zeros(shop.areas, dtype=np.int64),
        headcount=np.zeros(shop.areas, dtype=np.int64),
        load=np.zeros((shop.areas, len(loads.unit)), dtype=np.int64),
        path=np.zeros((shop.parts + 1, 5), dtype=np.int64),
        barred=np.zeros((shop.parts, shop.areas), dtype=np.bool_),
        prospects=np.zeros((shop.parts + 1, 2)),
        rules=rules,
        tally=new_tally(shop, rules),
    )


def is_small(shop: Shop) -> bool:
    """Whether the table always has room to track a part for every cell."""
    return shop.cells <= 10 and shop.parts**2 * shop.largest * 2**shop.cells <= _MOST_ENTRIES


@inlined
def _track(space: Workspace, cells: int, min_parts: int, every: bool, room: int) -> int:
    """Choose the cells to track, those that fewest parts favour first. Returns the number of states of `owed`."""
    for area in range(len(space.stride)):
        space.stride[area] = space.headcount[area] = 0
    for area in space.favourite:
        space.headcount[area] += 1
    states = 1
    while states * (min_parts + 1) <= room:
        neediest = -1
        for cell in range(cells):
            if not space.stride[cell] and (neediest < 0 or space.headcount[cell] < space.headcount[neediest]):
                neediest = cell
        if neediest < 0 or (space.headcount[neediest] >= min_parts and not every):
            break
        space.stride[neediest], states = states, states * (min_parts + 1)
    return states


@inlined
def _served(stride: int, owed: int, min_parts: int) -> int:
    """What is still owed once the cell of this stride has one more part."""
    return owed - stride if stride and owed // stride % (min_parts + 1) else owed


@inlined
def _fill(space: Workspace, voids: np.ndarray, figure: np.ndarray, min_parts: int, states: int, span: int) -> None:
    table, indexed = space.table, space.lowest[0] >= 0
    for entry in range(states * span):
        table[entry] = 0 if entry < span else HUGE
    for row in range(len(space.order)):
        part = space.order[row]
        for owed in range(states):
            after = table[((row + 1) * states + owed) * span :]
            for extra in range(span):
                after[extra] = HUGE
            for area in range(len(space.stride)):
                if space.barred[part, area]:
                    continue
                shift, added = (voids[part, area] - space.lowest[part]) * indexed, figure[part, area]
                before, shifted = (
                    table[(row * states + _served(space.stride[area], owed, min_parts)) * span :],
                    after[shift:],
                )
                for extra in range(span - shift):
                    shifted[extra] = min(shifted[extra], before[extra] + added)


@inlined
def _survey(space: Workspace, layout: np.ndarray) -> bool:
    """Fill `barred` and `prospects`. False where some part may be nowhere."""
    rules, cells = space.rules, len(layout)
    for row in range(len(space.order)):
        part, most, has_a_place = space.order[row], 0.0, len(space.stride) > cells
        for cell in range(cells):
            inside, is_stray = 0.0, rules.pair_start[part] < rules.pair_start[part + 1]
            for entry in range(rules.pair_start[part], rules.pair_start[part + 1]):
                if layout[cell, rules.unit[rules.pair_types[entry]]]:
                    inside, is_stray = inside + rules.pair_shares[entry], False
            space.barred[part, cell], most, has_a_place = is_stray, max(most, inside), has_a_place or not is_stray
        if not has_a_place:
            return False
        space.prospects[row + 1, 0] = space.prospects[row, 0] + rules.work[part]
        space.prospects[row + 1, 1] = space.prospects[row, 1] + most
    return True


@inlined
def _may_be_viable(space: Workspace, left: int) -> bool:
    """With so many parts still to place."""
    rules, tally, wanted = space.rules, space.tally, 0.0
    if left == 0:
        return breach(rules, tally) == 0
    for cell in range(len(tally.users)):
        wanted += max(rules.least_work - tally.work[cell], 0.0) + 2.0 * (tally.work[cell] > rules.most_work)
    inside = tally.totals[INSIDE] + space.prospects[left, 1]
    return wanted <= space.prospects[left, 0] + _ROUNDING and inside >= rules.least_inside - _ROUNDING


@kernel
def assign_exactly(
    shop: Shop, loads: Loads, space: Workspace, layout: np.ndarray, goal: Goal, most: int, money: int, budget: float
) -> tuple[int, int, float, bool]:
    """The families with the least value, and with `ties` then the least other, within `most`, the cap and the limits.

    `money` is what is left of the investment for a surcharge. Returns the value (HUGE if no families were found), the
    other objective, the work, and whether it is certain that none are better.
    """
    score_parts(shop, layout, goal.objective, goal.sign, space.value, space.other)
    parts, areas, path, table = shop.parts, shop.areas, space.path, space.table
    rules, tally = space.rules, space.tally
    if rules.required and not _survey(space, layout):
        return HUGE, HUGE, 10.0 * len(rules.pair_types), True
    indexed = goal.sign > 0 and (goal.ties or goal.cap < HUGE)
    by_value = indexed and goal.objective == 1  # whether the table's index is the goal's value
    voids, figure = (space.value, space.other) if by_value else (space.other, space.value)
    base = spread = 0
    for part in range(parts):
        least, greatest, favourite = HUGE, 0, 0
        for area in range(areas):
            if space.barred[part, area]:
                favourite += favourite == area
                continue
            least, greatest = min(least, voids[part, area]), max(greatest, voids[part, area])
            if (figure[part, area], voids[part, area]) < (figure[part, favourite], voids[part, favourite]):
                favourite = area
        space.lowest[part], space.favourite[part] = least if indexed else -1, favourite
        base, spread = base + least * indexed, spread + (greatest - least) * indexed
    most_voids, most_figure = (most - base, min(goal.cap, _NONE)) if by_value else (goal.cap - base, min(most, _NONE))
    span, work = min(spread, most_voids) + 1, 500.0 + areas * (2 * len(shop.part_units) + 6 * parts)
    if span < 1 or len(table) < (parts + 1) * span:
        return HUGE, HUGE, work, span < 1

    found_value, found_other, states = HUGE, HUGE, 0
    for attempt in range(
        3
    ):  # the table's own optimum, the same with every cell tracked, then anything within the limits
        tracked = _track(space, shop.cells, shop.min_parts, attempt > 0, len(table) // ((parts + 1) * span))
        if tracked != states:
            states = tracked
            _fill(space, voids, figure, shop.min_parts, states, span)
            work += parts * states * areas * (15 + 0.5 * span)
        elif attempt == 1:
            continue
        last, extra = table[((parts + 1) * states - 1) * span :], 0
        if last[span - 1] > most_figure:
            return HUGE, HUGE, work, True
        while last[extra] > (most_figure if by_value else last[span - 1]):
            extra += 1
        better = (extra, last[extra]) if attempt < 2 else (most_voids, most_figure)  # voids and figure that would do
        tied, end = (-1, 0), work + 1000.0 * parts * areas if attempt < 2 else budget
        for area in range(areas):
            space.headcount[area] = 0
            for tight in range(len(loads.unit)):
                space.load[area, tight] = 0
        clear_tally(rules, tally, layout)
        row, short = parts, shop.cells * shop.min_parts
        path[row, 0], path[row, 1], path[row, 2], path[row, 3], path[row, 4] = 0, -1, states - 1, 0, 0
        while row <= parts and work <= end:
            part, area = space.order[row - 1], path[row, 1]
            if area >= 0:
                space.headcount[area] -= 1
                short += area < shop.cells and space.headcount[area] < shop.min_parts
                add_load(loads, space.load, part, area, -1)
                if rules.required:
                    tally_part(rules, tally, layout, part, area, -1)
                path[row, 1] = -1
            if path[row, 0] == areas:
                row += 1
                continue
            area, work = (space.favourite[part] + path[row, 0]) % areas, work + 20
            path[row, 0] += 1
            if space.barred[part, area]:
                continue
            owed = _served(space.stride[area], path[row, 2], shop.min_parts)
            extra, so_far = (
                path[row, 3] + (voids[part, area] - space.lowest[part]) * indexed,
                path[row, 4] + figure[part, area],
            )
            rest, promising = ((row - 1) * states + owed) * span, False
            for limit in (better, tied):
                promising |= extra <= limit[0] and so_far + table[rest + min(limit[0] - extra, span - 1)] <= limit[1]
            if not promising:
                continue
            short -= area < shop.cells and space.headcount[area] < shop.min_parts
            space.headcount[area] += 1
            add_load(loads, space.load, part, area, 1)
            path[row, 1], work = area, work + 30 + 3 * len(loads.unit) * shop.cells
            if rules.required:
                tally_part(rules, tally, layout, part, area, 1)
                work += 30
                if not _may_be_viable(space, row - 1):
                    continue
            if short >= row or surcharge(loads, space.load, layout, shop.cells)[0] > money:
                continue
            if row > 1:
                row -= 1
                path[row, 0], path[row, 1], path[row, 2], path[row, 3], path[row, 4] = 0, -1, owed, extra, so_far
                continue
            found_value = found_other = 0
            for position in range(parts):
                part, area = space.order[position], path[position + 1, 1]
                space.family[part] = area
                found_value, found_other = found_value + space.value[part, area], found_other + space.other[part, area]
            if attempt < 2:
                return found_value, found_other, work, True
            better = (extra - 1, most_figure) if by_value else (most_voids, so_far - 1)
            if goal.ties:
                tied = (extra, so_far - 1) if by_value else (extra - 1, so_far)
    return found_value, found_other, work, work <= budget
