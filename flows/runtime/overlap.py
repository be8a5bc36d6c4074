"""Keeping the runs of one deployment apart.

Prefect's concurrency limit keeps its slot in the database but its lease in the server's memory. So a hard stop holds
the slot for ever, and a restart of the server crashes the run that has it. A lock on a file ends with its process.
"""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Literal

from filelock import FileLock, Timeout
from prefect import get_run_logger
from prefect.runtime import deployment, flow_run

from cellform.results.files import safe_name

Overlap = Literal["allow", "skip", "wait"]
LOCKS = ".running"
POLL_SECONDS, NOTING_SECONDS, LATE_SECONDS = 3, 0.5, 60
MISSED = "It fell due during an outage. One run catches up for all that did."


class Skipped(Exception):
    """The run gave way to one that is still going."""


class Missed(Exception):
    """The run fell due during an outage, and another has caught up for it."""


@contextmanager
def turn(results_folder: Path, overlap: Overlap, while_waiting: Callable[[], None]) -> Iterator[None]:
    """Be this deployment's only run on the folder. Raises Skipped, Missed or what `while_waiting` raises."""
    if overlap == "allow":
        yield
        return
    (results_folder / LOCKS).mkdir(exist_ok=True)
    name = safe_name(deployment.name or "run")
    lock, began = FileLock(results_folder / LOCKS / f"{name}.lock"), results_folder / LOCKS / f"{name}.began"
    if not acquired(lock, NOTING_SECONDS):
        if overlap == "skip":
            _give_way_if_missed(began)
            raise Skipped(
                "The run before this one is still going. If that happens often, lower the time limit, "
                "add workers, or run less often."
            )
        get_run_logger().info("Waiting for the run before this one to end.")
        while not acquired(lock, POLL_SECONDS):
            while_waiting()
    try:
        if overlap == "skip":
            _give_way_if_missed(began)
            began.write_text(str(time.time()))
        yield
    finally:
        lock.release()


def _give_way_if_missed(began: Path) -> None:
    """A run that began long after this one fell due has read all that this one would."""
    with suppress(OSError, ValueError):
        if (
            flow_run.scheduled_start_time.timestamp() + LATE_SECONDS
            < float(began.read_text())
            <= time.time() + LATE_SECONDS
        ):
            raise Missed(MISSED)


def acquired(lock: FileLock, seconds: float = 0) -> bool:
    """Take the lock if it is free within that time."""
    try:
        lock.acquire(timeout=seconds)
    except Timeout:
        return False
    return True
