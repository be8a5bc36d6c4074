"""Building one cell at a time, in the order that pays soonest."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from cellform.costs import Costs
from cellform.figures import FIGURES
from cellform.floor.model import HOMELESS, Area, Floor, Machine
from cellform.floor.move_order import MoveOrder
from cellform.floor.project import Project
from cellform.floor.steps import Step, steps_to
from cellform.names import natural_order
from cellform.phrases import cell_title


@dataclass(frozen=True)
class Stage:
    """The steps that build one cell, and the figures of the whole project so far. What is unknown is None.

    They are recounted with the other machines where they stand today, and the other parts on their best routes.
    """

    cell: int
    name: str
    steps: tuple[Step, ...]
    cost: float | None
    all_trips: float | None
    saving: float | None
    payback: float | None
    net_saving: float | None


def stages(project: Project, names: Mapping[int, str]) -> list[Stage]:
    """Each stage is the one that leaves the shortest payback so far. A cell that needs no step has none.

    A machine goes to the remainder with the cell that takes its area, and otherwise in the last stage. In a floor plan,
    one that is in a cell's way moves with that cell.
    """
    floor, order = project.floor, MoveOrder(project.floor, names)
    number_of = {area.name: number for number, area in floor.areas.items() if area.kind == "today"}
    crews: dict[int, list[Machine]] = {}
    for one in order.changed:
        crews.setdefault(one.area or number_of.get(one.origin or "", 0), []).append(one)
    left_over = crews.pop(0, [])
    waiting = sorted((k for k in crews if steps_to(floor, names, crews[k])), key=lambda k: natural_order(names[k]))
    waiting = waiting or [0] * bool(left_over)
    crews[0], found, done, built = [], list[Stage](), set[Machine](), set[int]()

    def after(number: int) -> tuple[int, list[Machine], set[int], Project]:
        crew = order.with_those_in_the_way(crews[number], done)
        finished = {k for k in waiting if not set(crews[k]) - done - set(crew)}
        if len(finished) == len(waiting):
            return number, [*crew, *(it for it in left_over if it not in crew and it not in done)], finished, project
        return number, crew, finished, replace(project, floor=_so_far(floor, built | finished, done | set(crew)))

    while waiting:
        number, crew, finished, so_far = min(map(after, waiting), key=lambda option: _slowness(option[3]))
        waiting, done, built = [k for k in waiting if k not in finished], done | set(crew), built | finished
        figures = so_far.cost, so_far.all_trips, so_far.saving, so_far.payback, so_far.net_saving
        found.append(Stage(number, names[number], tuple(order.steps(crew)), *figures))
    return found


def stage_table(found: Sequence[Stage], costs: Costs) -> list[list[str]]:
    """Headings, and a line of text for each stage. A figure that no stage knows is left out."""

    def column(attribute: str, figure: str) -> list[str]:
        return [FIGURES[figure].phrase(getattr(stage, attribute), costs) for stage in found]

    columns = {
        "Stage": [f"{number}. {cell_title(stage.name)}" for number, stage in enumerate(found, start=1)],
        "Machines": [f"{sum(it.count for it in stage.steps if it.action != 'set aside'):,}" for stage in found],
        "Cost so far": column("cost", "project_cost"),
        "Trips": column("all_trips", "all_trips"),
        f"Saving a {costs.period or 'period'}": column("saving", "saving"),
        "Pays back in": column("payback", "payback"),
    }
    shown = ([heading, *texts] for heading, texts in columns.items() if any(texts))
    return [list(line) for line in zip(*shown, strict=True)]


def _so_far(floor: Floor, built: Collection[int], done: Collection[Machine]) -> Floor:
    present = (one for one in floor.machines if one in done or one.supply == "owned")
    done = {*done, *(one for one in floor.machines if one.planned and one.area in built)}  # it joins where it stands
    machines = tuple(one if one in done else replace(one, area=None, planned=None) for one in present)
    homes = np.where(np.isin(floor.homes, list(built)), floor.homes, HOMELESS)
    # In a floor plan, a cell does not take in what is left standing in its old area.
    is_drawn = floor.plant.positions and all(one.planned for one in floor.machines)
    apart = {k: Area("new", str(k)) for k in floor.areas if k and is_drawn}
    return replace(floor, machines=machines, homes=homes, areas={**floor.areas, **apart})


def _slowness(project: Project) -> tuple[float, float, float]:
    """The cost for each trip saved. Without prices, each machine counts 1."""
    saved = project.trips_saved or 0
    effort = project.moved.total() + project.bought.total() if project.cost is None else project.cost
    return effort / saved if saved > 0 else math.inf, -saved, effort
