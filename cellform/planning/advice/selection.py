"""The rule that picks one layout and gives the verdict on it."""

import math
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Literal, NamedTuple

from cellform.design import Design
from cellform.floor.viability import is_sound, makeweights
from cellform.phrases import listed, rounded, saved
from cellform.planning.advice.timing import NOISE, TOO_SLOW, slowdown
from cellform.planning.layouts.assessment import Assessment
from cellform.plant import Plant

CLOSE_ENOUGH = Fraction(2, 100)

Verdict = Literal["build", "keep today", "no good cells"]
Layouts = Mapping[str, Assessment]


class Selection(NamedTuple):
    """A layout's letter, the verdict, and a sentence on how it was chosen."""

    letter: str
    verdict: Verdict
    why: str


def fit(plant: Plant, design: Design) -> Fraction:
    """Grouping efficacy, exactly. Under demand weights, the share of operations kept inside cells is by demand."""
    incidence = plant.incidence
    pairs, work = int(incidence.operations.sum()), int(incidence.operations @ incidence.weights)
    return (1 - Fraction(design.exceptional_score, work or 1)) * Fraction(pairs, pairs + design.voids or 1)


def select(layouts: Layouts, today: Assessment | None) -> Selection:
    """One of the layouts, of which there is at least one. docs/internals/advice.md gives the rule."""
    found = _on_merit(layouts, today)
    cannot_run = found.verdict == "build" and layouts[found.letter].workload.overwork
    return found._replace(verdict="no good cells") if cannot_run else found


def _on_merit(layouts: Layouts, today: Assessment | None) -> Selection:
    harmless = {letter: one for letter, one in layouts.items() if not adds_trips(one)}
    viable = {letter: one for letter, one in harmless.items() if one.viable}
    unchanged = {letter: one for letter, one in layouts.items() if one.as_today}
    margins = {letter: margin for letter, one in viable.items() if (margin := one.project.margin) is not None}

    def doubt(letter: str) -> tuple[bool, float, tuple[float, ...]]:
        """One that is known to pay comes before any that might."""
        return (layouts[letter].net_saving or 0) <= 0, -margins[letter], _effort(layouts[letter])

    richest = min(margins, key=doubt, default=None)
    if richest is not None and margins[richest] > 0:
        return Selection(richest, "build", _why_richest(richest, viable))
    unpriced = {letter: one for letter, one in viable.items() if letter not in margins and one.saving != 0}
    if sound := {letter: one for letter, one in unpriced.items() if is_sound(one.workload, one.design)}:
        quick = _without_long_queues(sound)
        letter, why = _best_fit(whole := _without_needless_cells(quick), today, "workable")
        if (best := max(unpriced, key=lambda name: _fit(unpriced[name]))) in sound.keys() - quick.keys():
            more = len(sound) - len(quick) - 1
            others = f", as {'was' if more == 1 else 'were'} {more:,} more" if more else ""
            why += f" Layout {best} fits better, but was passed over for its long queues{others}."
        elif best not in whole:
            why += f" Layout {best} was passed over, as a cell there sends more than a third of its work away."
        if today is None or (letter not in unchanged and _improves(layouts[letter], today)):
            return Selection(letter, "build", why)
    if unchanged:
        return _as_it_stands(unchanged)
    if richest is not None:
        return Selection(richest, "keep today", f"Layout {richest} comes nearest to paying for itself.")
    if harmless:
        letter, why = _best_fit(viable or harmless, today, "workable" if viable else "")
    else:
        letter = max(layouts, key=lambda letter: layouts[letter].gain_all_trips or 0)
        why = f"Every layout found has more trips than today's, and {letter} adds the fewest."
    stay = today is not None and (today.viable or any(one.viable for one in layouts.values()))
    return Selection(letter, "keep today" if stay else "no good cells", why)


def _without_long_queues(layouts: Layouts) -> Layouts:
    """Where all are too slow, the fastest."""
    ratios = {letter: slowdown(one) for letter, one in layouts.items()}
    fastest = min(ratios.values())
    most = TOO_SLOW if fastest <= TOO_SLOW else fastest * (1 + NOISE)
    return {letter: one for letter, one in layouts.items() if ratios[letter] <= most}


def _without_needless_cells(layouts: Layouts) -> Layouts:
    """Efficacy rises with every split, even into a makeweight. Those are passed over where fewer cells have none."""
    whole = {letter for letter, one in layouts.items() if not makeweights(one.workload, one.design)}
    fewest = min((len(layouts[letter].design.cells) for letter in whole), default=math.inf)
    return {letter: one for letter, one in layouts.items() if letter in whole or len(one.design.cells) <= fewest}


def _why_richest(letter: str, viable: Layouts) -> str:
    if len(viable) == 1:
        return _only(letter, "workable")
    less = "its cost" if viable[letter].net_saving is not None else "the costs that are known"
    return f"Of the {_layouts(len(viable), 'workable')}, {letter} saves most over the horizon, less {less}."


def _as_it_stands(unchanged: Layouts) -> Selection:
    """The row nearest to today's practice: no part travels further or leaves its best cell just to save a void."""
    ranks = {k: (not it.viable, -(it.saving or 0), it.design.exceptional_score, k) for k, it in unchanged.items()}
    letter = min(ranks, key=ranks.__getitem__)
    return Selection(letter, "keep today", f"Layout {letter} leaves every machine where it is.")


def adds_trips(layout: Assessment) -> bool:
    """Whether it moves or buys machines, only to have more trips than today."""
    return (layout.gain_all_trips or 0) < 0 and not layout.as_today


def _improves(layout: Assessment, today: Assessment) -> bool:
    if today.viable:
        return _fit(layout) > _fit(today) and slowdown(layout) <= TOO_SLOW
    return _fit(layout) > _fit(today) or layout.gain_all_trips != 0


def _best_fit(layouts: Layouts, today: Assessment | None, kind: str) -> tuple[str, str]:
    """Of the layouts within 2 points of the best grouping efficacy, the one with the fewest moves, then least cost.

    A layout that moves machines without beating today's is passed over while another does beat it.
    """
    fits = {letter: _fit(one) for letter, one in layouts.items()}
    best = min(layouts, key=lambda letter: (-fits[letter], _effort(layouts[letter])))
    close = [letter for letter in layouts if fits[best] - fits[letter] <= CLOSE_ENOUGH]
    if today is not None and fits[best] > _fit(today):
        close = [letter for letter in close if fits[letter] > _fit(today) or layouts[letter].as_today]
    pick = min(close, key=lambda letter: (_effort(layouts[letter]), -fits[letter]))
    by_demand, found = ", counted by demand" * (layouts[pick].plant.weight == "demand"), _layouts(len(layouts), kind)
    if len(layouts) == 1:
        return pick, _only(pick, kind)
    if pick == best:
        return pick, f"Of the {found}, {pick} fits parts to cells best{by_demand}."
    less = listed(list(_less_effort(layouts[pick], layouts[best]))) or "has fewer machines in its cells"
    return pick, f"Layout {pick} fits parts to cells almost as well as {best}, the best of the {found}, and {less}."


def _layouts(count: int, kind: str) -> str:
    return " ".join(filter(None, (f"{count:,}", kind, "layouts considered")))


def _only(letter: str, kind: str) -> str:
    return " ".join(filter(None, (f"Layout {letter} is the only", kind, "one to consider.")))


def _fit(layout: Assessment) -> Fraction:
    return fit(layout.plant, layout.design)


def _effort(layout: Assessment) -> tuple[int, float, int, float, int]:
    """Machines that the plant has several of cost nothing to place, so there the trips decide before their number."""
    design, plant = layout.design, layout.plant
    trips = (layout.all_trips or 0) if plant.machine_types or plant.counts else 0
    changes = 0 if layout.machines_moved is None or layout.as_today else layout.machines_moved + design.machines_bought
    return changes, design.investment or 0, design.machines_bought, trips, design.machines_selected


def _less_effort(pick: Assessment, best: Assessment) -> Iterator[str]:
    if (moved := (best.machines_moved or 0) - (pick.machines_moved or 0)) > 0:
        yield f"moves {saved(moved, 'machine')}"
    if (cost := (best.investment or 0) - (pick.investment or 0)) > 0 and pick.investment is not None:
        yield f"costs {rounded(cost)} less in new machines"
    elif (bought := best.machines_bought - pick.machines_bought) > 0:
        yield f"buys {saved(bought, 'machine')}"
    if (trips := (best.all_trips or 0) - (pick.all_trips or 0)) > 0:
        yield f"has {saved(round(trips, 2), 'trip')}"
