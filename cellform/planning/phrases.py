"""Figures and names as they read in a sentence."""

from collections.abc import Sequence

from cellform.limits import amount_text


def counted(amount: float, noun: str) -> str:
    """`1 void`, `1,200 voids`."""
    return f"{amount_text(amount)} {noun}{'s' * (amount != 1)}"


def saved(amount: float, noun: str) -> str:
    """`3 fewer voids`, `1 more void` or `as many voids`, for an amount saved."""
    if amount == 0:
        return f"as many {noun}s"
    return counted(abs(amount), f"{'fewer' if amount > 0 else 'more'} {noun}")


def listed(items: Sequence[str]) -> str:
    """`a, b and c`."""
    return " and ".join([", ".join(items[:-1]), items[-1]]) if len(items) > 1 else "".join(items)


def some_of(items: Sequence[str], most: int) -> str:
    """`a, b and 5 more`."""
    return listed([*items[:most], f"{len(items) - most:,} more"] if len(items) > most else items)


def cell_title(name: str) -> str:
    """`Cell 2`, but `North` as it is."""
    return f"Cell {name}" if name.isdigit() or len(name) == 1 else name


def cell_phrase(name: str) -> str:
    """`cell 2`, but `North` as it is."""
    return name if cell_title(name) == name else f"cell {name}"
