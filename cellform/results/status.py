"""How fresh each plant's published result is: its date, and why a later run failed. status.json keeps this."""

import json
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from cellform.errors import InputError
from cellform.results.store import Store
from cellform.results.tables import WHOLE_PLANT

STATUS_FILE = "status.json"


@dataclass(frozen=True)
class RunFailure:
    """A run that gave a plant no new result."""

    run_id: str
    reason: str

    @property
    def date(self) -> str:
        """When it started, in words."""
        return date_in_words(self.run_id)


@dataclass(frozen=True)
class PlantStatus:
    """`run_id` is that of the published rows, or None if there never were any. `failure` is later than those."""

    plant: str
    run_id: str | None
    failure: RunFailure | None = None

    @property
    def date(self) -> str | None:
        """Of the published rows, in words."""
        return date_in_words(self.run_id) if self.run_id else None

    @property
    def warning(self) -> str | None:
        """What to say before the failure's reason."""
        if self.failure is None:
            return None
        if self.run_id is None:
            return f"The run of {self.failure.date} failed, and there is no earlier result."
        return f"A later run, on {self.failure.date}, failed. This is the result of {self.date}."


def date_in_words(run_id: str) -> str:
    """Such as `Sunday 1 March 2026, 02:00 UTC`. Text that is no run id comes back as it is."""
    started = _started(run_id)
    return f"{started:%A} {started.day} {started:%B %Y, %H:%M} UTC" if started else run_id


def plant_statuses(folder: str | Path, failures: Mapping[str, RunFailure] | None = None) -> dict[str, PlantStatus]:
    """Every plant of a results folder's top level, and those that the last run tried for the first time in vain.

    Args:
        failures: by plant, those that are not on record yet.
    """
    store = Store(folder)
    published, last = _published(store), store.run_ids()[-1:]
    known = [*_recorded(store.folder).items(), *_failures_of(store, last).items(), *(failures or {}).items()]
    statuses = {plant: PlantStatus(plant, run_id) for plant, run_id in published.items()}
    for plant, failure in sorted(known, key=lambda entry: entry[1].run_id):
        if failure.run_id > published[plant] if plant in published else [failure.run_id] >= last:
            statuses[plant] = PlantStatus(plant, published.get(plant), failure)
    return dict(sorted(statuses.items()))


def failures_in(store: Store, run_id: str) -> dict[str, RunFailure]:
    """The plants that failed in a stored run.

    An input that could not be read has no sure name, so its failure goes to the plants that came from that path before.
    """
    rows = store.run(run_id).alternatives.select(["plant", "scenario", "status", "reason"]).to_pylist()
    reasons: dict[str, list[str]] = {}
    for row in rows:
        if row["status"] == "failed":
            where = "" if row["scenario"] == WHOLE_PLANT else f"{row['scenario']}: "
            reasons.setdefault(row["plant"], []).append(f"{where}{row['reason']}")
    sources, tried = store.record(run_id).get("plants", {}), {row["plant"] for row in rows}
    failures: dict[str, RunFailure] = {}
    for plant, lines in reasons.items():
        source = sources.get(plant, {})
        unread = [source["path"]] if "path" in source and not source.get("input_hashes") else []
        names = set(plants_from(store, unread)) - (tried - {plant})
        failures |= dict.fromkeys(names or [plant], RunFailure(run_id, "\n".join(lines)))
    return failures


def plants_from(store: Store, paths: Iterable[str | Path]) -> list[str]:
    """The published plants that were read from these paths, or from the plant folders in them."""
    wanted = {_plant_folder(path) for path in paths}
    published, sources = _published(store) if wanted else {}, {}
    for run_id in set(published.values()):
        with suppress(OSError, ValueError, InputError):  # a run that was removed by hand
            sources[run_id] = store.record(run_id).get("plants", {})
    origins = {plant: sources.get(run_id, {}).get(plant, {}).get("path") for plant, run_id in published.items()}
    return [plant for plant, path in origins.items() if path and wanted & {(own := _plant_folder(path)), own.parent}]


def status_bytes(statuses: Mapping[str, PlantStatus]) -> bytes:
    """The content of status.json."""

    def run(run_id: str | None) -> dict[str, object]:
        started = _started(run_id) if run_id else None
        return {"run_id": run_id, "started": started.isoformat() if started else None}

    plants = {
        name: run(status.run_id)
        | {"later_failure": run(failure.run_id) | {"reason": failure.reason} if (failure := status.failure) else None}
        for name, status in statuses.items()
    }
    return (json.dumps({"plants": plants}, indent=2, ensure_ascii=False) + "\n").encode(errors="backslashreplace")


def _published(store: Store) -> dict[str, str]:
    rows = store.newest().alternatives
    return dict(zip(rows["plant"].to_pylist(), rows["run_id"].to_pylist(), strict=True))


def _failures_of(store: Store, run_ids: list[str]) -> dict[str, RunFailure]:
    """Its own tables speak for a run that was killed before it wrote status.json, or is older than that file."""
    with suppress(OSError, ValueError, InputError):
        return failures_in(store, run_ids[0]) if run_ids else {}
    return {}


def _recorded(folder: Path) -> dict[str, RunFailure]:
    with suppress(OSError, ValueError, LookupError, TypeError, AttributeError):  # absent, or damaged by hand
        plants = json.loads((folder / STATUS_FILE).read_bytes())["plants"]
        failures = {name: entry["later_failure"] for name, entry in plants.items()}
        return {name: RunFailure(str(it["run_id"]), str(it["reason"])) for name, it in failures.items() if it}
    return {}


def _started(run_id: str) -> datetime | None:
    with suppress(ValueError):
        return datetime.strptime(run_id.partition("-")[0], "%Y%m%dT%H%M%SZ").replace(tzinfo=UTC)
    return None


def _plant_folder(path: str | Path) -> Path:
    return Path(path).parent if Path(path).name.lower() == "plant.toml" else Path(path)
