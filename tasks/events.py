"""The events that an automation can notify on. Each has a `message` in its payload, ready to send."""

from contextlib import suppress
from pathlib import Path
from uuid import NAMESPACE_OID, uuid5

import httpx
import pyarrow as pa
from prefect.events import Event
from prefect.runtime import flow_run

from cellform.phrases import some_of
from cellform.planning.advice.reasons import room_elsewhere
from cellform.queueing.shop import Load
from cellform.results.files import slug
from tasks.prefect_internals import post_event
from tasks.records import PlantResult

PLANT_FAILED = "cellform.plant.failed"
RECOMMENDATION_CHANGED = "cellform.recommendation.changed"
STATION_OVERLOADED = "cellform.station.overloaded"
RUN_SKIPPED = "cellform.run.skipped"
LONGEST_MESSAGE = 4_000


def failure_event(run_id: str, result: PlantResult) -> Event | None:
    """If the plant, or one of its scenarios, failed."""
    return _event(PLANT_FAILED, run_id, result.name, result.failure.message) if result.failure else None


def change_event(run_id: str, result: PlantResult) -> Event | None:
    """If the result recommends another layout than the last."""
    if result.changes and result.changes.recommendation_changed and not result.failure:
        return _event(RECOMMENDATION_CHANGED, run_id, result.name, result.changes.summary)
    return None


def overload_event(run_id: str, result: PlantResult, previous: pa.Table | None) -> Event | None:
    """If today's layout overloads a station that it did not in the `previous` result."""

    def overloads(table: pa.Table | None) -> list[Load]:
        rows = table["today_overloads"].drop_null().to_pylist() if table else []
        return [Load(**load) for load in rows[0]] if rows else []

    known = {load.station for load in overloads(previous)}
    new = [str(load) for load in overloads(result.alternatives) if load.station not in known]
    if not new or result.failure or result.outcome is None:
        return None
    limit = f"{result.outcome.plant.max_utilisation:.0%}"
    message = f"Today's layout now loads these above {limit} of their hours: {some_of(new, 10)}."
    remedy = room_elsewhere(result.advice.today) if result.advice and result.advice.today else ()
    return _event(STATION_OVERLOADED, run_id, result.name, " ".join([message, *remedy]))


def skip_event(run_id: str, plants: str, message: str) -> Event:
    """For a run that gave way to the one before it."""
    return _event(RUN_SKIPPED, run_id, plants, message)


class Outbox:
    """Events wait in the results folder until the server has them, so that a later run sends what this one could not.

    An event may so be sent twice. It has the same id both times.
    """

    def __init__(self, results_folder: Path) -> None:
        self._folder = results_folder / ".outbox"

    def keep(self, event: Event) -> None:
        """Hold an event for `send_kept`."""
        with suppress(OSError):  # on a full disk it can still be sent, only not kept
            self._folder.mkdir(exist_ok=True)
            partial = self._folder / f"{event.id}.partial"
            partial.write_text(event.model_dump_json(), "utf-8")
            partial.replace(partial.with_suffix(".json"))

    def withdraw(self, event: Event) -> None:
        """Forget an event."""
        with suppress(OSError):
            (self._folder / f"{event.id}.json").unlink()

    def send(self, event: Event) -> bool:
        """Whether the server took the event. If not, it is kept."""
        try:
            post_event(event)
        except httpx.HTTPError:
            self.keep(event)
            return False
        self.withdraw(event)
        return True

    def send_kept(self) -> None:
        """Send what earlier runs left behind, oldest first."""
        kept = []
        for path in self._folder.glob("*.json"):
            with suppress(OSError, ValueError):  # another run has just sent it
                kept.append(Event.model_validate_json(path.read_bytes()))
        for event in sorted(kept, key=lambda event: event.occurred):
            if not self.send(event):
                return


def _event(name: str, run_id: str, plant: str, message: str) -> Event:
    related = {"prefect.resource.id": f"prefect.flow-run.{flow_run.id}", "prefect.resource.role": "flow-run"}
    return Event.model_validate(
        {
            "id": uuid5(NAMESPACE_OID, ascii((name, run_id, plant))),
            "event": name,
            "resource": {"prefect.resource.id": f"cellform.plant.{slug(plant)}", "prefect.resource.name": plant},
            "related": [related | {"prefect.resource.name": flow_run.name}] if flow_run.id else [],
            "payload": {"plant": plant, "run_id": run_id, "message": message[:LONGEST_MESSAGE]},
        }
    )
