"""Settings and their reasons, as the text of a plant.toml."""

import json
import re
import textwrap
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

WIDTH = 110
TABLES = ("", "columns", "machine_types", "costs", "sweep")


@dataclass(frozen=True)
class Entry:
    """One setting. With a `why` it is a guess. One that is not `active` is written as a comment, to be switched on."""

    table: str
    key: str
    value: Any
    why: str | None = None
    active: bool = True

    def __str__(self) -> str:
        return f"{'' if self.active else '# '}{_key(self.key)} = {_value(self.value)}"


def plant_toml(entries: Iterable[Entry], introductions: Mapping[str, str]) -> str:
    """Each table under its introduction, and each guess under its reason."""
    entries, blocks = list(entries), []
    for table in TABLES:
        own = [entry for entry in entries if entry.table == table]
        lines = _comment(introductions.get(table)) + [f"[{table}]"] * bool(table)
        for entry in own:
            lines += [*[""] * (not table and bool(entry.why)), *_comment(entry.why), _wrapped(entry)]
        blocks += ["\n".join(lines)] * bool(own)
    return "\n\n".join(blocks) + "\n"


def _wrapped(entry: Entry) -> str:
    if len(str(entry)) <= WIDTH or not isinstance(entry.value, list | tuple):
        return str(entry)
    lines = [f"{_key(entry.key)} = [", *(f"    {_value(item)}," for item in entry.value), "]"]
    return "\n".join(("" if entry.active else "# ") + line for line in lines)


def _comment(text: str | None) -> list[str]:
    plain = "".join(letter if letter.isprintable() else " " for letter in text or "")
    return textwrap.wrap(plain, WIDTH, initial_indent="# ", subsequent_indent="# ")


def _key(key: str) -> str:
    return key if re.fullmatch(r"[a-z0-9_]+", key) else _value(key)


def _value(value: object) -> str:
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{_key(key)} = {_value(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_value, value))}]"
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    text = json.dumps(value, ensure_ascii=False)
    return "".join(letter if letter.isprintable() else f"\\U{ord(letter):08x}" for letter in text)
