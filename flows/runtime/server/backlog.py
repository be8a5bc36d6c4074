"""Waiting until a server has recorded a run. One that is stopped sooner loses task runs, events and logs."""

import time
from contextlib import suppress
from uuid import UUID

import httpx
from prefect.client.orchestration import get_client
from prefect.client.schemas.filters import FlowRunFilter, TaskRunFilter

from tasks.prefect_internals import send_queued
from tasks.summary import summarise

FIRST_PAUSE_SECONDS, LONGEST_PAUSE_SECONDS = 0.1, 2.0


def wait_until_recorded(flow_run_id: UUID, sending_seconds: float, recording_seconds: float) -> bool:
    """Send what is queued, then wait for the run's last task to appear: the server records them in order."""
    this_run = FlowRunFilter.model_validate({"id": {"any_": [flow_run_id]}})
    last_task = TaskRunFilter.model_validate(
        {"name": {"any_": [summarise.task_run_name]}, "state": {"type": {"any_": ["COMPLETED", "FAILED", "CRASHED"]}}}
    )
    send_queued(sending_seconds)
    deadline, pause = time.monotonic() + recording_seconds, FIRST_PAUSE_SECONDS
    with suppress(httpx.HTTPError), get_client(sync_client=True) as client:
        while not client.read_task_runs(flow_run_filter=this_run, task_run_filter=last_task):
            if time.monotonic() + pause > deadline:
                return False
            time.sleep(pause)
            pause = min(1.2 * pause, LONGEST_PAUSE_SECONDS)
        return True
    return False
