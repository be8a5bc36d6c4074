"""The answer to "Will it hold?", with a line for each demand."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from cellform.phrases import estimate, percent
from cellform.queueing.shop import Load
from cellform.queueing.traffic import Traffic


@dataclass(frozen=True)
class Case:
    """A layout beside today's, under one demand.

    Attributes:
        kind: `today`, `forecast` or `month`.
        work: its hours in a whole period, as a share of today's.
        loads: as `Traffic.loads`, of which `overloads` are above `max_utilisation`.
    """

    name: str
    kind: str
    work: float
    hours_inside_share: float | None
    trips: float | None
    today_trips: float | None
    lead_time: float | None
    today_lead_time: float | None
    loads: tuple[Load, ...]
    overloads: tuple[Load, ...]
    today_overloads: tuple[Load, ...]

    @classmethod
    def of(cls, own: Traffic, today: Traffic) -> "Case":
        demand = own.demand
        return cls(
            name=demand.name,
            kind=demand.kind,
            work=round(float(demand.hours.sum() / demand.periods / demand.operations.hours.sum()), 9),
            hours_inside_share=own.hours_inside_share,
            trips=own.trips,
            today_trips=today.trips,
            lead_time=own.total_lead_time,
            today_lead_time=today.total_lead_time,
            loads=tuple(own.loads),
            overloads=tuple(own.overloads),
            today_overloads=tuple(today.overloads),
        )

    def as_row(self) -> dict[str, Any]:
        """As plain data, without the loads that fit."""
        lists = {name: [load._asdict() for load in getattr(self, name)] for name in ("overloads", "today_overloads")}
        return {name: value for name, value in vars(self).items() if name != "loads"} | lists


def case_table(cases: Sequence[Case]) -> list[list[str]]:
    """As text, headings first. Today's figures follow in brackets, and a column that says nothing is left out."""

    def pair(own: float | None, today: float | None, text: Callable[[float], str], endless: str = "") -> str:
        return f"{endless if own is None else text(own)} ({endless if today is None else text(today)})"

    columns = {"Demand": [case.name for case in cases], "Work": [f"{case.work:.0%}" for case in cases]}
    columns["Hours inside"] = ["" if c.hours_inside_share is None else percent(c.hours_inside_share) for c in cases]
    if cases[0].trips is not None:
        columns["Trips (today)"] = [pair(case.trips, case.today_trips, "{:,.0f}".format) for case in cases]
    if any(case.lead_time or case.today_lead_time for case in cases):
        columns["Lead time, h (today)"] = [
            pair(case.lead_time, case.today_lead_time, estimate, "no limit") if case.work else "" for case in cases
        ]
    columns["Overloads (today)"] = [f"{len(case.overloads)} ({len(case.today_overloads)})" for case in cases]
    columns["Busiest station"] = [str(case.loads[0]) for case in cases]
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]
