"""The small shop with all that a plant can know, and an outcome for each verdict."""

from cellform.plant import Costs
from tests.planning.shop import DEMAND, SPLIT, TODAY, TWO_SAWS, outcome_of, shop

HOURS = {
    "axle": {"Saw": 10, "Lathe": 50},
    "bolt": {"Saw": 10, "Lathe": 60},
    "case": {"Mill": 60, "Drill": 10},
    "dial": {"Saw": 5, "Mill": 20, "Drill": 10},
    "edge": {"Mill": 10, "Saw": 5, "Drill": 10},
}
LOPSIDED = {"1": ("Saw", "Mill", "Drill"), "2": ("Lathe",)}


def timed_shop(**changes):
    """Its one mill has 90 hours of work in 100, where 85 are usable."""
    known = {
        "loads": {(part, machine): hours for part, route in HOURS.items() for machine, hours in route.items()},
        "available_hours": dict.fromkeys(("Saw", "Lathe", "Mill", "Drill"), 100),
        "machine_types": {"Lathe": ("Lathe 1", "Lathe 2")},
        "current_layout": TODAY,
        "demand": DEMAND,
        "descriptions": {"dial": "=Dial, brass"},
        "costs": Costs(trip=2, move=10, horizon=3),
    }
    return shop(**known | changes)


def outcome_with(verdict):
    return {
        "build": outcome_of(timed_shop(), SPLIT, None, TWO_SAWS),
        "keep today": outcome_of(timed_shop(costs=Costs(trip=2, move=10_000, horizon=3)), SPLIT),
        "no good cells": outcome_of(shop(), LOPSIDED),
    }[verdict]
