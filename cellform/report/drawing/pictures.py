"""The trade-off chart and the matrix as PNG pictures, for places that cannot show the page. Thread-safe."""

import numpy as np

from cellform.design import Design
from cellform.outcome import Outcome
from cellform.planning import Advice, advise
from cellform.plant import Plant
from cellform.report.drawing.matrix import arrange
from cellform.report.drawing.sketch import GRID, INK, QUIET, Lettering, Point, Sketch
from cellform.report.drawing.trade_off import (
    BADGE,
    BOTTOM,
    HEIGHT,
    LEFT,
    MOST_LAYOUTS,
    RIGHT,
    TOP,
    WIDTH,
    Chart,
    plot,
    shortlist,
)

BLUE, BLOCK, RED, GREEN, GOLD, DUPLICATE = "#1c4f82", "#e1ecf7", "#c2321b", "#17663f", "#f3b229", "#ffe9b3"
LINE_HEIGHT = 18
LARGEST_GRID = (900, 1400)
LEGIBLE = 13


def front_picture(outcome: Outcome, advice: Advice | None = None) -> bytes:
    """The trade-off chart: the fronts, each layout with its bound, and today's layout."""
    lettering, advice = Lettering(12 * Sketch.SCALE), advice or advise(outcome)
    if advice is None:
        sketch = Sketch(WIDTH, 60, lettering)
        sketch.text((WIDTH / 2, 30), "No scenario has a layout.", "mm")
        return sketch.png()
    today = advice.today.design if advice.today else None
    chart = plot(outcome, shortlist(advice.choices, advice.choice, MOST_LAYOUTS), today)
    bars = any(mark.bound for mark in chart.marks)
    sketch = Sketch(WIDTH + 24, HEIGHT + LINE_HEIGHT * (len(chart.lines) + bars + 1.5), lettering)
    _draw_fronts(sketch, chart)
    standing, colour = ("recommended", GREEN) if advice.verdict == "build" else ("the best found", BLUE)
    _draw_layouts(sketch, chart, colour)
    key = f"Letters are layouts; {advice.choice.name} is {standing}. Filled dots are proven."
    sketch.text((LEFT, HEIGHT + 8), key, colour=QUIET)
    sketch.text((LEFT, HEIGHT + 8 + LINE_HEIGHT), "A bar ends at the bound." * bars, colour=QUIET)
    for n, line in enumerate(chart.lines, start=1 + bars):
        y = HEIGHT + 8 + n * LINE_HEIGHT
        sketch.line([(LEFT, y), (LEFT + 24, y)], line.colour, 2)
        sketch.text((LEFT + 32, y), line.label)
    return sketch.png()


def _draw_fronts(sketch: Sketch, chart: Chart) -> None:
    for x, _ in chart.x.ticks():
        sketch.line([(x, TOP), (x, BOTTOM)], GRID)
    for y, _ in chart.y.ticks():
        sketch.line([(LEFT, y), (RIGHT, y)], GRID)
    for line in chart.lines:
        sketch.line([point[:2] for point in line.points], line.colour, 1.5)
        for x, y, proven in line.points:
            sketch.disc((x, y), 3, line.colour if proven else "white", line.colour)
    beyond = sketch.image.width + sketch.image.height
    for corner in ((LEFT - beyond, 0), (0, TOP - 1 - beyond), (RIGHT + 1, 0), (0, BOTTOM)):
        sketch.box(corner, (beyond, beyond), "white")  # a front may run on past the axes
    sketch.line([(LEFT, TOP), (LEFT, BOTTOM), (RIGHT, BOTTOM)], QUIET)
    for x, text in chart.x.ticks():
        sketch.text((x, BOTTOM + 13), text, "mm", QUIET)
    for y, text in chart.y.ticks():
        sketch.text((LEFT - 7, y), text, "rm", QUIET)
    sketch.text(((LEFT + RIGHT) / 2, HEIGHT - 14), chart.x.title, "mm")
    sketch.upright((10, (TOP + BOTTOM) / 2 + 16), chart.y.title)


def _draw_layouts(sketch: Sketch, chart: Chart, colour: str) -> None:
    for mark in chart.marks:
        if mark.bound:
            x, y = mark.bound
            sketch.line([mark.point, mark.bound], INK, 1.5)
            sketch.line([(x, y - 5), (x, y + 5)] if y == mark.point[1] else [(x - 5, y), (x + 5, y)], INK, 1.5)
        sketch.line([mark.point, mark.badge], QUIET)
        sketch.disc(mark.point, 3.5, INK, INK)
    if chart.today:
        sketch.diamond(chart.today, 10, GOLD)
        sketch.text((chart.today[0], chart.today[1] - 19), "Today", "mm")
    for mark in reversed(chart.marks):
        sketch.disc(mark.badge, BADGE, colour if mark.recommended else "white", INK)
        sketch.text(mark.badge, mark.name, "mm", "white" if mark.recommended else INK)


def matrix_picture(plant: Plant, design: Design) -> bytes:
    """The block-diagonal matrix. Names are left off a side on which there are too many to read."""
    matrix, lettering = arrange(plant, design), Lettering(11 * Sketch.SCALE)
    across = min(24, LARGEST_GRID[0] / len(matrix.parts))
    down = min(max(across, LEGIBLE), LARGEST_GRID[1] / len(matrix.machines))
    machines = [
        _shortened(name, 32) + f" ×{copies}" * (copies > 1)
        for name, copies in zip(matrix.machines, matrix.copies, strict=True)
        if down >= LEGIBLE
    ]
    parts = [_shortened(name, 22) for name in matrix.parts if across >= LEGIBLE]
    left, top = (max(map(lettering.width, names), default=0) / Sketch.SCALE + 14 for names in (machines, parts))
    width, height = across * len(matrix.parts), down * len(matrix.machines)
    sketch = Sketch(max(left + width + 10, 600), top + height + 34, lettering)
    for row, name in enumerate(machines):
        sketch.text((left - 6, top + (row + 0.5) * down), name, "rm")
    for column, name in enumerate(parts):
        sketch.upright((left + (column + 0.5) * across, top - 5), name)
    sketch.box((left, top), (width, height), "white", GRID)
    for block in matrix.blocks:
        x = left + block.left * across
        sketch.box((x, top + block.top * down), (block.columns * across, block.rows * down), BLOCK, BLUE)
        for row in range(block.top, block.top + block.rows):
            if matrix.copies[row] > 1:
                sketch.box((x + 1, top + row * down + 1), (max(block.columns * across - 2, 0), down - 1), DUPLICATE)
    kinds = (
        ("Made in its own cell", matrix.inside),
        ("Exceptional element", matrix.exceptional),
        ("Void", matrix.voids),
    )
    for kind, (meaning, mask) in enumerate(kinds):
        if mask is not matrix.voids or across >= 5:
            for x, row in _spots(mask, across):
                _draw_entry(sketch, kind, (left + x, top + (row + 0.5) * down), (across, down))
            _draw_entry(sketch, kind, (18 + 160 * kind, top + height + 19), (16, 16))
            sketch.text((30 + 160 * kind, top + height + 19), meaning)
    sketch.text((410, top + height + 19), "×2: duplicated machine")
    return sketch.png()


def _spots(mask: np.ndarray, across: float) -> set[tuple[float, int]]:
    """The middle of each entry, across in pixels and down in rows. Entries that share a pixel count once."""
    rows, columns = np.nonzero(mask)
    middles = np.round((columns + 0.5) * across * Sketch.SCALE) / Sketch.SCALE
    return set(zip(middles.tolist(), rows.tolist(), strict=True))


def _draw_entry(sketch: Sketch, kind: int, centre: Point, size: Point) -> None:
    """A square, a cross or a ring."""
    (x, y), dx, dy = centre, 0.3 * size[0], 0.3 * size[1]
    if kind == 0:
        sketch.box((x - dx, y - dy), (2 * dx, 2 * dy), BLUE)
    elif kind == 1:
        for slant in (dy, -dy):
            sketch.line([(x - dx, y - slant), (x + dx, y + slant)], RED, max(0.5, dx / 2))
    else:
        sketch.disc(centre, max(0.7 * dx, 1.8), "white", QUIET)


def _shortened(name: str, most: int) -> str:
    return name if len(name) <= most else name[: most - 9] + "…" + name[-8:]
