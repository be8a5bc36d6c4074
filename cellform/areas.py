"""What a layout table says of the plant's areas."""

from collections.abc import Collection, Mapping

from cellform.names import natural_order
from cellform.plant import REMAINDER, Plant

NamedLayout = Mapping[str, Collection[str]]


def working_cells(plant: Plant, layout: NamedLayout | None = None) -> dict[str, tuple[str, ...]]:
    """The cells of a layout, by default today's, in order of name.

    It leaves out the remainder, the shared machines, and cells that hold nothing else.
    """
    layout = plant.current_layout if layout is None else layout
    shared = {name for machine in plant.shared_machines for name in (machine, *plant.machine_types.get(machine, ()))}
    held = {name: set(layout[name]) - shared for name in sorted(layout, key=natural_order)}
    return {name: tuple(sorted(machines)) for name, machines in held.items() if machines and name != REMAINDER}


def new_machines(plant: Plant) -> tuple[str, ...]:
    """The machines for which today's layout has no place, not even in its remainder. None without such a layout."""
    placed = {machine for held in plant.current_layout.values() for machine in held}
    return tuple(machine for machine in plant.cell_machines if placed and machine not in placed)
