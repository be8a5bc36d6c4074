"""Reading the manual."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[2]


def fenced(page):
    """Each block of code as (language, text). `page` is a path within docs/."""
    return re.findall(r"```(\w+)\n(.*?)```", (ROOT / "docs" / page).read_text("utf-8"), re.S)


def blocks(page, language):
    return [text for kind, text in fenced(page) if kind == language]
