"""How many real machines of a type a layout moves, by arithmetic alone. The search compiles this very function."""


def machines_moved(owned: int, bought: int, needed: int, in_place: int, empty: int, leaving: int) -> int:
    """It equals the count in `Inventory.allocate`, where a machine that must leave anyway is the first to fill a gap.

    Args:
        needed: by all the cells that hold the type.
        in_place: of those, how many stand there already.
        empty: the cells that hold the type, and in whose area none stands. Each must get a real machine.
        leaving: those whose area has no cell that holds the type, the remainder aside.
    """
    real = owned + bought
    staying = max(min(in_place, real - empty), 0)
    return max(leaving, min(needed, real) - staying - bought)
