"""Loose limits, and a tighter value for each. A new limit is added here."""

from cellform import Limits

LOOSE = Limits(cells=2, copies=(1, 2), remainder=True)
TIGHTER = {
    "max_machines": 2,
    "cell_sizes": (3, 2),
    "copies": (1, 1),
    "budget": 40,
    "duplication_budget": 0,
    "max_moves": 0,
    "remainder": False,
    "min_machines": 2,
    "min_parts": 2,
    "max_investment": 0,
    "only_viable": True,
}
