"""The reasons for a verdict, in a plant manager's words, and the figures behind them beside today's."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from cellform.figures import FIGURES
from cellform.floor.viability import kept_without_best_cell
from cellform.phrases import counted, duration, horizon, listed, money, percent, rounded, some_of
from cellform.planning.advice.floor_space import misfits, travel
from cellform.planning.advice.selection import Layouts, Selection, adds_trips, fit
from cellform.planning.advice.timing import NOISE, TOO_SLOW, slowdown
from cellform.planning.layouts.assessment import Assessment

MOST_FLAWS = 2


class Comparison(NamedTuple):
    """One figure as text. `today` is None where it has none, and `better` also where the two are equal."""

    key: str
    title: str
    today: str | None
    proposal: str
    better: bool | None


def headline(selection: Selection, proposal: Assessment) -> str:
    """The verdict in a few words, with the layout's letter."""
    if selection.verdict == "build":
        project = proposal.project
        doubtful = project.margin is not None and project.net_saving is None
        slower = f", {'and' if doubtful else 'if'} you can bear the longer queues" * (slowdown(proposal) > TOO_SLOW)
        return f"Build layout {selection.letter}{', if the prices allow' * doubtful}{slower}."
    if selection.verdict == "no good cells":
        return f"No good cells were found. The best is layout {selection.letter}."
    if not proposal.as_today:
        return f"Keep today's layout. Layout {selection.letter} is the best of the others."
    return f"Keep today's layout. Layout {selection.letter} moves no machine."


def reasons(selection: Selection, layouts: Layouts, today: Assessment | None) -> Iterator[str]:
    """Sentences that follow the headline."""
    letter, proposal = selection.letter, layouts[selection.letter]
    if selection.verdict == "build":
        yield from benefits(proposal, today)
        yield from travel(proposal)
        yield from price(proposal)
    elif selection.verdict == "no good cells":
        if overwork := proposal.workload.overwork:
            yield f"No layout can carry this load: most machines have more work than hours, {overwork:,.0%} on average."
        if not proposal.viable:
            yield from _flaws(letter, proposal, len(layouts))
        elif not overwork:
            kept = percent(kept_without_best_cell(proposal.workload, proposal.design))
            yield f"It rests on one cell. Beside that, only {kept} of the work stays in the part's own cell."
    else:
        assert today is not None
        yield from _why_stay(layouts, today)
    yield from misfits({k: it for k, it in layouts.items() if k != letter or selection.verdict != "no good cells"})
    if selection.verdict != "no good cells":
        yield from overloads(proposal if selection.verdict == "build" or proposal.as_today or not today else today)


def comparison(proposal: Assessment, today: Assessment | None) -> list[Comparison]:
    """The known figures that decide whether to build."""
    workload, costs, rows = proposal.workload, proposal.plant.costs, []
    words = {"volume": "Parts" if workload.demand is None else "Volume", "lots": workload.trip_unit}
    words |= {"period": costs.period or "period", "horizon": horizon(costs)}
    words["unit"] = proposal.plant.hall.unit if proposal.plant.hall else ""
    needless = ["investment"] * (not proposal.machines_bought) + ["saving", "net_saving"] * proposal.as_today
    for figure in sorted(FIGURES.values(), key=lambda figure: figure.of_project):
        if not figure.caption or figure.name in needless or (value := figure.value(proposal)) is None:
            continue
        now = figure.todays(proposal, today)
        is_same = now is None or math.isclose(now, value, rel_tol=NOISE * (figure.kind == "estimate"))
        better = None if is_same else figure.better * (value - now) > 0
        title = figure.caption.format(title=figure.title, **words)
        rows.append(Comparison(figure.name, title, figure.text(now) or None, figure.phrase(value, costs), better))
    return rows


def benefits(proposal: Assessment, today: Assessment | None) -> Iterator[str]:
    """The first is about the work that is complete in one cell."""

    def against(share: float | None) -> str:
        return "" if share is None else f", against {percent(share)} today"

    design, what = proposal.design, "parts are" if proposal.workload.demand is None else "volume is"
    rest = " and a remainder" * (design.remainder is not None)
    yield (
        f"With {counted(len(design.cells), 'cell')}{rest}, {percent(proposal.complete_share)} of the {what} made "
        f"wholly in one cell{against(today.complete_share if today else None)}."
    )
    if (hours := proposal.hours_inside_share) is not None:
        now = today.hours_inside_share if today else None
        yield f"The parts' own cells do {percent(hours)} of the hours{against(now)}."
    if (before := proposal.today_all_trips) is not None and (after := proposal.all_trips) is not None:
        change = "stay at" if after == before else f"fall from {rounded(before)} to"
        yield f"Trips between areas {change} {rounded(after)}."


def price(proposal: Assessment) -> Iterator[str]:
    moved, bought, costs = proposal.machines_moved, proposal.machines_bought, proposal.plant.costs
    purchase = f"buys {counted(bought, 'machine')}" if bought else "buys nothing"
    if bought and proposal.investment is not None:
        purchase += f" for {money(proposal.investment, costs)}"
    total = f", at a cost of {money(proposal.project_cost, costs)} in all" if proposal.project_cost and moved else ""
    moves = [] if moved is None else [f"moves {counted(moved, 'machine')}" if moved else "moves no machine"]
    yield f"It {listed([*moves, purchase])}{total}."
    if proposal.saving is not None and proposal.saving > 0:
        payback = f", and pays back in {duration(proposal.payback, costs)}" if proposal.payback else ""
        yield f"It saves {_a_period(proposal)}{payback}."
    if (net := proposal.net_saving) is not None and (proposal.break_even_trip_cost or proposal.plan):
        yield " ".join([f"That leaves {money(net, costs)} after {horizon(costs)}.", *break_even(proposal)])
    elif net is None and (margin := proposal.project.margin) is not None:
        yield f"It pays within {horizon(costs)} only if {unknown_prices(proposal)} less than {money(margin, costs)}."


def break_even(layout: Assessment) -> Iterator[str]:
    if least := layout.break_even_trip_cost:
        yield f"It stops paying if a trip costs less than {money(least, layout.plant.costs)}."


def unknown_prices(layout: Assessment) -> str:
    """What has no price, with its verb: `another Lathe costs`."""
    project = layout.project
    moves = sum(project.moved[machine] for machine in project.unpriced_moves)
    bought = [f"{n} × {m}" if (n := project.bought[m]) > 1 else f"another {m}" for m in project.unpriced_purchases]
    items = [*bought[:3], *[f"{len(bought) - 3} more kinds of machine"] * (len(bought) > 3)]
    items += [f"moving {counted(moves, 'machine')}"] * bool(moves)
    several = len(items) > 1 or any(project.bought[machine] > 1 for machine in project.unpriced_purchases)
    return f"{listed(items)} {'together cost' if several else 'costs'}"


def _a_period(layout: Assessment) -> str:
    costs = layout.plant.costs
    return f"{money(layout.saving or 0, costs)} a {costs.period or 'period'}"


def _flaws(letter: str, layout: Assessment, found: int) -> Iterator[str]:
    others = f", nor would any other of the {found:,} found" * (found > 1)
    yield f"Layout {letter} would not work as cells{others}."
    yield from _gravest(layout)


def _gravest(layout: Assessment) -> Iterator[str]:
    flaws = layout.flaws
    yield from flaws[:MOST_FLAWS]
    if len(flaws) > MOST_FLAWS:
        yield f"It has {counted(len(flaws) - MOST_FLAWS, 'more such fault')}."


def _why_stay(layouts: Layouts, today: Assessment) -> Iterator[str]:
    changes = {name: one for name, one in layouts.items() if not one.as_today}
    viable = {name: one for name, one in changes.items() if one.viable}
    priced = {
        name: m for name, one in viable.items() if (m := one.project.margin) is not None and (one.saving or 0) > 0
    }
    if not changes:
        yield "Every layout found leaves the machines where they are."
    elif not viable:
        yield "No change that was found would work as cells."
    elif all(map(adds_trips, viable.values())):
        yield "Every workable change that was found has more trips between areas than today."
    elif priced and priced[name := max(priced, key=priced.__getitem__)] <= 0:
        best, costs = viable[name], today.plant.costs
        cost = "its cost" if best.net_saving is not None else "the costs that are known"
        yield f"No change pays for itself within {horizon(costs)}."
        short = money(-priced[name], costs)
        yield f"The best, layout {name}, saves {_a_period(best)} and ends {short} short of {cost}."
        if least := best.break_even_trip_cost:
            yield f"It would pay if a trip cost more than {money(least, costs)}."
    elif all(fit(today.plant, one.design) <= fit(today.plant, today.design) for one in viable.values()):
        yield "Today's layout fits at least as well as any change, so change it only if it breaks your limits."
    elif all(slowdown(one) > TOO_SLOW for one in viable.values()):
        yield "Every workable change that was found has queues that make the lead time over a quarter longer."
    else:
        yield "No change that was found is enough better than today's layout to be worth the work."
    if not today.viable:
        yield f"Today's layout does not work as cells{' either' * (bool(changes) and not viable)}."
        yield from _gravest(today)


def overloads(layout: Assessment) -> Iterator[str]:
    """Sentences, if any station has too much work."""
    if layout.traffic and (over := [str(load) for load in layout.traffic.overloads]):
        yield f"Loaded above {layout.plant.max_utilisation:.0%} of their hours: {some_of(over, 3)}."
        yield from room_elsewhere(layout)


def room_elsewhere(layout: Assessment) -> Iterator[str]:
    """A layout table lists no parts, so an overload there may come from how they were given to its cells."""
    if layout.is_listed and layout.traffic and layout.traffic.has_room_elsewhere:
        yield (
            "That is with each part in the cell that suits it best. The same type has room elsewhere, and a run with "
            "--max-moves 0 --max-investment 0 finds the parts to send there."
        )
