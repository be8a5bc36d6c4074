"""The distinct layouts among a plant's alternatives. Many scenarios often lead to the same one."""

from collections.abc import Iterable
from dataclasses import dataclass
from string import ascii_uppercase

from cellform.design import Cell, Design
from cellform.outcome import Alternative, Outcome

Grouping = tuple[tuple[tuple[str, ...], tuple[str, ...]], ...]


@dataclass(frozen=True)
class Choice:
    """A layout, named by a letter, and the alternatives that lead to it: smallest gap first, then in sweep order."""

    name: str
    design: Design
    alternatives: tuple[Alternative, ...]


def grouping(cells: Iterable[Cell]) -> Grouping:
    """What stands with what, whatever the cells' numbers and order."""
    return tuple(sorted((tuple(sorted(cell.machines)), tuple(sorted(cell.parts))) for cell in cells))


def choices(outcome: Outcome) -> list[Choice]:
    """Layouts A, B, C ..., from the fewest exceptional elements to the most."""
    groups: dict[tuple[Grouping, bool], list[tuple[Design, Alternative]]] = {}
    group_of: dict[int, list[tuple[Design, Alternative]]] = {}  # scenarios share design objects: group each once
    for alternative in sorted(outcome.alternatives, key=lambda a: 1 if a.result.gap is None else a.result.gap):
        if (design := alternative.result.design) is not None:
            if id(design) not in group_of:
                group_of[id(design)] = groups.setdefault((grouping(design.cells), design.in_place), [])
            group_of[id(design)].append((design, alternative))

    def rank(key: tuple[Grouping, bool]) -> tuple[object, ...]:
        design = groups[key][0][0]
        return design.exceptional_score, design.voids, design.setup_cost or 0, key

    return [
        Choice(_letters(position), groups[key][0][0], tuple(alternative for _, alternative in groups[key]))
        for position, key in enumerate(sorted(groups, key=rank))
    ]


def layout_names(outcome: Outcome) -> dict[str, str]:
    """The letter of each alternative that has a design, by its label."""
    return {alternative.label: choice.name for choice in choices(outcome) for alternative in choice.alternatives}


def _letters(position: int) -> str:
    """A to Z, then AA, AB ..., as spreadsheets name their columns."""
    higher, last = divmod(position, len(ascii_uppercase))
    return (_letters(higher - 1) if higher else "") + ascii_uppercase[last]
