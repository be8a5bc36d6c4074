"""Reading every source that the settings name."""

import contextlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import pandas as pd
from pandas.api.types import union_categoricals

from cellform.errors import InputError
from cellform.reading.assembly.alternatives import without_alternatives
from cellform.reading.assembly.cleaning import with_columns
from cellform.reading.assembly.joins import with_facts
from cellform.reading.assembly.machine_types import type_by_member
from cellform.reading.assembly.routing_file import (
    RoutingFile,
    about_these_parts,
    named_listing,
    read_file,
    split_tables,
)
from cellform.reading.checks.plausibility import plant_evidence, weigh
from cellform.reading.shapes.candidates import for_routings
from cellform.reading.sources import sizes
from cellform.reading.sources.files import expand
from cellform.reading.sources.grid import WIDE, Grid, Remarks, quoted
from cellform.reading.sources.opener import Opener
from cellform.reading.tables.forecast import read_forecast
from cellform.reading.tables.header_rows import likely_header
from cellform.reading.tables.layout import read_placements
from cellform.reading.tables.machines import read_machines
from cellform.reading.tables.measurements import longest_side
from cellform.reading.tables.table import Table
from cellform.settings import Settings, Source


@dataclass
class Dataset:
    """Everything that the sources hold, which may be several plants."""

    remarks: Remarks = field(default_factory=Remarks)
    routings: pd.DataFrame = field(default_factory=pd.DataFrame)
    machines: pd.DataFrame | None = None
    placements: pd.DataFrame | None = None
    forecast: pd.DataFrame | None = None
    idle_parts: set[str] = field(default_factory=set)
    idle_machines: set[str] = field(default_factory=set)
    hashes: Mapping[str, str] = field(default_factory=dict)


def stacked(frames: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """The frames below one another, with text staying categorical."""
    if len(frames) == 1:
        return frames[0].reset_index(drop=True)
    names = {name for frame in frames for name in frame.select_dtypes("category").columns}
    frames = [with_columns(frame, names, []) for frame in frames]
    text = {name: union_categoricals([frame[name] for frame in frames]) for name in sorted(names)}
    return pd.concat([frame.drop(columns=list(names)) for frame in frames], ignore_index=True).assign(**text)


def read_dataset(settings: Settings, secret: Callable[[str], str] | None) -> Dataset:
    """Beside the routings, a sheet that evidently is a table of machines, parts or orders is taken for one."""
    dataset = Dataset()
    remarks, columns, hall = dataset.remarks, settings.columns, longest_side(settings)
    opener = Opener(remarks, secret)
    others: set[Path] = set()
    headers: list[str] = []

    def tables_of(source: Source, name: str) -> list[list[Grid]]:
        others.update(file.resolve() for file in expand(source.path))
        files = [grids if name == "layout" else split_tables(grids, columns) for grids in opener.open(source, name)]
        headers.extend(text for grids in files for grid in grids for text in grid.head[likely_header(grid)][:WIDE])
        return files

    if source := settings.machines:
        with _noting(remarks):
            read = partial(read_machines, columns=columns, decimal=source.decimal, remarks=remarks, hall=hall)
            dataset.machines = stacked(list(map(read, tables_of(source, "machines"))))
    if source := settings.current_layout:
        with _noting(remarks):
            read = partial(read_placements, columns=columns, decimal=source.decimal, remarks=remarks, hall=hall)
            dataset.placements = stacked(list(map(read, tables_of(source, "layout"))))
    if source := settings.forecast:
        with _noting(remarks):
            tables = named_listing(tables_of(source, "forecast"), "forecast", columns)
            dataset.forecast = read_forecast(tables, source.decimal, remarks)
    listings: dict[str, list[Table]] = {}
    for name in ("parts", "orders"):
        with _noting(remarks):
            source = getattr(settings, name)
            listings[name] = named_listing(tables_of(source, name), name, columns) if source else []
    try:
        files = [
            read_file(grids, opener, for_routings(settings, grids, headers), dataset.machines, listings, remarks)
            for grids in _within_limit(opener.open(settings.routings, "routings", skip=others))
        ]
        _assemble(dataset, files, listings, settings)
    except InputError as error:
        raise InputError(*dict.fromkeys([*error.problems, *remarks.problems])) from None
    dataset.hashes = opener.hashes
    return dataset


def _within_limit(files: Iterator[list[Grid]]) -> Iterator[list[Grid]]:
    rows = 0
    for grids in files:
        rows += max(len(grid.cells) for grid in grids) - 1
        sizes.require_at_most("The export", rows, sizes.MAX_ROWS, "operations or more")
        yield grids


def _assemble(dataset: Dataset, files: list[RoutingFile], listings: dict[str, list[Table]], settings: Settings) -> None:
    remarks = dataset.remarks
    frame = stacked([file.routings.frame for file in files])
    sizes.require_at_most("The export", len(frame), sizes.MAX_ROWS, "operations or more")
    dataset.idle_parts = {part for file in files for part in file.routings.idle_parts}
    dataset.idle_machines = {machine for file in files for machine in file.routings.idle_machines}
    if sheets := [file.machines for file in files if file.machines is not None]:
        dataset.machines = stacked(sheets)
    if len(frame) and (empty := [file.source for file in files if file.routings.frame.empty]):
        remarks.warnings.append(f"There are no routings in {quoted(empty)}. Check that export.")
    type_of = type_by_member(settings.machine_types)
    if dataset.machines is not None and "machine_type" in dataset.machines:
        type_of = dict(dataset.machines[["machine", "machine_type"]].dropna().itertuples(index=False)) | type_of
    frame = without_alternatives(frame, type_of, settings, remarks).reset_index(drop=True)
    other_sheets = "If they are on another sheet, name no sheet, so that the sheets can be joined." * bool(
        settings.routings.sheet
    )
    source = files[0].source if len(files) == 1 else "The export"
    weigh(plant_evidence(source, files[0].routings.header, frame, other_sheets), settings.insist, remarks)
    for name, tables in listings.items():
        for table in about_these_parts(tables, frame, name, [file.link for file in files if file.link]):
            frame = with_facts(frame, table, getattr(settings, name).decimal, name, remarks)
    for table in (table for file in files for table in file.listings):
        frame = with_facts(frame, table, settings.routings.decimal, None, remarks)
    dataset.routings = frame


@contextlib.contextmanager
def _noting(remarks: Remarks) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        remarks.problems += error.problems
