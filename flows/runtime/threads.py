"""Work side by side in threads, while the flow's own thread watches for a request to stop."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from contextvars import copy_context
from typing import TypeVar
from uuid import UUID

import httpx
from prefect.client.orchestration import get_client
from prefect.client.schemas.filters import FlowRunFilter
from prefect.states import Cancelled

from cellform.engine import clock

Item = TypeVar("Item")
Value = TypeVar("Value")

WATCH_SECONDS = 1.0
WIND_DOWN_SECONDS = 2.0


def map_in_threads(
    work: Callable[[Item], Value], items: Sequence[Item], threads: int, watch: Callable[[], None]
) -> list[Value]:
    """`work` on each item, at most `threads` at once, within the caller's flow run.

    `watch` is called every second. If it raises, or Ctrl-C or a signal arrives, the running jobs are stopped and given
    a moment to save what they have found.
    """
    executor = ThreadPoolExecutor(threads, "cellform-plant")
    futures = []
    try:
        for item in items:
            futures.append(executor.submit(copy_context().run, work, item))
        while wait(futures, WATCH_SECONDS).not_done:
            watch()
    except BaseException:
        running = [future for future in futures if not future.cancel()]
        clock.STOP.set()
        wait(running, WIND_DOWN_SECONDS)
        raise
    finally:
        executor.shutdown(wait=False)
    return [future.result() for future in futures]


def cancelled_among(flow_run_ids: Sequence[UUID]) -> set[UUID]:
    """The flow runs on which someone has pressed Cancel. Prefect itself acts on that only for deployed runs."""
    wanted = {"id": {"any_": flow_run_ids}, "state": {"type": {"any_": ["CANCELLING", "CANCELLED"]}}}
    with suppress(httpx.HTTPError):  # a server that is restarting must not end the solving
        runs = get_client(sync_client=True).read_flow_runs(flow_run_filter=FlowRunFilter.model_validate(wanted))
        return {run.id for run in runs}
    return set()


def mark_cancelled(flow_run_ids: Sequence[UUID]) -> None:
    """For subflows that are stuck where they cannot stop, and would otherwise show as Running for ever."""
    with suppress(httpx.HTTPError):
        for flow_run_id in flow_run_ids:
            get_client(sync_client=True).set_flow_run_state(flow_run_id, Cancelled(message="Stopped."), force=True)
