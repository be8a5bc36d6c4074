"""Naming a new layout file in plant.toml, with its comments and all else as they were."""

from pathlib import Path

import tomlkit
from tomlkit.exceptions import TOMLKitError

from cellform.adoption.backups import replace_keeping_backup
from cellform.errors import InputError
from cellform.reading.plant_file import load_settings, toml_text
from cellform.settings import Source

_KEY = "current_layout"


def point_at(toml: Path, file: Path) -> tuple[Path, ...]:
    """Name `file` in the settings, and keep the old setting as a comment. No backup means that this was not safe."""

    def changes_nothing_else(draft: Path) -> None:
        before, after = load_settings(toml), load_settings(draft)
        if after != before.model_copy(update={"name": after.name, _KEY: Source(path=(str(file),))}):
            raise InputError(f"Editing {toml.name} would change other settings.")

    try:
        document = tomlkit.parse(toml_text(toml))
        old = tomlkit.dumps({_KEY: document.item(_KEY)}).strip() if _KEY in document else ""
        document.pop(_KEY, None)
        setting = document[_KEY] = tomlkit.string(file.name)
        setting.trivia.trail = "\n" + "".join(f"# {line}\n" for line in old.splitlines())
        newline = "\r\n" if b"\r" in toml.read_bytes() else "\n"
        return replace_keeping_backup(toml, document.as_string().replace("\n", newline).encode(), changes_nothing_else)
    except (InputError, TOMLKitError):
        return ()
