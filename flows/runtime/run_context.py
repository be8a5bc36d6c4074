"""What the plants of one run share.

It travels in a context variable. As a flow parameter it would be sent to the server, and to Dask with every task.
"""

import time
from contextvars import ContextVar
from dataclasses import dataclass, field
from uuid import UUID

import pyarrow as pa

from cellform.engine import clock
from flows.runtime.pool import Pool
from flows.runtime.watcher import Watcher
from tasks.cache import Cache
from tasks.events import Outbox
from tasks.records import PlantResult, Source


@dataclass
class RunContext:
    """`sources`, `previous` (the last good rows), `subflows` (those now running) and `results` are by plant name."""

    run_id: str
    pool: Pool
    cache: Cache
    outbox: Outbox
    watcher: Watcher
    sources: dict[str, Source]
    previous: dict[str, pa.Table]
    started: float = field(default_factory=time.monotonic)
    subflows: dict[str, UUID] = field(default_factory=dict)
    cancelled_plants: set[str] = field(default_factory=set)
    results: dict[str, PlantResult] = field(default_factory=dict)

    def is_cancelled(self, plant: str) -> bool:
        """Whether this plant, or the whole run, is to stop."""
        return clock.STOP.is_set() or self.pool.closed or plant in self.cancelled_plants


_CURRENT: ContextVar[RunContext] = ContextVar("run_context")


def enter(run: RunContext) -> None:
    """Make `run` current for this thread's context."""
    _CURRENT.set(run)


def current() -> RunContext:
    """The run that this subflow belongs to."""
    return _CURRENT.get()
