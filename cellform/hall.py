"""The hall and the places in it. Lengths are in the user's own unit, and a box is x0, y0, x1, y1."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

Box = tuple[float, float, float, float]
Footprint = tuple[float, float]  # width and depth, when not turned
SLACK = 1e-6


@dataclass(frozen=True)
class Hall:
    """`width` is along x and `depth` along y. The aisles and the blocked areas stay free."""

    width: float
    depth: float
    unit: str = "m"
    aisles: tuple[Box, ...] = ()
    blocked: tuple[Box, ...] = ()

    def holds(self, box: Box) -> bool:
        return min(box[0], box[1], self.width - box[2], self.depth - box[3]) >= -SLACK

    def has_room_for(self, footprint: Footprint) -> bool:
        """Turned or not."""
        return any(self.holds((0, 0, *shape)) for shape in (footprint, footprint[::-1]))


class Spot(NamedTuple):
    """A machine's centre, and whether it stands turned by 90°."""

    x: float
    y: float
    turned: bool = False

    @classmethod
    def of(cls, box: Sequence[float], footprint: Footprint) -> "Spot":
        x0, y0, x1, y1 = box
        return cls(round((x0 + x1) / 2, 8), round((y0 + y1) / 2, 8), abs(x1 - x0 - footprint[0]) > SLACK)

    def box(self, footprint: Footprint) -> Box:
        width, depth = footprint[::-1] if self.turned else footprint
        return self.x - width / 2, self.y - depth / 2, self.x + width / 2, self.y + depth / 2

    def __str__(self) -> str:
        return f"x {self.x:.8g}, y {self.y:.8g}" + ", turned" * self.turned


class Standing(NamedTuple):
    """A row of a layout that has a position. `name` is the machine's own, or else its type."""

    name: str
    area: str
    spot: Spot


@dataclass(frozen=True)
class Position:
    """A real machine in a plan.

    Attributes:
        name: unique in the plan. `machine` is its type.
        cell: its number, or 0 outside all cells.
        x, y, width, depth: its centre, and its extent along x and y as it stands.
        moved: whether it changes place. One that is `new` does not.
    """

    name: str
    machine: str
    cell: int
    x: float
    y: float
    width: float
    depth: float
    moved: bool
    turned: bool = False
    new: bool = False
    fixed: bool = False

    @property
    def box(self) -> Box:
        return Spot(self.x, self.y).box((self.width, self.depth))


def shared_extent(one: Box, other: Box) -> tuple[float, float]:
    """Along x and y. Negative where they are apart."""
    return min(one[2], other[2]) - max(one[0], other[0]), min(one[3], other[3]) - max(one[1], other[1])


def overlap(one: Box, other: Box) -> bool:
    return min(shared_extent(one, other)) > SLACK


def around(boxes: Iterable[Box]) -> Box:
    """The rectangle that encloses them."""
    x0, y0, x1, y1 = zip(*boxes, strict=True)
    return min(x0), min(y0), max(x1), max(y1)
