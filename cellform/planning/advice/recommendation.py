"""The advice for one plant: the verdict, the layout that it is about, and why."""

from dataclasses import dataclass
from functools import cached_property

from cellform.design import Design
from cellform.families import Families, families
from cellform.outcome import Alternative, Outcome
from cellform.planning.advice import timing
from cellform.planning.advice.assumptions import assumptions
from cellform.planning.advice.choices import Choice, choices, grouping
from cellform.planning.advice.next_steps import next_steps
from cellform.planning.advice.reasons import Comparison, comparison, headline, reasons
from cellform.planning.advice.selection import Verdict, select
from cellform.planning.layouts.assessment import Assessment, Baseline
from cellform.planning.layouts.naming import EarlierLayouts


@dataclass(frozen=True)
class Recommendation:
    """An alternative, the verdict on it with its reasons in words, and its layout among the plant's `choices`."""

    alternative: Alternative
    reason: str
    choice: Choice
    verdict: Verdict = "build"


class Advice:
    """All text is plain, for whoever shows it to escape.

    Attributes:
        choice, alternative, proposal: the recommended layout, its best-proven row, and its assessment.
        assessments: of every layout, by its letter.
        why: how it was chosen among the layouts, or among those with a floor plan where any has one.
    """

    def __init__(self, outcome: Outcome, found: list[Choice], baseline: Baseline) -> None:
        self.outcome, self.choices, self.baseline = outcome, found, baseline
        self.today: Assessment | None = baseline.today
        self.assessments = {choice.name: self.assess(choice.design) for choice in found}
        self._judged = {k: it for k, it in self.assessments.items() if not outcome.plans or it.plan or it.as_today}
        self._selection = select(self._judged, self.today)
        letter, self.verdict, self.why = self._selection
        self.choice = next(choice for choice in found if choice.name == letter)
        self.alternative, self.proposal = self.choice.alternatives[0], self.assessments[letter]
        self.headline = headline(self._selection, self.proposal)

    def assess(self, design: Design) -> Assessment:
        """With its floor plan, if it has one. The rows of one layout may number its cells differently."""
        key = (grouping(design.cells), design.in_place) if self.outcome.plans else None
        plans = (
            it for it in self.outcome.plans if it.design and (grouping(it.design.cells), it.design.in_place) == key
        )
        return Assessment(self.baseline, design, plan=next((it.numbered_as(design) for it in plans), None))

    @property
    def reasons(self) -> tuple[str, ...]:
        return (*self.grounds, *self.timing, *self.holding)

    @property
    def is_advised(self) -> bool:
        """Whether the recommended layout is one to build, or is that of today."""
        return self.verdict == "build" or (self.verdict == "keep today" and self.proposal.as_today)

    @property
    def is_slow(self) -> bool:
        """Whether it is advised although its queues are long."""
        return self.is_advised and timing.slowdown(self.proposal) > timing.TOO_SLOW

    @cached_property
    def timing(self) -> tuple[str, ...]:
        """The reasons that are about lead time."""
        return tuple(timing.lead_time(self.proposal, f" in layout {self.choice.name}" * (not self.is_advised)))

    @cached_property
    def holding(self) -> tuple[str, ...]:
        """Those about other demand."""
        return tuple(timing.holding(self.proposal)) if self.is_advised else ()

    @cached_property
    def grounds(self) -> tuple[str, ...]:
        """The other reasons."""
        found = tuple(reasons(self._selection, self._judged, self.today))
        lacks_cells = self.verdict == "no good cells" and not (self.proposal.viable and self.proposal.workload.overwork)
        return (*found, str(self.families)) if lacks_cells and self.families.strength != "clear" else found

    @cached_property
    def next_steps(self) -> tuple[str, ...]:
        return tuple(next_steps(self.outcome, self._selection, self._judged, self.today))

    @cached_property
    def assumptions(self) -> tuple[str, ...]:
        return tuple(assumptions(self.proposal, self.today))

    @cached_property
    def families(self) -> Families:
        return families(self.outcome.plant)

    @cached_property
    def comparison(self) -> list[Comparison]:
        return comparison(self.proposal, self.today)

    @property
    def text(self) -> str:
        """Lines: the headline, the reasons, and each next step."""
        why = [self.why] * (self.verdict == "build" and len(self.choices) > 1)
        lines = [self.headline, " ".join([*self.grounds, *why, *self.timing, *self.holding]), *self.next_steps]
        return "\n".join(line.replace("\n", " ") for line in lines)


def advise(outcome: Outcome, earlier: EarlierLayouts | None = None) -> Advice | None:
    """None where no scenario has a design. Cells keep the names that they have in the `earlier` layouts."""
    found = choices(outcome)
    return Advice(outcome, found, Baseline(outcome.plant, earlier)) if found else None


def recommend(outcome: Outcome) -> Recommendation | None:
    """The heart of `advise`. None where no scenario has a design."""
    advice = advise(outcome)
    return Recommendation(advice.alternative, advice.text, advice.choice, advice.verdict) if advice else None
