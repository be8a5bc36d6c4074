"""One step of the duals: ascent on the smoothed Lagrangian of some columns, held near where it starts."""

from typing import NamedTuple

import numpy as np

from cellform.engine.problem import EXCEPTIONAL
from cellform.engine.proof.columns.ascent import ascend
from cellform.engine.proof.columns.relaxation import Relaxation
from cellform.engine.proof.columns.smoothing import Smoothed

_EVALUATIONS = 60
_OVERCOVER = 0.004
"""Asking for a little more of each part picks, of equally good duals, those at which whole clusters stand out."""


class Step(NamedTuple):
    duals: np.ndarray
    weights: np.ndarray  # [column]: about how many cells it stands for
    work: float


def dual_scales(relaxation: Relaxation, duals: np.ndarray) -> np.ndarray:
    """[part]: what one more of its machines is worth, which is the scale of its dual."""
    per_exceptional, per_void = relaxation.goal.rates(duals[relaxation.shop.parts])
    heads = relaxation.merged.heads
    slope = np.abs(per_exceptional * relaxation.shop.weight + per_void * heads)
    return np.maximum(slope, (0.05 * slope.sum() / heads.sum() + 1e-6) * heads)


def proximal_step(
    relaxation: Relaxation,
    columns: np.ndarray,
    overlap: np.ndarray,
    duals: np.ndarray,
    reference: np.ndarray,
    blur: float,
    pull: float,
    alarm: np.ndarray,
) -> Step:
    """`reference` and `pull` are as in `Smoothed`. `blur` is the smoothing, as a share of each dual's scale."""
    shop, parts, sets = relaxation.shop, relaxation.shop.parts, columns[:, :-1] > 0
    table, steps, rest = (
        relaxation.coefficients(sets, columns[:, -1]),
        dual_scales(relaxation, duals),
        shop.areas - shop.cells,
    )
    entries, rows = np.nonzero(table)
    heads, (bulk, least, most) = relaxation.merged.heads, relaxation.merged.quota
    per_cell = steps.sum() * (0.15 / shop.cells + 0.5 / heads.sum())
    sensitivity = (heads if relaxation.goal.objective == EXCEPTIONAL else shop.weight.astype(float)) ** 2
    scale = np.sqrt(
        np.concatenate([steps, [1 / max((sensitivity / steps).sum(), 1e-30)], np.full(table.shape[1], per_cell)])
    )
    centre, sides, senses = duals.copy(), relaxation.sides.copy(), relaxation.senses.copy()
    centre[:parts] -= centre[parts] * reference
    sides[:parts] += _OVERCOVER * (relaxation.clusters is not None)
    sides[parts] += reference.sum()
    if not relaxation.capped:
        scale[parts], senses[parts] = 0, 0
    smoothed = Smoothed(
        overlap=np.pad(overlap, ((0, rest), (0, 0))) if rest else overlap,
        size=np.append(sets @ shop.width[:-1], [0] * rest).astype(np.float32),
        weight=shop.weight.astype(float),
        heads=heads,
        fewest=relaxation.merged.fewest,
        bulk=bulk,
        operations=shop.operations.astype(float),
        reference=reference,
        objective=relaxation.goal.objective,
        sign=relaxation.goal.sign,
        row_start=np.searchsorted(entries, np.arange(len(sets) + 1)),
        rows=np.ascontiguousarray(rows),
        coefficients=table[entries, rows],
        sides=sides,
        senses=senses,
        excess=relaxation.excess,
        cells=shop.cells,
        quota=(least, most),
        part_blur=blur * steps,
        set_blur=blur * per_cell,
        centre=centre,
        scale=scale,
        pull=float(pull),
    )
    step, weights, evaluations = ascend(smoothed, _EVALUATIONS, alarm)
    moved = centre + scale * step
    moved[:parts] += moved[parts] * reference
    work = evaluations * (0.3 * overlap.size + 60 * len(sets) + 30 * len(step))
    return Step(relaxation.feasible(moved) if np.isfinite(moved).all() else duals, weights, work)
