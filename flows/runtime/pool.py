"""The one bounded pool that every plant's jobs run on."""

import math
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any, Protocol

from prefect.task_runners import ThreadPoolTaskRunner

from cellform.engine import clock
from cellform.reading import TransientError
from cellform.solving import usable_cores
from cellform.solving.schedule import JOB_OVERHEAD

COMPILER_SECONDS = 0.7


class Cancelled(Exception):
    """The work was stopped by Ctrl-C, a signal, or Cancel in the UI."""


class PoolLost(TransientError):
    """No job can be run any more."""


class Pending(Protocol):
    """The future of a task."""

    def add_done_callback(self, fn: Callable[[Any], Any]) -> None: ...

    def result(self) -> Any: ...


class Runner(Protocol):
    """Prefect's task runners, as far as a pool uses them."""

    def submit(self, task: Any, parameters: dict[str, Any]) -> Pending: ...


class Pool:
    """A task runner of `size` workers, lent to plants in shares.

    A plant's time limit is wall time, so its jobs must never queue behind another plant's. It holds its share from its
    first job to its last, and keeps no more jobs than that in flight.
    """

    def __init__(
        self, runner: Runner, size: int, overhead: float = JOB_OVERHEAD, patience: float | None = None
    ) -> None:
        self.runner, self.size = runner, size
        self.overhead = overhead  # the seconds that starting one job costs
        self.patience = patience  # how long past a plant's time limit its jobs are waited for; None is for ever
        self.closed = False
        self._free, self._expected = size, set[str]()
        self._changed = threading.Condition()

    def expect(self, plants: Iterable[str]) -> None:
        """Say which plants may ask for a share, so that the first does not take every worker."""
        with self._changed:
            self._expected.update(plants)

    def withdraw(self, plant: str) -> None:
        """Say that a plant will not ask."""
        with self._changed:
            self._expected.discard(plant)

    @contextmanager
    def share(self, plant: str, while_waiting: Callable[[], None]) -> Iterator[int]:
        """Wait for a free worker, and hold an even share of the free ones. `while_waiting` may raise to give up."""
        while not (workers := self._take(plant)):
            while_waiting()
        try:
            yield workers
        finally:
            with self._changed:
                self._free += workers
                self._changed.notify_all()

    def _take(self, plant: str) -> int:
        with self._changed:
            if not self._changed.wait_for(lambda: self._free, timeout=0.2):
                return 0
            workers = math.ceil(self._free / len(self._expected | {plant}))
            self._expected.discard(plant)
            self._free -= workers
            return workers


@contextmanager
def thread_pool(workers: int | None) -> Iterator[Pool]:
    """Threads of this process. The kernels and HiGHS release the GIL."""
    size, running = workers or usable_cores(), ExitStack()
    running.callback(clock.STOP.clear)
    # Spare threads: the job of a plant that was cancelled alone runs on, and must not hold up the next plant.
    pool = Pool(running.enter_context(ThreadPoolTaskRunner[object](max_workers=2 * size)), size)
    try:
        yield pool
    finally:
        pool.closed = True
        clock.STOP.set()
        closing = threading.Thread(target=running.close, daemon=True)
        closing.start()
        while closing.is_alive():
            before = clock.now()
            closing.join(COMPILER_SECONDS)
            if clock.now() == before:  # it stands still while a job waits for the compiler, where it cannot stop
                break
