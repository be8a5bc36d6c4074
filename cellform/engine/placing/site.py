"""A floor-planning problem as arrays. A box is x0, y0, x1, y1."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cellform.floor.room import slack_in


@dataclass(frozen=True, eq=False)
class Site:
    """Machines come in order of their cells.

    Attributes:
        hall: its width and depth.
        aisles, blocked: [rectangle, 4].
        sizes: [machine, 2], not turned.
        cells: [machine], from 1 up, with 0 for none and −1 for a shared machine.
        flows: [machine, machine], symmetric: what a unit of length between the two costs.
        today: [machine, 4], NaN where it has no place today.
        pinned: [machine], whether it must stay there.
        kinds: [machine]. Machines of one kind are alike, so any of them may be the one that keeps a place.
        move_costs: [machine], of standing where none of its kind does today.
    """

    hall: np.ndarray
    aisles: np.ndarray
    blocked: np.ndarray
    sizes: np.ndarray
    cells: np.ndarray
    flows: np.ndarray
    today: np.ndarray
    pinned: np.ndarray
    kinds: np.ndarray
    move_costs: np.ndarray

    @property
    def slack(self) -> float:
        return slack_in(self.hall)

    @cached_property
    def obstacles(self) -> np.ndarray:
        return np.concatenate([self.aisles, self.blocked])

    @cached_property
    def movable(self) -> np.ndarray:
        return np.flatnonzero(~self.pinned)

    @cached_property
    def homes(self) -> np.ndarray:
        """The movable machines whose place of today may be kept, in order of kind."""
        taken = np.concatenate([self.obstacles, self.today[self.pinned]])
        known = self.movable[np.isfinite(self.today[self.movable, 0])]
        clear = known[~self.overlaps(self.today[known], taken).any(axis=1)]
        return clear[np.argsort(self.kinds[clear], kind="stable")]

    @cached_property
    def sides(self) -> np.ndarray:
        """Both sides of each aisle, and then both ends: the axis along it, its line, the way out, its start and end."""
        sides = [
            (axis, box[1 - axis + 2 * far], 2 * far - 1, box[axis], box[axis + 2])
            for box in self.aisles
            for axis in np.argsort(box[:2] - box[2:], kind="stable")
            for far in (0, 1)
        ]
        return np.array(sides, dtype=np.float64).reshape(-1, 5)

    def overlaps(self, boxes: np.ndarray, others: np.ndarray) -> np.ndarray:
        """[box, other]."""
        shared = np.minimum(boxes[:, None, 2:], others[:, 2:]) - np.maximum(boxes[:, None, :2], others[:, :2])
        return (shared > self.slack).all(axis=2)

    def cost(self, boxes: np.ndarray) -> float:
        centres, homes = (boxes[:, :2] + boxes[:, 2:]) / 2, self.homes
        lengths = np.abs(centres[:, None] - centres).sum(axis=2)
        same = (np.abs(boxes[:, None] - self.today[homes]).max(axis=2) <= self.slack) & (
            self.kinds[:, None] == self.kinds[homes]
        )
        return float((self.flows * lengths).sum() / 2 + self.move_costs[~self.pinned & ~same.any(axis=1)].sum())
