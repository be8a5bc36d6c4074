"""Each cell as its supervisor would see it: the family, and the machines in flow order with their hours."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from cellform.design import Cell, Design
from cellform.floor.inventory import Needs
from cellform.floor.model import Machine
from cellform.floor.workload import Workload
from cellform.names import natural_order
from cellform.planning.layouts.flow_order import FlowOrder, flow_order

_ROUNDING = 1 + 1e-9


@dataclass(frozen=True)
class Station:
    """The machines of one type in one area. Hours are None without times, and utilisation without available hours.

    Attributes:
        count: how many stand there, those `bought` included. `names` are of those that have one.
        needed: by the cell's own family. 0 in the remainder.
        parts: how many of the area's own parts use it.
        hours, visiting_hours: of the area's own parts, and of parts whose own area lacks the machine.
        utilisation: both, as a share of the available hours. It is `overloaded` above `max_utilisation`.
        spare: in the remainder, with no work, as the cells have enough of them.
    """

    machine: str
    count: int
    needed: int
    names: tuple[str, ...]
    bought: int
    parts: int
    hours: float | None
    visiting_hours: float | None
    utilisation: float | None
    overloaded: bool
    spare: bool


@dataclass(frozen=True)
class CellSheet:
    """A cell, or with number 0 the remainder.

    Attributes:
        site: today's cell whose place it takes.
        parts: its family, largest volume first.
        volume, hours: the family's demand, and its load wherever that is done. None where unknown.
        work_share: its share of the plant's hours, else of its demand, else of its parts.
        backtracking: the share of volume that moves against the order of `stations`.
    """

    number: int
    name: str
    site: str | None
    parts: tuple[str, ...]
    volume: float | None
    work_share: float
    hours: float | None
    complete_parts: int
    backtracking: float | None
    stations: tuple[Station, ...]


def stations(
    workload: Workload, design: Design, machines: Sequence[Machine], needed: Needs
) -> dict[int, dict[str, Station]]:
    """By area and type. Work that leaves its area goes to the hours that are left: in cells first, then elsewhere."""
    plant, rows = workload.plant, {area.number: workload.rows(area.parts) for area in design.areas}
    groups: dict[str, dict[int, list[Machine]]] = defaultdict(lambda: defaultdict(list))
    for one in machines:
        if one.area is not None:
            groups[one.type][one.area].append(one)
    found: dict[int, dict[str, Station]] = defaultdict(dict)
    for machine, column in workload.incidence.machine_index.items():
        areas, cells = groups[machine] or {0: []}, needed[machine]
        counts = {k: max(sum(one.supply != "lacking" for one in group), 1) for k, group in areas.items()}
        hours = None if workload.hours is None else workload.hours[:, column]
        own = {k: 0.0 if hours is None else float(hours[rows.get(k, [])].sum()) for k in areas}
        usable = float(plant.capacity.usable_hours(machine) or 0)
        visiting = _spread(0 if hours is None else float(hours.sum()) - sum(own.values()), own, counts, usable)
        for k, group in areas.items():
            busy = (own[k] + visiting[k]) / counts[k] / usable if usable and hours is not None else None
            users = int(workload.incidence.uses[rows.get(k, []), column].sum())
            found[k][machine] = Station(
                machine=machine,
                count=counts[k],
                needed=cells.get(k, 0),
                names=tuple(sorted((one.name for one in group if one.name), key=natural_order)),
                bought=sum(one.supply == "bought" for one in group),
                parts=users,
                hours=None if hours is None else round(own[k], 6),
                visiting_hours=None if hours is None else round(visiting[k], 6),
                utilisation=None if busy is None else busy * plant.max_utilisation,
                overloaded=busy is not None and busy > _ROUNDING,
                spare=bool(cells) and not k and not (users or round(visiting[k], 6)),
            )
    return found


def _spread(hours: float, own: Mapping[int, float], counts: Mapping[int, int], usable: float) -> dict[int, float]:
    """In proportion to the hours left. What fits nowhere, or everything where hours are unknown, goes by count."""
    given, hours = dict.fromkeys(counts, 0.0), max(hours, 0)
    cells = [k for k in counts if k]
    for group in (cells, [k for k in counts if not k]):
        left = {k: max(counts[k] * usable - own[k], 0) for k in group}
        if taken := min(hours, sum(left.values())):
            given |= {k: taken * room / sum(left.values()) for k, room in left.items()}
            hours -= taken
    takers = {k: counts[k] for k in (counts if usable or not cells else cells)}
    return {k: share + hours * takers.get(k, 0) / sum(takers.values()) for k, share in given.items()}


def cell_sheets(
    workload: Workload,
    design: Design,
    equipment: Mapping[int, Mapping[str, Station]],
    site_of: Mapping[int, str],
    names: Mapping[int, str],
) -> tuple[CellSheet, ...]:
    """The cells in order of name, and then the remainder if anything is in it."""
    areas = sorted(design.cells, key=lambda cell: natural_order(names[cell.number]))
    if design.remainder or equipment.get(0):
        areas.append(design.remainder or Cell(0, (), ()))
    complete, sheets = workload.complete(design), []
    for area in areas:
        held, rows = equipment.get(area.number, {}), workload.rows(sorted(area.parts, key=natural_order))
        listed = FlowOrder(tuple(sorted(held, key=lambda m: (held[m].spare, natural_order(m)))), None)
        order = flow_order(workload, area) if area.number else listed
        sheet = CellSheet(
            number=area.number,
            name=names[area.number],
            site=site_of.get(area.number),
            parts=tuple(workload.plant.parts[row] for row in sorted(rows, key=lambda row: -workload.volume[row])),
            volume=None if workload.demand is None else round(float(workload.demand[rows].sum()), 6),
            work_share=workload.share_of_work(area.parts),
            hours=None if workload.hours is None else round(float(workload.work[rows].sum()), 6),
            complete_parts=int(complete[rows].sum()),
            backtracking=order.backtracking,
            stations=tuple(held[machine] for machine in order.machines),
        )
        sheets.append(sheet)
    return tuple(sheets)
