"""From checked tables to a plant."""

from collections import Counter, defaultdict
from typing import Any

import numpy as np
import pandas as pd

from cellform.errors import InputError
from cellform.plant import Plant
from cellform.reading.assembly.jobs import operations_of
from cellform.reading.assembly.loads import loads_of, row_hours
from cellform.reading.assembly.machine_types import type_by_member, type_figures
from cellform.reading.assembly.plant_tables import Tables
from cellform.reading.checks.row_messages import row_problems
from cellform.reading.checks.rules import MAX_FIGURE
from cellform.reading.tables.spelling import respelt

KINDS = ["part", "machine"]
WHOLE_NUMBERS = ("min_copies", "max_copies", "count")


def build_plant(tables: Tables) -> Plant:
    """The plant, or an InputError with every problem in its tables."""
    if (problems := [*tables.problems, *row_problems(tables)]) or tables.drawing.adrift:
        raise InputError(*problems, *setting_problems(tables))
    types, type_of = tables.machine_types, type_by_member(tables.machine_types)
    routings = tables.routings.assign(machine=respelt(tables.routings["machine"], type_of))
    names = {kind: routings[kind].cat.reorder_categories(sorted(routings[kind].cat.categories)) for kind in KINDS}
    routings = routings.assign(**names)
    demand = _figures(routings.drop_duplicates("part"), "part", "part_demand")
    figures, machines = type_figures(tables.machines, types), _machines(tables)
    whole = {name: {machine: int(n) for machine, n in figures[name].items()} for name in WHOLE_NUMBERS}
    hours = dict.fromkeys(machines, tables.available_hours) if tables.available_hours else {}
    lots = routings[routings["lot_size"].between(1e-9, MAX_FIGURE)] if "lot_size" in routings else routings
    timed = row_hours(tables.routings) if "time" in routings else None
    return Plant(
        name=tables.name,
        pairs=_pairs(routings),
        parts=tables.idle_parts,
        machines=tuple(machines),
        setup_costs=figures["setup_cost"],
        demand=dict.fromkeys(tables.idle_parts, 0.0) | demand if demand else {},
        routes=_routes(routings),
        min_copies=whole["min_copies"],
        max_copies=whole["max_copies"],
        counts=whole["count"],
        machine_types=types,
        loads=loads_of(routings, timed) if timed else {},
        available_hours=hours | figures["available_hours"],
        max_utilisation=tables.max_utilisation,
        move_costs=figures["move_cost"],
        lot_sizes=_of_parts(lots, "lot_size"),
        descriptions=_of_parts(routings, "description"),
        costs=tables.costs,
        current_cells=tables.current_cells,
        current_counts=_counted_areas(tables, whole["count"]),
        trip_time=tables.trip_time,
        forecast=tables.forecast,
        operations=operations_of(routings, timed) if timed else None,
        hall=tables.drawing.hall,
        footprints=tables.drawing.footprints,
        positions=tables.drawing.positions,
        fixed=tables.drawing.fixed,
        **_settings(tables),
    )


def setting_problems(tables: Tables) -> list[str]:
    """What is wrong with the rules in plant.toml, which can be told even while some rows are faulty."""
    demand = {"": 1.0} if tables.routings["demand"].notna().any() else {}
    try:
        if machines := _machines(tables):
            Plant(tables.name, tuple(("", machine) for machine in machines), demand=demand, **_settings(tables))
    except InputError as error:
        return [*error.problems, *tables.drawing.adrift]
    return list(tables.drawing.adrift)


def _counted_areas(tables: Tables, counts: dict[str, int]) -> dict[str, dict[str, int]]:
    """A type's repeated rows in the layout are several machines only where they add up to its count, or are drawn."""
    rows: dict[str, Counter[str]] = defaultdict(Counter)
    type_of, listed = type_by_member(tables.machine_types), set[str]()
    for area, names in tables.layout_rows.items():
        for name in names:
            rows[type_of.get(name, name)][area] += 1
        listed.update(names)
    counts = {**Counter(type_of.get(row.name, row.name) for row in tables.drawing.positions), **counts}
    unnamed = sorted(counts.keys() & rows.keys() & listed)
    return {m: dict(rows[m]) for m in unnamed if 1 < len(rows[m]) < rows[m].total() == counts[m]}


def _pairs(routings: pd.DataFrame) -> tuple[tuple[str, str], ...]:
    parts, machines = (routings[kind].cat for kind in KINDS)
    codes = np.sort(pd.unique(parts.codes.to_numpy(np.int64) * len(machines.categories) + machines.codes.to_numpy()))
    part, machine = np.divmod(codes, len(machines.categories))
    return tuple(zip(parts.categories[part].tolist(), machines.categories[machine].tolist(), strict=True))


def _machines(tables: Tables) -> list[str]:
    type_of = type_by_member(tables.machine_types)
    return sorted({type_of.get(m, m) for m in (*tables.routings["machine"].cat.categories, *tables.idle_machines)})


def _settings(tables: Tables) -> dict[str, Any]:
    return {
        name: getattr(tables, name) for name in ("current_layout", "weight", "shared_machines", "together", "apart")
    }


def _of_parts(routings: pd.DataFrame, column: str) -> dict[str, Any]:
    """Each part's commonest value, and of those the least, so that the order of the rows does not matter."""
    if column not in routings:
        return {}
    counts = routings.groupby(["part", column], observed=True).size()
    ranked = sorted(zip((-counts).tolist(), counts.index.tolist(), strict=True), reverse=True)
    return dict(sorted(dict(entry for _, entry in ranked).items()))


def _figures(frame: pd.DataFrame, key: str, column: str) -> dict[str, float]:
    given = frame[frame[column].notna()]
    return dict(sorted(zip(given[key].tolist(), given[column].tolist(), strict=True)))


def _routes(routings: pd.DataFrame) -> dict[str, tuple[str, ...]]:
    """Each part's machines in order. In a log that is its commonest route, and of those the longest."""
    if routings["sequence"].isna().any():
        return {}
    machines = routings["machine"].cat.categories.tolist()
    part, order, machine = (routings[name].cat.codes.to_numpy(np.int64) for name in ("part", "order", "machine"))
    step = pd.factorize(routings["sequence"], sort=True)[0].astype(np.int64) * len(machines) + machine
    job = part * (order.max() + 2) + order
    rows = np.lexsort((step, job))
    rows = rows[np.append(True, (np.diff(job[rows]) != 0) | (np.diff(step[rows]) != 0))]
    part, order, machine = part[rows], order[rows], machine[rows]
    starts = np.append(True, (np.diff(part) != 0) | (np.diff(order) != 0))
    kept = starts | np.append(True, np.diff(machine) != 0) | (order < 0)  # a log repeats a step for each booking
    stops, edges = machine[kept].tolist(), [*np.flatnonzero(starts[kept]).tolist(), int(kept.sum())]
    seen: dict[int, Counter[tuple[int, ...]]] = defaultdict(Counter)
    for code, start, end in zip(part[starts].tolist(), edges, edges[1:], strict=False):
        seen[code][tuple(stops[start:end])] += 1
    names = routings["part"].cat.categories.tolist()
    usual = {
        names[code]: max((n, len(route), route) for route, n in routes.items())[2] for code, routes in seen.items()
    }
    return {name: tuple(machines[stop] for stop in usual[name]) for name in sorted(usual)}
