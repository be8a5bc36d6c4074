"""Amounts of money. Every cost and budget is rounded here, once, and is a whole number of millionths from then on."""

from decimal import Decimal

MILLION = 10**6
LARGEST_AMOUNT = 10**15


def millionths(amount: float) -> int:
    return round(Decimal(str(amount)).scaleb(6))


def from_millionths(count: int) -> float:
    return count / MILLION
