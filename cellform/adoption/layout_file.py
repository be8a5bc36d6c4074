"""Saving a chosen layout as a plant's next `current_layout`."""

import csv
import io
import math
import re
from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from cellform.adoption.backups import replace_keeping_backup
from cellform.adoption.plant_toml import point_at
from cellform.errors import InputError
from cellform.hall import Spot, Standing
from cellform.names import natural_order
from cellform.reading.assembly.dataset import stacked
from cellform.reading.plant_file import load_settings, settings_file
from cellform.reading.sources.grid import Remarks
from cellform.reading.sources.opener import Opener
from cellform.reading.tables.layout import read_placements
from cellform.reading.tables.measurements import longest_side
from cellform.reading.tables.spelling import loosely
from cellform.settings import Columns, Source

Placement = tuple[str | None, str, str, Spot | None]  # plant, machine, cell, spot
_OF_A_SPOT = ["x", "y", "turned"]


@dataclass(frozen=True)
class Adoption:
    """Where the layout was saved, and what was kept.

    Attributes:
        in_use: the plant's next run reads the file, with nothing more to do.
        edited: the settings file, if it was changed to name the layout's file.
    """

    file: Path
    backups: tuple[Path, ...]
    in_use: bool
    edited: Path | None = None


def save_layout(file: Path, layout: Mapping[str, Collection[str]], drawn: Sequence[Standing] = ()) -> Adoption:
    """Write a layout, or its floor plan if it is `drawn`, as a CSV file or a workbook, and change no setting."""
    if file.suffix.lower() not in (".csv", ".xlsx"):
        raise InputError(f"A layout cannot be saved as {file.name}. End the name in .csv or .xlsx.")
    return Adoption(file, _write(file, _placements(None, layout, drawn), Columns()), in_use=False)


def adopt(
    path: Path,
    plant_name: str,
    layout: Mapping[str, Collection[str]],
    siblings: Collection[str] = (),
    drawn: Sequence[Standing] = (),
) -> Adoption:
    """Make a layout the current one of the plant at `path`.

    A plain `machine,cell` CSV file is replaced. Any other source may hold more than the layout, so it is left as it
    is, and plant.toml is pointed at a new file. `siblings`, the other plants of the same export, keep their layouts.
    In a hall, a layout that is not `drawn` keeps the positions of today.
    """
    settings = load_settings(path)
    source, columns = settings.current_layout, settings.columns
    rows, hall = _placements(plant_name if siblings else None, layout, drawn), longest_side(settings)
    before = _read(source, columns, hall) if source and (siblings or hall) else []
    if hall and not drawn:
        rows = _with_spots(rows, [row for row in before if loosely(row[0] or plant_name) == loosely(plant_name)])
    rows += _of_others(before, plant_name, siblings) if siblings else []
    if source and _holds_only(source, _headings(rows, columns)):
        file = Path(source.path[0])
        return Adoption(file, _write(file, rows, columns), in_use=True)

    toml = settings_file(path) if path.is_dir() else path if ".toml" in path.name.lower() else None
    # A spreadsheet would run such a name in a CSV file as a formula.
    suffix = ".xlsx" if any(name and name[0] in "=+-@" for row in rows for name in row[:3]) else ".csv"
    names = ((toml or path).with_name(f"current_layout{f'_{n}' * (n > 1)}{suffix}") for n in count(1))
    file = next(name for name in names if not name.exists())
    _write(file, rows, columns)
    backups = point_at(toml, file) if toml else ()
    return Adoption(file, backups, in_use=bool(backups), edited=toml if backups else None)


def _placements(
    plant_name: str | None, layout: Mapping[str, Collection[str]], drawn: Sequence[Standing]
) -> list[Placement]:
    listed: list[Placement] = [(plant_name, machine, cell, None) for cell in layout for machine in layout[cell]]
    rows: list[Placement] = [(plant_name, *row) for row in drawn] or listed
    return sorted(rows, key=lambda row: (natural_order(row[2]), natural_order(row[1])))


def _with_spots(rows: Sequence[Placement], before: Sequence[Placement]) -> list[Placement]:
    """Each machine's spots go to its rows in turn. Those left over get further rows, like its last."""
    spots, found = defaultdict[str, list[Spot]](list), list[Placement]()
    for _, machine, _, spot in before:
        spots[machine] += [spot] if spot else []
    last = {row[1]: n for n, row in enumerate(rows)}
    for n, (plant, machine, cell, _) in enumerate(rows):
        own = spots[machine] if n == last[machine] else spots[machine][:1]
        found += [(plant, machine, cell, spot) for spot in own] or [(plant, machine, cell, None)]
        spots[machine] = spots[machine][len(own) :]
    return found


def _of_others(rows: Sequence[Placement], plant_name: str, siblings: Collection[str]) -> list[Placement]:
    """A row that names no plant held for all of them, and now holds for each of the others."""
    return [
        (owner, machine, cell, spot)
        for plant, machine, cell, spot in rows
        for owner in ([plant] if plant else siblings)
        if owner in siblings or loosely(owner) != loosely(plant_name)
    ]


def _read(source: Source, columns: Columns, hall: float | None) -> list[Placement]:
    def spot(row: dict) -> Spot | None:
        is_given = math.isfinite(row.get("x", math.nan) + row.get("y", math.nan))
        return Spot(row["x"], row["y"], row.get("turned") == 1) if is_given else None

    remarks = Remarks()
    files = Opener(remarks).open(source, "layout")
    frame = stacked([read_placements(grids, columns, remarks, hall=hall, decimal=source.decimal) for grids in files])
    rows = frame.dropna(subset=["machine", "cell"]).to_dict("records")
    return [
        (it["plant"] if isinstance(it.get("plant"), str) else None, it["machine"], it["cell"], spot(it)) for it in rows
    ]


def _headings(rows: Sequence[Placement], columns: Columns) -> list[str]:
    of_spots = [getattr(columns, role) or role for role in _OF_A_SPOT] * any(row[3] for row in rows)
    return ["plant"] * (rows[0][0] is not None) + ["machine", columns.cell or "cell", *of_spots]


def _texts(row: Placement) -> list[str]:
    """A figure with three decimals gets a fourth, so that no reader takes it for thousands."""
    figures = (
        [re.sub(r"(\.\d{3})$", r"\g<1>0", f"{n:.8f}".rstrip("0").rstrip(".")) for n in row[3][:2]] if row[3] else []
    )
    return [*filter(None, row[:3]), *figures, *(["yes" if row[3].turned else "no"] if row[3] else [])]


def _holds_only(source: Source, headings: Collection[str]) -> bool:
    """Whether the source is one CSV file, read without options, that is yet to be made or has just these columns."""
    if source != Source(path=source.path[:1] or ("-",)) or not re.fullmatch(r"[^*?]+\.csv", source.path[0], re.I):
        return False
    file = Path(source.path[0])
    if not file.exists():
        return file.parent.is_dir()
    header = file.read_bytes().decode("utf-8-sig", "replace").partition("\n")[0]
    own, wanted = {loosely(word.strip(' "\r')) for word in re.split("[,;\t]", header)}, set(map(loosely, headings))
    return wanted - set(_OF_A_SPOT) <= own <= wanted


def _write(file: Path, rows: Sequence[Placement], columns: Columns) -> tuple[Path, ...]:
    def reads_back(draft: Path) -> None:
        found = _read(Source(path=(str(draft),)), columns, math.inf if any(row[3] for row in rows) else None)
        if list(map(_texts, found)) != list(map(_texts, rows)):
            raise InputError(f"The layout's names would not read back as they are from {file.name}. Nothing is saved.")

    table = [_headings(rows, columns), *map(_texts, rows)]
    encode: Callable[[Sequence[Sequence[str]]], bytes] = _as_workbook if file.suffix.lower() == ".xlsx" else _as_csv
    return replace_keeping_backup(file, encode(table), reads_back)


def _as_csv(table: Sequence[Sequence[str]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(table)
    return text.getvalue().encode("utf-8-sig")  # Excel needs the mark to see UTF-8


def _as_workbook(table: Sequence[Sequence[str]]) -> bytes:
    from xlsxwriter import Workbook

    file = io.BytesIO()
    with Workbook(file, {"in_memory": True}) as book:
        sheet = book.add_worksheet("Layout")
        sheet.set_column(0, len(table[0]) - 1, 30, book.add_format({"num_format": "@"}))
        for line, row in enumerate(table):
            for column, name in enumerate(row):
                sheet.write_string(line, column, name)
    return file.getvalue()
