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

    value: np.ndarray  # [set, part]
    other: np.ndarray  # [set, part], less a reference for each part, which takes the multiplier's bulk out of its dual
    row_start: np.ndarray  # the side rows' coefficients, sparse by set
    rows: np.ndarray
    coefficients: np.ndarray
    sides: np.ndarray
    senses: np.ndarray
    cells: int
    part_blur: np.ndarray  # [part]: half the width over which its hinge is rounded
    set_blur: float  # the temperature of the soft maximum over sets
    centre: np.ndarray  # a step u stands for the duals centre + scale × u, and costs pull × |u|² / 2
    scale: np.ndarray
    pull: float


@vectorised
def _profit(f: Smoothed, row: int, duals: np.ndarray, multiplier: np.float32, blur: np.ndarray) -> tuple[float, int]:
    """The set's smoothed profit from parts, and the part forced in where none clearly gains, or else −1."""
    total, most = np.float32(0), np.int32(0)
    for part in range(len(duals)):
        gain = duals[part] - f.value[row, part] - multiplier * f.other[row, part]
        share = min(max(gain * blur[1, part] + np.float32(0.5), np.float32(0)), np.float32(1))
        total += share * (gain + blur[0, part] * (np.float32(1) - share))
        most |= np.int32(gain >= blur[0, part])
    if most:
        return np.float64(total), -1
    least_loss, forced = 1e300, 0
    for part in range(len(duals)):
        gain = duals[part] - f.value[row, part] - multiplier * f.other[row, part]
        share = min(max(gain * blur[1, part] + 0.5, 0.0), 1.0)
        loss = share * (gain + blur[0, part] * (1 - share)) - gain
        if loss < least_loss:
            least_loss, forced = loss, part
    return np.float64(total) - least_loss, forced


@vectorised
def _spread(
    f: Smoothed,
    row: int,
    duals: np.ndarray,
    multiplier: np.float32,
    blur: np.ndarray,
    weight: np.float32,
    cover: np.ndarray,
) -> float:
    """Add the set's parts to `cover`, and return their other objective."""
    total = np.float32(0)
    for part in range(len(duals)):
        gain = duals[part] - f.value[row, part] - multiplier * f.other[row, part]
        share = min(max(gain * blur[1, part] + np.float32(0.5), np.float32(0)), np.float32(1))
        cover[part] += weight * share
        total += share * f.other[row, part]
    return np.float64(total)


@kernel
def _evaluate(f: Smoothed, step: np.ndarray, blur: np.ndarray, gradient: np.ndarray, weights: np.ndarray) -> float:
    """Minus the smoothed bound at a step. Fills its gradient, and each set's weight in the soft maximum."""
    parts = f.value.shape[1]
    duals, of_parts, cover = np.empty(len(step)), np.empty(parts, dtype=np.float32), np.zeros(parts, dtype=np.float32)
    forced, total, top, mass = np.empty(len(weights), dtype=np.int64), 0.0, -1e300, 0.0
    for index in range(len(step)):
        duals[index] = f.centre[index] + f.scale[index] * step[index]
        total += 0.5 * f.pull * step[index] ** 2 - f.sides[index] * duals[index]
        gradient[index] = -f.sides[index]
    for part in range(parts):
        of_parts[part] = duals[part]
    multiplier = np.float32(duals[parts])
    for row in range(len(weights)):
        weights[row], forced[row] = _profit(f, row, of_parts, multiplier, blur)
        for entry in range(f.row_start[row], f.row_start[row + 1]):
            weights[row] += f.coefficients[entry] * duals[parts + 1 + f.rows[entry]]
        top = max(top, weights[row])
    for row in range(len(weights)):
        weights[row] = np.exp((weights[row] - top) / f.set_blur)
        mass += weights[row]
    for row in range(len(weights)):
        weight = weights[row] = weights[row] * f.cells / mass
        if weight > 1e-6:
            gradient[parts] -= weight * _spread(f, row, of_parts, multiplier, blur, np.float32(weight), cover)
            for entry in range(f.row_start[row], f.row_start[row + 1]):
                gradient[parts + 1 + f.rows[entry]] += weight * f.coefficients[entry]
            part = forced[row]
            if part >= 0:
                gain = of_parts[part] - f.value[row, part] - multiplier * f.other[row, part]
                rest = weight * (1 - max(gain * blur[1, part] + 0.5, 0.0))
                gradient[part] += rest
                gradient[parts] -= rest * f.other[row, part]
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
def ascend(f: Smoothed, iterations: int, alarm: np.ndarray) -> tuple[np.ndarray, np.ndarray, int]:
    """L-BFGS, projected onto the duals' signs. Returns the step, the sets' weights and the number of evaluations.

    SciPy's L-BFGS-B would hold the GIL for most of the time, and solves must run side by side in threads.
    """
    size, parts = len(f.centre), len(f.part_blur)
    blur = np.empty((2, parts), dtype=np.float32)
    for part in range(parts):
        blur[0, part], blur[1, part] = f.part_blur[part], 0.5 / f.part_blur[part]
    step, trial, direction = np.zeros(size), np.zeros(size), np.zeros(size)
    gradient, trial_gradient, weights = np.zeros(size), np.zeros(size), np.zeros(len(f.value))
    moved, turned = np.zeros((_MEMORY, size)), np.zeros((_MEMORY, size))
    curvature, factors, free = np.zeros(_MEMORY), np.zeros(_MEMORY), np.zeros(size)
    value, evaluations, stored, stride = _evaluate(f, step, blur, gradient, weights), 1, 0, 0.01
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
            trial_value = _evaluate(f, trial, blur, trial_gradient, weights)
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
    _evaluate(f, step, blur, gradient, weights)
    return step, weights, evaluations
