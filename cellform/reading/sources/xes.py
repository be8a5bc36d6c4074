"""XES, the XML format of process-mining logs, as a table with one row for each event."""

import gzip
import io
import re
import zlib
from xml.parsers import expat

import numpy as np

from cellform.errors import InputError
from cellform.reading.sources import sizes
from cellform.reading.sources.grid import WIDE, Grid

GZIP = b"\x1f\x8b"
ROOT = re.compile(rb"<(\w+:)?log[\s>]|<!DOCTYPE\s+log\b")
MAX_PACKING, ALWAYS_SMALL_ENOUGH = 300, 50_000_000  # a log packs to between a tenth and a hundredth of its size
_CHUNK = 1 << 20


def is_xes(data: bytes) -> bool:
    """Plain or gzipped."""
    try:
        head = (
            zlib.decompressobj(zlib.MAX_WBITS | 16).decompress(data, _CHUNK) if data.startswith(GZIP) else data[:_CHUNK]
        )
    except zlib.error:
        return False
    return head.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<") and bool(ROOT.search(head))


def read_xes(data: bytes, source: str) -> Grid:
    """The attributes' keys as row 0, and the events below them. A trace's own attributes are headed `case:key`."""
    log, parser = _Log(source), expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = log.enter, log.leave
    parser.StartDoctypeDeclHandler = log.refuse_entities
    stream = gzip.GzipFile(fileobj=io.BytesIO(data)) if data.startswith(GZIP) else io.BytesIO(data)
    most = min(sizes.MAX_FILE_BYTES, max(ALWAYS_SMALL_ENOUGH, MAX_PACKING * len(data)))
    try:
        while chunk := stream.read(_CHUNK):
            sizes.require_at_most(source, stream.tell(), most, "bytes or more once unpacked")
            parser.Parse(chunk)
        parser.Parse(b"", True)
    except (expat.ExpatError, OSError, EOFError, zlib.error, ValueError, LookupError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"{source} is a damaged XES file ({error}). Export it again.") from None
    if not log.columns:
        raise InputError(f"{source} is an XES file without events. Export it again.")
    cells = np.full((log.events + 1, len(log.columns)), "", dtype=object)
    for position, (key, values) in enumerate(log.columns.items()):
        cells[: len(values) + 1, position] = [key, *values]
    return Grid(source, cells, first_row=0)


class _Log:
    """Takes the attributes of traces and events as they are parsed. Nested ones, and those of the log, are left out."""

    def __init__(self, source: str) -> None:
        self.source, self.events, self.columns = source, 0, dict[str, list[str]]()
        self._path, self._trace, self._first, self._known = list[str](), dict[str, str](), 0, dict[str, str]()

    def enter(self, name: str, attributes: dict[str, str]) -> None:
        path = self._path
        path.append(name.rpartition(":")[2])
        if len(path) > WIDE:
            raise ValueError("its elements are nested too deep")
        if len(path) < 3 or "key" not in attributes or "value" not in attributes:
            return
        value = "" if path[-1] == "float" and attributes["value"].lower() == "nan" else attributes["value"]
        if path[-2] == "event" and len(path) <= 4:
            self._put(attributes["key"], value, self.events, self.events + 1)
        elif path[-2] == "trace":
            self._trace[f"case:{attributes['key']}"] = value

    def leave(self, _name: str) -> None:
        name = self._path.pop()
        if name == "event":
            self.events += 1
            sizes.require_at_most(self.source, self.events, sizes.MAX_ROWS, "events or more")
            sizes.require_at_most(self.source, self.events * len(self.columns), sizes.MAX_CELLS, "values or more")
        elif name == "trace":
            for key, value in self._trace.items() if self.events > self._first else ():
                self._put(key, value, self._first, self.events)
            self._trace, self._first = {}, self.events

    def refuse_entities(self, *_: object) -> None:
        raise InputError(
            f"{self.source} has a DOCTYPE, which XES does not use. Its entities could read other files or fill the "
            "memory. Export the log again without one."
        )

    def _put(self, key: str, value: str, first: int, end: int) -> None:
        if key not in self.columns:
            sizes.require_at_most(self.source, len(self.columns) + 1, WIDE, "kinds of attribute or more")
        column = self.columns.setdefault(key, [])
        column += [""] * (first - len(column))
        column[first:] = [self._known.setdefault(value, value)] * (end - first)
