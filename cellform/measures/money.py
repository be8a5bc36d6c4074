"""Amounts of money. Every cost and budget is rounded here, once, and is a whole number of millionths from then on."""

import math
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import NamedTuple

MILLION = 10**6
LARGEST_AMOUNT = 10**15
MOST_STEPS = 2**61


def millionths(amount: float) -> int:
    return round(Decimal(str(amount)).scaleb(6))


def from_millionths(count: int) -> float:
    return count / MILLION


def at_least(count: int) -> float:
    """An amount of so many millionths, or the next that a float can hold."""
    amount = from_millionths(count)
    return amount if millionths(amount) >= count else math.nextafter(amount, math.inf)


class Tariff(NamedTuple):
    """Costs as the engine adds them: whole multiples of `step` millionths, with 0 for one that is unknown."""

    prices: dict[str, int]
    step: int
    is_exact: bool

    def buys(self, amount: float) -> int:
        """The greatest sum of prices that the amount pays for."""
        return millionths(amount) // self.step


def tariff(costs: Mapping[str, float], machines: Iterable[str], copies: int) -> Tariff:
    """The step is the costs' greatest common divisor, unless so many copies of all would then pass `MOST_STEPS`."""
    whole = {machine: millionths(costs.get(machine, 0)) for machine in machines}
    divisor, needed = math.gcd(*whole.values()) or 1, -(-sum(whole.values()) * (copies + 1) // MOST_STEPS)
    step = max(divisor, needed)
    return Tariff({machine: cost // step for machine, cost in whole.items()}, step, step == divisor)
