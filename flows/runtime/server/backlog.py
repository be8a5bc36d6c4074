"""Waiting until a server has recorded a run. One that is stopped sooner loses task runs, events and logs."""

import time
from contextlib import suppress
from uuid import UUID

import httpx
from prefect.client.orchestration import get_client
from prefect.client.schemas.filters import FlowRunFilter, TaskRunFilter
from prefect.events.worker import EventsWorker
from prefect.logging.handlers import APILogWorker

from tasks.summary import summarise


def send_queued(seconds: float) -> None:
    """Send the events and logs that Prefect still holds in this process."""
    for worker in (EventsWorker, APILogWorker):
        with suppress(TimeoutError):
            worker.drain_all(timeout=seconds / 2)


def wait_until_recorded(flow_run_id: UUID, seconds: float) -> None:
    """Send what is queued, then wait for the run's last task to appear: the server records them in order."""
    deadline = time.monotonic() + seconds
    this_run = FlowRunFilter.model_validate({"id": {"any_": [flow_run_id]}})
    last_task = TaskRunFilter.model_validate(
        {"name": {"any_": [summarise.task_run_name]}, "state": {"type": {"any_": ["COMPLETED", "FAILED", "CRASHED"]}}}
    )
    send_queued(seconds)
    with suppress(httpx.HTTPError), get_client(sync_client=True) as client:
        while time.monotonic() < deadline:
            if client.read_task_runs(flow_run_filter=this_run, task_run_filter=last_task):
                return
            time.sleep(0.1)
