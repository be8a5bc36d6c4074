"""The steps from today's layout to a design, by real machine."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import zip_longest
from typing import Literal

from cellform.areas import NamedLayout
from cellform.design import Design
from cellform.floor.inventory import Machine, move_cost
from cellform.names import natural_order
from cellform.phrases import cell_phrase
from cellform.plant import REMAINDER, Plant

Action = Literal["move", "place", "buy", "add", "retire", "reassign"]
MOVES: tuple[Action, ...] = ("move", "place", "retire")

_SENTENCES: dict[Action, str] = {
    "move": "Move {name} from {origin} to {target}",
    "place": "Place {name}, which is in no cell today, in {target}",
    "buy": "Buy {another} for {target}",
    "add": "Find {another} for {target}, as the plant is already short of hours on it",
    "retire": "Take {name} out of {origin}, as no cell needs it",
    "reassign": "Make {name} in {target} instead of {origin}",
}


@dataclass(frozen=True)
class Step:
    """One thing to do.

    Attributes:
        name: the machine, by its own name where it has one. For `reassign`, the part.
        origin, target: today's name for where it stands, and the design's name for where it goes.
        cost: of the whole step, where it is known.
        count: how many machines without names of their own.
    """

    action: Action
    name: str
    origin: str | None
    target: str | None
    cost: float | None = None
    count: int = 1

    def __str__(self) -> str:
        several = self.count > 1
        return _SENTENCES[self.action].format(
            name=f"{self.count} × {self.name}" if several else self.name,
            another=f"{self.count} more × {self.name}" if several else f"another {self.name}",
            origin=cell_phrase(self.origin or ""),
            target=cell_phrase(self.target or ""),
        )


def real_steps(
    plant: Plant, machines: Iterable[Machine], site_of: Mapping[int, str], names: Mapping[int, str]
) -> list[Step]:
    """What is moved and bought, grouped by action. Without today's layout, only what is bought."""
    machines = list(machines)
    equipped = {(one.type, one.area) for one in machines if one.supply != "lacking"}
    stays, found = {0: REMAINDER, **site_of}, Counter[Step]()
    in_cells = {one.type for one in machines if one.area}
    for one in machines:
        name, target = one.name or one.type, None if one.area is None else names[one.area]
        cost = move_cost(plant, one.type)
        if one.supply == "bought":
            found[Step("buy", name, None, target, plant.setup_costs.get(one.type))] += 1
        elif one.supply == "lacking":
            if (one.type, one.area) not in equipped:
                found[Step("add", name, None, target)] += 1
        elif one.origin is None:
            if one.area and plant.current_layout:
                found[Step("place", name, None, target, cost)] += 1
        elif one.area is None or one.origin != stays.get(one.area):
            action: Action = "retire" if not one.area and one.type in in_cells else "move"
            found[Step(action, name, one.origin, target, cost)] += 1
    return _by_action(replace(s, count=n, cost=s.cost and round(s.cost * n, 6)) for s, n in found.items())


def reassignments(
    design: Design, suited: Mapping[str, list[str]], site_of: Mapping[int, str], names: Mapping[int, str]
) -> list[Step]:
    """The parts whose area does not take the place of one that is `suited` to them today."""
    stays = {0: REMAINDER, **site_of}
    found = [
        Step("reassign", part, suited[part][0], names[area.number])
        for area in design.areas
        for part in area.parts
        if part in suited and stays.get(area.number) not in suited[part]
    ]
    return sorted(found, key=lambda step: natural_order(step.name))


def machine_steps(before: NamedLayout, after: NamedLayout, costs: Mapping[str, float]) -> list[Step]:
    """The steps between two layouts of machine types whose cells correspond by name, grouped by action."""
    machines = sorted({m for layout in (before, after) for held in layout.values() for m in held}, key=natural_order)
    return _by_action(step for machine in machines for step in _steps_of(machine, before, after, costs.get(machine)))


def _by_action(found: Iterable[Step]) -> list[Step]:
    return sorted(found, key=lambda step: (list(_SENTENCES).index(step.action), natural_order(step.name)))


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
