"""What all kernels share: their decorators and a random number generator."""

import numpy as np
from numba import njit

kernel = njit(nogil=True, cache=True, error_model="numpy")
"""For entry points, which may allocate. They release the GIL."""

inlined = njit(cache=True, error_model="numpy", forceinline=True, _nrt=False)
"""For helpers in hot loops. They cannot allocate, and so pay nothing for reference counts."""

vectorised = njit(cache=True, error_model="numpy", fastmath=True, _nrt=False)
"""For loops over all parts. Sums may be reordered, and no value may be infinite."""

HUGE = 2**62
"""Stands for "no limit" or "no design" inside the engine, where values must be integers. It never leaves it."""

_MULTIPLIER = np.uint64(6364136223846793005)
_INCREMENT = np.uint64(1442695040888963407)


@inlined
def below(state: np.ndarray, count: int) -> int:
    """A random integer in [0, count), from the high bits of a 64-bit congruential generator."""
    state[0] = state[0] * _MULTIPLIER + _INCREMENT
    return (np.int64(state[0] >> np.uint64(33)) * count) >> 31  # type: ignore[return-value]


@inlined
def accepts(state: np.ndarray, change: float, temperature: float) -> bool:
    """The Metropolis rule."""
    if change <= 0:
        return True
    return change < 15 * temperature and below(state, 1 << 30) < np.exp(-change / temperature) * (1 << 30)


@inlined
def tolerated_rise(state: np.ndarray, temperature: float) -> float:
    """The same rule, drawn before the change is known: a change up to this is accepted."""
    return -temperature * np.log((below(state, 1 << 30) + 1) / (1 << 30))


def random_state(generator: np.random.Generator) -> np.ndarray:
    return generator.integers(2**63, size=1, dtype=np.uint64)
