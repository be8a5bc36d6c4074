"""Which alternative to recommend, and why."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from cellform.design import Design
from cellform.limits import amount_text
from cellform.outcome import Alternative, Outcome
from cellform.planning.advice.choices import Choice, choices
from cellform.planning.layouts.evaluation import gain, today
from cellform.planning.phrases import counted, listed, saved
from cellform.plant import Plant

CLOSE_ENOUGH = Fraction(2, 100)


@dataclass(frozen=True)
class Recommendation:
    """An alternative, the reason for it in a few sentences, and its layout among the plant's `choices`."""

    alternative: Alternative
    reason: str
    choice: Choice


def fit(plant: Plant, design: Design) -> Fraction:
    """Grouping efficacy, exactly. Under demand weights, the share of operations kept inside cells is by demand."""
    incidence = plant.incidence
    pairs, work = int(incidence.operations.sum()), int(incidence.operations @ incidence.weights)
    return (1 - Fraction(design.exceptional_score, work or 1)) * Fraction(pairs, pairs + design.voids or 1)


def recommend(outcome: Outcome) -> Recommendation | None:
    """Of the layouts within 2 points of the best grouping efficacy, the one with the fewest moves, then least cost.

    A layout that moves machines without beating today's is passed over while another does beat it.
    None where no scenario has a design.
    """
    plant, found = outcome.plant, choices(outcome)
    if not found:
        return None
    fits = {choice.name: fit(plant, choice.design) for choice in found}
    best = min(found, key=lambda choice: (-fits[choice.name], _effort(choice.design)))
    close = [choice for choice in found if fits[best.name] - fits[choice.name] <= CLOSE_ENOUGH]
    current = today(plant)
    if current is not None and fits[best.name] > (fit_today := fit(plant, current)):
        close = [choice for choice in close if fits[choice.name] > fit_today or not choice.design.moves]
    pick = min(close, key=lambda choice: (_effort(choice.design), -fits[choice.name]))
    sentences = [*_why(plant, pick, best, len(found)), *_against_today(plant, pick.design, current)]
    return Recommendation(pick.alternatives[0], " ".join(sentences), pick)


def _effort(design: Design) -> tuple[int, float, int]:
    return design.moves or 0, design.setup_cost or 0, design.machines_selected


def _why(plant: Plant, pick: Choice, best: Choice, layouts: int) -> Iterator[str]:
    measure = "grouping efficacy" + " by demand" * (plant.weight == "demand")
    own, highest = (f"{float(fit(plant, choice.design)):.1%}" for choice in (pick, best))
    if layouts == 1:
        yield f"Layout {pick.name} is the only one that the scenarios lead to ({measure} {own})."
    elif pick is best:
        yield f"Of the {layouts:,} layouts found, {pick.name} fits parts to cells best ({measure} {own})."
    else:
        yield (
            f"Layout {pick.name} fits parts to cells almost as well as {best.name}, the best of the {layouts:,} found "
            f"({measure} {own} against {highest}), and {_less_effort(pick.design, best.design)}."
        )
    design, pairs = pick.design, int(plant.incidence.operations.sum())
    inside = pairs - design.exceptional_elements
    share = f"All {pairs:,}" if inside == pairs else f"{inside:,} of {pairs:,}"
    yield f"{share} part-machine pairs stay inside the part's own cell, with {counted(design.voids, 'void')}."


def _less_effort(pick: Design, best: Design) -> str:
    moves, cost, machines = (more - less for less, more in zip(_effort(pick), _effort(best), strict=True))
    savings = [f"needs {saved(moves, 'machine move')}"] * (moves > 0)
    savings += [f"costs {amount_text(cost)} less to set up"] * (cost > 0)
    return listed(savings) or f"needs {saved(machines, 'machine')}"


def _against_today(plant: Plant, design: Design, current: Design | None) -> Iterator[str]:
    if current is None:
        return
    saving = gain(current, design)
    figures = [saved(saving.exceptional_elements, "exceptional element"), saved(saving.voids, "void")]
    if saving.weighted_exceptional is not None:
        figures[0] = saved(saving.weighted_exceptional, "demand-weighted exceptional element")
    price = f"for {counted(design.moves, 'machine move')}" if design.moves else "and every machine stays where it is"
    if (design.exceptional_score, design.voids) == (current.exceptional_score, current.voids):
        yield f"It scores the same as today's layout, {price}."
    else:
        yield f"Against today's layout it has {listed(figures)}, {price}."
    if design.moves and fit(plant, design) <= fit(plant, current):
        yield "Today's layout fits at least as well, so change it only if it breaks your limits."
    elif fit(plant, design) < fit(plant, current):
        yield "Keeping each part in the cell that suits it best today fits better. To ask for that, set lambda1 = 1."
