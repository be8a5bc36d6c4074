"""Manufacturing cell formation: routings in, proven alternatives out."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from cellform.design import Cell, Design
from cellform.errors import InputError
from cellform.goals import Ideals, Scenario
from cellform.limits import Limits
from cellform.outcome import Alternative, Front, Outcome, Result
from cellform.plant import Plant

if TYPE_CHECKING:
    from cellform.reading import read_plant
    from cellform.results import read_results
    from cellform.solving import front, plan_floor, solve, solve_all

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
    "front",
    "plan_floor",
    "read_plant",
    "read_results",
    "solve",
    "solve_all",
]

_LOADED_ON_USE = {
    "read_plant": "reading",
    "read_results": "results",
    "front": "solving",
    "plan_floor": "solving",
    "solve": "solving",
    "solve_all": "solving",
}


def __getattr__(name: str) -> Any:
    """pandas, Arrow, Numba and Pyomo take seconds to import, and most commands need only some of them."""
    if name not in _LOADED_ON_USE:
        raise AttributeError(f"module 'cellform' has no attribute '{name}'")
    return getattr(import_module(f"cellform.{_LOADED_ON_USE[name]}"), name)
