"""Which workers of a Dask cluster may take jobs: those that have been checked, and are still heard from.

Dask itself waits minutes for a worker that has gone silent, and gives jobs to any that joins.
"""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from flows.runtime.pool import Cancelled, PoolLost

POLL_SECONDS = 0.5
SILENT_SECONDS = 10
PATIENCE_SECONDS = 60

Census = dict[str, tuple[float, int]]
"""For each worker's address, the scheduler's mark of its last heartbeat, and its threads."""


@dataclass
class _Worker:
    heartbeat: float
    threads: int
    silence: float = 0.0  # counted only while the scheduler answers, which may itself be busy
    busy: int = 0
    is_checked: bool = False
    fault: str | None = None

    @property
    def is_fit(self) -> bool:
        return self.is_checked and not self.fault and self.silence <= SILENT_SECONDS


class Workers:
    """`census` asks the scheduler and may raise OSError. `check` prepares a worker, and returns its fault or None."""

    def __init__(self, address: str, census: Callable[[], Census], check: Callable[[str], str | None]) -> None:
        self.address, self._census, self._check = address, census, check
        self._known: dict[str, _Worker] = {}
        self._changed, self._closed = threading.Condition(), threading.Event()
        self._unanswered = self._unstaffed = 0.0  # seconds without the scheduler, and without a fit worker
        self._update(census())

    def start(self) -> dict[str, str]:
        """Wait for the checks of those that are there, and go on watching. Returns their faults."""
        threading.Thread(target=self._watch, name="cellform-workers", daemon=True).start()
        with self._changed:
            while not self._is_lost and any(
                not worker.is_checked and worker.silence <= (SILENT_SECONDS if self.threads() else PATIENCE_SECONDS)
                for worker in self._known.values()
            ):
                self._changed.wait(POLL_SECONDS)
            self._unstaffed = 0
            return self.faults()

    @property
    def _is_lost(self) -> bool:
        return self._unanswered > 2 * SILENT_SECONDS

    def close(self) -> None:
        self._closed.set()

    def faults(self) -> dict[str, str]:
        return {address: worker.fault for address, worker in dict(self._known).items() if worker.fault}

    def threads(self) -> int:
        return sum(worker.threads for worker in dict(self._known).values() if worker.is_fit)

    def busy(self) -> list[str]:
        return [address for address, worker in dict(self._known).items() if worker.is_fit and worker.busy]

    def is_fit(self, address: str) -> bool:
        """Raises Cancelled once this is closed."""
        if self._closed.is_set():
            raise Cancelled
        return (worker := self._known.get(address)) is not None and worker.is_fit and not self._is_lost

    @contextmanager
    def thread(self) -> Iterator[str]:
        """Wait for a free thread, hold it, and give its worker's address. Raises PoolLost or Cancelled."""
        with self._changed:
            while not (free := {a: w for a, w in self._known.items() if self.is_fit(a) and w.busy < w.threads}):
                self._give_up_if_lost()
                self._changed.wait(POLL_SECONDS)
            address = min(free, key=lambda address: free[address].busy / free[address].threads)
            free[address].busy += 1
        try:
            yield address
        finally:
            with self._changed:
                free[address].busy -= 1
                self._changed.notify_all()

    def _give_up_if_lost(self) -> None:
        if self._closed.is_set():
            raise Cancelled
        again = "and run again, or leave out --dask."
        if self._is_lost:
            raise PoolLost(f"The Dask scheduler at {self.address} no longer answers. Restart it {again}")
        if self._unstaffed > PATIENCE_SECONDS:
            raise PoolLost(f"The Dask cluster at {self.address} has no worker left that answers. Start one {again}")

    def _watch(self) -> None:
        while not self._closed.wait(POLL_SECONDS):
            asked = time.monotonic()
            try:
                self._update(self._census())
            except OSError:
                self._unanswered += POLL_SECONDS + min(time.monotonic() - asked, SILENT_SECONDS)

    def _update(self, census: Census) -> None:
        with self._changed:
            for address in census.keys() - self._known.keys():
                self._known[address] = _Worker(*census[address])
                threading.Thread(target=self._admit, args=(address, self._known[address]), daemon=True).start()
            self._known = {address: self._known[address] for address in census}
            for address, worker in self._known.items():
                worker.silence = worker.silence + POLL_SECONDS if census[address][0] == worker.heartbeat else 0
                worker.heartbeat = census[address][0]
            self._unanswered, self._unstaffed = 0, 0 if self.threads() else self._unstaffed + POLL_SECONDS
            self._changed.notify_all()

    def _admit(self, address: str, worker: _Worker) -> None:
        fault = self._check(address)
        with self._changed:
            worker.fault, worker.is_checked = fault, True
            self._changed.notify_all()
