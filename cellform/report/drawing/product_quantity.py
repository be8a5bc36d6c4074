"""The product-quantity chart's geometry: a bar for each part, largest first, and their running share."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import accumulate

from cellform.design import Design
from cellform.names import natural_order
from cellform.report.drawing.trade_off import Axis, round_step

WIDTH, HEIGHT = 1000, 250
LEFT, RIGHT, TOP, BOTTOM = 84, 950, 12, 206
MOST_BARS = 430
MOST_OF_IT = 0.8


@dataclass(frozen=True)
class ProductQuantity:
    """`bars` is SVG path data by cell number. The largest `few` parts make `share` of the volume, at `knee`."""

    x: Axis
    y: Axis
    bars: dict[int, str]
    running: list[tuple[float, float]]
    few: int
    share: float
    knee: tuple[float, float]


def product_quantity(demand: Mapping[str, float], design: Design) -> ProductQuantity | None:
    """None without any demand. Where parts outnumber the bars, a bar stands for the first part of its stretch."""
    homes = {part: cell.number for cell in design.areas for part in cell.parts}
    parts = sorted(homes, key=lambda part: (-demand.get(part, 0), natural_order(part)))
    volumes = [demand.get(part, 0) for part in parts]
    if not any(volumes):
        return None
    x = Axis("Parts, largest first", 0, len(parts), round_step(len(parts) / 10), LEFT, RIGHT)
    y = Axis("Demand", 0, volumes[0], round_step(volumes[0] / 6), BOTTOM, TOP)
    totals = list(accumulate(volumes))

    def running(count: int) -> tuple[float, float]:
        return x.pixel(count), round(BOTTOM + (TOP - BOTTOM) * totals[count - 1] / totals[-1], 1)

    count = min(len(parts), MOST_BARS)
    firsts, width = [n * len(parts) // count for n in range(count)], 0.85 * (RIGHT - LEFT) / count
    bars: dict[int, str] = defaultdict(str)
    for first in firsts:
        top = min(y.pixel(volumes[first]), BOTTOM - bool(volumes[first]))
        bars[homes[parts[first]]] += f"M{x.pixel(first)} {BOTTOM}V{top}h{width:.1f}V{BOTTOM}z"
    few = next(n for n, total in enumerate(totals, 1) if total >= MOST_OF_IT * totals[-1])
    line = [(float(LEFT), float(BOTTOM)), *map(running, [*firsts[1:], len(parts)])]
    return ProductQuantity(x, y, dict(bars), line, few, totals[few - 1] / totals[-1], running(few))
