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
    min_parts: int
    part_blur: np.ndarray  # [part]: half the width over which its hinge is rounded
    set_blur: float  # the temperature of the soft maximum over sets
    centre: np.ndarray  # a step u stands for the variables centre + scale × u, and costs pull × |u|² / 2
    scale: np.ndarray
    pull: float


class Arrays(NamedTuple):
    """What an evaluation works in. A part's *level* in a set is its gain in widths of its hinge, plus a half."""

    variables: np.ndarray
    terms: np.ndarray  # [4, part]: its level in an empty set, less for each machine, more for each visit; the width
    taken: np.ndarray  # [2, part]: how much of it the sets take, and the same times its overlap
    lacking: np.ndarray  # [set]: how many parts it must take although they do not clearly gain
    forced: np.ndarray  # those of one set, ending in −1
    weights: np.ndarray  # [set]: in the soft maximum


def new_arrays(f: Smoothed) -> Arrays:
    sets, parts = len(f.row_start) - 1, len(f.part_blur)
    return Arrays(
        variables=np.empty(len(f.centre)),
        terms=np.empty((4, parts), dtype=np.float32),
        taken=np.empty((2, parts), dtype=np.float32),
        lacking=np.empty(sets, dtype=np.int64),
        forced=np.empty(f.min_parts + 1, dtype=np.int64),
        weights=np.zeros(sets),
    )


@vectorised
def _level(terms: np.ndarray, part: int, size: np.float32, overlap: np.ndarray) -> np.float32:
    return terms[0, part] - terms[1, part] * size + terms[2, part] * np.float32(overlap[part])


@vectorised
def _hinge(level: np.float32) -> tuple[np.float32, np.float32]:
    """max(level − ½, 0) rounded off, and its derivative: the share of the part that the set takes."""
    share = level if level > np.float32(0) else np.float32(0)
    share = share if share < np.float32(1) else np.float32(1)
    return share * (level - np.float32(0.5) * share), share


@vectorised
def _profit(terms: np.ndarray, size: np.float32, overlap: np.ndarray) -> tuple[np.float32, np.float32]:
    """One set's smoothed profit from parts, and how many clearly gain."""
    total, clear = np.float32(0), np.float32(0)
    for part in range(len(overlap)):
        level = _level(terms, part, size, overlap)
        total += terms[3, part] * _hinge(level)[0]
        clear += np.float32(1) if level >= np.float32(1) else np.float32(0)
    return total, clear


@vectorised
def _least_loss(terms: np.ndarray, size: np.float32, overlap: np.ndarray) -> np.float32:
    """The least that a part loses by being wholly in the set. Bits are compared: only integer minima vectorise."""
    least = np.int32(0x7F000000)
    for part in range(len(overlap)):
        level = _level(terms, part, size, overlap)
        least = min(
            least, np.float32(abs(terms[3, part] * (_hinge(level)[0] - level + np.float32(0.5)))).view(np.int32)
        )
    return np.int32(least).view(np.float32)


@inlined
def _force(terms: np.ndarray, size: np.float32, overlap: np.ndarray, count: int, forced: np.ndarray) -> float:
    """Choose so many parts that lose least by being wholly in the set. Returns their loss."""
    total = 0.0
    for taken in range(count):
        least = 1e300
        for part in range(len(overlap)):
            level = _level(terms, part, size, overlap)
            loss = terms[3, part] * (_hinge(level)[0] - level + 0.5)
            if loss < least and level < 1:
                earlier = 0
                while earlier < taken and forced[earlier] != part:
                    earlier += 1
                if earlier == taken:
                    least, forced[taken] = loss, part
        if least == 1e300:
            count = taken
            break
        total += least
    forced[count] = -1
    return total


@vectorised
def _take(
    terms: np.ndarray, size: np.float32, overlap: np.ndarray, weight: np.float32, taken: np.ndarray
) -> np.float32:
    """Add one set's parts to `taken`, and return how many they are."""
    total = np.float32(0)
    for part in range(len(overlap)):
        share = weight * _hinge(_level(terms, part, size, overlap))[1]
        taken[0, part] += share
        taken[1, part] += share * np.float32(overlap[part])
        total += share
    return total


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
    variables, terms, taken, lacking, forced, weights = arrays
    parts, sets, total, top, mass, area = len(f.weight), len(weights), 0.0, -1e300, 0.0, 0.0
    for index in range(len(step)):
        variables[index] = f.centre[index] + f.scale[index] * step[index]
        total += 0.5 * f.pull * step[index] * step[index] - f.sides[index] * variables[index]
        gradient[index] = -f.sides[index]
    multiplier, side_duals, side_gradient = variables[parts], variables[parts + 1 :], gradient[parts + 1 :]
    per_exceptional, per_void = (multiplier, float(f.sign)) if f.objective else (float(f.sign), multiplier)
    for part in range(parts):
        width, price = 2 * f.part_blur[part], per_exceptional * f.weight[part]
        terms[0, part] = (variables[part] + multiplier * f.reference[part] - price * f.operations[part]) / width + 0.5
        terms[1, part], terms[2, part], terms[3, part] = per_void / width, (price + per_void) / width, width
        taken[0, part] = taken[1, part] = 0
    for row in range(len(f.size)):
        of_parts, clear = _profit(terms, f.size[row], f.overlap[row])
        if row == sets:  # the remainder
            total += np.float64(of_parts)
            break
        lacking[row] = max(f.min_parts - int(clear), 0)
        profit = np.float64(of_parts)
        if lacking[row] and f.min_parts == 1:
            profit -= _least_loss(terms, f.size[row], f.overlap[row])
        elif lacking[row]:
            profit -= _force(terms, f.size[row], f.overlap[row], lacking[row], forced)
        for entry in range(f.row_start[row], f.row_start[row + 1]):
            profit += f.coefficients[entry] * side_duals[f.rows[entry]]
        weights[row], top = profit, max(top, profit)
    for row in range(sets):
        below = (top - weights[row]) / f.set_blur
        weights[row] = np.exp(-below) if below < 20 else 0.0
        mass += weights[row]
    for row in range(sets):
        weights[row] *= f.cells / mass
    for row in range(len(f.size)):
        weight, size, overlap = weights[row] if row < sets else 1.0, f.size[row], f.overlap[row]
        if weight < 1e-4:
            continue
        area += size * _take(terms, size, overlap, np.float32(weight), taken)
        if row == sets:
            break
        for entry in range(f.row_start[row], f.row_start[row + 1]):
            side_gradient[f.rows[entry]] += weight * f.coefficients[entry]
        _force(terms, size, overlap, lacking[row], forced)
        for part in forced:
            if part < 0:
                break
            rest = weight * (1 - _hinge(_level(terms, part, size, overlap))[1])
            taken[0, part], taken[1, part], area = (
                taken[0, part] + rest,
                taken[1, part] + rest * overlap[part],
                area + rest * size,
            )
    for variable in range(len(f.excess)):
        smoothed, share = _hinge(np.float32(dot(f.excess[variable], side_duals) / (2 * f.set_blur) + 0.5))
        total += 2 * f.set_blur * np.float64(smoothed)
        add_multiple(side_gradient, np.float64(share), f.excess[variable])
    other = 0.0 if f.objective else area
    for part in range(parts):
        other += (
            f.weight[part] * (f.operations[part] * taken[0, part] - taken[1, part]) if f.objective else -taken[1, part]
        )
        other -= f.reference[part] * taken[0, part]
        gradient[part] += taken[0, part]
    gradient[parts] -= other
    for index in range(len(step)):
        gradient[index] = gradient[index] * f.scale[index] + f.pull * step[index]
    return total + f.cells * (top + f.set_blur * np.log(mass))
