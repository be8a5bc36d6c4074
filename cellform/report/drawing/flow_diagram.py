"""The flow diagram's geometry. Cells stand in one column and shared machines in another, so no arrow crosses a name.

Trips between cells are arcs on the left. The way to and from shared machines runs between the columns. Flows among
shared machines are the same in every layout, and are not drawn.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from cellform.planning import FromTo, Place

WIDTH = 500
MOST_PLACES = 30
MOST_ARROWS = 30
THICKEST, THINNEST = 13.0, 1.0
BOX_HEIGHT, GAP, HEAD = 54, 14, 9
SHARED_LEFT, SHARED_WIDTH = 388, 110
AREA_WIDTH = 150

Leg = tuple[Place, Place]


@dataclass(frozen=True)
class Box:
    place: Place
    left: float
    top: float
    width: float
    height: float = BOX_HEIGHT


@dataclass(frozen=True)
class Arrow:
    """`line` and `head` are SVG path data. `shared` marks a leg that starts or ends at a shared machine."""

    origin: Place
    target: Place
    volume: float
    width: float
    line: str
    head: str
    shared: bool


@dataclass(frozen=True)
class FlowDiagram:
    """`left_out` counts the smallest flows, which are not drawn."""

    height: float
    boxes: list[Box]
    arrows: list[Arrow]
    left_out: int


def flow_diagrams(tables: Sequence[FromTo]) -> list[FlowDiagram]:
    """A diagram of each table, all to one scale. There are none where one has too many places to be read."""
    if any(len(table.places) > MOST_PLACES for table in tables):
        return []
    return [_diagram(table, greatest_flow(tables)) for table in tables]


def greatest_flow(tables: Sequence[FromTo]) -> float:
    """The volume of the widest arrow."""
    return max((table.volumes[leg] for table in tables for leg in _legs(table)), default=0)


def _legs(table: FromTo) -> list[Leg]:
    return [leg for leg, volume in table.volumes.items() if volume and any(place.kind != "shared" for place in leg)]


def _diagram(table: FromTo, greatest: float) -> FlowDiagram:
    areas, shared = ([p for p in table.places if (p.kind == "shared") == wanted] for wanted in (False, True))
    height = max(len(areas), len(shared)) * (BOX_HEIGHT + GAP) - GAP + 4
    left = 140 if shared else 230
    boxes = _column(areas, left, AREA_WIDTH + 70 * (not shared), height)
    boxes |= _column(shared, SHARED_LEFT, SHARED_WIDTH, height)
    legs = sorted(_legs(table), key=lambda leg: -table.volumes[leg])
    kinds = ([leg for leg in legs if _is_shared(leg) == wanted][:MOST_ARROWS] for wanted in (True, False))
    widths = {leg: max(THINNEST, THICKEST * table.volumes[leg] / greatest) for kind in kinds for leg in kind}
    ports = _ports(boxes, widths)
    arrows = [_arrow(leg, table.volumes[leg], width, boxes, ports, height) for leg, width in widths.items()]
    return FlowDiagram(height, list(boxes.values()), arrows, len(legs) - len(arrows))


def _column(places: Sequence[Place], left: float, width: float, height: float) -> dict[Place, Box]:
    pitch = (height - 4 + GAP) / max(len(places), 1)
    margin = 2 + (pitch - GAP - BOX_HEIGHT) / 2
    return {place: Box(place, left, round(margin + n * pitch, 1), width) for n, place in enumerate(places)}


def _is_shared(leg: Leg) -> bool:
    return any(place.kind == "shared" for place in leg)


def _ports(boxes: dict[Place, Box], widths: dict[Leg, float]) -> dict[tuple[Leg, Place], float]:
    """The height at which each leg meets each of its boxes. They are stacked so that arcs nest and do not cross."""
    sides: dict[tuple[Place, bool], list[tuple[tuple[float, ...], Leg]]] = defaultdict(list)
    for leg in widths:
        downwards = boxes[leg[0]].top < boxes[leg[1]].top
        for place, other in (leg, leg[::-1]):
            below = boxes[other].top > boxes[place].top
            in_column = boxes[other].left == boxes[place].left
            order = (below, -boxes[other].top, downwards != below)
            sides[place, other.kind == "shared"].append(
                (order if in_column else (boxes[other].top, leg[0].kind == "shared"), leg)
            )
    ports = {}
    for (place, _), entries in sides.items():
        legs = [leg for _, leg in sorted(entries, key=lambda entry: entry[0])]
        total = sum(widths[leg] + 7 for leg in legs)
        squeeze = min(1, (BOX_HEIGHT - 2) / total)
        top = boxes[place].top + (BOX_HEIGHT - total * squeeze) / 2
        for leg in legs:
            ports[leg, place] = round(top + (widths[leg] + 7) * squeeze / 2, 1)
            top += (widths[leg] + 7) * squeeze
    return ports


def _arrow(
    leg: Leg, volume: float, width: float, boxes: dict[Place, Box], ports: dict[tuple[Leg, Place], float], height: float
) -> Arrow:
    origin, target = leg
    (x1, y1, out), (x2, y2, back) = (
        (boxes[place].left + boxes[place].width * right, ports[leg, place], 1 if right else -1)
        for place, other in (leg, leg[::-1])
        for right in [other.kind == "shared"]
    )
    room = (x1 - THICKEST / 2) / 0.75  # a cubic curve goes three quarters of the way to its control points
    reach = abs(x2 - x1) / 2 if _is_shared(leg) else room * (0.3 + 0.65 * abs(y2 - y1) / height)
    end, half = x2 + back * HEAD, width / 2 + 2.5
    line = f"M{x1} {y1}C{x1 + out * reach:.1f} {y1} {x2 + back * reach:.1f} {y2} {end - back} {y2}"
    head = f"M{x2} {y2}L{end} {y2 - half:.1f}v{2 * half:.1f}z"
    return Arrow(origin, target, volume, round(width, 1), line, head, _is_shared(leg))
