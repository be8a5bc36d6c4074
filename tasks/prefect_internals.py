"""Every use of a part of Prefect that its documentation does not promise. Read it again before raising the bound."""

import asyncio
import atexit
import threading
import time
from collections.abc import Sequence
from contextlib import AbstractContextManager, suppress
from datetime import datetime
from typing import Any

import httpx
from prefect.client.orchestration import get_client
from prefect.context import TagsContext
from prefect.events import Event
from prefect.events.clients import get_events_client
from prefect.events.worker import EventsWorker, ProcessPoolForwardingEventsClient
from prefect.logging.handlers import APILogWorker
from starlette.types import ASGIApp

WEBSOCKET_SECONDS = EXIT_SECONDS = 10
BATCH_SECONDS, BATCH_EVENTS = 1.0, 200


def without_tags() -> AbstractContextManager[Any]:
    """Tasks in the block inherit no tags. A tag on a task costs a call to the server, for its concurrency limit."""
    return TagsContext(current_tags=set())


def server_app(*, with_services: bool) -> ASGIApp:
    """The Prefect server. Its services schedule runs and fire automations."""
    from prefect.server.api.server import create_app

    return create_app(ephemeral=not with_services, final=True)


def first_due(cron: str, timezone: str) -> datetime:
    """By the server's own reading of a schedule. Raises ValueError or IndexError if it never falls due."""
    from prefect.server.schemas.schedules import CronSchedule

    return asyncio.run(CronSchedule(cron=cron, timezone=timezone).get_dates(n=1))[0]


def send_queued(seconds: float) -> None:
    """Send the events and logs that Prefect still holds in this process."""
    for worker in (EventsWorker, APILogWorker):
        with suppress(TimeoutError):
            worker.drain_all(timeout=seconds / 2)
    _flush_fallbacks(seconds / 2)


def post_event(event: Event) -> None:
    """Unlike `emit_event`, this needs no websocket, and raises httpx.HTTPError unless the server has the event."""
    get_client(sync_client=True).request("POST", "/events", json=_payload([event]))


def choose_event_transport() -> bool:
    """Whether websockets reach the server. If not, events and task runs go by HTTP from now on."""

    async def connect() -> None:
        async with asyncio.timeout(WEBSOCKET_SECONDS), get_events_client(reconnection_attempts=0):
            pass

    while _fallbacks:
        _fallbacks.pop().close()
    try:
        asyncio.run(connect())
    except Exception:  # Prefect raises a bare Exception for a handshake that fails
        _fallbacks.append(_HttpEvents())
        EventsWorker.set_client_override(ProcessPoolForwardingEventsClient, event_queue=_fallbacks[-1])
        return False
    EventsWorker.set_client_override(None)
    return True


class _HttpEvents:
    """Posts events in batches, and keeps a batch until the server has taken it.

    Prefect emits only through its own kinds of client, so this stands in for the queue of the one that forwards.
    """

    def __init__(self) -> None:
        self._events: list[Event] = []
        self._client = get_client({}, sync_client=True)  # not the flow run's, which closes with it
        self._closed = threading.Event()
        threading.Thread(target=self._keep_sending, daemon=True).start()

    def put(self, item: tuple[str, Event]) -> None:
        self._events.append(item[1])

    def flush(self, seconds: float) -> None:
        """Wait up to that long for what is left to be sent."""
        deadline = time.monotonic() + seconds
        while self._events and time.monotonic() < deadline:
            time.sleep(0.05)

    def close(self) -> None:
        self._closed.set()

    def _keep_sending(self) -> None:
        while not self._closed.wait(BATCH_SECONDS):
            with suppress(httpx.HTTPError):
                while batch := self._events[:BATCH_EVENTS]:
                    self._client.request("POST", "/events", json=_payload(batch))
                    del self._events[: len(batch)]


_fallbacks: list[_HttpEvents] = []


@atexit.register
def _flush_fallbacks(seconds: float = EXIT_SECONDS) -> None:
    for fallback in _fallbacks:
        fallback.flush(seconds)


def _payload(events: Sequence[Event]) -> list[dict[str, Any]]:
    return [event.model_dump(mode="json") for event in events]
