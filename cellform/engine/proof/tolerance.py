"""The allowance for floating-point error in a bound."""

ABSOLUTE_TOLERANCE = 1e-6
RELATIVE_TOLERANCE = 1e-10


def tolerance(magnitude: float) -> float:
    """How far a float bound is lowered before it meets an integer. `magnitude` sums its terms' absolute values."""
    return ABSOLUTE_TOLERANCE + RELATIVE_TOLERANCE * magnitude
