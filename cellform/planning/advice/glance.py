"""The verdict at a glance: a line for each thing that decides it. The reasons give the rest."""

from collections.abc import Iterator
from typing import NamedTuple

from cellform.phrases import duration, estimate, horizon, listed, money, percent, some_of
from cellform.planning.advice import reasons, timing
from cellform.planning.advice.recommendation import Advice
from cellform.planning.layouts.assessment import Assessment


class Point(NamedTuple):
    topic: str
    text: str


def glance(advice: Advice) -> list[Point]:
    """Lead time and growth are told only of a layout that is advised."""
    layout = advice.proposal
    topics: dict[str, Iterator[str]] = {"Why": iter(advice.grounds)}
    if advice.verdict == "build":
        topics = {"Cost": _cost(layout), "Cells": iter([next(reasons.benefits(layout, advice.today))])}
    if advice.is_advised:
        topics |= {"Lead time": _lead_time(layout), "Growth": _growth(layout)}
    return [Point(topic, text) for topic, sentences in topics.items() if (text := " ".join(sentences))]


def _cost(layout: Assessment) -> Iterator[str]:
    costs = layout.plant.costs
    if layout.net_saving is None:
        yield from reasons.price(layout)
        return
    facts = [f"costs {money(layout.project_cost, costs) if layout.project_cost else 'nothing'}"]
    facts += [f"pays back in {duration(layout.payback, costs)}"] if layout.payback else []
    yield f"It {listed([*facts, f'leaves {money(layout.net_saving, costs)} after {horizon(costs)}'])}."
    yield from reasons.break_even(layout)


def _lead_time(layout: Assessment) -> Iterator[str]:
    own, today = layout.traffic, layout.today_traffic
    if not (own and own.lead_time and today and today.lead_time):
        yield from timing.lead_time(layout)
        return
    before = f"{estimate(today.lead_time.total)} h {timing.compared_with(today)}"
    yield f"A lot takes {estimate(own.lead_time.total)} h, against {before}."
    if timing.slowdown(layout) > timing.NOTICEABLE:
        yield f"Queues grow most at {own.shop.load(own.worst_station(today), 0).station}."


def _growth(layout: Assessment) -> Iterator[str]:
    if layout.headroom is None:
        return
    if layout.headroom < 0:
        yield next(timing.holding(layout))
    else:
        yield f"Demand can grow by {percent(layout.headroom)} before a station is overloaded."
    for kind, source in (("forecast", "forecast"), ("month", "log")):
        if over := [case.name for case in layout.outlook if case.kind == kind and case.overloads]:
            yield f"The {source} overloads it in {some_of(over, 3)}."
