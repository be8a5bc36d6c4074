"""What all kernels share: their decorators and a random number generator.

Numba's cache notices a change only in a kernel's own file. After editing a helper that other files call, or a tuple
that they take, delete `__pycache__` here.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from numba import njit

Function = TypeVar("Function", bound=Callable[..., Any])


def _compiled(function: Function, **options: Any) -> Function:
    return cast(Function, njit(cache=True, error_model="numpy", **options)(function))


def kernel(function: Function) -> Function:
    """For entry points, which may allocate. They release the GIL."""
    return _compiled(function, nogil=True)


def inlined(function: Function) -> Function:
    """For helpers in hot loops. They cannot allocate, and so pay nothing for reference counts."""
    return _compiled(function, forceinline=True, _nrt=False)


def vectorised(function: Function) -> Function:
    """For loops over all parts. Sums may be reordered, and no value may be infinite."""
    return _compiled(function, fastmath=True, _nrt=False)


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
