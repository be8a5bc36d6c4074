"""What the page says about one plant and about one layout, ready for the templates."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property

from cellform.design import Cell, Design
from cellform.goals import Ideals, labels
from cellform.names import natural_order
from cellform.outcome import Outcome
from cellform.planning import (
    Bottleneck,
    Choice,
    Step,
    bottlenecks,
    cell_names,
    choices,
    figures,
    recommend,
    shared_candidates,
    steps,
    today,
)
from cellform.plant import Plant
from cellform.report.changes import Changes
from cellform.report.drawing.matrix import Matrix, arrange
from cellform.report.drawing.trade_off import MOST_LAYOUTS, Chart, plot, shortlist

LARGEST_MATRIX = 1_000_000


@dataclass(frozen=True)
class LayoutSection:
    """A layout of a plant. `choice` is None for today's."""

    plant: Plant
    design: Design
    choice: Choice | None = None

    @cached_property
    def figures(self) -> dict[str, float]:
        return figures(self.plant, self.design)

    @cached_property
    def names(self) -> dict[int, str]:
        return cell_names(self.plant, self.design.cells)

    @cached_property
    def cells(self) -> list[Cell]:
        return sorted(self.design.cells, key=lambda cell: natural_order(self.names[cell.number]))

    @cached_property
    def copies(self) -> Counter[str]:
        return Counter(machine for cell in self.design.cells for machine in cell.machines)

    @cached_property
    def steps(self) -> list[Step]:
        return steps(self.plant, self.design)

    def idle_machines(self, cell: Cell) -> int:
        """How many of a cell's machines none of its parts use. Every machine needs a cell, so some get parked."""
        incidence = self.plant.incidence
        family = incidence.uses[[incidence.part_index[part] for part in cell.parts]]
        return sum(not family[:, incidence.machine_index[machine]].any() for machine in cell.machines)

    @property
    def bottlenecks(self) -> list[Bottleneck]:
        return bottlenecks(self.plant, self.design)

    @property
    def matrix(self) -> Matrix | None:
        """None where it would be too large to be of use on a page."""
        entries = self.design.machines_selected * len(self.plant.parts)
        return arrange(self.plant, self.design) if entries <= LARGEST_MATRIX else None


class PlantSection:
    """A plant's outcome. `layouts` are those that the chart and the table show, the recommended one first."""

    def __init__(self, outcome: Outcome, changes: Changes) -> None:
        self.outcome, self.plant, self.changes = outcome, outcome.plant, changes
        self.recommendation, self.choices = recommend(outcome), choices(outcome)
        current = today(self.plant)
        self.today = LayoutSection(self.plant, current) if current else None
        shown = shortlist(self.choices, self.recommendation.choice, MOST_LAYOUTS) if self.recommendation else []
        self.layouts = [LayoutSection(self.plant, choice.design, choice) for choice in shown]
        self.chart: Chart | None = plot(outcome, shown, current) if shown else None
        self.letters = {a.label: choice.name for choice in self.choices for a in choice.alternatives}
        self.statuses = Counter(alternative.result.status for alternative in outcome.alternatives)
        self.shared_candidates = shared_candidates(self.plant)

    @property
    def common_settings(self) -> list[str]:
        """The settings, in words, that all scenarios share."""
        described = [alternative.scenario.describe() for alternative in self.outcome.alternatives]
        first = described[0] if described else {}
        return [text for name, text in first.items() if all(words.get(name) == text for words in described)]

    @property
    def reasons(self) -> list[tuple[str, int]]:
        """Why scenarios have no design, most frequent first, with how many each reason stops."""
        return Counter(a.result.reason for a in self.outcome.alternatives if a.result.reason).most_common()

    @property
    def ideals(self) -> list[tuple[str, Ideals]]:
        """The ideals of each set of limits and kind of NIS, under a label."""
        found = {(a.scenario.limits, a.scenario.nis): a.result.ideals for a in self.outcome.alternatives}
        known = {key: ideals for key, ideals in found.items() if ideals is not None}
        named = labels([limits.describe() | {"nis": f"{nis} NIS"} for limits, nis in known])
        return list(zip(named, known.values(), strict=True))
