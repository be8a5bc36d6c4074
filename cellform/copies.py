"""How many cells may hold each machine type."""

from cellform.areas import new_machines
from cellform.limits import Limits
from cellform.plant import Plant

Copies = dict[str, tuple[int, int]]


def copy_ranges(plant: Plant, limits: Limits) -> Copies:
    """The least and most copies of each machine. Those that stay together get the range that they have in common.

    With a remainder, a least of one becomes none, unless it is the machine's own. Machines that today's layout lacks
    may also wait there when `max_moves` is too small to place them, so that a new machine never stops the nightly job.
    """
    ranges = {machine: plant.copies_of(machine, limits.copies) for machine in plant.cell_machines}
    for machine, (least, most) in ranges.items():
        if limits.remainder and least == 1 and machine not in plant.min_copies:
            ranges[machine] = 0, most
    new = new_machines(plant)
    if limits.max_moves is not None and limits.max_moves < sum(ranges[machine][0] for machine in new):
        ranges |= {machine: (0, ranges[machine][1]) for machine in new}
    for group in plant.inseparable:
        ranges |= dict.fromkeys(group, (max(ranges[m][0] for m in group), min(ranges[m][1] for m in group)))
    return ranges
