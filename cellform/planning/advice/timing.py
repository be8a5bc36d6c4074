"""What the verdict says of lead time, and of whether the layout holds under other demand."""

import math
from collections.abc import Iterator

from cellform.phrases import estimate, money, percent, some_of
from cellform.planning.layouts.assessment import Assessment
from cellform.queueing.traffic import LeadTime, Traffic

NOTICEABLE, TOO_SLOW = 1.1, 1.25
NOISE = 0.02  # of a lead time
LEFT_OUT = (
    "Lead time assumes that lots are released at random and served in order. It leaves out operators, breakdowns, "
    "priorities, and the shorter setups that a family may bring. Real waits are longer, so it is the comparison that "
    "counts."
)


def slowdown(layout: Assessment) -> float:
    """Its lead time over today's. Infinite where only its own queues have no end, and 1 where today's is unknown."""
    today = layout.today_lead_time
    return 1.0 if not today else math.inf if layout.lead_time is None else layout.lead_time / today


def what_is_needed(layout: Assessment) -> str | None:
    """Where the input gives no lead time."""
    if layout.traffic and layout.traffic.demand.has_lots:
        return None
    if layout.traffic:
        return "Lead time needs to know what a lot is. Give each part's demand and lot_size, or a table of orders."
    if any(layout.plant.loads.values()):
        return "Lead time and headroom need available_hours: one machine's hours in the period that the demand covers."
    return (
        "Lead time and headroom need times. Give the routings a run_time, demand and lot_size, or use a log with the "
        "start and end of each operation. Then set available_hours."
    )


def lead_time(layout: Assessment, subject: str = "") -> Iterator[str]:
    """Against today's. The `subject`, such as ` in layout C`, is for a layout that is not advised."""
    own, today = layout.traffic, layout.today_traffic
    if own is None or today is None or not own.demand.has_lots:
        return
    then = compared_with(today)
    if own.lead_time is None:
        before = f"It is {estimate(today.lead_time.total)} h {then}." if today.lead_time else f"Nor has it any {then}."
        yield f"Lead time{subject} has no limit, as {own.loads[0]} has more work than hours. {before}"
    elif today.lead_time is None:
        yield f"Lead time{subject} is {_split(own.lead_time)}, with {estimate(own.wip or 0)} lots in progress."
        yield f"It has no limit {then}, as {today.loads[0]} has more work than hours."
    else:
        yield f"Lead time{subject} is {_split(own.lead_time)}, against {_split(today.lead_time)} {then}."
        yield f"That is {estimate(own.wip or 0)} lots in progress, against {estimate(today.wip or 0)}."
    if today.lead_time and not subject:
        growth = own.lead_time.queues - today.lead_time.queues if own.lead_time else math.inf
        if is_longer := growth > NOISE * today.lead_time.total:
            yield from _queues(own, today)
        if own.lead_time and (saved := today.trips_of_a_lot - own.trips_of_a_lot) > 0:
            yield from _trip_time(layout.plant.trip_time, growth / saved if is_longer else 0)


def compared_with(today: Traffic) -> str:
    return "today" if today.shop.names else "with each type's machines pooled"


def _split(hours: LeadTime) -> str:
    return f"{estimate(hours.total)} h ({', '.join(f'{name} {estimate(h)}' for name, h in hours._asdict().items())})"


def _queues(own: Traffic, today: Traffic) -> Iterator[str]:
    shop, worst = own.shop, own.worst_station(today)
    if own.lead_time:
        busy = max(each[worst] for each in own.utilisation)
        yield f"Queues grow, most at {shop.load(worst, busy).station}, which is {percent(busy)} busy."
    relieved = Traffic(shop.with_another(shop.stations[worst]), own.demand).lead_time
    price = shop.plant.setup_costs.get(shop.stations[worst][0])
    another = f"One more machine there{f', for {money(price, shop.plant.costs)},' if price else ''}"
    if relieved is None:
        yield f"{another} is not enough."
    elif own.lead_time and estimate(own.lead_time.total) == estimate(relieved.total):
        yield f"{another} would save little."
    else:
        yield f"{another} would bring it to {estimate(relieved.total)} h."


def _trip_time(given: float, break_even: float) -> Iterator[str]:
    how = "" if given else ": set trip_time"
    if break_even > given:
        yield f"The cells are faster if a trip takes more than {estimate(break_even)} h{how}."
    elif not given:
        yield f"The cells gain whatever time the saved trips take{how}."


def holding(layout: Assessment) -> Iterator[str]:
    """The headroom, and the cases that overload it."""
    if (room := layout.headroom) is None:
        return
    now, *others = layout.outlook
    limit, first = f"{layout.plant.max_utilisation:.0%} of its hours", now.loads[0].station
    if room >= 0:
        yield f"Demand can grow by {percent(room)} before {first} passes {limit}."
    else:
        yield f"Demand would have to fall by {percent(-room)} to bring {first} within {limit}."
    for kind, called in (("forecast", "The forecast overloads it in"), ("month", "The log overloads it in")):
        if over := [case for case in others if case.kind == kind and case.overloads]:
            worst = max((case.overloads[0] for case in over), key=lambda load: load.utilisation)
            also = [case.name for case in over if case.today_overloads]
            today = "Today's layout" if layout.today_traffic and layout.today_traffic.shop.names else "A pooled shop"
            fate = "fails too" if len(also) == len(over) else f"fails only in {some_of(also, 3)}" if also else "holds"
            yield f"{called} {some_of([case.name for case in over], 3)}, worst at {worst}. {today} {fate}."
        elif kind == "forecast" and layout.plant.forecast:
            yield "It holds in every case of the forecast."
