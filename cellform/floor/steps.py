"""The steps from today's layout to a design, by real machine."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from itertools import zip_longest
from typing import Literal

from cellform.areas import NamedLayout
from cellform.design import Design
from cellform.floor.inventory import move_cost
from cellform.floor.model import Floor, Machine
from cellform.hall import Spot
from cellform.names import natural_order
from cellform.phrases import cell_phrase
from cellform.plant import REMAINDER

Action = Literal["move", "place", "buy", "add", "retire", "reassign", "set aside"]

_SENTENCES: dict[Action, str] = {
    "move": "Move {name} from {origin} to {target}",
    "place": "Place {name}, which is in no cell today, in {target}",
    "buy": "Buy {another} for {target}",
    "add": "Find {another} for {target}, as the plant is already short of hours on it",
    "retire": "Take {name} out of {origin}, as no cell needs it",
    "reassign": "Make {name} in {target} instead of {origin}",
    "set aside": "Set {name} aside until its new place is free",
}


@dataclass(frozen=True)
class Step:
    """One thing to do.

    Attributes:
        name: the machine, by its own name where it has one. For `reassign`, the part.
        origin, target: today's name for where it stands, and the design's name for where it goes.
        cost: of the whole step, where it is known.
        count: how many machines without names of their own.
        spot: where it goes, in a floor plan.
    """

    action: Action
    name: str
    origin: str | None
    target: str | None
    cost: float | None = None
    count: int = 1
    spot: Spot | None = None

    def __str__(self) -> str:
        several = self.count > 1
        is_near = self.action == "move" and self.spot and self.origin == self.target
        where = f", at {self.spot}" if self.spot else ", outside the hall" * (self.action == "set aside")
        return ("Move {name} within {target}" if is_near else _SENTENCES[self.action]).format(
            name=f"{self.count} × {self.name}" if several else self.name,
            another=f"{self.count} more × {self.name}" if several else f"another {self.name}",
            origin=cell_phrase(self.origin or ""),
            target=cell_phrase(self.target or ""),
        ) + where


def steps_to(floor: Floor, names: Mapping[int, str], machines: Iterable[Machine] | None = None) -> list[Step]:
    """What is moved and bought, of these machines or all, grouped by action. Without today's layout nothing moves."""
    chosen = floor.machines if machines is None else machines
    equipped = {(one.type, one.area) for one in floor.machines if one.supply != "lacking"}
    due = (one for one in chosen if one.supply != "lacking" or (one.type, one.area) not in equipped)
    return _grouped(filter(None, (step_of(floor, names, one) for one in due)))


def step_of(floor: Floor, names: Mapping[int, str], one: Machine) -> Step | None:
    """None for a machine that stays."""
    name, target = one.name or one.type, None if one.area is None else names[one.area]
    if one.supply == "bought":
        return Step("buy", name, None, target, floor.plant.setup_costs.get(one.type), spot=one.planned)
    if one.supply == "lacking":
        return Step("add", name, None, target, spot=one.planned)
    action: Action = "move" if one.origin else "place"
    cost = move_cost(floor.plant, one.type)
    return Step(action, name, one.origin, target, cost, spot=one.planned) if floor.is_moved(one) else None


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
    found = []
    for machine in {machine for layout in (before, after) for held in layout.values() for machine in held}:
        was, will_be = ([name for name, held in layout.items() if machine in held] for layout in (before, after))
        leaves, enters = [name for name in was if name not in will_be], [name for name in will_be if name not in was]
        for position, (origin, target) in enumerate(zip_longest(leaves, enters)):
            action: Action = ("move" if target else "retire") if origin else "buy" if was or position else "place"
            found.append(Step(action, machine, origin, target, costs.get(machine) if action == "buy" else None))
    return _grouped(found)


def _grouped(found: Iterable[Step]) -> list[Step]:
    """Equal steps as one, in order of action and name."""
    steps = (replace(step, count=n, cost=step.cost and round(step.cost * n, 6)) for step, n in Counter(found).items())
    return sorted(steps, key=lambda step: (list(_SENTENCES).index(step.action), natural_order(step.name)))
