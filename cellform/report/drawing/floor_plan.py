"""The geometry of the floor drawings, in pixels, for both the page and the picture. The y axis points up, as in CAD."""

import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cellform.floor.distance import lots_between
from cellform.floor.model import Floor
from cellform.floor.plan import positions_of, rectangles
from cellform.hall import Box, Position
from cellform.names import natural_order
from cellform.phrases import cell_title, rounded
from cellform.planning import Assessment
from cellform.report.drawing.trade_off import Point, round_step

WIDTH, TALLEST, LEFT, TOP, BOTTOM = 1020, 640, 30, 18, 20
TEXT_SIZES, LETTER, LINE = (13, 11, 9.5), 0.58, 1.12
MOST_FLOWS, WIDEST_FLOW = 45, 11

Rectangle = tuple[float, float, float, float]  # left, top, width, height


class Block(NamedTuple):
    """A machine. `change` is moved, new, fixed or empty. Its label is its name, or else its number in the key."""

    name: str
    rectangle: Rectangle
    colour: str
    change: str
    label: list[str]
    is_upright: bool

    @property
    def centre(self) -> Point:
        left, top, width, height = self.rectangle
        return round(left + width / 2, 1), round(top + height / 2, 1)


@dataclass(frozen=True)
class Panel:
    """One floor. `flows` have their ends and their width, and `cells` their name and colour."""

    is_today: bool
    distance: float | None
    blocks: list[Block]
    cells: list[tuple[Rectangle, str, str]]
    flows: list[tuple[Point, Point, float]]


@dataclass(frozen=True)
class FloorDrawing:
    """Today's floor, if its positions are known, and the plan. Both have one scale, and colour by the plan's cells."""

    size: Point
    hall: Rectangle
    aisles: list[Rectangle]
    blocked: list[Rectangle]
    ticks: list[tuple[Point, str]]
    text_size: float
    panels: list[Panel]
    key: list[str]
    greatest: float

    @property
    def is_side_by_side(self) -> bool:
        return self.size[0] <= WIDTH / 2


def heaviest_flows(layout: Assessment, floor: Floor, most: int) -> list[tuple[int, int, float]]:
    """Two of the floor's machines, and the lots between them both ways."""
    lots = lots_between(layout.project.premises.routes, floor)
    lots = np.triu(lots + lots.T, 1)
    order = np.argsort(-lots, axis=None, kind="stable")[:most]
    return [(a, b, float(lots[a, b])) for a, b in (divmod(int(n), len(lots)) for n in order) if lots[a, b]]


def floor_drawing(layout: Assessment, colours: Mapping[str, str]) -> FloorDrawing | None:
    """None without a plan. `colours` are by the names of the cells and the remainder."""
    hall, planned, today = layout.plant.hall, layout.positions, layout.project.premises.floor
    if not hall or not planned:
        return None
    scale = min((WIDTH - LEFT - 2) / hall.width, TALLEST / hall.depth)
    if hall.width * scale < 0.65 * WIDTH:
        scale = min(scale, (WIDTH / 2 - LEFT - 12) / hall.width)

    def pixels(box: Box) -> Rectangle:
        x0, y0, x1, y1 = (scale * edge for edge in box)
        return round(LEFT + x0, 1), round(TOP + scale * hall.depth - y1, 1), round(x1 - x0, 1), round(y1 - y0, 1)

    floors = [(today, positions_of(today))] * bool(layout.plant.positions and not layout.as_today)
    floors.append((layout.project.floor, planned))
    everyone, fate = [one for _, positions in floors for one in positions], {one.name: one for one in planned}
    unfit = {size: {it.name for it in everyone if not _label(it.name, pixels(it.box), size)} for size in TEXT_SIZES}
    size = min(TEXT_SIZES, key=lambda size: len(unfit[size]))
    key = sorted(unfit[size], key=natural_order)

    def block(one: Position) -> Block:
        then, rectangle = fate.get(one.name, one), pixels(one.box)
        change = "new" if then.new else "moved" if then.moved else "fixed" * then.fixed
        label = None if one.name in key else _label(one.name, rectangle, size)
        colour = _pale(colours[layout.names[then.cell if one.name in fate else 0]])
        return Block(one.name, rectangle, colour, change, *(label or ([str(key.index(one.name) + 1)], False)))

    flows = [heaviest_flows(layout, it, MOST_FLOWS) if len(at) == len(it.machines) else [] for it, at in floors]
    greatest, panels = max((lots for each in flows for *_, lots in each), default=0), []
    for (floor, positions), heaviest in zip(floors, flows, strict=True):
        blocks, is_today = list(map(block, positions)), floor is today
        around = {} if is_today else {layout.names[k]: box for k, box in rectangles(positions).items()}
        cells = [(pixels(box), cell_title(name), colours[name]) for name, box in around.items()]
        lines = [
            (blocks[a].centre, blocks[b].centre, round(max(WIDEST_FLOW * n / greatest, 0.6), 1)) for a, b, n in heaviest
        ]
        panels.append(Panel(is_today, layout.today_distance if is_today else layout.distance, blocks, cells, lines))
    whole, step = pixels((0, 0, hall.width, hall.depth)), round_step(70 / scale)
    ticks = [
        ((LEFT + scale * x, whole[1] + whole[3] + 11), rounded(x))
        for x in np.arange(0, hall.width - 15 / scale, step).tolist()
    ]
    ticks += [
        ((LEFT / 2, whole[1] + whole[3] - scale * y), rounded(y)) for y in np.arange(step, hall.depth, step).tolist()
    ]
    areas = [list(map(pixels, boxes)) for boxes in (hall.aisles, hall.blocked)]
    frame = (LEFT + whole[2] + 2, TOP + whole[3] + BOTTOM)
    return FloorDrawing(frame, whole, areas[0], areas[1], ticks, size, panels, key, greatest)


def _label(name: str, rectangle: Sequence[float], size: float) -> tuple[list[str], bool] | None:
    """Its lines, and whether they run upwards. None where it does not fit."""
    for is_upright, (along, across) in ((False, rectangle[2:]), (True, rectangle[:1:-1])):
        letters = int((along - 2) / (LETTER * size))
        lines = textwrap.wrap(name, max(letters, 1), break_long_words=False)
        widest = max((sum(1 + (ord(letter) > 0x2E7F) for letter in line) for line in lines), default=0)
        if widest <= letters and len(lines) * LINE * size <= across:
            return lines, is_upright
    return None


def _pale(colour: str) -> str:
    return "#" + "".join(f"{round(255 - 0.36 * (255 - int(colour[n : n + 2], 16))):02x}" for n in (1, 3, 5))
