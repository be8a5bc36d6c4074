"""Wall time and cancellation, for Python and for compiled kernels."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Self

import numpy as np

STOP = threading.Event()
"""Set it to end every solve in this process. Each returns what it has found so far."""

_POLL_SECONDS = 0.05


class _Pauses:
    """The time that this process has spent waiting for kernels to compile or load."""

    lock = threading.Lock()
    waiting, since, total = 0, 0.0, 0.0


@contextmanager
def compiling() -> Iterator[None]:
    """Stop every clock of this process."""
    with _Pauses.lock:
        _Pauses.since = _Pauses.since if _Pauses.waiting else time.monotonic()
        _Pauses.waiting += 1
    try:
        yield
    finally:
        with _Pauses.lock:
            _Pauses.waiting -= 1
            _Pauses.total += 0 if _Pauses.waiting else time.monotonic() - _Pauses.since


def now() -> float:
    """Seconds on a clock that stands still while kernels compile."""
    with _Pauses.lock:
        return (_Pauses.since if _Pauses.waiting else time.monotonic()) - _Pauses.total


class Deadline:
    """A moment that compiling puts off. It travels as the seconds left, since the clocks of machines differ."""

    def __init__(self, seconds: float) -> None:
        self._end = now() + seconds

    def __reduce__(self) -> tuple[type["Deadline"], tuple[float]]:
        return Deadline, (self.left(),)

    def left(self) -> float:
        return self._end - now()


class Clock:
    """A time limit. Inside `with`, `alarm[0]` turns 1 when it ends, which is how kernels learn of it.

    `seconds` is the time planned, from which effort is sized. The clock ends after `at_most` where that is sooner.
    """

    def __init__(self, seconds: float, at_most: float | None = None) -> None:
        self.seconds, self._end = seconds, seconds if at_most is None else min(seconds, at_most)
        self.alarm = np.zeros(1, dtype=np.int64)
        self._start = now()
        self._closed = threading.Event()

    def elapsed(self) -> float:
        return now() - self._start

    def left(self) -> float:
        return 0.0 if STOP.is_set() else max(0.0, self._end - self.elapsed())

    def expired(self) -> bool:
        return self.left() <= 0

    def end(self) -> None:
        self._end = 0.0

    def __enter__(self) -> Self:
        threading.Thread(target=self._watch, name="cellform-clock", daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._closed.set()

    def _watch(self) -> None:
        while not self.expired() and not self._closed.wait(min(_POLL_SECONDS, self.left() + 1e-4)):
            pass
        self.alarm[0] = 1
