"""Saving a chosen layout as a plant's next `current_layout`."""

import csv
import io
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from cellform.adoption.backups import replace_keeping_backup
from cellform.adoption.plant_toml import point_at
from cellform.errors import InputError
from cellform.names import natural_order
from cellform.reading.assembly.dataset import stacked
from cellform.reading.plant_file import load_settings, settings_file
from cellform.reading.sources.grid import Remarks
from cellform.reading.sources.opener import Opener
from cellform.reading.tables.layout import read_placements
from cellform.reading.tables.spelling import loosely
from cellform.settings import Columns, Source

Placement = tuple[str | None, str, str]  # plant, machine, cell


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


def save_layout(file: Path, layout: Mapping[str, Collection[str]]) -> Adoption:
    """Write a layout as a CSV file or a workbook, and change no setting."""
    if file.suffix.lower() not in (".csv", ".xlsx"):
        raise InputError(f"A layout cannot be saved as {file.name}. End the name in .csv or .xlsx.")
    return Adoption(file, _write(file, _placements(None, layout), Columns()), in_use=False)


def adopt(
    path: Path, plant_name: str, layout: Mapping[str, Collection[str]], siblings: Collection[str] = ()
) -> Adoption:
    """Make a layout the current one of the plant at `path`.

    A plain `machine,cell` CSV file is replaced. Any other source may hold more than the layout, so it is left as it
    is, and plant.toml is pointed at a new file. `siblings`, the other plants of the same export, keep their layouts.
    """
    settings = load_settings(path)
    source, columns = settings.current_layout, settings.columns
    rows = _placements(plant_name if siblings else None, layout)
    if source and siblings:
        rows += _of_others(_read(source, columns), plant_name, siblings)
    if source and _holds_only(source, _headings(rows, columns)):
        file = Path(source.path[0])
        return Adoption(file, _write(file, rows, columns), in_use=True)

    toml = settings_file(path) if path.is_dir() else path if ".toml" in path.name.lower() else None
    # A spreadsheet would run such a name in a CSV file as a formula.
    suffix = ".xlsx" if any(name and name[0] in "=+-@" for row in rows for name in row) else ".csv"
    names = ((toml or path).with_name(f"current_layout{f'_{n}' * (n > 1)}{suffix}") for n in count(1))
    file = next(name for name in names if not name.exists())
    _write(file, rows, columns)
    backups = point_at(toml, file) if toml else ()
    return Adoption(file, backups, in_use=bool(backups), edited=toml if backups else None)


def _placements(plant_name: str | None, layout: Mapping[str, Collection[str]]) -> list[Placement]:
    cells = sorted(layout, key=natural_order)
    return [(plant_name, machine, cell) for cell in cells for machine in sorted(layout[cell], key=natural_order)]


def _of_others(rows: Sequence[Placement], plant_name: str, siblings: Collection[str]) -> list[Placement]:
    """A row that names no plant held for all of them, and now holds for each of the others."""
    return [
        (owner, machine, cell)
        for plant, machine, cell in rows
        for owner in ([plant] if plant else siblings)
        if owner in siblings or loosely(owner) != loosely(plant_name)
    ]


def _read(source: Source, columns: Columns) -> list[Placement]:
    remarks = Remarks()
    frame = stacked([read_placements(grids, columns, remarks) for grids in Opener(remarks).open(source, "layout")])
    rows = frame.dropna(subset=["machine", "cell"]).to_dict("records")
    return [(row["plant"] if isinstance(row.get("plant"), str) else None, row["machine"], row["cell"]) for row in rows]


def _headings(rows: Sequence[Placement], columns: Columns) -> list[str]:
    return ["plant"] * (rows[0][0] is not None) + ["machine", columns.cell or "cell"]


def _holds_only(source: Source, headings: Collection[str]) -> bool:
    """Whether the source is one CSV file, read without options, that is yet to be made or has just these columns."""
    if source != Source(path=source.path[:1] or ("-",)) or not re.fullmatch(r"[^*?]+\.csv", source.path[0], re.I):
        return False
    file = Path(source.path[0])
    if not file.exists():
        return file.parent.is_dir()
    header = file.read_bytes().decode("utf-8-sig", "replace").partition("\n")[0]
    return sorted(loosely(word.strip(' "\r')) for word in re.split("[,;\t]", header)) == sorted(map(loosely, headings))


def _write(file: Path, rows: Sequence[Placement], columns: Columns) -> tuple[Path, ...]:
    def reads_back(draft: Path) -> None:
        if _read(Source(path=(str(draft),)), columns) != list(rows):
            raise InputError(f"The layout's names would not read back as they are from {file.name}. Nothing is saved.")

    table = [_headings(rows, columns), *([name for name in row if name is not None] for row in rows)]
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
