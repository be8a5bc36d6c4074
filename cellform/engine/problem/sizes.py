"""The limits on how many machines a cell holds: `min_machines`, `max_machines`, `cell_sizes` and `only_viable`.

Every cell holds from `Shop.smallest` to `Shop.largest` machines, and at most `Shop.room[s]` cells hold s or more.
"""

from typing import Any

import numpy as np

from cellform.engine.compiled import in_python, inlined
from cellform.engine.problem.shop import Shop
from cellform.limits import Limits


def size_limits(limits: Limits, machines: int) -> dict[str, Any]:
    places = np.array(limits.places(machines))
    room = (places[:, None] >= np.arange(2 * machines + 2)).sum(axis=0)
    smallest = max(int(limits.min_machines), 1 + limits.only_viable)
    return {"smallest": smallest, "largest": int(places.max()), "room": room}


def places(shop: Shop) -> np.ndarray:
    """[cell]: the most machines in it, largest first."""
    return (shop.room[1:, None] > np.arange(shop.cells)).sum(axis=0)


def scarce_sizes(shop: Shop) -> dict[int, int]:
    """For the sizes that not every cell may reach, how many may. Models need a row for each."""
    return {size: int(shop.room[size]) for size in range(2, shop.largest + 1) if shop.room[size] < shop.room[size - 1]}


def with_small_cell(shop: Shop, size: int) -> Shop:
    """The same, but with a cell of at most this size."""
    return shop._replace(
        room=np.where(np.arange(len(shop.room)) > size, np.minimum(shop.room, shop.cells - 1), shop.room)
    )


def fitting_sets(shop: Shop, sets: np.ndarray) -> np.ndarray:
    """[set]: whether it could be a cell."""
    return in_python(size_fits)(shop, sets @ shop.width[:-1])  # type: ignore[return-value]


@inlined
def size_fits(shop: Shop, size: int) -> bool:
    return (shop.smallest <= size) & (size <= shop.largest)


@inlined
def sizes_fit(shop: Shop, sizes: np.ndarray, growth: int) -> bool:
    """Whether the cells fit side by side, where each may still gain so many machines."""
    uneven = shop.room[shop.largest] < shop.cells
    for cell in range(shop.cells):
        if sizes[cell] > shop.largest or sizes[cell] + growth < shop.smallest:
            return False
        reaching = 0
        for rival in range(shop.cells if uneven else 0):
            reaching += sizes[rival] >= sizes[cell]
        if reaching > shop.room[sizes[cell]]:
            return False
    return True
