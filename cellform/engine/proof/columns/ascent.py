"""Finding good duals fast: quasi-Newton ascent on a smoothed Lagrangian over a pool of machine sets.

With hundreds of parts in a column, a simplex master needs thousands of degenerate rounds to settle the parts' duals.
Here each set stands for all its families at once. Smoothing only steers: bounds are always computed without it.
"""

from typing import NamedTuple

import numpy as np

from cellform.engine.compiled import inlined, kernel, vectorised

_MEMORY = 12


class Smoothed(NamedTuple):
    """The function to ascend. A part's profit in set n is dual − value[n] − multiplier × other[n]."""

    value: np.ndarray  # [set, part], then a row for the remainder where parts may go there
    other: np.ndarray  # [set, part], less a reference for each part, which takes the multiplier's bulk out of its dual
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
    centre: np.ndarray  # a step u stands for the duals centre + scale × u, and costs pull × |u|² / 2
    scale: np.ndarray
    pull: float


class _Arrays(NamedTuple):
    """What an evaluation works in."""

    blur: np.ndarray  # [2, part]: `part_blur`, and the slope of the part's share in a set
    duals: np.ndarray
    of_parts: np.ndarray  # the parts' duals in single precision
    cover: np.ndarray  # [part]
    forced: np.ndarray  # [set]: the parts that it takes although they do not clearly gain, ending in −1
    weights: np.ndarray  # [set]: in the soft maximum


def ascend(f: Smoothed, iterations: int, alarm: np.ndarray) -> tuple[np.ndarray, np.ndarray, int]:
    """L-BFGS, projected onto the duals' signs. Returns the step, the sets' weights and the number of evaluations.

    SciPy's L-BFGS-B would hold the GIL for most of the time, and solves must run side by side in threads.
    """
    size, sets = len(f.centre), len(f.row_start) - 1
    of_parts, cover = np.empty((2, len(f.part_blur)), dtype=np.float32)
    arrays = _Arrays(
        blur=np.array([f.part_blur, 0.5 / f.part_blur], dtype=np.float32),
        duals=np.empty(size),
        of_parts=of_parts,
        cover=cover,
        forced=np.empty((sets, f.min_parts + 1), dtype=np.int64),
        weights=np.zeros(sets),
    )
    vectors, history = np.zeros((6, size)), np.zeros((2, _MEMORY, size))
    evaluations = _ascend(f, arrays, vectors, history, np.zeros((2, _MEMORY)), iterations, alarm)
    return vectors[0], arrays.weights, evaluations


@inlined
def _hinge(gain: np.float32, blur: np.float32, steepness: np.float32) -> tuple[np.float32, np.float32]:
    """max(gain, 0) rounded off, and its derivative: the share of the part that the set takes."""
    share = min(max(gain * steepness + np.float32(0.5), np.float32(0)), np.float32(1))
    return share * (gain + blur * (np.float32(1) - share)), share


@vectorised
def _profit(
    value: np.ndarray, other: np.ndarray, duals: np.ndarray, multiplier: np.float32, blur: np.ndarray
) -> tuple[float, int]:
    """One set's smoothed profit from parts, and how many clearly gain."""
    total, clear = np.float32(0), np.int32(0)
    for part in range(len(duals)):
        gain = duals[part] - value[part] - multiplier * other[part]
        total += _hinge(gain, blur[0, part], blur[1, part])[0]
        clear = np.int32(clear + np.int32(gain >= blur[0, part]))
    return np.float64(total), np.int64(clear)  # type: ignore[return-value]


@inlined
def _force(f: Smoothed, arrays: _Arrays, row: int, multiplier: np.float32, count: int) -> float:
    """Choose so many parts that lose least by being wholly in the set. Returns their loss."""
    forced, blur, total = arrays.forced[row], arrays.blur, 0.0
    for taken in range(count):
        least = 1e300
        for part in range(len(arrays.of_parts)):
            gain = arrays.of_parts[part] - f.value[row, part] - multiplier * f.other[row, part]
            loss = _hinge(gain, blur[0, part], blur[1, part])[0] - gain
            if loss < least and gain < blur[0, part]:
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
def _spread(
    value: np.ndarray,
    other: np.ndarray,
    duals: np.ndarray,
    multiplier: np.float32,
    blur: np.ndarray,
    weight: np.float32,
    cover: np.ndarray,
) -> float:
    """Add one set's parts to `cover`, and return their other objective."""
    total = np.float32(0)
    for part in range(len(duals)):
        share = _hinge(duals[part] - value[part] - multiplier * other[part], blur[0, part], blur[1, part])[1]
        cover[part] += weight * share
        total += share * other[part]
    return np.float64(total)


@vectorised
def _evaluate(f: Smoothed, arrays: _Arrays, step: np.ndarray, gradient: np.ndarray) -> float:
    """Minus the smoothed bound at a step. Fills its gradient, and each set's weight in the soft maximum."""
    blur, duals, of_parts, cover, forced, weights = arrays
    parts, sets, total, top, mass = len(of_parts), len(weights), 0.0, -1e300, 0.0
    for index in range(len(step)):
        duals[index] = f.centre[index] + f.scale[index] * step[index]
        total += 0.5 * f.pull * step[index] * step[index] - f.sides[index] * duals[index]
        gradient[index] = -f.sides[index]
    for part in range(parts):
        of_parts[part], cover[part] = duals[part], 0
    multiplier, side_duals, side_gradient = np.float32(duals[parts]), duals[parts + 1 :], gradient[parts + 1 :]
    for row in range(len(f.value)):
        profit, clear = _profit(f.value[row], f.other[row], of_parts, multiplier, blur)
        if row == sets:  # the remainder
            total += profit
            break
        profit -= _force(f, arrays, row, multiplier, max(f.min_parts - clear, 0))
        for entry in range(f.row_start[row], f.row_start[row + 1]):
            profit += f.coefficients[entry] * side_duals[f.rows[entry]]
        weights[row], top = profit, max(top, profit)
    for row in range(sets):
        weights[row] = np.exp(max((weights[row] - top) / f.set_blur, -50.0))
        mass += weights[row]
    for row in range(len(f.value)):
        weight = weights[row] * f.cells / mass if row < sets else 1.0
        if weight > 1e-6:
            gradient[parts] -= weight * _spread(
                f.value[row], f.other[row], of_parts, multiplier, blur, np.float32(weight), cover
            )
        if row == sets:
            break
        weights[row] = weight
        if weight > 1e-6:
            for entry in range(f.row_start[row], f.row_start[row + 1]):
                side_gradient[f.rows[entry]] += weight * f.coefficients[entry]
            for part in forced[row]:
                if part < 0:
                    break
                gain = of_parts[part] - f.value[row, part] - multiplier * f.other[row, part]
                rest = weight * (1 - _hinge(gain, blur[0, part], blur[1, part])[1])
                gradient[part] += rest
                gradient[parts] -= rest * f.other[row, part]
    for variable in range(len(f.excess)):
        gain = np.float32(_dot(f.excess[variable], side_duals))
        smoothed, share = _hinge(gain, np.float32(f.set_blur), np.float32(0.5 / f.set_blur))
        total += np.float64(smoothed)
        _add(side_gradient, np.float64(share), f.excess[variable])
    for index in range(len(step)):
        covered = cover[index] if index < parts else 0.0
        gradient[index] = (gradient[index] + covered) * f.scale[index] + f.pull * step[index]
    return total + f.cells * (top + f.set_blur * np.log(mass))


@vectorised
def _dot(first: np.ndarray, second: np.ndarray) -> float:
    total = 0.0
    for index in range(len(first)):
        total += first[index] * second[index]
    return total


@inlined
def _add(target: np.ndarray, factor: float, source: np.ndarray) -> None:
    for index in range(len(target)):
        target[index] += factor * source[index]


@kernel
def _ascend(
    f: Smoothed,
    arrays: _Arrays,
    vectors: np.ndarray,
    history: np.ndarray,
    scalars: np.ndarray,
    iterations: int,
    alarm: np.ndarray,
) -> int:
    step, trial, direction, free = vectors[0], vectors[1], vectors[2], vectors[3]
    gradient, trial_gradient, moved, turned = vectors[4], vectors[5], history[0], history[1]
    size, curvature, factors = len(step), scalars[0], scalars[1]
    value, evaluations, stored, stride = _evaluate(f, arrays, step, gradient), 1, 0, 0.01
    while evaluations < iterations and not alarm[0]:
        for index in range(size):
            at_zero = f.senses[index] * (f.centre[index] + f.scale[index] * step[index]) <= 1e-12 * f.scale[index]
            free[index] = not (at_zero and f.senses[index] * gradient[index] > 0)
            direction[index] = -gradient[index] * free[index]
        for age in range(stored - 1, max(stored - _MEMORY, 0) - 1, -1):
            factors[age % _MEMORY] = _dot(moved[age % _MEMORY], direction) / curvature[age % _MEMORY]
            _add(direction, -factors[age % _MEMORY], turned[age % _MEMORY])
        _add(direction, stride - 1, direction)
        for age in range(max(stored - _MEMORY, 0), stored):
            back = _dot(turned[age % _MEMORY], direction) / curvature[age % _MEMORY]
            _add(direction, factors[age % _MEMORY] - back, moved[age % _MEMORY])
        length, trial_value = 1.0, np.inf
        while length > 1e-3 and not trial_value < value:
            for index in range(size):
                trial[index] = step[index] + length * direction[index] * free[index]
                if f.senses[index] * (f.centre[index] + f.scale[index] * trial[index]) < 0:
                    trial[index] = -f.centre[index] / f.scale[index]
            trial_value = _evaluate(f, arrays, trial, trial_gradient)
            evaluations, length = evaluations + 1, length * 0.3
        if not trial_value < value:
            if stored == 0 and stride < 1e-5:
                break
            stored, stride = 0, stride * 0.1
            continue
        slot = stored % _MEMORY
        for index in range(size):
            moved[slot, index] = trial[index] - step[index]
            turned[slot, index] = (trial_gradient[index] - gradient[index]) * free[index]
            step[index], gradient[index] = trial[index], trial_gradient[index]
        value, curvature[slot] = trial_value, _dot(moved[slot], turned[slot])
        if curvature[slot] > 1e-18:
            stored, stride = stored + 1, curvature[slot] / _dot(turned[slot], turned[slot])
        else:
            stored = 0
    _evaluate(f, arrays, step, gradient)
    return evaluations
