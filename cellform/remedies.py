"""The reason in a row without a design: what blocks it, and the nearest value that works."""

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

import numpy as np

from cellform.engine.clock import Clock
from cellform.engine.evidence import Evidence
from cellform.engine.goal import EXCEPTIONAL, VOIDS, Goal
from cellform.engine.problem import Problem
from cellform.engine.start import quick_layout, solve_layout
from cellform.goals import Ideals, Scenario, largest_acceptable, satisfaction
from cellform.limits import Limits, amount_text
from cellform.obstacles import obstacle
from cellform.plant import Plant

OUT_OF_TIME = "Time ran out before a design was found or ruled out. Raise time_limit."


def unmet_levels(
    plant: Plant, scenario: Scenario, caps: tuple[int, int], ideals: Ideals | None, evidence: Evidence, proven: bool
) -> str:
    """For caps on the two objectives that no known design keeps together."""
    weighted, scale = "weighted " * (plant.weight == "demand"), plant.incidence.weight_scale
    most = f"at most {amount_text(caps[0] / scale)}" if caps[0] else "zero"
    exceptional = f"{most} {weighted}exceptional elements"
    fewest = evidence.best(Goal(EXCEPTIONAL, caps[1]))
    assert fewest is not None  # a cap on voids is never below their PIS
    remedies = []
    if scenario.max_exceptional is not None and scenario.max_exceptional * scale < fewest.exceptional:
        remedies.append(f"max_exceptional = {amount_text(fewest.exceptional / scale)}")
    elif ideals:
        remedies.append(f"lambda1 = {_level(fewest.exceptional, ideals.ee_pis, ideals.ee_nis)}")
    asked = exceptional
    if ideals and (compact := evidence.best(Goal(VOIDS, caps[0]))):
        asked = (
            f"both {exceptional} (λ1 ≥ {scenario.lambda1:g}) and at most {caps[1]:,} voids (λ2 ≥ {scenario.lambda2:g})"
        )
        remedies.append(f"lambda2 = {_level(compact.voids, ideals.ve_pis, ideals.ve_nis)}")
    works = " or ".join(remedies)
    if not proven:
        return f"No design with {asked} was found in time, and none is ruled out. Raise time_limit, or use {works}."
    caveat = (
        " These limits come from the best ideals found, which are not proven." if ideals and not ideals.proven else ""
    )
    return f"No design has {asked}. It works with {works}.{caveat}"


def _level(value: int, pis: int, nis: int) -> str:
    """The highest level that accepts the value, in as few decimals from two up as accept no greater one."""
    exact = satisfaction(value, pis, nis)
    for decimals in range(2, 7):
        level = float(Fraction(math.floor(exact * 10**decimals), 10**decimals))
        if not exact or largest_acceptable(level, pis, nis) == value:
            break
    return f"{level:g}"


def clashing_limits(plant: Plant, limits: Limits, clock: Clock) -> str:
    """For limits that are proven impossible although no single one is: each that can be raised alone to work."""
    types, total = len(plant.cell_machines), math.ceil(sum(plant.setup_costs.values()) * limits.cells)
    roomy = {
        "max_moves": 2 * types * limits.cells + sum(map(len, plant.current_layout.values())),
        "max_machines": types,
    }
    remedies = []
    for name, high in (roomy | {"budget": total, "duplication_budget": total}).items():
        if (low := getattr(limits, name)) is not None:
            value = _least(lambda v, name=name: _holds(plant, replace(limits, **{name: v}), clock), int(low), high)  # type: ignore[misc]
            remedies += [f"{name} = {value:,}"] if value is not None else []
    if limits.cell_sizes is not None and _holds(plant, replace(limits, cell_sizes=None), clock):
        remedies.append("no cell_sizes")
    elif limits.cell_sizes is None:
        near = [cells for cells in (len(plant.current_layout), limits.cells + 1, limits.cells - 1) if cells > 0]
        remedies += [f"cells = {n}" for n in near if _holds(plant, replace(limits, cells=n), clock)][:1]
    rules = " and the together and apart rules" if plant.together or plant.apart else ""
    advice = f"It works with {' or '.join(remedies)}." if remedies else "Loosen more than one of them."
    return f"No layout keeps these limits{rules} at once: {', '.join(limits.describe().values())}. {advice}"


def _holds(plant: Plant, limits: Limits, clock: Clock) -> bool:
    if clock.expired() or obstacle(plant, limits):
        return False
    problem = Problem(plant, limits)
    return quick_layout(problem, np.random.default_rng(0)) is not None or solve_layout(problem, clock)[0] is not None


def _least(works: Callable[[int], bool], low: int, high: int) -> int | None:
    if high <= low or not works(high):
        return None
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if works(middle) else (middle, high)
    return high
