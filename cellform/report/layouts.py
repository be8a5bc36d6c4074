"""A plant's layouts, as the page and the workbook show them."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import cycle

from cellform.design import Design
from cellform.floor.stages import stage_table
from cellform.names import natural_order
from cellform.planning import Advice, Assessment, Choice, FromTo
from cellform.plant import REMAINDER
from cellform.report.drawing.floor_plan import FloorDrawing, floor_drawing
from cellform.report.drawing.matrix import Matrix, arrange
from cellform.report.drawing.trade_off import shortlist

LARGEST_MATRIX = 1_000_000
CELL_COLOURS = ("#1f6fb2", "#2b9a74", "#e0a100", "#8a4f9e", "#4fb3d9", "#c2567e", "#7a8a1f", "#7a4a21", "#20325c")
REMAINDER_COLOUR = "#9aa4b0"


@dataclass(frozen=True)
class Layout:
    """`choice` is None for today's."""

    assessment: Assessment
    choice: Choice | None = None

    @property
    def design(self) -> Design:
        return self.assessment.design

    @property
    def letter(self) -> str:
        return self.choice.name if self.choice else "Today"

    @property
    def phrase(self) -> str:
        return f"layout {self.letter}" if self.choice else "today's layout"

    @property
    def title(self) -> str:
        return self.phrase[0].upper() + self.phrase[1:]

    def shared_in(self, area: str | None) -> list[str]:
        return [shared.machine for shared in self.assessment.shared_areas if shared.area == area]

    @property
    def stage_table(self) -> list[list[str]]:
        return stage_table(self.assessment.stages, self.assessment.plant.costs)

    @cached_property
    def flows(self) -> FromTo | None:
        """With its places in the order of the cells."""
        if (flows := self.assessment.flows) is None:
            return None
        cells = sorted((place for place in flows.places if place.kind == "cell"), key=lambda p: natural_order(p.name))
        return replace(flows, places=(*cells, *(place for place in flows.places if place.kind != "cell")))

    @cached_property
    def colours(self) -> dict[str, str]:
        """By the name of each cell, and of the remainder."""
        names = (sheet.name for sheet in self.assessment.cells if sheet.number)
        return dict(zip(names, cycle(CELL_COLOURS), strict=False)) | {REMAINDER: REMAINDER_COLOUR}

    @cached_property
    def floor_drawing(self) -> FloorDrawing | None:
        return floor_drawing(self.assessment, self.colours)

    @property
    def matrix(self) -> Matrix | None:
        """None where it would be too large to be of use."""
        plant = self.assessment.plant
        entries = self.design.machines_selected * len(plant.parts)
        return arrange(plant, self.design, self.assessment.names) if entries <= LARGEST_MATRIX else None


def layouts_of(advice: Advice | None, most: int) -> list[Layout]:
    """The recommended layout, then at most `most` − 1 others."""
    found = shortlist(advice.choices, advice.choice, most) if advice else []
    return [Layout(advice.assessments[choice.name], choice) for choice in found if advice]
