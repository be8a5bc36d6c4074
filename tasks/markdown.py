"""Markdown in which no name is ever read as markup."""

import base64
import re
from collections.abc import Iterable, Sequence

from cellform.results.terminal import printable

_SPECIAL = re.compile(r"[\\`*_\[\]<>&|~#!$@]|:(?=//)|(?<=www)\.|^[-+=]|(?<=\d)[.)](?= )")


def text(value: object) -> str:
    """The value as literal text on one line. None is empty."""
    plain = "" if value is None else printable(" ".join(str(value).splitlines()))
    return _SPECIAL.sub(lambda match: "\\" + match[0], plain)


def bullets(lines: Iterable[str]) -> str:
    """A list of plain texts."""
    return "\n".join(f"- {text(line)}" for line in lines)


def table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A table of plain values, without the columns that are empty in every row.

    Keep it to ten short columns: the UI draws a wider one over its side panel.
    """
    cells = [[text(value) for value in row] for row in rows]
    shown = [column for column in range(len(headings)) if any(row[column] for row in cells)]
    lines = [list(map(text, headings)), ["---"] * len(headings), *cells]
    return "\n".join("| " + " | ".join(line[column] for column in shown) + " |" for line in lines) if shown else ""


def picture(description: str, png: bytes) -> str:
    """An image that travels inside the Markdown, so the UI needs no access to the results folder."""
    return f"![{text(description)}](data:image/png;base64,{base64.b64encode(png).decode()})"


def page(*blocks: str) -> str:
    """The blocks that are not empty, as paragraphs."""
    return "\n\n".join(filter(None, blocks))
