"""What all kernels share: their decorators and a random number generator. Numba's internals are used here alone.

No kernel allocates. Python hands it every array, which spares reference counts and much of the time to compile.
"""

import hashlib
import pickle
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from filelock import FileLock
from numba import config, types
from numba.core import caching, serialize
from numba.core.registry import CPUDispatcher

from cellform.cache_files import read_checked, write_checked
from cellform.engine.clock import compiling
from cellform.engine.kernel_cache import cache_folder, source_stamp

Function = TypeVar("Function", bound=Callable[..., Any])
_LONGEST_COMPILE = 300  # seconds


class _Locator(caching._CacheLocator):
    def __init__(self, file: str) -> None:
        self._py_file = file

    @classmethod
    def from_function(cls, _: Callable[..., Any], file: str) -> "_Locator":
        return cls(file)

    def ensure_cache_path(self) -> None:
        """Saving makes the folder."""

    def get_cache_path(self) -> str:
        return str(cache_folder())

    def get_source_stamp(self) -> str:
        return source_stamp(Path(self._py_file))

    def get_disambiguator(self) -> str:
        """It goes into the file's name. An older release's file may name types that no longer load."""
        return self.get_source_stamp()[:12]


class _CacheImplementation(caching.CompileResultCacheImpl):
    _locator_classes: Any = (_Locator,)


class _CheckedFiles:
    """In place of Numba's own, which would run whatever a power cut has left in a file, and raise on a full disk."""

    def __init__(self, stem: Path) -> None:
        self._stem = stem

    def load(self, key: object) -> object:
        content = read_checked(self._path(key))
        stored_key, data = pickle.loads(content) if content else (None, None)
        return data if stored_key == key else None

    def save(self, key: object, data: object) -> None:
        write_checked(self._path(key), serialize.dumps((key, data)))

    def _path(self, key: object) -> Path:
        return Path(f"{self._stem}.{hashlib.sha256(repr((numba.__version__, key)).encode()).hexdigest()[:12]}.nbc")


class _Cache(caching.FunctionCache):
    _impl_class = _CacheImplementation

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file = _CheckedFiles(Path(self.cache_path, self._impl.filename_base))


class _Helper(CPUDispatcher):
    def get_call_template(self, args: Any, kws: Any) -> Any:
        """Numba would compile it again for each constant that it is called with."""
        return super().get_call_template(tuple(map(types.unliteral, args)), kws)


class _Kernel(_Helper):
    def _compile_for_args(self, *args: Any, **kws: Any) -> Any:
        """No clock runs meanwhile. A process that finds another at work on the kernel waits, and then loads it."""
        with compiling(), ExitStack() as held:
            with suppress(OSError, NotImplementedError):  # a full disk, or one without locks
                if folder := cache_folder():
                    held.enter_context(FileLock(folder / f"{self.py_func.__name__}.lock", _LONGEST_COMPILE))
            return super()._compile_for_args(*args, **kws)  # type: ignore[misc]


def _compiled(function: Function, dispatcher: type[_Helper], **options: bool) -> Function:
    if config.DISABLE_JIT:  # type: ignore[attr-defined]
        return function
    options = {"nopython": True, "fastmath": False, "_nrt": False, "no_cfunc_wrapper": True} | options
    compiled: Any = dispatcher(function, targetoptions={"error_model": "numpy", **options})
    if dispatcher is _Kernel and cache_folder():
        compiled._cache = _Cache(function)
    return cast(Function, compiled)


def kernel(function: Function) -> Function:
    """For what Python calls. It releases the GIL."""
    return _compiled(function, _Kernel, nogil=True)


def inlined(function: Function) -> Function:
    """For helpers, which only kernels may call."""
    return _compiled(function, _Helper, forceinline=True, no_cpython_wrapper=True)


def vectorised(function: Function) -> Function:
    """For helpers that loop over all parts. Sums may be reordered, and no value may be infinite."""
    return _compiled(function, _Helper, fastmath=True, no_cpython_wrapper=True)


def in_python(helper: Function) -> Function:
    """A helper as plain Python, for NumPy to apply to whole arrays."""
    return getattr(helper, "py_func", helper)


signed: Callable[[Any], int] = cast(Any, np.int64)
"""For an unsigned index that enters arithmetic in a kernel, which would otherwise give a float."""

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
