"""The events that an automation can notify on. Each has a `message` in its payload, ready to send."""

from prefect.events import emit_event

from tasks.artifacts import slug
from tasks.records import PlantResult

PLANT_FAILED = "cellform.plant.failed"
RECOMMENDATION_CHANGED = "cellform.recommendation.changed"
LONGEST_MESSAGE = 4_000


def announce_failure(run_id: str, result: PlantResult) -> None:
    """Emit `PLANT_FAILED` if the plant, or one of its scenarios, failed."""
    if result.failure:
        _emit(PLANT_FAILED, run_id, result.name, result.failure.message)


def announce_change(run_id: str, result: PlantResult) -> None:
    """Emit `RECOMMENDATION_CHANGED` if the result, now published, recommends another layout than the last."""
    if result.changes and result.changes.recommendation_changed and not result.failure:
        _emit(RECOMMENDATION_CHANGED, run_id, result.name, result.changes.summary)


def _emit(event: str, run_id: str, plant: str, message: str) -> None:
    resource = {"prefect.resource.id": f"cellform.plant.{slug(plant)}", "prefect.resource.name": plant}
    emit_event(event, resource, payload={"plant": plant, "run_id": run_id, "message": message[:LONGEST_MESSAGE]})
