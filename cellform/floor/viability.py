"""Whether a layout's cells could be run as cells, and what is wrong with those that could not."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Literal

from cellform.design import Cell, Design
from cellform.families import families
from cellform.floor.workload import Workload
from cellform.phrases import cell_title, counted, percent, some_of

LARGEST_SHARE = 0.8
LEAST_OF_EVEN_SHARE = 0.2
LEAST_INSIDE = 2 / 3
ROUNDING = 1e-9

Rule = Literal["one cell", "too large", "leaky", "too small", "one machine", "idle machine", "stray part", "no room"]


@dataclass(frozen=True)
class Flaw:
    """A rule that is broken, by the cell with this number or by the whole layout. `text` follows the subject."""

    rule: Rule
    cell: int | None
    text: str

    def sentence(self, names: Mapping[int, str]) -> str:
        return self.text if self.cell is None else f"{cell_title(names[self.cell])} {self.text}"


def flaws(workload: Workload, design: Design) -> list[Flaw]:
    """Nothing for a viable layout. Otherwise the gravest first."""
    found = [flaw for cell in design.cells for flaw in _of_cell(workload, cell, len(design.cells))]
    if len(design.cells) < 2:
        found.append(Flaw("one cell", None, "It has only one cell."))
    hours = workload.hours_inside_share(design)
    inside, unit = (workload.pairs_inside_share(design), "operations") if hours is None else (hours, "hours")
    if inside < LEAST_INSIDE - ROUNDING:
        text = f"Only {percent(inside)} of the {unit} stay in the part's own cell, where two thirds are needed."
        found.append(Flaw("leaky", None, text))
    gravest = ("one cell", "too large", "leaky", "too small", "one machine", "idle machine", "stray part")
    return sorted(found, key=lambda flaw: gravest.index(flaw.rule))


def makeweights(workload: Workload, design: Design) -> dict[int, float]:
    """The cells that do under two thirds of their own family's work, by number, with the share that they do."""
    kept = {cell.number: workload.share_kept(cell) for cell in design.cells}
    return {number: share for number, share in kept.items() if share < LEAST_INSIDE - ROUNDING}


def kept_without_best_cell(workload: Workload, design: Design) -> float:
    """The least share of the work that stays in the part's own cell, where any one cell's family is left out."""
    total = workload.on_machines(workload.plant.parts).sum()
    work = [workload.on_machines(cell.parts).sum() for cell in design.cells]
    kept = [own * workload.share_kept(cell) for own, cell in zip(work, design.cells, strict=True)]
    return float(
        min((sum(kept) - inside) / (total - own) if own < total else 1 for own, inside in zip(work, kept, strict=True))
    )


def is_sound(workload: Workload, design: Design) -> bool:
    """Viable, and not by one cell alone. A search can cut one large cell and a few makeweights out of any routings."""
    if flaws(workload, design):
        return False
    if kept_without_best_cell(workload, design) >= LEAST_INSIDE - ROUNDING:
        return True
    largest = max(workload.share_of_work(cell.parts) for cell in design.cells)
    return largest <= LEAST_INSIDE and families(workload.plant).strength != "none"


def _of_cell(workload: Workload, cell: Cell, cells: int) -> Iterator[Flaw]:
    share = workload.share_of_work(cell.parts)
    work = f"{percent(share)} of the {workload.work_unit}"
    if share > LARGEST_SHARE + ROUNDING and cells > 1:
        yield Flaw("too large", cell.number, f"has {work}, so it is the whole shop under a new name.")
    if share < LEAST_OF_EVEN_SHARE / cells - ROUNDING:
        yield Flaw(
            "too small", cell.number, f"has {counted(len(cell.parts), 'part')} and {work}: too little for a cell."
        )
    if len(cell.machines) < 2:
        yield Flaw("one machine", cell.number, "has only one kind of machine.")
    rows = workload.rows(cell.parts)
    block = workload.incidence.uses[rows][:, workload.columns(cell.machines)]
    if idle := [machine for machine, used in zip(cell.machines, block.sum(axis=0), strict=True) if not used]:
        yield Flaw("idle machine", cell.number, f"holds {some_of(idle, 3)}, which none of its parts use.")
    astray = ~block.any(axis=1) & (workload.incidence.operations[rows] > 0)  # shared machines serve a part anywhere
    if strays := [part for part, stray in zip(cell.parts, astray, strict=True) if stray]:
        uses = "uses" if len(strays) == 1 else "use"
        yield Flaw("stray part", cell.number, f"is given {some_of(strays, 3)}, which {uses} none of its machines.")
