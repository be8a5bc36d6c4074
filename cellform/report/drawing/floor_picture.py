"""The floor drawings as one PNG picture, for places that cannot show the page."""

import textwrap

import numpy as np

from cellform.phrases import rounded
from cellform.report.drawing.floor_plan import LEFT, LINE, WIDTH, Block, FloorDrawing, Panel, Rectangle
from cellform.report.drawing.sketch import INK, QUIET, Lettering, Point, Sketch

TITLE, NOTE, KEY_LETTERS = 26, 17, 140
AISLE, BLOCKED, FLOW = "#eef1f4", "#8d97a3", "#d9480f55"
DASHES = {"moved": None, "new": (5, 3), "fixed": (1.5, 3)}


def floor_picture(drawing: FloorDrawing, title: str, unit: str) -> bytes:
    """`title` is the plan's."""
    large, small = Lettering(13 * Sketch.SCALE), Lettering(drawing.text_size * Sketch.SCALE)
    notes = ["Solid outline: moves. Dashed: new. Dotted: fixed. Orange: the largest flows. Colours are the new cells."]
    notes += textwrap.wrap(", ".join(f"{n}\u00a0{name}" for n, name in enumerate(drawing.key, start=1)), KEY_LETTERS)
    step = (WIDTH / 2, 0.0) if drawing.is_side_by_side else (0.0, drawing.size[1] + TITLE)
    bottom = drawing.size[1] + TITLE + step[1] * (len(drawing.panels) - 1)
    sketch = Sketch(WIDTH + 8, bottom + NOTE * (len(notes) + 0.5), large)
    for n, panel in enumerate(drawing.panels):
        travelled = "" if panel.distance is None else f": {rounded(panel.distance)} {unit} travelled"
        sketch.origin = step[0] * n, step[1] * n + TITLE
        sketch.text((LEFT, -10), ("Today's floor" if panel.is_today else title) + travelled)
        _draw_panel(sketch, drawing, panel, small)
    sketch.origin = 0, bottom
    for n, note in enumerate(notes):
        sketch.text((LEFT, NOTE * (n + 0.5)), note, colour=QUIET)
    return sketch.png()


def _draw_panel(sketch: Sketch, drawing: FloorDrawing, panel: Panel, small: Lettering) -> None:
    for boxes, colour in ((drawing.aisles, AISLE), (drawing.blocked, BLOCKED)):
        for box in boxes:
            sketch.box(box[:2], box[2:], colour)
    for block in panel.blocks:
        sketch.box(block.rectangle[:2], block.rectangle[2:], block.colour, "white")
    for box, _, colour in panel.cells:
        sketch.box(box[:2], box[2:], f"{colour}10", colour)
    _outline(sketch, drawing.hall, None)
    for block in (block for block in panel.blocks if block.change):
        _outline(sketch, block.rectangle, DASHES[block.change])
    for start, end, width in panel.flows:
        sketch.line([start, end], FLOW, width)
    large, sketch.lettering = sketch.lettering, small
    for at, text in drawing.ticks:
        sketch.text(at, text, "mm", QUIET)
    for block in panel.blocks:
        _write_label(sketch, block, drawing.text_size)
    sketch.lettering = large
    for (left, top, *_), name, colour in panel.cells:
        sketch.box((left + 1, top - 16), (large.width(name) / Sketch.SCALE + 3, 14), "#ffffffdd")
        sketch.text((left + 2, top - 9), name, colour=colour)


def _outline(sketch: Sketch, box: Rectangle, dashes: Point | None) -> None:
    left, top, width, height = box
    corners = np.array([(left, top), (left + width, top), (left + width, top + height), (left, top + height)])
    for start, end in zip(corners, np.roll(corners, -1, axis=0), strict=True):
        length = max(float(np.abs(end - start).sum()), 0.1)
        dash, gap = dashes or (length, 1)
        for at in np.arange(0, length, dash + gap).tolist():
            ends = (start + (end - start) * min(along / length, 1) for along in (at, at + dash))
            sketch.line([(x, y) for x, y in ends], INK, 1.6)


def _write_label(sketch: Sketch, block: Block, size: float) -> None:
    x, y = block.centre
    for n, line in enumerate(block.label):
        offset = (n - (len(block.label) - 1) / 2) * size * LINE
        if block.is_upright:
            sketch.upright((x + offset, y + sketch.lettering.width(line) / Sketch.SCALE / 2), line)
        else:
            sketch.text((x, y + offset), line, "mm")
