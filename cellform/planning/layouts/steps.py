"""The steps from today's layout to a design."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import zip_longest
from typing import Literal

from cellform.design import Design
from cellform.names import natural_order
from cellform.planning.layouts.evaluation import NamedLayout, best_homes, cell_names, working_cells
from cellform.planning.phrases import cell_phrase
from cellform.plant import Plant

Action = Literal["move", "place", "buy", "retire", "reassign"]

_SENTENCES: dict[Action, str] = {
    "move": "Move {name} from {origin} to {target}",
    "place": "Place {name}, which is in no cell today, in {target}",
    "buy": "Buy another {name} for {target}",
    "retire": "Retire the {name} in {origin}",
    "reassign": "Make {name} in {target} instead of {origin}",
}


@dataclass(frozen=True)
class Step:
    """One thing to do. Every step but `reassign` is one of `Design.moves`.

    Attributes:
        name: the machine, or for `reassign` the part.
        origin, target: cell names, as `cell_names` gives them.
        cost: the setup cost of a machine to buy, where it is known.
    """

    action: Action
    name: str
    origin: str | None
    target: str | None
    cost: float | None = None

    def __str__(self) -> str:
        origin, target = cell_phrase(self.origin or ""), cell_phrase(self.target or "")
        return _SENTENCES[self.action].format(name=self.name, origin=origin, target=target)


def steps(plant: Plant, design: Design) -> list[Step]:
    """The machines to move, buy or retire, and then the parts that change family. Empty without a current layout."""
    current = working_cells(plant, plant.current_layout)
    if not current:
        return []
    names = cell_names(plant, design.cells)
    wanted = {names[cell.number]: cell.machines for cell in design.cells}
    homes = {part: names[cell.number] for cell in design.cells for part in cell.parts}
    reassigned = [
        Step("reassign", part, suited[0], homes[part])
        for part, suited in todays_families(plant).items()
        if homes[part] not in suited
    ]
    reassigned.sort(key=lambda step: natural_order(step.name))
    return machine_steps(current, wanted, plant.setup_costs) + reassigned


def todays_families(plant: Plant) -> dict[str, list[str]]:
    """The cells that suit each part best today. A layout lists no parts, so any of them may be where it is made."""
    current = working_cells(plant, plant.current_layout)
    if not current:
        return {}
    suited = best_homes(plant, current.values()).tolist()
    return {
        part: [name for name, best in zip(current, row, strict=True) if best]
        for part, row in zip(plant.parts, suited, strict=True)
    }


def machine_steps(before: NamedLayout, after: NamedLayout, costs: Mapping[str, float]) -> list[Step]:
    """The steps between two layouts whose cells correspond by name, grouped by action."""
    machines = sorted({m for layout in (before, after) for held in layout.values() for m in held}, key=natural_order)
    found = [step for machine in machines for step in _steps_of(machine, before, after, costs.get(machine))]
    return sorted(found, key=lambda step: list(_SENTENCES).index(step.action))


def _steps_of(machine: str, before: NamedLayout, after: NamedLayout, cost: float | None) -> Iterator[Step]:
    was, will_be = ([name for name, held in layout.items() if machine in held] for layout in (before, after))
    leaves, enters = [name for name in was if name not in will_be], [name for name in will_be if name not in was]
    for position, (origin, target) in enumerate(zip_longest(leaves, enters)):
        if origin is not None:
            yield Step("retire" if target is None else "move", machine, origin, target)
        elif not was and position == 0:
            yield Step("place", machine, None, target)
        else:
            yield Step("buy", machine, None, target, cost)
