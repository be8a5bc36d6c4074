"""What the advice takes for granted, and what it was not told."""

from collections.abc import Iterator

from cellform.phrases import counted, horizon, money, rounded, some_of
from cellform.planning.advice.floor_space import assumed
from cellform.planning.layouts.assessment import Assessment
from cellform.plant import Plant


def assumptions(proposal: Assessment, today: Assessment | None) -> Iterator[str]:
    """Sentences, with the setting that would replace each guess."""
    plant = proposal.plant
    yield from _machines(plant)
    yield from _hours(proposal)
    if proposal.workload.demand is None:
        yield "Demand is not known, so every part counts the same."
    elif plant.weight != "demand":
        yield 'The search counts every part the same. Set weight = "demand" to favour those in high demand.'
    yield from _trips(proposal)
    if proposal.traffic and proposal.traffic.demand.has_lots:
        trip = f"{rounded(plant.trip_time)} h" if plant.trip_time else "no time, unless trip_time says so"
        period = rounded(proposal.traffic.shop.working_hours)
        yield f"Lead time is in working hours, {period} to a {plant.costs.period or 'period'}. A trip takes {trip}."
    if today is None:
        yield "Today's layout is not known, so neither are the moves or the saving. Give it as current_layout."
    else:
        yield "Today's layout lists no parts, so each is counted in its best cell, and on its shortest route."
        yield from _money(proposal)
    if proposal.investment is None:
        yield "The price of a machine to buy is not known. Give it as setup_cost in the machines table."
    yield from assumed(proposal)


def _machines(plant: Plant) -> Iterator[str]:
    if pooled := [machine for machine in plant.cell_machines if len(plant.machine_types.get(machine, ())) > 1]:
        yield f"Any machine of a type can do all of that type's work: {some_of(pooled, 5)}."
    elif not plant.counts:
        yield "No machines are said to be interchangeable, so any further copy is bought. See [machine_types]."
    if plant.shared_machines:
        stay = "belong to the cell around them" if plant.hall else "stay where they are"
        yield f"Shared machines {stay}, and trips to them count: {some_of(plant.shared_machines, 6)}."
    listed = {machine for held in plant.current_layout.values() for machine in held}
    if listed and (apart := [machine for machine in plant.shared_machines if machine not in listed]):
        yield f"Today's layout has no place for {some_of(apart, 6)}, so every visit there counts as a trip."


def _hours(proposal: Assessment) -> Iterator[str]:
    plant, capacity = proposal.plant, proposal.plant.capacity
    if proposal.workload.hours is None:
        yield "Times are not known, so one machine is taken to be enough for any cell."
        return
    if unknown := [machine for machine in plant.cell_machines if machine not in plant.available_hours]:
        which = "" if len(unknown) == len(plant.cell_machines) else f" for {some_of(unknown, 5)}"
        yield f"available_hours is not known{which}, so one machine is taken to be enough for any cell."
    if len(unknown) < len(plant.cell_machines):
        yield f"A machine can be loaded to {plant.max_utilisation:.0%} of its hours, and work comes evenly."
    short = [
        f"{machine} (needs {capacity.has(machine)}, has {capacity.owned(machine)})"
        for machine in plant.machines
        if capacity.has(machine) > capacity.owned(machine)
    ]
    if short:
        yield f"The plant is short of machines today, which no layout is charged for: {some_of(short, 5)}."


def _trips(proposal: Assessment) -> Iterator[str]:
    plant, unit = proposal.plant, proposal.workload.trip_unit
    if not plant.routes:
        yield "The order of operations is not known, so neither are trips or the flow within a cell."
        return
    carries = {
        "lots": "A trip carries one lot",
        "pieces": "A trip carries one piece",
        "parts": "Each part's route counts once",
    }
    yield f"{carries[unit]}. All trips between areas count the same, and none is counted within an area."
    if unit == "lots" and (missing := sum(not plant.lot_sizes.get(part) for part in plant.parts)):
        yield f"The median lot size stands in for that of {counted(missing, 'part')}."


def _money(proposal: Assessment) -> Iterator[str]:
    costs = proposal.plant.costs
    if (saved := proposal.project.distance_saving) is not None:
        yield f"Shorter distances bring {money(saved, costs)} of the saving, and fewer trips any rest."
    if costs.trip is None and saved is not None:
        yield "A trip between areas costs no more than its distance. To change that, give trip under [costs]."
    elif costs.trip is None:
        yield "The cost of a trip is not known, so there is no saving or payback. Give it as trip under [costs]."
    elif costs.horizon is None:
        yield "No horizon is given under [costs], so the saving does not decide which layout is chosen."
    else:
        yield (
            f"A trip costs {money(costs.trip, costs)}, and the saving counts for {horizon(costs)} without interest. "
            f"The demand is that of one {costs.period or 'period'}. Lead time and stock are not valued."
        )
    if proposal.move_cost is None:
        yield "The cost of moving a machine is not known. Give it as move under [costs], to search for the saving."
