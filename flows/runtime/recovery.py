"""Finding runs whose process died, and saying so on the server and in the results folder.

A run keeps a note in the results folder, and holds the lock beside it. A note with a free lock is a dead run's.
"""

import json
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any
from uuid import UUID

import httpx
from filelock import FileLock
from prefect.client.orchestration import get_client
from prefect.client.schemas.filters import FlowRunFilter, TaskRunFilter
from prefect.client.schemas.objects import FlowRun, State, StateType
from prefect.exceptions import ObjectNotFound, TerminationSignal
from prefect.states import Cancelled, Crashed

from cellform.results.store import Store, new_run_id
from flows.runtime.overlap import LOCKS, MISSED, acquired
from tasks.views import record_failed_run

DIED = "Its process ended without warning, as after kill -9, a power cut or too little memory. Nothing was published."
UNFINISHED = {"state": {"type": {"any_": ["PENDING", "RUNNING", "CANCELLING"]}}}


@contextmanager
def alive(store: Store, flow_run_id: UUID, run_id: str, plants: Sequence[str]) -> Iterator[None]:
    """Show other runs that this one lives. A signal leaves the note, as only the server knows what it meant."""
    note = _note(store, flow_run_id)
    note.parent.mkdir(exist_ok=True)
    signalled = False
    try:
        with FileLock(note.with_suffix(".lock")):
            note.write_text(json.dumps({"run_id": run_id, "plants": [str(Path(p).absolute()) for p in plants]}))
            try:
                yield
            except TerminationSignal:
                signalled = True
                raise
            finally:
                if not signalled:
                    _remove(note)
    finally:
        if not signalled:
            _remove(note.with_suffix(".lock"))


def close_dead_runs(store: Store) -> None:
    """Mark the folder's dead runs Crashed, and note on their plants that they failed."""
    for note in (store.folder / LOCKS).glob("*.json"):
        with suppress(OSError, httpx.HTTPError):  # the note stays for the next run
            lock = FileLock(note.with_suffix(".lock"))
            if acquired(lock):
                try:
                    _close_noted(store, note)
                finally:
                    lock.release()
                _remove(note.with_suffix(".lock"))


def close_abandoned_runs(deployment_ids: Sequence[UUID]) -> None:
    """For a runner that is starting: no run of its deployments is alive, unless its note says so."""
    wanted = FlowRunFilter.model_validate(UNFINISHED | {"deployment_id": {"any_": deployment_ids}})
    for run in _all_pages(get_client(sync_client=True).read_flow_runs, flow_run_filter=wanted):
        if _note(_store_of(run), run.id).exists():
            close_dead_runs(_store_of(run))
        elif _crashed(run.id):
            record_crash(run, DIED)


def close_missed_runs(deployment_ids: Sequence[UUID]) -> int:
    """For a runner that is starting: cancel all overdue scheduled runs but the last, and return their number."""
    client, due = get_client(sync_client=True), {"next_scheduled_start_time": {"before_": datetime.now(UTC)}}
    wanted = due | {"deployment_id": {"any_": deployment_ids}, "state": {"type": {"any_": ["SCHEDULED"]}}}
    overdue = _all_pages(client.read_flow_runs, flow_run_filter=FlowRunFilter.model_validate(wanted))
    missed = sorted((run for run in overdue if "auto-scheduled" in run.tags), key=lambda run: run.expected_start_time)[
        :-1
    ]
    for run in missed:
        client.set_flow_run_state(run.id, Cancelled(name="Missed", message=MISSED), force=True)
    return len(missed)


def record_crash(run: FlowRun, reason: str) -> None:
    """Note on a run's plants that it crashed."""
    store = _store_of(run)
    if _note(store, run.id).exists():
        close_dead_runs(store)
    else:
        run_id = new_run_id(run.start_time or run.expected_start_time)
        record_failed_run(store, run_id, run.parameters.get("plants", ()), reason)


def _close_noted(store: Store, note: Path) -> None:
    with suppress(ValueError, KeyError):  # it died while writing the note
        crashed, noted = _crashed(UUID(note.stem)), json.loads(note.read_bytes())
        if crashed:
            record_failed_run(store, noted["run_id"], noted["plants"], DIED)
    note.unlink()


def _crashed(flow_run_id: UUID) -> bool:
    """End a dead run, its subflows and their tasks on the server. False if it was meant to end."""
    client = get_client(sync_client=True)
    try:
        run = client.read_flow_run(flow_run_id)
    except ObjectNotFound:  # it ran on another server
        return True
    cancelled = run.state_type in (StateType.CANCELLING, StateType.CANCELLED)
    end = Cancelled if cancelled else Crashed
    children = FlowRunFilter.model_validate({"parent_flow_run_id": {"any_": [flow_run_id]}})
    family = [*_all_pages(client.read_flow_runs, flow_run_filter=children), run]
    for member in family:
        if member.state and not member.state.is_final():
            state: State = end(message=DIED)
            client.set_flow_run_state(member.id, state, force=True)
    tasks = TaskRunFilter.model_validate(UNFINISHED | {"flow_run_id": {"any_": [member.id for member in family]}})
    for task in _all_pages(client.read_task_runs, task_run_filter=tasks):
        client.set_task_run_state(task.id, end(message=DIED), force=True)
    return not cancelled


def _all_pages(read: Callable[..., Sequence[Any]], **filters: object) -> list[Any]:
    """The server gives at most 200 runs at once."""
    found: list[Any] = []
    while page := read(**filters, offset=len(found)):
        found += page
    return found


def _store_of(run: FlowRun) -> Store:
    return Store(Path(run.parameters.get("out", "results")).expanduser().absolute())


def _note(store: Store, flow_run_id: UUID) -> Path:
    return store.folder / LOCKS / f"{flow_run_id}.json"


def _remove(path: Path) -> None:
    with suppress(OSError):  # on Windows, while another run looks at it
        path.unlink()
