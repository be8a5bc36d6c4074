"""The reasons for a verdict, in a plant manager's words, and the figures behind them beside today's."""

from collections.abc import Iterator
from typing import NamedTuple

from cellform.figures import FIGURES
from cellform.phrases import cell_phrase, counted, listed, percent, rounded, some_of
from cellform.planning.advice.selection import Layouts, Selection, adds_trips, fit
from cellform.planning.layouts.assessment import Assessment

MOST_FLAWS = 3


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
        return f"Build layout {selection.letter}."
    if selection.verdict == "no good cells":
        return f"No good cells were found. The best is layout {selection.letter}."
    if not proposal.as_today:
        return f"Keep today's layout. Layout {selection.letter} is the best of the others."
    return f"Keep today's layout. Layout {selection.letter} moves no machine."


def reasons(selection: Selection, layouts: Layouts, today: Assessment | None) -> Iterator[str]:
    """Sentences that follow the headline."""
    letter, proposal = selection.letter, layouts[selection.letter]
    if selection.verdict == "build":
        yield from _benefits(proposal, today)
        yield from _price(proposal)
    elif selection.verdict == "no good cells":
        yield from _flaws(letter, proposal, len(layouts))
    else:
        assert today is not None
        yield from _why_stay(letter, layouts, today)
    if selection.verdict != "no good cells":
        yield from _overloads(proposal if selection.verdict == "build" or not today else today)


def comparison(proposal: Assessment, today: Assessment | None) -> list[Comparison]:
    """The known figures that decide whether to build."""
    workload, rows = proposal.workload, []
    words = {"volume": "Parts" if workload.demand is None else "Volume", "lots": workload.trip_unit}
    for figure in sorted(FIGURES.values(), key=lambda figure: figure.of_project):
        if not figure.caption or (value := figure.value(proposal)) is None:
            continue
        if figure.name == "investment" and not proposal.machines_bought:
            continue
        now = figure.value(today) if today and figure.better else None
        better = None if now is None or now == value else figure.better * (value - now) > 0
        title = figure.caption.format(title=figure.title, **words)
        rows.append(Comparison(figure.name, title, figure.text(now) or None, figure.text(value), better))
    return rows


def _benefits(proposal: Assessment, today: Assessment | None) -> Iterator[str]:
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
    yield from _trips(proposal, today)


def _trips(proposal: Assessment, today: Assessment | None) -> Iterator[str]:
    if today and today.trips is not None and proposal.trips is not None:
        change = f"{'fall' if proposal.trips < today.trips else 'rise'} from {rounded(today.trips)} to"
        yield f"Trips between cells {'stay at' if proposal.trips == today.trips else change} {rounded(proposal.trips)}."


def _price(proposal: Assessment) -> Iterator[str]:
    moved, bought = proposal.machines_moved, proposal.machines_bought
    purchase = f"buys {counted(bought, 'machine')}" if bought else "buys nothing"
    if bought and proposal.investment is not None:
        purchase += f" for {rounded(proposal.investment)}"
    total = f", at a cost of {rounded(proposal.project_cost)} in all" if proposal.project_cost and moved else ""
    moves = [] if moved is None else [f"moves {counted(moved, 'machine')}" if moved else "moves no machine"]
    yield f"It {listed([*moves, purchase])}{total}."
    if proposal.saving is not None and proposal.saving > 0:
        payback = f", and pays back in {counted(round(proposal.payback, 2), 'period')}" if proposal.payback else ""
        yield f"It saves {rounded(proposal.saving)} a period{payback}."


def _flaws(letter: str, layout: Assessment, found: int) -> Iterator[str]:
    others = f", nor would any other of the {found:,} found" * (found > 1)
    yield f"Layout {letter} would not work as cells{others}."
    yield from _gravest(layout)


def _gravest(layout: Assessment) -> Iterator[str]:
    flaws = layout.flaws
    yield from flaws[:MOST_FLAWS]
    if len(flaws) > MOST_FLAWS:
        yield f"It has {counted(len(flaws) - MOST_FLAWS, 'more such fault')}."


def _why_stay(letter: str, layouts: Layouts, today: Assessment) -> Iterator[str]:
    changes = {name: one for name, one in layouts.items() if not one.as_today}
    viable = {name: one for name, one in changes.items() if one.viable}
    priced = {
        name: one.net_saving for name, one in viable.items() if one.net_saving is not None and (one.saving or 0) > 0
    }
    proposal = layouts[letter]
    if not changes:
        yield "Every layout found leaves the machines where they are."
    elif not viable:
        yield "No change that was found would work as cells."
    elif all(map(adds_trips, viable.values())):
        yield "Every workable change that was found has more trips between cells than today."
    elif priced and priced[name := max(priced, key=priced.__getitem__)] <= 0:
        best, horizon = viable[name], counted(today.plant.costs.horizon or 0, "period")
        yield f"No change pays for itself within {horizon}."
        saving, short = rounded(best.saving or 0), rounded(-priced[name])
        yield f"The best, layout {name}, saves {saving} a period and ends {short} short of its cost."
    elif all(fit(today.plant, one.design) <= fit(today.plant, today.design) for one in viable.values()):
        yield "Today's layout fits at least as well as any change, so change it only if it breaks your limits."
    else:
        yield "No change that was found is enough better than today's layout to be worth the work."
    if proposal.as_today and (proposal.trips_saved or 0) > 0:
        yield f"Making the parts where layout {letter} puts them needs no machine moved."
        yield from _trips(proposal, today)
    if not today.viable:
        yield f"Today's layout does not work as cells{' either' * (bool(changes) and not viable)}."
        yield from _gravest(today)


def _overloads(layout: Assessment) -> Iterator[str]:
    if not layout.plant.loads:
        return
    over = [
        f"{station.machine} in {cell_phrase(layout.names[number])} ({station.utilisation:.0%})"
        for number, held in sorted(layout.stations.items())
        for station in held.values()
        if station.overloaded
    ]
    if over:
        yield f"Loaded above {layout.plant.max_utilisation:.0%} of their hours: {some_of(over, 3)}."
