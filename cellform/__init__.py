"""Manufacturing cell formation: routings in, proven alternatives out."""

from cellform.design import Cell, Design
from cellform.errors import InputError
from cellform.goals import Ideals, Scenario
from cellform.limits import Limits
from cellform.outcome import Alternative, Front, Outcome, Result
from cellform.plant import Plant

__all__ = [
    "Alternative",
    "Cell",
    "Design",
    "Front",
    "Ideals",
    "InputError",
    "Limits",
    "Outcome",
    "Plant",
    "Result",
    "Scenario",
]
