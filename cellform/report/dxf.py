"""A floor plan for CAD programs, to scale and in layers."""

import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from cellform.floor.plan import positions_of, rectangles
from cellform.hall import Box, Position
from cellform.phrases import cell_title
from cellform.planning import Assessment
from cellform.report.drawing.floor_plan import MOST_FLOWS, heaviest_flows
from cellform.results.files import slug

LAYERS = {"HALL": 7, "AISLES": 8, "BLOCKED": 9, "CELLS": 5, "MACHINES": 7, "MOVED": 1, "NEW": 3, "NAMES": 7}
HIDDEN_LAYERS = {"FLOWS": 30, "TODAY": 8}  # both give each layer's number in AutoCAD's palette
UNITS = {"in": 1, "ft": 2, "mm": 4, "cm": 5, "m": 6}


def dxf_name(plant: str) -> str:
    return f"floor-{slug(plant)}.dxf"


def write_dxf(path: str | Path, layout: Assessment) -> None:
    """Of a layout that has a plan. Today's machines and the flows are on layers that are switched off."""
    import ezdxf  # it takes half a second

    hall, positions = layout.plant.hall, layout.positions
    assert hall and positions
    drawing = ezdxf.new("R2010", units=UNITS.get(hall.unit.lower(), 0))
    for name, colour in (LAYERS | HIDDEN_LAYERS).items():
        layer = drawing.layers.add(name, color=colour)
        if name in HIDDEN_LAYERS:
            layer.off()
    space, height = drawing.modelspace(), min(min(one.width, one.depth) for one in positions) / 4
    for name, boxes in (("HALL", [(0, 0, hall.width, hall.depth)]), ("AISLES", hall.aisles), ("BLOCKED", hall.blocked)):
        for box in boxes:
            _outline(space, box, name)
    for number, box in rectangles(positions).items():
        _outline(space, box, "CELLS")
        _text(space, cell_title(layout.names[number]), (box[0], box[3] + height / 2), 1.3 * height, "CELLS")
    for one in positions:
        _machine(space, one, height, "NEW" if one.new else "MOVED" if one.moved else "MACHINES", "NAMES")
    for one in positions_of(layout.project.premises.floor):
        _machine(space, one, height, "TODAY", "TODAY")
    flows = heaviest_flows(layout, layout.project.floor, MOST_FLOWS)
    for *ends, lots in flows:
        points = [(positions[int(end)].x, positions[int(end)].y) for end in ends]
        space.add_lwpolyline(points, dxfattribs={"layer": "FLOWS", "const_width": height * lots / flows[0][2]})
    low, high = (-2 * height, -2 * height, 0), (hall.width + 2 * height, hall.depth + 3 * height, 0)
    space.reset_extents(low, high)  # viewers zoom to these
    drawing.header["$EXTMIN"], drawing.header["$EXTMAX"] = low, high
    drawing.set_modelspace_vport(1.1 * max(hall.depth, hall.width / 1.6), (hall.width / 2, hall.depth / 2))
    drawing.saveas(path)


def _outline(space: Any, box: Box, layer: str) -> None:
    x0, y0, x1, y1 = box
    space.add_lwpolyline([(x0, y0), (x1, y0), (x1, y1), (x0, y1)], close=True, dxfattribs={"layer": layer})


def _machine(space: Any, one: Position, height: float, layer: str, name_layer: str) -> None:
    _outline(space, one.box, layer)
    lines = textwrap.wrap(one.name, max(int(one.width / height), 10), break_long_words=False)
    height = min(height, one.width / (max(map(len, lines)) + 1), one.depth / (1.5 * len(lines) + 1))
    for n, line in enumerate(lines, start=1):
        _text(space, line, (one.box[0] + height / 2, one.box[3] - 1.5 * n * height), height, name_layer)


def _text(space: Any, text: str, at: Sequence[float], height: float, layer: str) -> None:
    plain = " ".join(text.split()).replace("%%", "%%%%%%").replace("^", "^ ")  # both start a code in DXF
    space.add_text(plain, height=height, dxfattribs={"layer": layer, "insert": at})
