"""What was understood, in a few lines, so that a misreading is seen at a glance."""

from collections import Counter
from collections.abc import Mapping

from cellform.names import natural_order
from cellform.plant import Plant
from cellform.reading.sources.grid import counted, quoted

PARTS_SHOWN, MACHINES_SHOWN, STOPS_SHOWN = 4, 6, 10


def understood(plant: Plant, unused_columns: Mapping[str, tuple[str, ...]]) -> list[str]:
    """A few parts with their routes, the busiest machines, each type's load, and the columns that were not used."""
    users = Counter(machine for _, machine in plant.pairs)
    busiest = sorted(users, key=lambda machine: (-users[machine], natural_order(machine)))[:MACHINES_SHOWN]
    return [
        "Some parts, as read:",
        *(f"  {line}" for line in _parts(plant)),
        "Busiest machines: " + ", ".join(f"{machine} ({counted(users[machine], 'part')})" for machine in busiest) + ".",
        *_machines(plant),
        *(f"Columns not used in {source}: {quoted(list(headers), 20)}." for source, headers in unused_columns.items()),
    ]


def _parts(plant: Plant) -> list[str]:
    parts = sorted(plant.parts, key=natural_order)
    shown = {parts[index * len(parts) // PARTS_SHOWN]: list[str]() for index in range(PARTS_SHOWN)}
    for part, machine in plant.pairs:
        if part in shown:
            shown[part].append(machine)
    lines = []
    for part, machines in shown.items():
        stops = list(plant.routes.get(part, machines))
        route = (" > " if part in plant.routes else ", ").join(
            stops[:STOPS_SHOWN] + ["..."] * (len(stops) > STOPS_SHOWN)
        )
        facts = [plant.descriptions[part]] if part in plant.descriptions else []
        facts += [
            f"{name} {of[part]:,.12g}"
            for name, of in (("demand", plant.demand), ("lot", plant.lot_sizes))
            if part in of
        ]
        about = f" ({', '.join(facts)})" if facts else ""
        lines.append(f"{part}{about}: {route or 'no machine'}")
    return lines


def _machines(plant: Plant) -> list[str]:
    if not (plant.loads or plant.counts or plant.machine_types):
        return []
    capacity = plant.capacity
    loads = {machine: capacity.load(machine) for machine in plant.machines}
    columns = {
        "Machine type": {machine: machine + " (shared)" * (machine in plant.shared_machines) for machine in loads}
    }
    if plant.loads:
        columns["Load, h"] = {machine: f"{float(load):,.1f}" for machine, load in loads.items()}
    if plant.loads and plant.available_hours:
        needed = {machine: capacity.needed(machine) for machine in loads}
        columns["Needed"] = {machine: "" if count is None else f"{count:,}" for machine, count in needed.items()}
    columns["Owned"] = {machine: f"{capacity.owned(machine):,}" for machine in loads}
    machines = sorted(loads, key=lambda machine: (-loads[machine], natural_order(machine)))
    rows = [list(columns), *([column[machine] for column in columns.values()] for machine in machines)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join(
            [row[0].ljust(widths[0]), *(text.rjust(width) for text, width in zip(row[1:], widths[1:], strict=True))]
        )
        for row in rows
    ]
