"""What to do after the verdict: the command or the setting to try next."""

import math
from collections import Counter
from collections.abc import Iterator

from cellform.areas import new_machines
from cellform.floor.inventory import unowned
from cellform.floor.viability import Rule, is_sound, makeweights
from cellform.goals import satisfaction
from cellform.limits import Limits
from cellform.outcome import Outcome
from cellform.phrases import cell_phrase, cell_title, counted, estimate, money, percent, some_of
from cellform.planning.advice.floor_space import rearranging_instead
from cellform.planning.advice.reasons import unknown_prices
from cellform.planning.advice.selection import Layouts, Selection, fit
from cellform.planning.advice.timing import NOTICEABLE, TOO_SLOW, slowdown
from cellform.planning.layouts.assessment import Assessment
from cellform.planning.shared_machines import shared_candidates
from cellform.plant import REMAINDER

MOST_NEW_MACHINES = 5
WORTH_SAYING = 0.1


def next_steps(outcome: Outcome, selection: Selection, layouts: Layouts, today: Assessment | None) -> Iterator[str]:
    """The most promising first."""
    proposal = layouts[selection.letter]
    standing = proposal if selection.verdict == "build" or today is None else today
    if proposal.workload.overwork:
        yield (
            "Does a name stand for several machines? Then give its count in the machines table. Check the unit of the "
            "times too, and that available_hours is for the period of the demand."
        )
    yield from _places_for_new_machines(standing)
    if surplus := sorted(unowned(outcome.plant)):
        yield (
            f"Today's layout lists more of {some_of(surplus, 4)} than the plant is said to own, so the rest count as "
            "still to buy. Once they stand, add them to the count or the names of their type."
        )
    yield from rearranging_instead(outcome, proposal, selection.verdict == "build")
    if selection.verdict == "build":
        yield from _how_to_ask(outcome, proposal)
        yield from _prices_to_find(layouts, proposal)
        yield from _shorter_queues(layouts, proposal)
        yield from _makeweight(outcome, proposal)
        yield from _best_stop(proposal)
        yield from _remainder_in_place(proposal)
    is_asked = any(row.scenario.lambda1 == 1 for row in outcome.alternatives)
    if (
        today
        and proposal.as_today
        and not is_asked
        and fit(today.plant, proposal.design) < fit(today.plant, today.design)
    ):
        yield "Keeping each part in the cell that suits it best today fits better. To ask for that, set lambda1 = 1."
    if (
        selection.verdict != "build"
        and not is_sound(proposal.workload, proposal.design)
        and not (today and today.viable)
    ):
        yield from _better_limits(outcome, proposal)


def _how_to_ask(outcome: Outcome, proposal: Assessment) -> Iterator[str]:
    row = next(row for row in outcome.alternatives if row.result.design == proposal.design)
    if not row.is_second_look:
        return
    scenario, limits = row.scenario, row.scenario.limits
    flags = f"--cells {limits.cells}{' --remainder' * limits.remainder}{' --only-viable' * limits.only_viable}"
    yield (
        "Nothing that was asked for would work as cells, so the run took a second look. To ask for this layout from "
        f"the start: {flags} --lambda1 {scenario.lambda1:g}."
    )


def _prices_to_find(layouts: Layouts, proposal: Assessment) -> Iterator[str]:
    """A layout with an unknown price may be the better one, and only that price can tell."""
    if (net := proposal.net_saving) is None:
        return
    leads = {letter: (one.project.margin or 0) - net for letter, one in layouts.items() if one.viable}
    if leads[letter := max(leads, key=leads.__getitem__)] > 0:
        yield (
            f"Layout {letter} would save more if {unknown_prices(layouts[letter])} less than "
            f"{money(leads[letter], proposal.plant.costs)}. Give the price in the machines table."
        )


def _shorter_queues(layouts: Layouts, proposal: Assessment) -> Iterator[str]:
    """The saving puts no price on time, so the layout that saves most may not be the one to build."""
    own, today = proposal.traffic, proposal.today_traffic
    if own is None or today is None or (slower := slowdown(proposal)) <= NOTICEABLE:
        return
    most = min((1 + slower) / 2, NOTICEABLE)
    nets = {k: it.net_saving or 0 for k, it in layouts.items() if it.viable and it.net_saving and slowdown(it) <= most}
    if nets and nets[letter := max(nets, key=nets.__getitem__)] > 0:
        yield (
            f"If lead time matters more, layout {letter} keeps it to {estimate(layouts[letter].lead_time or 0)} h and "
            f"leaves {money(nets[letter], proposal.plant.costs)}."
        )
    elif slower > TOO_SLOW and (machine := own.shop.stations[own.worst_station(today)][0]) in own.shop.split_types:
        yield f'The cells split the machines of type "{machine}". To keep them pooled, add it to shared_machines.'


def _makeweight(outcome: Outcome, proposal: Assessment) -> Iterator[str]:
    """Asked for more cells than pay, the search makes up their number with one that is barely viable."""
    cells, workload = proposal.design.cells, proposal.workload
    if len(cells) < 3 or any(row.scenario.limits.cells == len(cells) - 1 for row in outcome.alternatives):
        return
    if kept := makeweights(workload, proposal.design):
        number = min(kept, key=kept.__getitem__)
        yield (
            f"{cell_title(proposal.names[number])} does only {percent(kept[number])} of its own family's work. "
            f"One cell fewer may be better: try --cells {len(cells) - 1}."
        )


def _best_stop(proposal: Assessment) -> Iterator[str]:
    """The levels and limits ask for finished cells, which the trips alone may not pay for."""
    nets = [stage.net_saving or 0 for stage in proposal.stages]
    if proposal.net_saving is not None and nets and max(nets) > proposal.net_saving * (1 + WORTH_SAYING):
        stop, costs = nets.index(max(nets)) + 1, proposal.plant.costs
        yield (
            f"Take stock after stage {stop} of {len(nets)}: stopping there would leave {money(max(nets), costs)}. "
            "The rest completes the cells, but the trips alone do not pay for it."
        )


def _remainder_in_place(proposal: Assessment) -> Iterator[str]:
    """Going to the remainder is a move, although a department that no cell replaces could simply become it."""
    taken, going = set(proposal.sites.values()), Counter[str]()
    for step in proposal.machine_steps if proposal.plan is None else ():
        if step.target == REMAINDER and step.origin and step.origin not in taken:
            going[step.origin] += step.count
    for name, count in going.most_common(1):
        yield (
            f"No cell takes the place of {cell_phrase(name)}. If the remainder can stay there, that saves "
            f'{counted(count, "move")}: call it "{REMAINDER}" in today\'s layout.'
        )


def _places_for_new_machines(layout: Assessment) -> Iterator[str]:
    in_cells = {machine for cell in layout.design.cells for machine in cell.machines}
    homeless = [machine for machine in new_machines(layout.plant) if machine not in in_cells]
    fits = {found.machine: found for found in layout.bottlenecks if found.removed} if homeless else {}
    for machine in homeless[:MOST_NEW_MACHINES]:
        where = "No cell's parts use it, so it can stand in the remainder."
        if best := fits.get(machine):
            cell = cell_phrase(layout.names[best.cell])
            where = f"It would fit best in {cell}, for {counted(best.removed, 'part')} made there."
        yield f"{machine} is not in today's layout, and needs a place. {where}"
    if rest := homeless[MOST_NEW_MACHINES:]:
        yield f"Also in need of a place: {some_of(rest, MOST_NEW_MACHINES)}."


def _better_limits(outcome: Outcome, proposal: Assessment) -> Iterator[str]:
    plant, tried = outcome.plant, {row.scenario.limits for row in outcome.alternatives}
    broken = {flaw.rule for flaw in proposal.broken_rules} or {"leaky"}  # as the small cells of a viable one are
    if all(limits.max_moves is not None for limits in tried):
        most = max(limits.max_moves or 0 for limits in tried)
        allowed = f"at most {counted(most, 'move')}" if most else "no move"
        yield f"The limits allow {allowed}. To look further, raise max_moves or leave it out."
        return
    if not plant.machine_types and not plant.counts:
        how = "Run `cellform init ROUTINGS --out DIR`: it proposes which are alike, and which serve the whole shop."
        if any(limits.only_viable for limits in tried):  # as `init` asks
            how = "Where the plant has several, give their count in a machines table."
        yield f"Each machine counts as the only one of its kind. {how}"
    if not outcome.looked_twice:
        yield from _viable_on_the_front(outcome, proposal)
    if candidates := [found.machine for found in shared_candidates(plant)]:
        yield f"Leave what most parts visit outside the cells, with --shared-machine: {some_of(candidates, 4)}."
    if not outcome.looked_twice:
        yield from _looser_cells(tried, broken, proposal)
    if "leaky" in broken and all(limits.copies[1] == 1 for limits in tried):
        yield "Let a kind of machine stand in two cells, with --copies 1:2."
    elif "leaky" in broken and all(limits.max_investment is not None for limits in tried):
        yield "Allow more machines to be bought, with a higher --max-investment."


def _looser_cells(tried: set[Limits], broken: set[Rule], proposal: Assessment) -> Iterator[str]:
    """What a second look would try."""
    if broken - {"leaky", "one cell"} and not any(limits.remainder for limits in tried):
        yield "Let rarely used machines and odd parts stay outside the cells, with --remainder --min-machines 2."
    elif "one machine" in broken and all(limits.min_machines < 2 for limits in tried):
        yield "Ask for cells of at least two kinds of machine, with --min-machines 2."
    fewest = min(limits.cells for limits in tried)
    if max(limits.cells for limits in tried) < 2:
        yield "Ask for at least two cells, with --cells 2."
    elif broken & {"too small", "leaky"} and fewest > 2:
        yield f"Try fewer cells, with --cells {fewest - 1}."
    elif broken & {"too small", "too large"}:
        parts = max(len(proposal.plant.parts) // (2 * len(proposal.design.cells)), 2)
        yield f"Even out the cells, with --min-parts {parts}."


def _viable_on_the_front(outcome: Outcome, proposal: Assessment) -> Iterator[str]:
    """A level between those of the sweep may lead to a design that the search has already seen."""
    ideals = {row.scenario.limits: row.result.ideals for row in outcome.alternatives if row.scenario.nis == "worst"}
    seen = sorted(
        ((design, front) for front in outcome.fronts for design in front.designs), key=lambda pair: -pair[0].efficacy
    )
    for design, front in seen:
        if (known := ideals.get(front.limits)) and is_sound(proposal.workload, design):
            level = math.floor(satisfaction(design.exceptional_score, known.ee_pis, known.ee_nis) * 10_000) / 10_000
            yield f"No scenario asks for a workable layout that was seen with {front.label}. Try --lambda1 {level:g}."
            return
