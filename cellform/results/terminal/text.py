"""Plain text on a console. No name is ever read as markup or as a control code."""

import unicodedata

from rich.console import Console
from rich.text import Text

STATUS_STYLES = {"optimal": "green", "feasible": "yellow", "infeasible": "dim", "unknown": "yellow", "failed": "red"}


def printable(text: str) -> str:
    """The text with control codes, line breaks and direction overrides written out, such as \\x1b."""
    return "".join(
        char.encode("unicode_escape").decode()
        if unicodedata.category(char) in ("Cc", "Cs", "Zl", "Zp") or char in "\u202d\u202e"
        else char
        for char in text
    )


def say(console: Console, text: str, style: str = "", indent: int = 0) -> None:
    """Print plain text, wrapped to the console."""
    for line in Text(printable(text), style).wrap(console, max(console.width - indent, 20)):
        line.rstrip()
        console.print(Text(" " * indent) + line, soft_wrap=True)
