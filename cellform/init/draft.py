"""Reading routings, and writing a plant.toml for them."""

import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from cellform.errors import InputError
from cellform.init import guesses
from cellform.init.plant_toml import TABLES, Entry, plant_toml
from cellform.plant import Plant
from cellform.reading import build_plant, ingest_patiently, load_settings
from cellform.reading.plant_file import SETTINGS_FILE, settings_file
from cellform.settings import Overrides, Settings, Source, Sweep

INTRODUCTIONS = {
    "": "Written by `cellform init`. Each comment gives the reason for a guess: correct those that are wrong.",
    "columns": "Recognised by their headers. Naming them keeps a later export from being read otherwise.",
    "machine_types": "Machines that can do each other's work. Split a list where they differ in size or accuracy.",
    "sweep": "What to try. Each list multiplies the scenarios.",
}
_FARTHEST_UP = 2
_TIMES = {"run_time", "duration"}


@dataclass(frozen=True)
class Draft:
    """The settings for `file`, which is not written yet."""

    file: Path
    entries: tuple[Entry, ...]

    def write(self) -> None:
        """Never over a file that exists, even one that appeared since the draft was made."""
        text = plant_toml(self.entries, INTRODUCTIONS).encode()
        self.file.parent.mkdir(parents=True, exist_ok=True)
        try:
            with self.file.open("xb") as file:
                file.write(text)
        except FileExistsError:
            raise _in_the_way(self.file) from None


def draft_plant(routings: str | Path, folder: str | Path, overrides: Overrides | None = None) -> Draft:
    """Settings for a routing file, to stand in `folder`. What the `overrides` give is kept, and is not guessed."""
    folder, source = Path(folder).expanduser(), Path(routings).expanduser()
    if existing := settings_file(folder):
        raise _in_the_way(existing)
    if file := next((path for path in (folder, *folder.parents) if path.is_file()), None):
        raise InputError(f"{file} is a file. Give --out a folder, which need not exist yet.")
    if source.is_dir() or source.suffix.lower() == ".toml":
        raise InputError(f"{routings} is not a routing file. Give the export itself, such as routings.xlsx.")
    settings = load_settings(routings, overrides)
    types = [] if settings.columns.machine_type else list(guesses.machine_types(_machine_names(settings)))
    pooled = {entry.key: entry.value for entry in types if entry.active}
    planned = {"machine_types": pooled, "sweep": Sweep(max_investment=(0,))}  # read the times as the run will
    tables = ingest_patiently(settings.model_copy(update=planned))
    plants, spans = [build_plant(each) for each in tables], [each.span for each in tables if each.span]
    hours = list(guesses.available_hours(plants, max(spans, key=lambda span: span[1] - span[0], default=None)))
    plants = [_with_hours(plant, hours) for plant in plants]
    shared = [] if settings.shared_machines else list(guesses.shared_machines(plants))
    outside = [name for entry in shared for name in entry.value]
    smallest = min(plants, key=lambda plant: len(plant.parts))
    outside = [*smallest.shared_machines, *(name for name in outside if name in smallest.machines)]
    sweep = guesses.sweep(replace(smallest, shared_machines=tuple(outside)))
    columns = [Entry("columns", key, header) for key, header in tables[0].columns.items()]
    entries = [*_given(settings, folder), *columns, *types, *hours, *shared, guesses.time_limit(), *sweep]
    entries += _next_steps(unread_times=not plants[0].loads and bool(_TIMES & tables[0].columns.keys()))
    first = {(entry.table, entry.key): entry for entry in reversed(entries)}
    return Draft(folder / SETTINGS_FILE, tuple(entry for entry in entries if first[entry.table, entry.key] is entry))


def _in_the_way(file: Path) -> InputError:
    return InputError(f"{file} exists, and is left as it is. Edit it, or give --out another folder.")


def _machine_names(settings: Settings) -> set[str]:
    """Read without the other tables, which may name types that are not known yet."""
    plants = ingest_patiently(settings.model_copy(update={"machines": None, "current_layout": None}))
    return {name for each in plants for name in (*each.routings["machine"].cat.categories, *each.idle_machines)}


def _with_hours(plant: Plant, guessed: Sequence[Entry]) -> Plant:
    hours = {machine: entry.value for entry in guessed for machine in plant.machines}
    return replace(plant, available_hours={**hours, **plant.available_hours})


def _given(settings: Settings, folder: Path) -> Iterator[Entry]:
    """The files, and what the flags said."""
    for key, value in settings.model_dump(exclude_defaults=True, exclude={"name"}).items():
        if isinstance(getattr(settings, key), Source):
            yield Entry("", key, _source(value, folder))
        elif key in TABLES:
            yield from (Entry(key, name, item) for name, item in value.items())
        else:
            yield Entry("", key, value)


def _source(source: dict[str, Any], folder: Path) -> object:
    paths = [_seen_from(folder, Path(path)) for path in source["path"]]
    source = source | {"path": paths[0] if len(paths) == 1 else paths}
    return source if len(source) > 1 else source["path"]


def _seen_from(folder: Path, path: Path) -> str:
    """Relative for a file nearby, so that the two can be moved together."""
    path = path.parent.resolve() / path.name
    with suppress(ValueError):  # on another drive
        relative = Path(os.path.relpath(path, folder.resolve()))
        if (
            relative.parts.count("..") <= _FARTHEST_UP
            and len(Path(os.path.commonpath([path, folder.resolve()])).parts) > 1
        ):
            return relative.as_posix()
    return path.as_posix()


def _next_steps(*, unread_times: bool) -> Iterator[Entry]:
    """What cannot be guessed, as comments to switch on."""
    if unread_times:
        why = "The times could not be read, so load limits nothing. Give their unit, and one machine's hours."
        yield Entry("", "time_unit", "minutes", why, active=False)
        yield Entry("", "available_hours", 2000, active=False)
    why = "Today's layout, as a table of machine and cell, gives the gain over today and the machines to move."
    yield Entry("", "current_layout", "layout.csv", why, active=False)
    why = "A table of machine, count, setup_cost and move_cost says how many there are, and what they cost."
    yield Entry("", "machines", "machines.csv", why, active=False)
    why = (
        "With today's layout, these give a saving and a payback: a trip, moving a machine, and the periods that count."
    )
    yield Entry("costs", "trip", 15, why, active=False)
    yield Entry("costs", "move", 3000, active=False)
    yield Entry("costs", "horizon", 3, active=False)
    yield Entry("costs", "period", "year", "The time that the demand covers, and what money is in.", active=False)
    yield Entry("costs", "currency", "€", active=False)
