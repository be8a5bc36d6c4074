"""The trade-off chart's geometry, in pixels, for both the page and the picture."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from cellform.design import Design
from cellform.outcome import Front, Outcome
from cellform.planning import Choice, figure_text

WIDTH, HEIGHT = 720, 380
LEFT, RIGHT, TOP, BOTTOM = 68, 700, 14, 332
BADGE = 11
COLOURS = ("#1f6fb2", "#b8560f", "#2b8062", "#8a4f9e", "#7a6a1f", "#5b6673")
MOST_LAYOUTS = 40

Point = tuple[float, float]


def round_step(least: float) -> int:
    """The smallest of 1, 2, 5, 10, 20 ... that is at least so large."""
    power = 10 ** max(0, math.floor(math.log10(least)))
    return next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least)


@dataclass(frozen=True)
class Axis:
    """A linear scale from `low` at pixel `start` to `high` at pixel `end`, with a tick at every `step`."""

    title: str
    low: float
    high: float
    step: float
    start: int
    end: int

    @classmethod
    def around(cls, title: str, marked: Sequence[float], others: Sequence[float], start: int, end: int) -> "Axis":
        """Show every marked value, and as many of the others as leave the marked ones room."""
        room = max(0.6 * (max(marked) - min(marked)), max(marked) / 4, 20)
        shown = [*marked, *(value for value in others if min(marked) - room <= value <= max(marked) + room)]
        step = round_step(max(max(shown) - min(shown), max(shown) / 10, 1) / 7)
        low = max(0, math.ceil(min(shown) / step) - 1) * step
        return cls(title, low - step / 3, max(max(shown) + 0.7 * step, low + step), step, start, end)

    def pixel(self, value: float) -> float:
        return round(self.start + (value - self.low) / (self.high - self.low) * (self.end - self.start), 1)

    def ticks(self) -> list[tuple[float, str]]:
        """Each tick's pixel and text."""
        values = (n * self.step for n in range(math.ceil(self.low / self.step), int(self.high / self.step) + 1))
        return [(self.pixel(value), figure_text(value)) for value in values]


@dataclass(frozen=True)
class Line:
    """A front: its points from left to right, each with whether it is proven."""

    label: str
    colour: str
    points: list[tuple[float, float, bool]]


@dataclass(frozen=True)
class Mark:
    """A layout at `point`. Its letter is at `badge`, aside where others are in the way. `bound` ends its gap."""

    name: str
    point: Point
    badge: Point
    bound: Point | None
    recommended: bool


@dataclass(frozen=True)
class Chart:
    x: Axis
    y: Axis
    lines: list[Line]
    marks: list[Mark]
    today: Point | None


def shortlist(found: Sequence[Choice], recommended: Choice, most: int) -> list[Choice]:
    """The recommended layout, then at most `most` − 1 others, spread evenly over the trade-off."""
    others = [choice for choice in found if choice.name != recommended.name]
    if len(others) >= most:
        others = [others[round(n * (len(others) - 1) / max(most - 2, 1))] for n in range(most - 1)]
    return [recommended, *others]


def plot(outcome: Outcome, layouts: Sequence[Choice], today: Design | None) -> Chart:
    """Lay out the chart for some layouts, of which the first is the recommended one."""
    scale = outcome.plant.incidence.weight_scale

    def figures(design: Design) -> Point:
        return design.exceptional_score / scale, design.voids

    fronts = _fronts_behind(outcome, layouts)
    bounds = [_bound(choice, scale) for choice in layouts]
    marked = [figures(choice.design) for choice in layouts] + [bound for bound in bounds if bound]
    marked += [figures(today)] if today else []
    others = [figures(design) for front in fronts for design in front.designs]
    title = "Exceptional elements" + ", weighted by demand" * (outcome.plant.weight == "demand")
    x = Axis.around(title, [p[0] for p in marked], [p[0] for p in others], LEFT, RIGHT)
    y = Axis.around("Voids", [p[1] for p in marked], [p[1] for p in others], BOTTOM, TOP)

    def pixels(point: Point) -> Point:
        return x.pixel(point[0]), y.pixel(point[1])

    lines = [
        Line(front.label, colour, _thinned([pixels(figures(design)) for design in front.designs], front.proven))
        for front, colour in zip(fronts, COLOURS, strict=False)
    ]
    now = pixels(figures(today)) if today else None
    labelled = [now, *((now[0] + aside, now[1] - 19) for aside in (-10, 10))] if now else []  # "Today" stands above it
    marks: list[Mark] = []
    for choice, bound in zip(layouts, bounds, strict=True):
        point = pixels(figures(choice.design))
        badge = _free_spot(point, [mark.badge for mark in marks] + labelled)
        marks.append(Mark(choice.name, point, badge, pixels(bound) if bound else None, recommended=not marks))
    return Chart(x, y, lines, marks, now)


def _fronts_behind(outcome: Outcome, layouts: Sequence[Choice]) -> list[Front]:
    """As many fronts as there are colours, in sweep order, preferring those that the first layouts come from."""
    fronts = {front.limits: front for front in outcome.fronts if front.designs}
    wanted = dict.fromkeys([*(choice.alternatives[0].scenario.limits for choice in layouts), *fronts])
    kept = [limits for limits in wanted if limits in fronts][: len(COLOURS)]
    return [front for limits, front in fronts.items() if limits in kept]


def _bound(choice: Choice, scale: int) -> Point | None:
    alternative, design = choice.alternatives[0], choice.design
    bound = alternative.result.bound
    if bound is None or not alternative.result.gap:
        return None
    if alternative.scenario.method == "strict":
        return bound / scale, design.voids
    return design.exceptional_score / scale, bound


def _thinned(points: Sequence[Point], proven: Sequence[bool]) -> list[tuple[float, float, bool]]:
    """Without the points that would be drawn on top of the one before."""
    kept: list[tuple[float, float, bool]] = []
    for point, is_proven in zip(points, proven, strict=True):
        if not kept or math.dist(point, kept[-1][:2]) >= 9:
            kept.append((*point, is_proven))
    return kept


def _free_spot(point: Point, taken: Sequence[Point]) -> Point:
    """The place nearest to `point`, inside the plot, where a badge covers no other."""
    for radius in range(0, WIDTH, 2 * BADGE + 6):
        for angle in (math.radians(degrees - 45) for degrees in range(0, 360, 30)):
            x, y = round(point[0] + radius * math.cos(angle), 1), round(point[1] + radius * math.sin(angle), 1)
            within = radius == 0 or (LEFT + BADGE <= x <= RIGHT - BADGE and TOP + BADGE <= y <= BOTTOM - BADGE)
            if within and all(math.dist((x, y), other) >= 2 * BADGE + 1 for other in taken):
                return x, y
    return point
