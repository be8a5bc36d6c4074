"""From checked tables to a plant."""

from collections import Counter, defaultdict
from typing import Any

import numpy as np
import pandas as pd

from cellform.errors import InputError
from cellform.plant import Plant
from cellform.reading.assembly.plant_tables import Tables
from cellform.reading.checks.rules import row_problems

KINDS = ["part", "machine"]


def build_plant(tables: Tables) -> Plant:
    """The plant, or an InputError with every problem in its tables."""
    if problems := [*tables.problems, *row_problems(tables)]:
        raise InputError(*problems, *setting_problems(tables))
    routings = tables.routings
    names = {kind: routings[kind].cat.reorder_categories(sorted(routings[kind].cat.categories)) for kind in KINDS}
    routings = routings.assign(**names)
    pairs = routings[KINDS].drop_duplicates().sort_values(KINDS)
    demand = _figures(routings.drop_duplicates("part"), "part", "part_demand")
    return Plant(
        name=tables.name,
        pairs=tuple(zip(pairs["part"].tolist(), pairs["machine"].tolist(), strict=True)),
        parts=tables.idle_parts,
        machines=tables.idle_machines,
        setup_costs=_figures(tables.machines, "machine", "setup_cost"),
        demand=dict.fromkeys(tables.idle_parts, 0.0) | demand if demand else {},
        routes=_routes(routings),
        min_copies={name: int(n) for name, n in _figures(tables.machines, "machine", "min_copies").items()},
        max_copies={name: int(n) for name, n in _figures(tables.machines, "machine", "max_copies").items()},
        **_settings(tables),
    )


def setting_problems(tables: Tables) -> list[str]:
    """What is wrong with the rules in plant.toml, which can be told even while some rows are faulty."""
    machines = [*tables.routings["machine"].cat.categories, *tables.idle_machines]
    demand = {"": 1.0} if tables.routings["demand"].notna().any() else {}
    try:
        if machines:
            Plant(tables.name, tuple(("", machine) for machine in machines), demand=demand, **_settings(tables))
    except InputError as error:
        return list(error.problems)
    return []


def _settings(tables: Tables) -> dict[str, Any]:
    return {
        name: getattr(tables, name) for name in ("current_layout", "weight", "shared_machines", "together", "apart")
    }


def _figures(frame: pd.DataFrame | None, key: str, column: str) -> dict[str, float]:
    if frame is None:
        return {}
    given = frame[frame[column].notna()]
    return dict(sorted(zip(given[key].tolist(), given[column].tolist(), strict=True)))


def _routes(routings: pd.DataFrame) -> dict[str, tuple[str, ...]]:
    """Each part's machines in order. In a log that is its commonest route, and of those the longest."""
    if routings["sequence"].isna().any():
        return {}
    machines = routings["machine"].cat.categories.tolist()
    part, order, machine = (routings[name].cat.codes.to_numpy() for name in ("part", "order", "machine"))
    steps = pd.DataFrame({"part": part, "order": order, "sequence": routings["sequence"], "machine": machine})
    steps = steps.drop_duplicates().sort_values(list(steps.columns))
    part, order, machine = (steps[name].to_numpy(dtype=np.int64) for name in ("part", "order", "machine"))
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
