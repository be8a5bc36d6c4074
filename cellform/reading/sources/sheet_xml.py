"""What an .xlsx sheet shows but the fast reader leaves out: error values, and zeros added by a number format."""

import io
import re
import zipfile
from xml.etree import ElementTree

import numpy as np

CELL = rb"<(?:\w+:)?c (?=[^>]*?\br=\"([A-Z]+)(\d+)\")"
CLOSE = rb"</(?:\w+:)?c>"
ERROR_CELL = re.compile(CELL + rb"[^>]*?\bt=\"e\"[^>]*(?<!/)>.*?(?:v>(#[^<]*)<|" + CLOSE + b")", re.S)
UNCALCULATED = re.compile(CELL + rb"[^>]*(?<!/)><f[^>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>")
FAR_COLUMN = re.compile(rb" r=\"([A-Z]{2,3})\d+\"[^>]*(?<!/)>")
FAR_NUMBER = rb"v>-?(?:\d{8}|[\d.]+[eE]\+?\d)"
DATE_FORMAT = re.compile(r"[dmyhs]", re.I)
BUILT_IN_DATES = dict.fromkeys(map(str, [*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59)]), "d")
PADDED_FORMAT = re.compile(r"0[0\-]*0")


class SheetXml:
    """One worksheet's XML, searched rather than parsed, which keeps a million rows fast."""

    def __init__(self, archive: zipfile.ZipFile, name: str) -> None:
        self.archive = archive
        sheet = next(node for node in self._find("xl/workbook.xml", "sheets/{*}sheet") if node.get("name") == name)
        link = next(value for key, value in sheet.attrib.items() if key.endswith("}id"))
        links = {node.get("Id"): node.attrib["Target"] for node in self._find("xl/_rels/workbook.xml.rels", "*")}
        self.member = links[link][1:] if links[link].startswith("/") else f"xl/{links[link]}"
        self.xml = archive.read(self.member)

    def area(self) -> int:
        """The cells from A1 to the last row and column that hold a value, counting 26 columns at the least."""
        end = max(self.xml.rfind(b"</c>"), self.xml.rfind(b":c>"), 0)
        last = re.match(rb' r="[A-Z]+(\d+)', self.xml[max(self.xml.rfind(b' r="', 0, end), 0) :][:30])
        columns = max((_column(letters) + 1 for letters in set(FAR_COLUMN.findall(self.xml))), default=26)
        return int(last[1]) * columns if last else 0

    def without_impossible_dates(self) -> bytes | None:
        """The workbook with plain numbers for dates past any calendar, on which the reader panics. None without any."""
        styles = b"|".join(b"%d" % style for style, code in enumerate(self._formats()) if DATE_FORMAT.search(code))
        if not styles or not re.search(FAR_NUMBER, self.xml):
            return None
        dated = rb' s="(?:' + styles + rb')"(?=[^>]*(?<!/)>(?:<(?:\w+:)?f[^>]*>(?:[^<]*</(?:\w+:)?f>)?)?<(?:\w+:)?'
        xml, mended = re.subn(dated + FAR_NUMBER + b")", b"", self.xml)
        if not mended:
            return None
        with zipfile.ZipFile(packed := io.BytesIO(), "w") as copy:
            for member in dict.fromkeys(self.archive.namelist()):
                copy.writestr(member, xml if member == self.member else self.archive.read(member))
        return packed.getvalue()

    def restore_as_shown(self, cells: np.ndarray) -> None:
        """Put back #N/A, which would pass for a blank, and the zeros of 7 shown as 007."""
        shown: dict[tuple[bytes, bytes], str] = {}
        if b't="e"' in self.xml:
            shown |= {(column, row): text.decode() or "#N/A" for column, row, text in ERROR_CELL.findall(self.xml)}
        if b"<f" in self.xml:
            found = (match for match in UNCALCULATED.finditer(self.xml) if b't="str"' not in match[0])
            shown |= {(match[1], match[2]): "#UNCALCULATED!" for match in found}
        for (column, row), text in shown.items():
            if int(row) <= cells.shape[0] and _column(column) < cells.shape[1]:
                cells[int(row) - 1, _column(column)] = text
        for style, pattern in self._padded_styles().items():
            for column, row in re.findall(CELL + rb'[^>]*?\bs="%d"[^>]*(?<!/)>' % style, self.xml):
                place = int(row) - 1, _column(column)
                if place[0] < cells.shape[0] and place[1] < cells.shape[1]:
                    cells[place] = _padded(cells[place], pattern)

    def _padded_styles(self) -> dict[int, str]:
        return {style: pattern for style, pattern in enumerate(self._formats()) if PADDED_FORMAT.fullmatch(pattern)}

    def _formats(self) -> list[str]:
        """The number format of each style."""
        if "xl/styles.xml" not in self.archive.namelist():
            return []
        formats = BUILT_IN_DATES | {
            node.get("numFmtId", ""): re.sub(r'[\\"]', "", node.get("formatCode", ""))
            for node in self._find("xl/styles.xml", "numFmts/{*}numFmt")
        }
        return [formats.get(node.get("numFmtId", ""), "") for node in self._find("xl/styles.xml", "cellXfs/{*}xf")]

    def _find(self, member: str, path: str) -> list[ElementTree.Element]:
        return ElementTree.fromstring(self.archive.read(member)).findall("{*}" + path)


def _column(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters))) - 1


def _padded(value: object, pattern: str) -> object:
    if not isinstance(value, int | float) or value < 0 or value != int(value):
        return value
    places = pattern.count("0")
    digits = f"{int(value):0{places}d}"
    return digits[:-places] + pattern.replace("0", "{}").format(*digits[-places:])
