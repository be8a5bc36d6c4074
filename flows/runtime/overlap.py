"""Keeping the runs of one deployment apart.

Prefect's concurrency limit keeps its slot in the database but its lease in the server's memory. So a hard stop holds
the slot for ever, and a restart of the server crashes the run that has it. A lock on a file ends with its process.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Literal

from filelock import FileLock, Timeout
from prefect import get_run_logger
from prefect.runtime import deployment

from cellform.results.files import safe_name

Overlap = Literal["allow", "skip", "wait"]
LOCKS = ".running"
POLL_SECONDS = 3


class Skipped(Exception):
    """The run gave way to one that is still going."""


@contextmanager
def turn(results_folder: Path, overlap: Overlap, while_waiting: Callable[[], None]) -> Iterator[None]:
    """Be this deployment's only run on the folder. Raises Skipped, or whatever `while_waiting` raises."""
    if overlap == "allow":
        yield
        return
    (results_folder / LOCKS).mkdir(exist_ok=True)
    lock = FileLock(results_folder / LOCKS / f"{safe_name(deployment.name or 'run')}.lock")
    if not acquired(lock):
        if overlap == "skip":
            raise Skipped(
                "The run before this one is still going. If that happens often, lower the time limit, "
                "add workers, or run less often."
            )
        get_run_logger().info("Waiting for the run before this one to end.")
        while not acquired(lock, POLL_SECONDS):
            while_waiting()
    try:
        yield
    finally:
        lock.release()


def acquired(lock: FileLock, seconds: float = 0) -> bool:
    """Take the lock if it is free within that time."""
    try:
        lock.acquire(timeout=seconds)
    except Timeout:
        return False
    return True
