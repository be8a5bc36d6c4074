"""Excel and OpenDocument workbooks."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from xml.etree.ElementTree import ParseError

import numpy as np
from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from cellform.errors import InputError
from cellform.names import did_you_mean
from cellform.reading.sources import sizes
from cellform.reading.sources.grid import Grid, quoted
from cellform.reading.sources.sheet_xml import SheetXml

ZIP, OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
# Sheets pack to about a tenth of their size. Far beyond that, the content is padding.
MAX_PACKING, ALWAYS_SMALL_ENOUGH = 100, 50_000_000


def read_sheets(data: bytes, file: str, sheet: str | None) -> list[Grid]:
    """The named sheet, or all that hold anything."""
    try:
        return list(_sheets(data, file, sheet))
    except (CalamineError, zipfile.BadZipFile, zlib.error, ParseError, EOFError, KeyError, RuntimeError) as error:
        remedy = "If it has a password or is damaged, save a plain copy from Excel. If it is an archive, unpack it."
        raise InputError(f"{file} cannot be opened as a workbook ({error}). {remedy}") from None
    except BaseException as error:  # a panic in the reader's Rust code is no Exception
        if isinstance(error, InputError) or not (isinstance(error, OverflowError | ValueError) or _is_panic(error)):
            raise
        remedy = "Look for a number that is formatted as a date, or save the sheet as CSV."
        raise InputError(f"{file} holds a cell that cannot be read ({error}). {remedy}") from None


def _is_panic(error: BaseException) -> bool:
    return type(error).__name__ == "PanicException"


def _sheets(data: bytes, file: str, wanted: str | None) -> Iterator[Grid]:
    archive = _checked_archive(data, file) if data.startswith(ZIP) else None
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    if wanted:
        names = [sheet.name for sheet in sheets]
        sheets = [sheet for sheet in sheets if sheet.name.strip().casefold() == wanted.casefold()]
        if not sheets:
            raise InputError(f'{file} has no sheet "{wanted}". It has {quoted(names)}.{did_you_mean(wanted, names)}')
    for entry in sheets:
        source = f'{file}, sheet "{entry.name}"'
        xml = SheetXml(archive, entry.name) if archive and "xl/workbook.xml" in archive.namelist() else None
        if xml:  # the reader sets aside room for the whole rectangle, however empty
            remedy = "Delete any stray cell far from the table, or save the sheet as CSV."
            sizes.require_at_most(source, xml.area(), sizes.MAX_SHEET_CELLS, "cells up to its last value", remedy)
        mended = xml.without_impossible_dates() if xml else None
        sheet = (CalamineWorkbook.from_filelike(io.BytesIO(mended)) if mended else book).get_sheet_by_name(entry.name)
        if sheet.end is None:
            continue
        sizes.require_at_most(source, (sheet.end[0] + 1) * (sheet.end[1] + 1), sizes.MAX_SHEET_CELLS, "cells")
        cells = np.array(sheet.to_python(skip_empty_area=False), dtype=object)
        if xml:
            xml.restore_as_shown(cells)
        for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
            if top < cells.shape[0] and left < cells.shape[1]:
                cells[top : bottom + 1, left] = cells[top, left]
        yield Grid(source, cells, hidden=entry.visible != SheetVisibleEnum.Visible)


def _checked_archive(data: bytes, file: str) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(io.BytesIO(data))
    limit = min(sizes.MAX_WORKBOOK_BYTES, max(ALWAYS_SMALL_ENOUGH, MAX_PACKING * len(data)))
    unpacked = sum(member.file_size for member in archive.infolist())
    sizes.require_at_most(file, unpacked, limit, "bytes once unpacked", "Save the routings alone as CSV or Parquet.")
    if damaged := archive.testzip():  # also catches a member that is larger than it declares
        raise zipfile.BadZipFile(f"{damaged} is damaged")
    return archive
