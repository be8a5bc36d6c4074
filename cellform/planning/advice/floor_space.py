"""What the advice says of floor plans."""

from collections.abc import Iterator, Mapping

from cellform.floor.inventory import move_cost
from cellform.outcome import Outcome
from cellform.phrases import counted, horizon, listed, money, rounded
from cellform.planning.layouts.assessment import Assessment


def length(amount: float, layout: Assessment) -> str:
    """With the hall's unit."""
    return f"{rounded(amount)} {layout.plant.hall.unit if layout.plant.hall else ''}"


def travel(layout: Assessment) -> Iterator[str]:
    """The distance, where there is a plan."""
    if layout.distance is not None:
        today = "" if layout.today_distance is None else f", against {length(layout.today_distance, layout)} today"
        period = layout.plant.costs.period or "period"
        yield f"On the best floor plan found, lots travel {length(layout.distance, layout)} a {period}{today}."


def misfits(layouts: Mapping[str, Assessment]) -> Iterator[str]:
    """Of the layouts for which the hall has no room."""
    if failed := {letter: it.plan.misfit for letter, it in layouts.items() if it.plan and it.plan.misfit}:
        which = f"layout{'s' * (len(failed) > 1)} {listed(list(failed))}"
        yield f"No floor plan was found that fits {which} into the hall: {next(iter(failed.values()))}."


def rearranging(outcome: Outcome, layout: Assessment) -> tuple[str, float | None] | None:
    """A sentence on the plan without cells, and its net saving where that is known."""
    plant, today = outcome.plant, layout.today_distance
    plan = next((it for it in outcome.plans if it.design is None), None)
    if plan is None or plan.distance is None or today is None:
        return None
    prices = [move_cost(plant, one.machine) for one in plan.positions if one.moved]
    if not prices:
        return "Without cells, no move was found that is worth making.", None
    said = f"Without cells, moving {counted(len(prices), 'machine')} would bring it to {length(plan.distance, layout)}"
    if None in prices or plant.costs.distance is None or plant.costs.horizon is None:
        return f"{said}.", None
    net = (today - plan.distance) * plant.costs.distance * plant.costs.horizon - sum(filter(None, prices))
    return f"{said}, and leave {money(net, plant.costs)} after {horizon(plant.costs)}.", net


def rearranging_instead(outcome: Outcome, layout: Assessment, is_built: bool) -> Iterator[str]:
    """Where that pays better than the advice does."""
    said, net = rearranging(outcome, layout) or ("", None)
    if net is not None and net > ((layout.net_saving or 0) if is_built else 0):
        yield f"Lots travel {length(layout.today_distance or 0, layout)} today. {said}"


def assumed(layout: Assessment) -> Iterator[str]:
    """What a floor plan takes for granted, or why there is none."""
    plant, costs = layout.plant, layout.plant.costs
    if plant.hall is None or not plant.routes:
        yield "Floor space, services, people, tooling and output lost during the move are not considered."
        return
    yield "Distance is measured along x and y, from centre to centre, whatever stands between."
    if not plant.positions:
        yield "Today's positions are not known, so the plan is from scratch, and only moves between areas are priced."
    elif costs.distance is None or costs.horizon is None:
        yield "The plan moves whatever shortens the distance. To weigh that, give distance and horizon under [costs]."
    yield "Services, people, tooling, setting a machine aside and output lost during the move are not considered."
