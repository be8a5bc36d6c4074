"""The reason in a row without a design: what blocks it, and the nearest value that works.

"It works with" is a promise. Each setting that it lists, changed alone, gives the row a design.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from typing import Any

from cellform.areas import working_cells
from cellform.engine.clock import Clock
from cellform.engine.evidence import Evidence
from cellform.engine.problem import EXCEPTIONAL, VOIDS, Goal, Problem
from cellform.engine.start import find_first_design
from cellform.errors import InputError
from cellform.goals import Ideals, Scenario, largest_acceptable, satisfaction
from cellform.limits import MONEY_LIMITS, Limits, amount_text
from cellform.obstacles import obstacle, require_inputs
from cellform.plant import Plant

OUT_OF_TIME = "Time ran out before a design was found or ruled out. Raise time_limit."
NONE_VIABLE = "No viable layout was found, and none is ruled out. Try fewer cells, or a longer time_limit."


def unmet_levels(
    plant: Plant, scenario: Scenario, caps: tuple[int, int], ideals: Ideals | None, evidence: Evidence, proven: bool
) -> str:
    """For caps on the two objectives that no known design keeps together."""
    weighted, scale = "weighted " * (plant.weight == "demand"), plant.incidence.weight_scale
    most = f"at most {amount_text(caps[0] / scale)}" if caps[0] else "zero"
    asked = f"{most} {weighted}exceptional elements"
    fewest = evidence.incumbent(Goal(EXCEPTIONAL, caps[1])).exceptional  # a cap on voids is never below their PIS
    raised = []
    if scenario.max_exceptional is not None and Decimal(str(scenario.max_exceptional)) * scale < fewest:
        raised.append(f"max_exceptional = {Decimal(fewest) / scale:,f}")
    if (
        ideals
        and (cap := largest_acceptable(scenario.lambda1, ideals.ee_pis, ideals.ee_nis)) is not None
        and cap < fewest
    ):
        raised.append(f"lambda1 = {level_for(fewest, ideals.ee_pis, ideals.ee_nis)}")
    alone, together = (raised, "") if len(raised) == 1 else ([], " and ".join(raised))
    if ideals and (compact := evidence.best(Goal(VOIDS, caps[0]))):
        source = f"λ1 ≥ {scenario.lambda1:g}" if scenario.max_exceptional is None else "as asked"
        asked = f"both {asked} ({source}) and at most {caps[1]:,} voids (λ2 ≥ {scenario.lambda2:g})"
        alone.append(f"lambda2 = {level_for(compact.voids, ideals.ve_pis, ideals.ve_nis)}")
    if not proven:
        works = " or ".join(alone) or together
        return f"No design with {asked} was found in time, and none is ruled out. Raise time_limit, or use {works}."
    sentences = [f"No design has {asked}."]
    sentences += [f"It works with {' or '.join(alone)}."] if alone else []
    sentences += [f"{'Or set' if alone else 'Set'} both {together}."] if together else []
    if ideals and not ideals.proven:
        sentences.append("These limits come from the best ideals found, which are not proven.")
    return " ".join(sentences)


def level_for(value: int, pis: int, nis: int) -> str:
    """The highest level that accepts the value, in as few decimals from two up as accept no greater one."""
    exact = satisfaction(value, pis, nis)
    for decimals in range(2, 7):
        level = float(Fraction(math.floor(exact * 10**decimals), 10**decimals))
        if not exact or largest_acceptable(level, pis, nis) == value:
            break
    return f"{level:g}"


def clashing_limits(plant: Plant, scenario: Scenario, remedies: list[str]) -> str:
    """For limits that are proven impossible although no single one is.

    One level alone is always met, by a design at its ideal. Two levels, or `max_exceptional`, may still be missed.
    """
    rules = " and the together and apart rules" if plant.together or plant.apart else ""
    advice, options = "Loosen more than one of them.", " or ".join(remedies)
    if remedies and scenario.max_exceptional is None and not (scenario.lambda1 and scenario.lambda2):
        advice = f"It works with {options}."
    elif remedies:
        advice = f"There is a layout with {options}, though it may not reach the levels of this row."
    return f"No layout keeps these limits{rules} at once: {', '.join(scenario.limits.describe().values())}. {advice}"


def limit_remedies(plant: Plant, limits: Limits, clock: Clock) -> list[str]:
    """Each change of one limit that gives a design, as far as the time allows to find them."""

    def holds(**changes: Any) -> bool:
        return _has_design(plant, replace(limits, **changes), clock)

    types, money = len(plant.cell_machines), math.ceil(sum(plant.setup_costs.values()) * limits.cells) + 1
    loosest = {
        "max_moves": 2 * types * limits.cells + sum(map(len, plant.current_layout.values())),
        "max_machines": types,
        **dict.fromkeys(MONEY_LIMITS, money),
        "min_machines": 1,
        "min_parts": 1,
    }
    remedies = []
    for name, far in loosest.items():
        if (now := getattr(limits, name)) is not None:
            value = _nearest(lambda value, name=name: holds(**{name: value}), int(now), far)  # type: ignore[misc]
            remedies += [f"{name} = {value:,}"] if value is not None else []
    if (limits.max_investment is not None or limits.only_viable) and not limits.remainder and holds(remainder=True):
        remedies.append("remainder = true")
    if limits.only_viable and holds(only_viable=False):
        remedies.append("only_viable = false")
    if limits.cell_sizes is not None:
        return remedies + ["no cell_sizes"] * holds(cell_sizes=None)
    near = [cells for cells in (len(working_cells(plant)), limits.cells + 1, limits.cells - 1) if cells > 0]
    return remedies + [f"cells = {cells}" for cells in near if holds(cells=cells)][:1]


def _has_design(plant: Plant, limits: Limits, clock: Clock) -> bool:
    try:
        require_inputs(plant, limits)
    except InputError:
        return False
    evidence = Evidence()
    if not clock.expired() and not obstacle(plant, limits):
        find_first_design(Problem(plant, limits), evidence, clock, seed=0)
    return bool(evidence.front)


def _nearest(works: Callable[[int], bool], fails: int, far: int) -> int | None:
    """The value that works and is nearest to one that fails, up to `far`."""
    if far == fails or not works(far):
        return None
    while abs(far - fails) > 1:
        middle = (fails + far) // 2
        fails, far = (fails, middle) if works(middle) else (middle, far)
    return far
