"""Reading every source that the settings name."""

import contextlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd
from pandas.api.types import union_categoricals

from cellform.errors import InputError
from cellform.reading.assembly.cleaning import with_columns
from cellform.reading.shapes.detection import read_routings
from cellform.reading.sources import sizes
from cellform.reading.sources.files import expand
from cellform.reading.sources.grid import Remarks, quoted
from cellform.reading.sources.opener import Opener
from cellform.reading.tables.layout import read_placements
from cellform.reading.tables.machines import is_machines_sheet, read_machines
from cellform.settings import Settings


@dataclass
class Dataset:
    """Everything that the sources hold, which may be several plants."""

    remarks: Remarks = field(default_factory=Remarks)
    routings: pd.DataFrame = field(default_factory=pd.DataFrame)
    machines: pd.DataFrame | None = None
    placements: pd.DataFrame | None = None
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
    """Without a machines table, a sheet beside the routings that evidently is one is taken for it."""
    dataset = Dataset()
    remarks, columns = dataset.remarks, settings.columns
    opener, others = Opener(remarks, secret), set[Path]()
    if source := settings.machines:
        with _noting(remarks):
            others |= {file.resolve() for file in expand(source.path)}
            found = [
                read_machines(grids, columns, source.decimal, remarks) for grids in opener.open(source, "machines")
            ]
            dataset.machines = stacked(found)
    if source := settings.current_layout:
        with _noting(remarks):
            others |= {file.resolve() for file in expand(source.path)}
            dataset.placements = stacked([read_placements(g, columns, remarks) for g in opener.open(source, "layout")])

    frames, sheets, rows = [], [], 0
    try:
        for grids in opener.open(settings.routings, "routings", skip=others):
            beside = [g for g in grids if len(grids) > 1 and not settings.machines and is_machines_sheet(g, columns)]
            if beside and len(beside) < len(grids):
                with _noting(remarks):
                    sheets.append(read_machines(beside, columns, settings.routings.decimal, remarks))
                    dataset.machines = stacked(sheets)
            listed = () if dataset.machines is None else dataset.machines["machine"].cat.categories
            routings = read_routings(grids, settings, listed, remarks)
            frames.append(routings.frame)
            dataset.idle_parts |= set(routings.idle_parts)
            dataset.idle_machines |= set(routings.idle_machines)
            rows += len(routings.frame)
            sizes.require_at_most("The export", rows, sizes.MAX_ROWS, "operations or more")
    except InputError as error:
        raise InputError(*error.problems, *remarks.problems) from None
    dataset.routings, dataset.hashes = stacked(frames), opener.hashes
    empty = [
        str(frame["source"].cat.categories[0])
        for frame in frames
        if frame.empty and len(frame["source"].cat.categories)
    ]
    if empty and rows:
        remarks.warnings.append(f"There are no routings in {quoted(empty)}. Check that export.")
    return dataset


@contextlib.contextmanager
def _noting(remarks: Remarks) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        remarks.problems += error.problems
