"""Finding plants, and loading the settings of one."""

import glob
import re
import tomllib
import unicodedata
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from cellform.errors import InputError
from cellform.reading.sources.decoding import decode
from cellform.reading.sources.files import expand, read_bytes
from cellform.settings import Overrides, Settings
from cellform.settings.errors import validated
from cellform.settings.overrides import OVERRIDES
from cellform.settings.toml_errors import toml_problems

SETTINGS_FILE = "plant.toml"
TABLES = ("routings", "machines", "current_layout", "parts", "orders", "forecast")
WINDOWS_PATH = re.compile(
    r'^(\s*(?:routings|machines|current_layout|parts|orders|forecast|path)\s*=\s*)"([^"\'\n]*\\[^"\'\n]*)"', re.M
)
CURLY_STRING = re.compile(r'^([^"\'\n]*)[“„]([^"“”\n]*)[”“]', re.M)


def find_plants(paths: Iterable[str | Path]) -> list[Path]:
    """Each path once, with a folder of plant folders replaced by those folders."""
    plants: dict[Path, Path] = {}
    for path in map(_as_path, paths):
        inside = sorted(filter(settings_file, path.iterdir())) if path.is_dir() and not settings_file(path) else []
        for plant in inside or [path]:
            plants.setdefault((settings_file(plant) or plant).resolve(), plant)
    return list(plants.values())


def load_settings(path: str | Path, overrides: Overrides | None = None) -> Settings:
    """The settings of a plant folder, a plant.toml or a bare routing file, with the name and paths resolved."""
    path = _as_path(path).absolute()
    file = settings_file(path) or path
    if file.is_dir():
        raise InputError(f"{path} holds no {SETTINGS_FILE}. Add one, or name the routing file itself.")
    if file.suffix.lower() == ".toml" or file.name.lower() == f"{SETTINGS_FILE}.txt":
        name = file.parent.resolve().name if file.name.lower().startswith(SETTINGS_FILE) else file.stem
        values = {"name": name or "plant"} | _read_toml(file)
    else:
        expand([str(file)])
        values = {"name": file.stem if file.exists() else file.parent.name, "routings": str(file)}
    settings = validated(Settings, values, name_key=lambda keys: f"{file.name}: {'.'.join(keys)}")
    values = settings.model_dump(exclude_defaults=True)
    for table in filter(values.get, TABLES):
        _anchor(values[table], file.parent)
    _override(values, overrides or Overrides())
    return validated(Settings, values, name_key=".".join)


def _as_path(path: str | Path) -> Path:
    if re.match(r"[\w+]{2,}:/", str(path)):
        raise InputError("A plant is a folder or a file, not a URL. For a database, put a query in plant.toml.")
    return Path(path).expanduser()


def settings_file(folder: Path) -> Path | None:
    """The folder's plant.toml, if it has one. Notepad adds .txt unless told not to, and Windows ignores case."""
    try:
        files = {file.name.lower(): file for file in sorted(folder.iterdir())}
    except OSError:
        return None
    return files.get(SETTINGS_FILE) or files.get(f"{SETTINGS_FILE}.txt")


def toml_text(file: Path) -> str:
    """The file's text, with what word processors and Windows paths do to TOML put right."""
    text, _ = decode(read_bytes(file), file.name, remedy="Save it as UTF-8")
    text = unicodedata.normalize("NFC", re.sub(r"\r\n?", "\n", text)).replace("\u00a0", " ")
    text = CURLY_STRING.sub(r'\1"\2"', text)
    # In "data\new.csv" TOML would see a line break. A path with doubled backslashes is valid as it is.
    return WINDOWS_PATH.sub(lambda m: m[0] if _is_escaped(m[2]) else f"{m[1]}'{m[2]}'", text)


def _read_toml(file: Path) -> dict[str, Any]:
    text = toml_text(file)
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(*toml_problems(file.name, text, error)) from None


def _is_escaped(text: str) -> bool:
    return "\\" not in re.sub(r"\\\\|\\u[0-9a-fA-F]{4}", "", text)


def _anchor(source: dict[str, Any], folder: Path) -> None:
    """Make the paths absolute. The folder's own name is never a pattern."""
    paths = []
    for text in source.get("path", ()):
        path = Path(text if (folder / text).exists() else text.replace("\\", "/")).expanduser()
        is_pattern = glob.has_magic(str(path)) and not (folder / path).exists()
        paths.append(str(Path(glob.escape(str(folder)) if is_pattern else folder) / path))
    source["path"] = paths
    if url := source.get("url"):
        relative = re.fullmatch(r"(sqlite[+\w]*:///)(?!/|[A-Za-z]:|file:|:memory:)(.+)", url.get_secret_value())
        source["url"] = f"{relative[1]}{folder / relative[2]}" if relative else url


def _override(values: dict[str, Any], overrides: Overrides) -> None:
    for name, value in overrides.model_dump(exclude_defaults=True).items():
        override = OVERRIDES[name]
        *sections, key = override.keys
        if override.is_table:
            value = {"path": [value]}
            _anchor(value, Path.cwd())
        if not sections:
            values[key] = value
        for section in filter(values.get, TABLES) if override.flag.every_table else sections:
            values.setdefault(section, {})[key] = value
