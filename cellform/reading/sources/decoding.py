"""From bytes to text."""

import codecs
import re

from cellform.errors import InputError
from cellform.reading.sources.code_pages import LATIN, likely_readings

MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
SAVE_OR_NAME = "Save it as UTF-8, or name its encoding with --encoding or the encoding setting"


def decode(data: bytes, source: str, encoding: str | None = None, remedy: str = SAVE_OR_NAME) -> tuple[str, str | None]:
    """The text, and a warning where its code page had to be guessed.

    A byte-order mark, and then valid UTF-8, outrank `encoding`, so that one flag serves a mix of old and new files.
    """
    marked = next((name for mark, name in MARKS.items() if data.startswith(mark)), None) or _unmarked_utf16(data)
    try:
        return data.decode(marked or "utf-8").lstrip("\ufeff"), None
    except UnicodeDecodeError as error:
        if marked or (not encoding and _mostly_utf8(data)):
            raise _undecodable(error, source, "Retype that character, or export the file again") from None
    readings = {encoding: []} if encoding else likely_readings(data)
    examples = [f'"{max(words, key=len, default="")}" as {page}' for page, words in readings.items()]
    if not readings or (len(readings) > 1 and next(iter(readings)) not in LATIN):
        choices = f" It could read {' or '.join(examples)}." if examples else ""
        raise InputError(f"{source} is not UTF-8 text, and its encoding is not evident.{choices} {remedy}.")
    try:
        text = data.decode(next(iter(readings)))
    except UnicodeDecodeError as error:
        raise _undecodable(error, source, remedy) from None
    guess = f"{source} is not UTF-8, so its encoding is a guess: it reads {examples[0]}. Is that wrong? {remedy}."
    return text, None if encoding else guess


def _unmarked_utf16(data: bytes) -> str | None:
    even, odd = data[:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) > min(len(data), 2000) / 10 and min(even, odd) < max(even, odd) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _mostly_utf8(data: bytes) -> bool:
    """UTF-8 with a few stray bytes, which any code page would garble throughout."""
    text = data.decode("utf-8", "replace")
    lost = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - lost >= 2 * lost


def _undecodable(error: UnicodeDecodeError, source: str, remedy: str) -> InputError:
    before = bytes(error.object[: error.start]).decode(error.encoding.replace("charmap", "latin-1"), "replace")
    line = len(re.findall(r"\r\n?|\n", before)) + 1
    return InputError(f"{source}, line {line}: byte 0x{error.object[error.start]:02X} is not valid text. {remedy}.")
