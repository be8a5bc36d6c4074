"""From a source in the settings to grids, whatever holds them."""

import hashlib
import re
from collections.abc import Callable, Collection, Iterator
from pathlib import Path

import pandas as pd

from cellform.errors import InputError
from cellform.reading.shapes import jobshop, literature
from cellform.reading.sources import parquet, workbook, xes
from cellform.reading.sources.decoding import decode
from cellform.reading.sources.delimited import split_text, swallowed_rows
from cellform.reading.sources.files import expand, read_bytes
from cellform.reading.sources.grid import Grid, Remarks, cell_text, texts
from cellform.settings import Source

PACKED = re.compile(rb"\x1f\x8b|7z\xbc\xaf|Rar!|BZh\d1|\xfd7zXZ|%PDF|SQLite format")


def _is_instance(text: str) -> bool:
    """A job-shop instance may have a title, or a third number on its first line."""
    if literature.looks_like_literature(text):
        return True
    return any(map(jobshop.COUNTS.fullmatch, text[:5000].splitlines()[:30])) and bool(
        jobshop.parse_jobs(text.splitlines())
    )


class Opener:
    """Opens sources, and keeps the SHA-256 of all that it has read."""

    def __init__(self, remarks: Remarks, secret: Callable[[str], str] | None = None) -> None:
        self.remarks, self.secret = remarks, secret
        self.hashes: dict[str, str] = {}
        self._workbooks: dict[tuple[Path, str | None], list[Grid]] = {}

    def open(self, source: Source, table: str, skip: Collection[Path] = ()) -> Iterator[list[Grid]]:
        """For each file or query, its grids: one, or one for each sheet. A pattern does not match files in `skip`."""
        if source.query:
            yield [self._query(source, f"The {table} query")]
            return
        files = expand(source.path)
        files = [file for file in files if str(file) in source.path or file.resolve() not in skip] or files
        same_names = len({file.name for file in files}) < len(files)
        for file in files:
            grids = self._file(file, f"{file.parent.name}/{file.name}" if same_names else file.name, source)
            if not grids:
                raise InputError(f"{file.name} is empty. Export it again.")
            yield grids

    def _file(self, file: Path, name: str, source: Source) -> list[Grid]:
        """The kind is told from the content, because ERP systems give tab-separated text the name .xls."""
        if (file, source.sheet) in self._workbooks:
            return self._workbooks[file, source.sheet]
        data = read_bytes(file)
        self.hashes[str(file)] = hashlib.sha256(data).hexdigest()
        if data.startswith((workbook.ZIP, workbook.OLD_EXCEL)):
            return self._workbooks.setdefault((file, source.sheet), workbook.read_sheets(data, name, source.sheet))
        if data.startswith(parquet.MAGIC + b"\x15"):
            return [parquet.read_parquet(data, name)]
        if xes.is_xes(data):
            return [xes.read_xes(data, name)]
        if PACKED.match(data):
            kinds = "CSV, Excel, Parquet or XES. Unpack an archive, and give a database a query in plant.toml"
            raise InputError(f"{name} is not a table. Give {kinds}.")
        text, guess = decode(data, name, source.encoding)
        self.remarks.warnings += [guess] if guess else []
        shape, headerless = getattr(source, "shape", "other"), getattr(source, "header", None) is False
        if shape is None and jobshop.is_collection(text):
            raise InputError(f"{name} is a collection of job-shop instances. Save the one that you want by itself.")
        if shape in ("literature", "jobshop") or (shape is None and not headerless and _is_instance(text)):
            return [literature.as_lines(text, name)]
        if not text or text.isspace():
            return []
        grid = split_text(text, name, source.separator)
        if '"' in text and len(grid.cells) < text.count("\n"):
            self.remarks.warnings += swallowed_rows(grid)
        return [grid]

    def _query(self, source: Source, label: str) -> Grid:
        from cellform.reading.sources.database import run_query  # SQLAlchemy is slow to import

        grid = run_query(source, label, self.secret)
        rows = pd.DataFrame({position: texts(column[1:]) for position, column in enumerate(grid.cells.T)})
        content = pd.util.hash_pandas_object(rows, index=False).sort_values().to_numpy().tobytes()
        self.hashes[label] = hashlib.sha256("\t".join(map(cell_text, grid.cells[0])).encode() + content).hexdigest()
        return grid
