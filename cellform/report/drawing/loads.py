"""The geometry of the chart that follows the busiest stations through the cases of demand."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

from cellform.queueing.cases import Case
from cellform.report.drawing.trade_off import COLOURS, Axis, Point, round_step

WIDTH, HEIGHT = 1000, 215
LEFT, RIGHT, TOP, BOTTOM = 48, 680, 10, 190
MOST_LINES, LABEL_HEIGHT = 4, 16


@dataclass(frozen=True)
class StationLine:
    """`runs` are its points, apart for the forecast and the months. Its name stands at height `label`."""

    station: str
    colour: str
    runs: list[list[Point]]
    label: float


@dataclass(frozen=True)
class LoadChart:
    """`y` is in per cent, and `limit` is the height of `max_utilisation`."""

    y: Axis
    limit: float
    cases: list[tuple[float, str]]
    lines: list[StationLine]


def load_chart(cases: Sequence[Case], max_utilisation: float) -> LoadChart:
    """A station that is no busier than its type in some case is drawn at its type's load there."""
    ranked = sorted((load for case in cases for load in case.loads), key=lambda load: -load.utilisation)
    shown = list({load.station: load for load in ranked}.values())[:MOST_LINES]
    series = [[100 * _utilisation(case, load.machine, load.area) for case in cases] for load in shown]
    values = [*(value for line in series for value in line), 100 * max_utilisation]
    step = round_step(max(max(values) - min(values), 10) / 4)
    y = Axis("", step * math.floor(min(values) / step), step * (max(values) // step + 1), step, BOTTOM, TOP)
    xs = [round(LEFT + (RIGHT - LEFT) * (n + 0.5) / len(cases), 1) for n in range(len(cases))]
    labels, floor = {}, -math.inf
    for rank, n in enumerate(sorted(range(len(shown)), key=lambda n: -series[n][-1]), start=1):
        lowest = BOTTOM - LABEL_HEIGHT * (len(shown) - rank)
        floor = labels[n] = max(min(y.pixel(series[n][-1]), lowest), floor + LABEL_HEIGHT)
    runs = [list(run) for _, run in groupby(range(len(cases)), lambda n: cases[n].kind == "month")]
    lines = [
        StationLine(
            load.station, COLOURS[n], [[(xs[k], y.pixel(series[n][k])) for k in run] for run in runs], labels[n]
        )
        for n, load in enumerate(shown)
    ]
    return LoadChart(y, y.pixel(100 * max_utilisation), [(x, c.name) for x, c in zip(xs, cases, strict=True)], lines)


def _utilisation(case: Case, machine: str, area: str | None) -> float:
    return max(load.utilisation for load in case.loads if load.machine == machine and load.area in (area, None))
