"""From the lists under [sweep] to scenarios."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import fields, replace
from itertools import product
from typing import Any, TypeVar

from cellform.areas import working_cells
from cellform.cell_counts import SMALL_CELL, cell_counts, natural_count
from cellform.errors import InputError
from cellform.goals import Method, NisKind, Scenario, labels
from cellform.limits import Limits
from cellform.obstacles import obstacle, require_all_inputs
from cellform.plant import Plant
from cellform.saving_inputs import missing_for_saving
from cellform.settings import Settings, Sweep, copies_range

MAX_SCENARIOS = 20_000
SMALL_PLANT = 30  # machine types
USUAL_LEVELS = (1.0, 0.95, 0.9, 0.8)
SECOND_LEVEL, MOST_SECOND_LOOKS = 0.94, 6
T = TypeVar("T")
_SWEPT_LIMITS = [field.name for field in fields(Limits) if field.name != "cell_sizes"]


def plan_scenarios(plant: Plant, settings: Settings) -> tuple[list[Scenario], list[str]]:
    """The distinct scenarios, and a note for each default that was chosen."""
    sweep = settings.sweep
    cells, notes = _cell_counts(plant, sweep)
    given: dict[str, Iterable[Any]] = {name: getattr(sweep, name) for name in _SWEPT_LIMITS}
    given |= {"cells": cells, "copies": map(copies_range, sweep.copies)}
    options = {name: distinct for name, values in given.items() if (distinct := list(dict.fromkeys(values)))}
    twice = not (sweep.cells or sweep.cell_sizes or sweep.remainder)
    methods: list[Method] = _distinct(sweep.method, "aspiration")
    levels = {method: _levels(sweep, method, notes) for method in methods}
    kinds: list[NisKind] = _distinct(sweep.nis, "worst")
    count = math.prod(map(len, options.values())) * len(kinds)
    count *= sum(len(one) * len(two) for one, two in levels.values())
    if count > MAX_SCENARIOS:
        raise InputError(f"The sweep makes {count:,} scenarios, and the limit is {MAX_SCENARIOS:,}. Shorten its lists.")
    limits = [_limits(sweep, dict(zip(options, values, strict=True))) for values in product(*options.values())]
    if twice and 2 * count <= MAX_SCENARIOS:
        limits += dict.fromkeys(
            replace(each, remainder=True, min_machines=max(each.min_machines, 2)) for each in limits
        )
        notes[0] += " Each is also tried with a remainder, where rarely used machines and odd parts may stay."
    scenarios = [
        Scenario(each, lambda1, lambda2, method, nis)
        for each in limits
        for method in levels
        for nis, lambda1, lambda2 in product(kinds, *levels[method])
    ]
    if not sweep.method:
        lowest, nis = [min(some) for some in levels["aspiration"]], "worst" if "worst" in kinds else kinds[0]
        able = (each for each in limits if not missing_for_saving(plant, each))
        scenarios += [Scenario(each, lowest[0], lowest[1], "saving", nis) for each in able]
    return scenarios, notes


def reserve_scenarios(settings: Settings, scenarios: Iterable[Scenario]) -> list[Scenario]:
    """What to try if none of the planned ones pays: the `saving` rows that the plant gained, without their levels."""
    gained = (each for each in scenarios if each.method == "saving" and not settings.sweep.method)
    return [replace(each, lambda1=0.0, lambda2=0.0) for each in gained if each.lambda1 or each.lambda2]


def second_look(plant: Plant, settings: Settings, scenarios: Sequence[Scenario]) -> list[Scenario]:
    """What to try before saying `no good cells`: viable layouts with a remainder, in natural numbers of cells too.

    The limits on money, size and moves stay. Where only viable layouts were asked for, the others are tried as well,
    so that there is one to show.
    """
    sweep, asked = settings.sweep, list(dict.fromkeys(scenario.limits for scenario in scenarios))
    natural = [] if sweep.cell_sizes or sweep.max_moves else cell_counts(plant, 2)
    wanted = []
    for each, cells in [*product(asked, natural), *((each, each.cells) for each in asked)]:
        copies = (1, cells) if sweep.max_investment and not sweep.copies else each.copies
        remainder = each.remainder or not (sweep.remainder or sweep.max_moves)
        wanted.append(replace(each, cells=cells, copies=copies, remainder=remainder, only_viable=True))
    found = [Scenario(each, SECOND_LEVEL) for each in dict.fromkeys(wanted) if each not in asked][:MOST_SECOND_LOOKS]
    if all(each.only_viable for each in asked):
        found.append(Scenario(replace(min(asked, key=lambda each: each.cells), only_viable=False), SECOND_LEVEL))
    return found


def blocked_limits(plant: Plant, scenarios: Sequence[Scenario]) -> list[str]:
    """Why some of the limits cannot hold, by arithmetic alone. Raises InputError where none of them can."""
    limits = list(dict.fromkeys(scenario.limits for scenario in scenarios))
    require_all_inputs(plant, scenarios)
    names = labels([each.describe() for each in limits])
    reasons = {name: obstacle(plant, each) for name, each in zip(names, limits, strict=True)}
    if all(reasons.values()):
        raise InputError(*dict.fromkeys(filter(None, reasons.values())))
    return [f"No design is possible with {name}: {reason}" for name, reason in reasons.items() if reason]


def _limits(sweep: Sweep, values: dict[str, Any]) -> Limits:
    """Where investment is limited, that decides the copies, unless the sweep gives them too."""
    copies = (1, values["cells"] if sweep.max_investment else 1)
    return Limits(cell_sizes=sweep.cell_sizes or None, **{"copies": copies} | values)


def _distinct(values: Iterable[T], default: T) -> list[T]:
    return list(dict.fromkeys(values)) or [default]


def _in_words(values: Sequence[float]) -> str:
    *others, last = (f"{value:g}" for value in values)
    return f"{', '.join(others)} and {last}" if others else last


def _cell_counts(plant: Plant, sweep: Sweep) -> tuple[list[int], list[str]]:
    if sweep.cells or sweep.cell_sizes:
        return _distinct(sweep.cells, len(sweep.cell_sizes)), []
    today = len(working_cells(plant))
    if today and sweep.max_moves:
        return [today], [f"No number of cells was given, so it stays at today's {today}. Choose with --cells."]
    machines = len(plant.cell_machines)
    most = min(len(plant.inseparable), len(plant.parts))
    least_copies = min((copies_range(copies)[0] for copies in sweep.copies), default=1)
    needed = math.ceil(machines * least_copies / max(sweep.max_machines, default=machines))
    least = min(most, max(2, needed, *map(len, plant.apart)))
    if today or machines <= SMALL_PLANT:
        usual = today or round(machines / SMALL_CELL)
        step = max(1, usual // 5)
        first = min(most, max(least, usual - step))
        near = (count for count in (first, first + step, first + 2 * step) if count <= most)
        counts = sorted({*near, *(cell_counts(plant, 1, least, most) if natural_count(plant) or not today else ())})
    else:
        counts = cell_counts(plant, 3, least, most)
    return counts, [f"No number of cells was given, so this tries {_in_words(counts)}. Choose with --cells."]


def _levels(sweep: Sweep, method: Method, notes: list[str]) -> tuple[list[float], list[float]]:
    """Each method gets its alternatives from the level of its second objective, so that one is swept by default."""
    levels = {"lambda1": sweep.lambda1, "lambda2": sweep.lambda2}
    swept = "lambda2" if method == "strict" else "lambda1"
    if not levels[swept] and not (method == "strict" and sweep.lambda1):
        levels[swept] = USUAL_LEVELS
        notes.append(f"No {swept} was given, so {method} tries {_in_words(USUAL_LEVELS)}. Choose with --{swept}.")
    return _distinct(levels["lambda1"], 0.0), _distinct(levels["lambda2"], 0.0)
