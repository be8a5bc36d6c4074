"""The work that comes into the shop: today's, a forecast's, or that of one month of a log."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal

import numpy as np

from cellform.floor.workload import Workload
from cellform.operations import Month, Operations
from cellform.plant import Plant

OPERATIONS_SIMULATED = {"today": 500_000, "forecast": 500_000, "month": 125_000}
WARM_UP = 0.1


@dataclass(frozen=True, eq=False)
class Demand:
    """One case. Its operations' positions are those of the plant's parts and machines.

    Attributes:
        lots: [job], how often it goes through the shop. Without `has_lots`, that is `Workload.journeys`.
        hours: [step], its work in this case.
        lot_hours: [step], that of one lot.
        periods: how long the case lasts.
    """

    name: str
    kind: Literal["today", "forecast", "month"]
    operations: Operations
    lots: np.ndarray
    has_lots: bool
    hours: np.ndarray
    lot_hours: np.ndarray
    periods: float = 1.0


@lru_cache(maxsize=2)
def releases(demand: Demand) -> tuple[np.ndarray, np.ndarray]:
    """Random releases, the same for every layout: their times in periods, and each lot's first step.

    Each job has its exact share of the lots. The last of them also come before time 0, to fill the shop.
    """
    generator, steps, total = np.random.default_rng(0), np.bincount(demand.operations.job), demand.lots.sum()
    count = math.ceil(OPERATIONS_SIMULATED[demand.kind] * total / (demand.lots @ steps))
    jobs = np.searchsorted(np.cumsum(demand.lots), (np.arange(count) + 0.5) * total / count, side="right")
    firsts = (np.cumsum(steps) - steps)[generator.permutation(jobs)]
    times = np.cumsum(generator.standard_exponential(count))
    times *= count / total * demand.periods / times[-1]
    early = slice(count - math.ceil(count * WARM_UP), count - 1)
    return np.concatenate([times[early] - times[-1], times]), np.concatenate([firsts[early], firsts])


def todays_demand(workload: Workload) -> Demand | None:
    """None without times."""
    plant = workload.plant
    total = math.fsum(map(float, plant.loads.values()))
    if not total:
        return None
    operations = _placed(plant, plant.operations, total) or _from_loads(plant)
    is_ordered = operations.is_log or (workload.trip_unit != "lots" and bool(operations.orders.any()))
    lots = operations.orders if is_ordered else np.array(workload.journeys)[operations.part] * _shares(operations)
    has_lots = (is_ordered or workload.trip_unit == "lots") and not operations.hours[lots[operations.job] == 0].any()
    return _case("Now", "today", operations, lots, has_lots, operations.hours)


def other_demand(workload: Workload, today: Demand) -> list[Demand]:
    """The forecast's cases, and then the months."""
    forecast = [_forecast(workload, today, name) for name in workload.plant.forecast]
    return forecast + [_month(today, month) for month in today.operations.months]


def _forecast(workload: Workload, today: Demand, name: str) -> Demand:
    """Standard times give the hours anew. A log's orders stay as they are, and come more or less often."""
    plant, operations = workload.plant, today.operations
    demand = {**plant.demand, **plant.forecast[name]}
    now, then = (
        np.array([of.get(part, 0.0) for part in plant.parts])[operations.part] for of in (plant.demand, demand)
    )
    growth = np.divide(then, now, out=np.ones(len(now)), where=now > 0)
    if operations.is_log or (today.has_lots and workload.trip_unit != "lots"):
        lots = np.where(today.lots > 0, today.lots * growth, then > 0)
    else:
        lots = np.array(workload.journeys_of(demand))[operations.part] * _shares(operations)
    is_sized = np.array([bool(plant.lot_sizes.get(part)) for part in plant.parts])[operations.part]
    setups = np.where(is_sized | (operations.orders > 0), lots, then > 0)
    hours = then[operations.job] * operations.run + setups[operations.job] * operations.setup
    hours = np.where(np.isnan(hours) | (then == now)[operations.job], today.hours * growth[operations.job], hours)
    return _case(name, "forecast", operations, lots, today.has_lots, hours)


def _month(today: Demand, month: Month) -> Demand:
    """An order counts in each month by the share of its hours that were booked there."""
    job, hours = today.operations.job, np.zeros(len(today.hours))
    hours[month.steps] = month.hours
    lots = today.lots * _ratio(np.bincount(job, hours), np.bincount(job, today.hours))
    return replace(today, name=month.name, kind="month", lots=lots, hours=hours, periods=month.share)


def _case(
    name: str, kind: Literal["today", "forecast"], of: Operations, lots: np.ndarray, has_lots: bool, hours: np.ndarray
) -> Demand:
    return Demand(name, kind, of, lots.astype(np.float64), has_lots, hours, _ratio(hours, lots[of.job]))


def _ratio(top: np.ndarray, bottom: np.ndarray) -> np.ndarray:
    return np.divide(top, bottom, out=np.zeros(len(top)), where=bottom > 0)


def _shares(operations: Operations) -> np.ndarray:
    """[job]: its share of its part's lots."""
    hours = np.bincount(operations.job, operations.hours)
    totals, jobs = np.bincount(operations.part, hours)[operations.part], np.bincount(operations.part)[operations.part]
    return np.where(totals > 0, _ratio(hours, totals), 1 / jobs)


def _placed(plant: Plant, operations: Operations | None, total: float) -> Operations | None:
    """By the plant's own positions. None where a program has changed the plant since they were read."""
    if operations is None or not math.isclose(operations.hours.sum(), total, rel_tol=1e-6):
        return None
    part_at, machine_at = plant.incidence.part_index, {machine: i for i, machine in enumerate(plant.machines)}
    parts = np.array([part_at.get(part, -1) for part in operations.parts])[operations.part]
    machines = np.array([machine_at.get(machine, -1) for machine in operations.machines])[operations.machine]
    if min(parts.min(), machines.min()) < 0:
        return None
    return replace(operations, parts=plant.parts, machines=plant.machines, part=parts, machine=machines)


def _from_loads(plant: Plant) -> Operations:
    visited, machine_at = defaultdict(list), {machine: i for i, machine in enumerate(plant.machines)}
    for part, machine in plant.pairs:
        visited[part].append(machine)
    steps = []
    for job, (part, machines) in enumerate(visited.items()):
        route = [*plant.routes.get(part, ()), *(m for m in machines if m not in plant.routes.get(part, ()))]
        visits = Counter(route)
        steps += [(job, machine_at[m], float(plant.loads.get((part, m), 0)) / visits[m]) for m in route]
    jobs, types, hours = map(np.array, zip(*steps, strict=True))
    parts, unknown = np.array([plant.incidence.part_index[part] for part in visited]), np.full(len(steps), np.nan)
    return Operations(plant.parts, plant.machines, parts, np.zeros(len(parts)), jobs, types, hours, unknown, unknown)
