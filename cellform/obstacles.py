"""Limits that cannot hold, explained by arithmetic alone, before any solving."""

import math
from collections.abc import Iterable, Iterator

from cellform.areas import working_cells
from cellform.copies import Copies, copy_ranges
from cellform.errors import InputError
from cellform.goals import Scenario
from cellform.limits import Limits, amount_text
from cellform.measures.money import MOST_STEPS, at_least, millionths, tariff
from cellform.plant import Plant
from cellform.saving_inputs import missing_for_saving


def require_all_inputs(plant: Plant, scenarios: Iterable[Scenario]) -> None:
    """Refuse a limit or a method that needs an input which the plant lacks."""
    for limits, is_saving in dict.fromkeys((each.limits, each.method == "saving") for each in scenarios):
        require_inputs(plant, limits)
        if is_saving and (problems := missing_for_saving(plant, limits)):
            raise InputError(*problems)


def require_inputs(plant: Plant, limits: Limits) -> None:
    """Refuse a limit that needs an input which the plant lacks."""
    unpriced = [machine for machine in plant.cell_machines if machine not in plant.setup_costs]
    remedy = "Give a machines table (machine, setup_cost)"
    if unpriced and plant.setup_costs:
        remedy = f"Add one for {_some(unpriced)} to the machines table"
    problems = [
        f"{name} needs each machine's setup cost. {remedy}, or drop {name}."
        for name in priced_limits(limits)
        if unpriced
    ]
    if priced_limits(limits) and not tariff(plant.setup_costs, plant.cell_machines, limits.cells).is_exact:
        problems.append(
            f"The setup costs have too many digits to keep {priced_limits(limits)[0]} exactly: all copies together "
            f"may come to {MOST_STEPS:.0e} times the costs' smallest digit. Round the costs, for example to cents."
        )
    unscheduled = [machine for machine in plant.cell_machines if machine not in plant.available_hours]
    if limits.max_investment is not None and plant.loads and unscheduled:
        problems.append(
            f"max_investment sets loads against hours, and {_some(unscheduled)} has none. Set available_hours to one "
            "machine's hours in the period that the routings cover."
        )
    if limits.max_moves is not None and not working_cells(plant):
        problems.append("max_moves needs today's layout. Set current_layout to a table (machine, cell), or drop it.")
    if problems:
        raise InputError(*problems)


def priced_limits(limits: Limits) -> list[str]:
    """The names of the limits that need costs."""
    budgets = [name for name in ("budget", "duplication_budget") if getattr(limits, name) is not None]
    return budgets + ["max_investment"] * bool(limits.max_investment)


def _some(machines: list[str]) -> str:
    return f'"{machines[0]}"' + f" (and {len(machines) - 1} more)" * (len(machines) > 1)


def obstacle(plant: Plant, limits: Limits) -> str | None:
    """Why no design can keep the limits, and what would help. None does not promise that a design exists."""
    copies = copy_ranges(plant, limits)
    checks = _cells, _least_sizes, _viable_cells, _places, _money, _rules
    found = [text for check in checks for text in check(plant, limits, copies)]
    return " ".join(found) or None


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def _cells(plant: Plant, limits: Limits, copies: Copies) -> Iterator[str]:
    cells, parts = limits.cells, len(plant.parts)
    fillable = sum(copies[group[0]][1] for group in plant.inseparable)
    if cells > parts:
        yield f"{cells} cells each need a part, and the plant has {parts}. Lower cells to {min(parts, fillable)}."
    elif cells > fillable:
        most = max(math.ceil(cells / len(plant.inseparable)), limits.copies[1] + 1)
        yield (
            f"{cells} cells each need a machine, and the machines can fill only {fillable}. Lower cells to {fillable}, "
            f"or allow copies {limits.copies[0]}:{most}."
        )
    machine = max(copies, key=lambda name: copies[name][0])
    least = copies[machine][0]
    if least > cells:
        whose = "each machine" if least == limits.copies[0] else f'"{machine}"'
        yield (
            f"{least} copies of {whose} do not fit in {_count(cells, 'cell')}, as a cell holds one. "
            f"Raise cells to {least}, or lower the minimum copies to {cells}."
        )


def _places(plant: Plant, limits: Limits, copies: Copies) -> Iterator[str]:
    types, needed = len(copies), sum(least for least, _ in copies.values())
    places = limits.places(types)
    if sum(places) >= needed or any(least > limits.cells for least, _ in copies.values()):
        return
    load = _count(types, "machine type") if needed == types else f"the {needed} machines that the minimum copies need"
    if limits.cell_sizes is None:
        yield (
            f"{_count(limits.cells, 'cell')} of at most {_count(places[0], 'machine')} cannot hold {load}. "
            f"Raise max_machines to {math.ceil(needed / limits.cells)}, or cells to {math.ceil(needed / places[0])}."
        )
    else:
        settings = "cell_sizes" if places == limits.cell_sizes else "cell_sizes and max_machines"
        yield (
            f"Cells of at most {'/'.join(map(str, places))} machines cannot hold {load}. "
            f"Raise {settings} to give {needed} places in all."
        )


def _least_sizes(plant: Plant, limits: Limits, copies: Copies) -> Iterator[str]:
    cells, parts, largest = limits.cells, len(plant.parts), min(limits.places(len(copies)))
    placeable = sum(min(most, cells) for _, most in copies.values())
    if cells <= parts < cells * limits.min_parts:
        yield (
            f"{_count(cells, 'cell')} of at least {limits.min_parts} parts need {cells * limits.min_parts}, and the "
            f"plant has {parts}. Lower min_parts to {parts // cells}."
        )
    if limits.min_machines > largest:
        yield (
            f"A cell needs {limits.min_machines} machines, and one can hold only {largest}. "
            f"Lower min_machines to {largest}."
        )
    elif cells <= placeable < cells * limits.min_machines:
        yield (
            f"{_count(cells, 'cell')} of at least {limits.min_machines} machines need {cells * limits.min_machines}, "
            f"and the copies allow {placeable}. Lower min_machines to {placeable // cells}."
        )


def _viable_cells(plant: Plant, limits: Limits, copies: Copies) -> Iterator[str]:
    if not limits.only_viable:
        return
    most = {
        machine: plant.capacity.cells_served(machine) if limits.max_investment == 0 else limits.cells
        for machine in copies
    }
    placeable = sum(min(asked, most[machine], limits.cells) for machine, (_, asked) in copies.items())
    if limits.cells < 2:
        yield "A viable layout has at least two cells. Raise cells to 2."
    elif min(limits.places(len(copies))) < 2 or placeable < 2 * limits.cells:
        yield "A viable cell has two kinds of machine, and these limits leave a cell only one. Set only_viable = false."


def _money(plant: Plant, limits: Limits, copies: Copies) -> Iterator[str]:
    """A machine in the remainder is paid for once."""
    price = {machine: millionths(plant.setup_costs.get(machine, 0)) for machine in copies}
    groups = [
        (sum(price[m] for m in group), max(copies[group[0]][0], 1), copies[group[0]][1]) for group in plant.inseparable
    ]
    first_copies = sum(price.values())
    spares = sorted(cost for cost, least, most in groups for _ in range(min(most, limits.cells) - least))
    empty = max(limits.cells - sum(least for _, least, _ in groups), 0)
    needed = sum(cost * least for cost, least, _ in groups) + sum(spares[:empty])
    what = "one of each machine" if needed == first_copies else "the copies that these limits require"
    served = {machine: plant.capacity.cells_served(machine) for machine in copies}
    lacking = {machine: least - served[machine] for machine, (least, _) in copies.items() if least > served[machine]}
    for name, least, bought in (
        ("budget", needed, what),
        ("duplication_budget", needed - first_copies, what),
        (
            "max_investment",
            sum(price[machine] * count for machine, count in lacking.items()),
            "the copies to be bought",
        ),
    ):
        amount = getattr(limits, name)
        if name == "max_investment" and amount == 0 and lacking:
            machine = next(iter(lacking))
            yield (
                f'Nothing may be bought, but "{machine}" must stand in {_count(copies[machine][0], "cell")} and the '
                f"plant has {served[machine]}. Lower its minimum copies, or allow an investment."
            )
        elif amount is not None and millionths(amount) < least:
            yield (
                f"A {name.replace('_', ' ')} of {amount_text(amount)} does not pay for {bought}. "
                f"Raise {name} to {amount_text(at_least(least))}."
            )


def _rules(plant: Plant, limits: Limits, copies: Copies) -> Iterator[str]:
    largest = max(limits.places(len(copies)))
    for group in plant.inseparable:
        least, most = copies[group[0]]
        if least > most:
            yield f"{', '.join(group)} must stay together, but their copies cannot be equal. Allow each {least} copies."
        if len(group) > largest and least:
            yield (
                f"{', '.join(group)} must stay together, but a cell holds at most {largest}. "
                f"Raise {'cell_sizes' if limits.cell_sizes else 'max_machines'} to {len(group)}."
            )
    for group in plant.apart:
        needed = sum(copies[machine][0] for machine in group)
        if needed > limits.cells:
            yield f"{', '.join(group)} must stay apart, which takes {needed} cells. Raise cells to {needed}."
