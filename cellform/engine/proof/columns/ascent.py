"""Finding good duals fast: quasi-Newton ascent on the smoothed Lagrangian.

With hundreds of parts in a column, a simplex master needs thousands of degenerate rounds to settle the parts' duals.
"""

import numpy as np

from cellform.engine.compiled import kernel
from cellform.engine.proof.columns.smoothing import Arrays, Smoothed, add_multiple, dot, evaluate, new_arrays

_MEMORY = 12


def ascend(f: Smoothed, iterations: int, alarm: np.ndarray) -> tuple[np.ndarray, np.ndarray, int]:
    """L-BFGS, projected onto the duals' signs. Returns the step, the sets' weights and the number of evaluations.

    SciPy's L-BFGS-B would hold the GIL for most of the time, and solves must run side by side in threads.
    """
    arrays, vectors, history = new_arrays(f), np.zeros((6, len(f.centre))), np.zeros((2, _MEMORY, len(f.centre)))
    evaluations = _ascend(f, arrays, vectors, history, np.zeros((2, _MEMORY)), iterations, alarm)
    return vectors[0], arrays.weights, evaluations


@kernel
def _ascend(
    f: Smoothed,
    arrays: Arrays,
    vectors: np.ndarray,
    history: np.ndarray,
    scalars: np.ndarray,
    iterations: int,
    alarm: np.ndarray,
) -> int:
    step, trial, direction, free = vectors[0], vectors[1], vectors[2], vectors[3]
    gradient, trial_gradient, moved, turned = vectors[4], vectors[5], history[0], history[1]
    size, curvature, factors = len(step), scalars[0], scalars[1]
    value, evaluations, stored, stride = evaluate(f, arrays, step, gradient), 1, 0, 0.01
    while evaluations < iterations and not alarm[0]:
        for index in range(size):
            at_zero = f.senses[index] * (f.centre[index] + f.scale[index] * step[index]) <= 1e-12 * f.scale[index]
            free[index] = not (at_zero and f.senses[index] * gradient[index] > 0)
            direction[index] = -gradient[index] * free[index]
        for age in range(stored - 1, max(stored - _MEMORY, 0) - 1, -1):
            factors[age % _MEMORY] = dot(moved[age % _MEMORY], direction) / curvature[age % _MEMORY]
            add_multiple(direction, -factors[age % _MEMORY], turned[age % _MEMORY])
        add_multiple(direction, stride - 1, direction)
        for age in range(max(stored - _MEMORY, 0), stored):
            back = dot(turned[age % _MEMORY], direction) / curvature[age % _MEMORY]
            add_multiple(direction, factors[age % _MEMORY] - back, moved[age % _MEMORY])
        length, trial_value = 1.0, np.inf
        while length > 1e-3 and not trial_value < value:
            for index in range(size):
                trial[index] = step[index] + length * direction[index] * free[index]
                if f.senses[index] * (f.centre[index] + f.scale[index] * trial[index]) < 0:
                    trial[index] = -f.centre[index] / f.scale[index]
            trial_value = evaluate(f, arrays, trial, trial_gradient)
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
        value, curvature[slot] = trial_value, dot(moved[slot], turned[slot])
        if curvature[slot] > 1e-18:
            stored, stride = stored + 1, curvature[slot] / dot(turned[slot], turned[slot])
        else:
            stored = 0
    evaluate(f, arrays, step, gradient)
    return evaluations
