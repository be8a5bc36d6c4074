"""The Lagrangian bound over a pool of machine sets, with its kinks rounded off, and its gradient.

Each set stands for all its families at once. Smoothing only steers: bounds are always computed without it.
"""

from typing import NamedTuple

import numpy as np

from cellform.engine.compiled import inlined, vectorised


class Smoothed(NamedTuple):
    """The function to ascend. Its variables are the duals, less multiplier × `reference` for each part's."""

    overlap: np.ndarray  # [set, part], then a row for the remainder where parts may go there
    size: np.ndarray  # [set], likewise
    weight: np.ndarray  # [part]
    heads: np.ndarray
    fewest: np.ndarray
    bulk: np.ndarray
    operations: np.ndarray
    reference: np.ndarray  # [part]: about what it adds to the capped objective, so that the variables barely interact
    objective: int
    sign: int
    row_start: np.ndarray  # the side rows' coefficients, sparse by set
    rows: np.ndarray
    coefficients: np.ndarray
    sides: np.ndarray
    senses: np.ndarray
    excess: np.ndarray  # [excess variable, side row]
    cells: int
    quota: tuple[float, float]
    part_blur: np.ndarray  # [part]: half the width over which its hinge is rounded
    set_blur: float  # the temperature of the soft maximum over sets
    centre: np.ndarray  # a step u stands for the variables centre + scale × u, and costs pull × |u|² / 2
    scale: np.ndarray
    pull: float


class Arrays(NamedTuple):
    """What an evaluation works in. A part's *level* in a set is its gain in widths of its hinge, plus a half."""

    variables: np.ndarray
    terms: np.ndarray  # [one of the seven below, part]
    taken: np.ndarray  # [3, part]: how much of it the sets take, and the same times its overlap and their size
    bonus: np.ndarray  # [set]: on bulk, as it was last found
    weights: np.ndarray  # [set]: in the soft maximum


_EMPTY, _PER_MACHINE, _PER_VISIT, _PER_BONUS, _WIDTH, _BULK, _FEWEST = range(7)
"""A part's level in an empty set, what changes that level, and the part's own figures."""

_COLD = 20  # times the temperature, below the best set, where a set has no weight
_MOST_STEPS, _NEAR_ENOUGH = 25, 0.01


def new_arrays(f: Smoothed) -> Arrays:
    sets, parts = len(f.row_start) - 1, len(f.part_blur)
    terms = np.empty((7, parts), dtype=np.float32)
    terms[_PER_BONUS:] = f.bulk / (2 * f.part_blur), 2 * f.part_blur, f.bulk, f.fewest
    return Arrays(np.empty(len(f.centre)), terms, np.empty((3, parts), dtype=np.float32), *np.zeros((2, sets)))


@vectorised
def _level(terms: np.ndarray, part: int, size: np.float32, overlap: np.ndarray, bonus: np.float32) -> np.float32:
    visits = np.float32(overlap[part])
    level = terms[_EMPTY, part] - terms[_PER_MACHINE, part] * size + terms[_PER_VISIT, part] * visits
    level += terms[_PER_BONUS, part] * bonus
    return level if visits >= terms[_FEWEST, part] or size == 0 else np.float32(0)


@vectorised
def _hinge(level: np.float32) -> tuple[np.float32, np.float32]:
    """max(level − ½, 0) rounded off, and its derivative: the share of the part that the set takes."""
    share = level if level > np.float32(0) else np.float32(0)
    share = share if share < np.float32(1) else np.float32(1)
    return share * (level - np.float32(0.5) * share), share


@vectorised
def _profit(terms: np.ndarray, size: np.float32, overlap: np.ndarray, bonus: float) -> tuple[float, float, float]:
    """One set's smoothed profit from parts, the bulk that it takes, and how fast that grows with the bonus."""
    total, bulk, growth, shift = np.float32(0), np.float32(0), np.float32(0), np.float32(bonus)
    for part in range(len(overlap)):
        value, share = _hinge(_level(terms, part, size, overlap, shift))
        total += terms[_WIDTH, part] * value
        bulk += terms[_BULK, part] * share
        rate = terms[_BULK, part] * terms[_PER_BONUS, part]
        growth += rate if share * (np.float32(1) - share) > np.float32(0) else np.float32(0)
    return float(total), float(bulk), float(growth)


@inlined
def _within_quota(f: Smoothed, arrays: Arrays, row: int, floor: float, stride: float) -> float:
    """One set's profit from parts, at the bonus that meets the quota or shows that it is below `floor`.

    Newton's method starts from the set's last bonus. Where it fails, tangents from both sides take over.
    """
    (least, most), bonus = f.quota, arrays.bonus[row]
    low, high, profit = (-1e300, 0.0, 0.0), (1e300, 0.0, 0.0), 0.0  # a bonus, with the profit and its slope there
    for _ in range(_MOST_STEPS):
        arrays.bonus[row] = bonus
        total, bulk, growth = _profit(arrays.terms, f.size[row], f.overlap[row], bonus)
        wanted = least if bonus > 0 else most if bonus < 0 else min(max(bulk, least), most)
        profit, slope = total - bonus * wanted, bulk - wanted
        if profit < floor or abs(slope) < _NEAR_ENOUGH:
            break
        low, high = ((bonus, profit, slope), high) if slope < 0 else (low, (bonus, profit, slope))
        after, stride = bonus - slope / growth if growth > 0 else bonus - np.sign(slope) * stride, 4 * stride
        if not low[0] < after < high[0]:
            after = (high[1] - low[1] + low[2] * low[0] - high[2] * high[0]) / (low[2] - high[2])
        if not low[0] < after < high[0]:
            break
        bonus = after if after * bonus >= 0 else 0.0
    return profit


@vectorised
def _take(
    terms: np.ndarray, size: np.float32, overlap: np.ndarray, bonus: np.float32, weight: np.float32, taken: np.ndarray
) -> None:
    for part in range(len(overlap)):
        share = weight * _hinge(_level(terms, part, size, overlap, bonus))[1]
        taken[0, part] += share
        taken[1, part] += share * np.float32(overlap[part])
        taken[2, part] += share * size


@vectorised
def dot(first: np.ndarray, second: np.ndarray) -> float:
    total = 0.0
    for index in range(len(first)):
        total += first[index] * second[index]
    return total


@inlined
def add_multiple(target: np.ndarray, factor: float, source: np.ndarray) -> None:
    for index in range(len(target)):
        target[index] += factor * source[index]


@vectorised
def evaluate(f: Smoothed, arrays: Arrays, step: np.ndarray, gradient: np.ndarray) -> float:
    """Minus the smoothed bound at a step. Fills its gradient, and each set's weight in the soft maximum."""
    variables, terms, taken, bonus, weights = arrays
    parts, sets, total, top, mass, stride = len(f.weight), len(weights), 0.0, -1e300, 0.0, 0.0
    for index in range(len(step)):
        variables[index] = f.centre[index] + f.scale[index] * step[index]
        total += 0.5 * f.pull * step[index] * step[index] - f.sides[index] * variables[index]
        gradient[index] = -f.sides[index]
    multiplier, side_duals, side_gradient = variables[parts], variables[parts + 1 :], gradient[parts + 1 :]
    per_exceptional, per_void = (multiplier, float(f.sign)) if f.objective else (float(f.sign), multiplier)
    for part in range(parts):
        width, price, charge = 2 * f.part_blur[part], per_exceptional * f.weight[part], per_void * f.heads[part]
        empty = variables[part] + multiplier * f.reference[part] - price * f.operations[part]
        terms[_EMPTY, part], terms[_PER_MACHINE, part] = empty / width + 0.5, charge / width
        terms[_PER_VISIT, part], stride = (price + charge) / width, stride + width / f.heads[part] / parts
        taken[0, part] = taken[1, part] = taken[2, part] = 0
    for row in range(sets):
        profit = 0.0
        for entry in range(f.row_start[row], f.row_start[row + 1]):
            profit += f.coefficients[entry] * side_duals[f.rows[entry]]
        profit += _within_quota(f, arrays, row, top - _COLD * f.set_blur - profit, stride)
        weights[row], top = profit, max(top, profit)
    for row in range(sets, len(f.size)):  # the remainder
        total += _profit(terms, f.size[row], f.overlap[row], 0.0)[0]
    for row in range(sets):
        below = (top - weights[row]) / f.set_blur
        weights[row] = np.exp(-below) if below < _COLD else 0.0
        mass += weights[row]
    for row in range(sets):
        weights[row] *= f.cells / mass
    for row in range(len(f.size)):
        weight, shift = (weights[row], bonus[row]) if row < sets else (1.0, 0.0)
        if weight < 1e-4:
            continue
        _take(terms, f.size[row], f.overlap[row], np.float32(shift), np.float32(weight), taken)
        for entry in range(f.row_start[row], f.row_start[min(row + 1, sets)]):
            side_gradient[f.rows[entry]] += weight * f.coefficients[entry]
    for variable in range(len(f.excess)):
        smoothed, share = _hinge(np.float32(dot(f.excess[variable], side_duals) / (2 * f.set_blur) + 0.5))
        total += 2 * f.set_blur * np.float64(smoothed)
        add_multiple(side_gradient, np.float64(share), f.excess[variable])
    other = 0.0
    for part in range(parts):
        exceptional = f.weight[part] * (f.operations[part] * taken[0, part] - taken[1, part])
        other += exceptional if f.objective else f.heads[part] * (taken[2, part] - taken[1, part])
        other -= f.reference[part] * taken[0, part]
        gradient[part] += taken[0, part]
    gradient[parts] -= other
    for index in range(len(step)):
        gradient[index] = gradient[index] * f.scale[index] + f.pull * step[index]
    return total + f.cells * (top + f.set_blur * np.log(mass))
