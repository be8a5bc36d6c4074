"""Finding room for one machine in a hall. A box is x0, y0, x1, y1."""

from collections.abc import Sequence

import numpy as np


def slack_in(hall: np.ndarray) -> float:
    """Lengths that differ by less are equal."""
    return min(1e-9 * float(hall.max()), 2e-7)


def free_box(
    hall: np.ndarray,
    aisles: np.ndarray,
    taken: np.ndarray,
    size: np.ndarray,
    zone: np.ndarray,
    sweep: Sequence[float] = (1, 1e-2),
) -> np.ndarray | None:
    """A place at an aisle and clear of the `taken`: as near the zone as can be, then as far back along `sweep`."""
    best, found, slack = np.inf, None, slack_in(hall)
    for shape in (size, size[::-1])[: 1 + (size[0] != size[1])]:
        starts, crossing, scores, along, against = [], [], [], [], []
        for axis, length in enumerate(shape):
            low, high, room = taken[:, axis], taken[:, axis + 2], hall[axis] - length
            at = np.unique(np.concatenate([high, low - length, [0, room, zone[axis], zone[axis + 2] - length]]))
            at = at[(at > -slack) & (at < room + slack)][:, None]
            outside = np.maximum(zone[axis] - at, 0) + np.maximum(at + length - zone[axis + 2], 0)
            shared = np.minimum(at + length, aisles[:, axis + 2]) - np.maximum(at, aisles[:, axis])
            starts.append(at[:, 0])
            crossing.append(((at < high - slack) & (at + length > low + slack)).astype(np.float32))
            scores.append((1e4 * outside + sweep[axis] * at + max(sweep[axis], 0) * length)[:, 0])
            along.append((shared > 1000 * slack).astype(np.float32))
            against.append((np.abs(shared) <= slack).astype(np.float32))
        score = scores[0][:, None] + scores[1]
        if len(aisles):  # the narrow side to the aisle, which leaves more of it for the others
            frontage = np.where(against[0] @ along[1].T > 0, shape[1], np.inf)
            score += 4 * np.where(along[0] @ against[1].T > 0, shape[0], frontage)
        score[crossing[0] @ crossing[1].T > 0] = np.inf
        if score.size and score.min() < best:
            best, (x, y) = score.min(), np.unravel_index(score.argmin(), score.shape)
            corner = np.array([starts[0][x], starts[1][y]])
            found = np.concatenate([corner, corner + shape])
    return found
