"""The log of `cellform serve`: a line when a run starts, and one when it ends."""

import sys
import threading
from collections.abc import Sequence
from datetime import datetime
from uuid import UUID

import httpx
from prefect.client.orchestration import get_client
from prefect.client.schemas.filters import FlowRunFilter
from prefect.client.schemas.objects import FlowRun, StateType
from prefect.client.schemas.sorting import FlowRunSort

from cellform.results.terminal import printable
from flows.runtime import recovery

POLL_SECONDS = 5
RECENT_RUNS = 30


class RunLog:
    """It asks the server, so that it also sees runs that crash or never start. Earlier runs are left out."""

    def __init__(self, deployments: dict[UUID, str]) -> None:
        self._deployments, self._client, self._lock = deployments, get_client(sync_client=True), threading.Lock()
        self._out, self._answering = sys.stdout, True
        self._running: set[UUID] = set()
        self._ended = {run.id for run in self._recent() if run.state and run.state.is_final()}

    def follow(self, stop: threading.Event) -> None:
        """Report until told to stop."""
        while not stop.wait(POLL_SECONDS):
            self.report()

    def report(self, *, record_crashes: bool = True) -> None:
        """Print what has happened since the last call."""
        with self._lock:
            try:
                runs = {run.id: run for run in self._recent()}
                if older := list(self._running - runs.keys()):
                    runs |= {run.id: run for run in self._read({"id": {"any_": older}})}
            except httpx.HTTPError:
                self._note_server(answering=False)
                return
            self._note_server(answering=True)
            for run in reversed(runs.values()):
                if run.id not in self._ended:
                    self._report(run, record_crashes)

    def _report(self, run: FlowRun, record_crashes: bool) -> None:
        assert run.state and run.deployment_id
        name = self._deployments[run.deployment_id]
        if run.state.is_final():
            self._ended.add(run.id)
            self._running.discard(run.id)
            if record_crashes and run.state_type == StateType.CRASHED:
                recovery.record_crash(run, run.state.message or recovery.DIED)
            took = f" after {seconds:,.0f} s" if (seconds := run.total_run_time.total_seconds()) >= 1 else ""
            self._say(run.state.timestamp, f"{name}  {run.state.name}{took}. {run.state.message or ''}")
        elif run.state.is_running() and run.id not in self._running:
            self._running.add(run.id)
            self._say(run.state.timestamp, f"{name}  Started.")

    def _note_server(self, *, answering: bool) -> None:
        if answering != self._answering:
            self._answering = answering
            self._say(datetime.now(), f"The Prefect server {'answers again' if answering else 'does not answer'}.")

    def _recent(self) -> Sequence[FlowRun]:
        return self._read({"state": {"type": {"not_any_": ["SCHEDULED"]}}})

    def _read(self, wanted: dict[str, object]) -> Sequence[FlowRun]:
        ours = FlowRunFilter.model_validate(wanted | {"deployment_id": {"any_": list(self._deployments)}})
        return self._client.read_flow_runs(
            flow_run_filter=ours, sort=FlowRunSort.EXPECTED_START_TIME_DESC, limit=RECENT_RUNS
        )

    def _say(self, when: datetime, text: str) -> None:
        line = f"{when.astimezone():%Y-%m-%d %H:%M:%S}  {' '.join(text.strip().splitlines())}"
        print(printable(line), file=self._out, flush=True)
