"""Reading in one call, without Prefect or Great Expectations."""

import time
import warnings
from collections.abc import Callable
from pathlib import Path

from cellform.errors import InputError
from cellform.plant import Plant
from cellform.reading.assembly.dataset import stacked
from cellform.reading.assembly.ingestion import ingest
from cellform.reading.assembly.machine_types import type_by_member
from cellform.reading.assembly.plant_tables import Tables
from cellform.reading.builder import build_plant
from cellform.reading.checks.row_messages import row_warnings
from cellform.reading.plant_file import load_settings
from cellform.reading.sources.files import TransientError
from cellform.reading.sources.grid import Remarks, quoted
from cellform.reading.sources.opener import Opener
from cellform.reading.tables.layout import by_type, cells_of, read_placements
from cellform.settings import Columns, Overrides, Settings, Source

RETRY_SECONDS = (0.5, 2.0)


class InputWarning(UserWarning):
    """Something in the input may be wrong, but it could be read."""


def _warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=3)


def ingest_patiently(settings: Settings, *, secret: Callable[[str], str] | None = None) -> list[Tables]:
    """`ingest`, tried again after a passing fault. One that does not pass becomes an InputError."""
    for seconds in RETRY_SECONDS:
        try:
            return ingest(settings, secret=secret)
        except TransientError:
            time.sleep(seconds)
    try:
        return ingest(settings, secret=secret)
    except TransientError as error:
        raise InputError(str(error)) from None


def read_plant(
    path: str | Path,
    overrides: Overrides | None = None,
    *,
    name: str | None = None,
    warn: Callable[[str], None] = _warn,
) -> Plant:
    """The plant in a folder, a plant.toml or a routing file. `name` picks one from an export that holds several.

    Raises InputError with every problem. Doubts go to `warn`, which by default issues an InputWarning.
    """
    plant, doubts = checked_plant(read_tables(path, overrides, name))
    for message in doubts:
        warn(message)
    return plant


def read_tables(path: str | Path, overrides: Overrides | None, name: str | None) -> Tables:
    """The first half of `read_plant`."""
    plants = ingest_patiently(load_settings(path, overrides))
    chosen = [tables for tables in plants if name in (None, tables.name)]
    if len(chosen) != 1:
        names = [tables.name for tables in plants]
        raise InputError(
            f'{Path(path).name} holds the plants {quoted(names)}. Choose one by name, such as "{names[0]}".'
        )
    return chosen[0]


def checked_plant(tables: Tables) -> tuple[Plant, list[str]]:
    """The second half, with its warnings."""
    return build_plant(tables), [*tables.warnings, *row_warnings(tables)]


def read_layout(path: str | Path, plant: Plant, *, warn: Callable[[str], None] = _warn) -> dict[str, tuple[str, ...]]:
    """Each cell's machine types, from a `machine,cell` table in any form that the other inputs may have."""
    remarks = Remarks()
    files = Opener(remarks).open(Source(path=(str(Path(path).expanduser()),)), "layout")
    placements = stacked([read_placements(grids, Columns(), remarks) for grids in files])
    if "plant" in placements and plant.name in placements["plant"].cat.categories:
        placements = placements[placements["plant"] == plant.name]
    cells = cells_of(placements, plant.machines, plant.shared_machines, (), remarks, types=plant.machine_types)
    if remarks.problems:
        raise InputError(*remarks.problems)
    for message in remarks.warnings:
        warn(message)
    return by_type(cells, type_by_member(plant.machine_types))
