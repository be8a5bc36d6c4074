"""Figures and names as they read in a sentence."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from cellform.costs import Costs
from cellform.limits import amount_text
from cellform.plant import REMAINDER

_MONTHS = {"year": 12, "quarter": 3, "month": 1}
_WEEKS_IN_A_MONTH = 365.25 / 12 / 7


def counted(amount: float, noun: str) -> str:
    """`1 void`, `1,200 voids`."""
    return f"{amount_text(amount)} {noun}{'s' * (amount != 1)}"


def saved(amount: float, noun: str) -> str:
    """`3 fewer voids`, `1 more void` or `as many voids`, for an amount saved."""
    if amount == 0:
        return f"as many {noun}s"
    return counted(abs(amount), f"{'fewer' if amount > 0 else 'more'} {noun}")


def percent(share: float) -> str:
    """`78%`, but never `0%` or `100%` for a share that is neither."""
    text = f"{share:.0%}".replace("-0%", "0%")
    return "under 1%" if text == "0%" and share > 0 else "over 99%" if text == "100%" and share < 1 else text


def rounded(amount: float) -> str:
    """`44,680` or `12.5`: decimals only where they matter."""
    return amount_text(round(amount, 0 if abs(amount) >= 100 else 2) + 0.0)


def estimate(amount: float) -> str:
    """`131`, `7.5` or `0.25`: no more digits than a simulation can vouch for."""
    return f"{amount:,.0f}" if amount >= 10 else amount_text(float(f"{amount:.2g}"))


def money(amount: float, costs: Costs) -> str:
    """`€56,100` for a sign, `56,100 EUR` for a name, and else the bare amount."""
    currency, text = costs.currency, rounded(amount)
    text += "0" * (text[-2:-1] == ".")  # cents have two digits
    if currency and not currency[-1].isalpha() and currency[-1] != ".":
        return "-" * text.startswith("-") + currency + text.removeprefix("-")
    return " ".join(filter(None, (text, currency)))


def horizon(costs: Costs) -> str:
    """`3 years`, or `3 periods`."""
    return counted(costs.horizon or 0, costs.period or "period")


def duration(periods: float, costs: Costs) -> str:
    """So many periods as one would say them: `18 months`, `3.2 years` or `5 weeks`."""
    if costs.period not in _MONTHS:
        return counted(round(periods, 1 if costs.period and periods >= 1 else 2), costs.period or "period")
    months = periods * _MONTHS[costs.period]
    if months >= 24:
        return counted(round(months / 12, 1), "year")
    if months >= 2:
        return counted(round(months), "month")
    return counted(math.ceil(months * _WEEKS_IN_A_MONTH), "week")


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
    """`cell 2` and `the remainder`, but `North` as it is."""
    if name == REMAINDER:
        return "the remainder"
    return name if cell_title(name) == name else f"cell {name}"


def new_area(name: str) -> str:
    """What to call the new area of a cell whose name is that of one of today's."""
    return f"New area for {name}"


def cell_site(name: str, area: str | None) -> str:
    """`, where Turning is today`, unless the cell is in a new area or keeps its area's name."""
    return "" if area in (None, name, new_area(name)) else f", where {cell_phrase(area or '')} is today"


def station_text(station: Mapping[str, Any]) -> str:
    """`2 × Lathe (Lathe 1; 1 to buy; 91% busy, overloaded)`, from a `Station`'s fields or its stored entry."""
    machine, count, busy = station["machine"], station["count"], station["utilisation"]
    notes = [
        "" if list(station["names"]) == [machine] else listed(station["names"]),
        f"{station['bought']} to buy" * bool(station["bought"]),
        "" if busy is None else f"{busy:.0%} busy" + ", overloaded" * station["overloaded"],
    ]
    return f"{count} × " * (count > 1) + machine + f" ({'; '.join(filter(None, notes))})" * any(notes)
