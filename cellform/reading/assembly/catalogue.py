"""One plant's part of the machines table, matched with its routings."""

from collections.abc import Collection
from dataclasses import dataclass

import pandas as pd

from cellform.reading.assembly.cleaning import clean_machines
from cellform.reading.assembly.machine_types import Types, type_by_member
from cellform.reading.sources.grid import Remarks
from cellform.reading.tables.machines import FIGURES
from cellform.reading.tables.spelling import misspelling_of
from cellform.settings import Settings


@dataclass(frozen=True)
class Catalogue:
    """`rows` and `listed` are as in `Tables`.

    Attributes:
        names: all that the table lists, whether routed or not.
        misspelt: whether a routed machine is missing while a row of nearly its name is unused.
    """

    rows: pd.DataFrame | None = None
    listed: tuple[str, ...] | None = None
    names: tuple[str, ...] = ()
    source: str = ""
    misspelt: bool = False

    @property
    def has_hours(self) -> bool:
        return self.rows is not None and bool(self.rows["available_hours"].notna().any())


def read_catalogue(
    frame: pd.DataFrame | None,
    used: Collection[str],
    types: Types,
    shared: Collection[str],
    foreign: Collection[str],
    settings: Settings,
    remarks: Remarks,
) -> Catalogue:
    """A row may name a type or one of its members, and either gives the whole type its cost."""
    if frame is None:
        return Catalogue()
    type_of = type_by_member(types)
    names, known = tuple(frame["machine"].dropna()), {*used, *types, *type_of}
    costless = {*shared, *(member for member, name in type_of.items() if name in shared)}
    own = frame[~frame["machine"].isin([*foreign, *(costless - known)])]
    if not len(own.columns.intersection(FIGURES)):  # a list of names may well be longer than the routings need
        own = own[own["machine"].isin(known)]
    stays = ["move_cost"] * (settings.floor is None)  # only a floor plan moves a shared machine
    for figure in own.columns.intersection(["setup_cost", *stays, "min_copies", "max_copies"]):
        own = own.assign(**{figure: own[figure].mask(own["machine"].isin(costless))})
    rows = clean_machines(own, known, type_of, settings, remarks)
    rows["type_cost"] = rows["type_cost"].mask(rows["machine"].isin(costless), 0.0)
    covered = {type_of.get(name, name) for name in names}
    listed = {*names, *costless, *(name for name in known if type_of.get(name, name) in covered)}
    spare = set(names) - known - set(foreign)
    misspelt = any(misspelling_of(name, spare) for name in set(used) - listed) if spare else False
    source = " or ".join(frame["source"].cat.categories)
    if "setup_cost" not in frame:
        rows["type_cost"] = 0.0
    return Catalogue(
        rows, tuple(sorted(listed)) if misspelt or "setup_cost" in frame else None, names, source, misspelt
    )
