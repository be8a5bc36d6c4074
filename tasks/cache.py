"""Work worth keeping between runs, as files in Prefect's local storage.

Prefect's own cache policies cannot say "good for any time limit up to this one", nor add to an entry as jobs finish.
"""

import hashlib
import pickle
import time
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from prefect.settings import get_current_settings

import cellform
import expectations
from cellform import engine
from cellform.cache_files import read_checked, write_checked

UNUSED_DAYS = 30


@cache
def code_version() -> str:
    """The engine version and a hash of the code and suites, so that no entry outlives the code that made it.

    It is the same on every machine with that code.
    """
    digest = hashlib.sha256()
    for folder in (Path(cellform.__path__[0]), Path(expectations.__path__[0]), Path(__file__).parent):
        for path in sorted([*folder.rglob("*.py"), *folder.glob("*.json")]):
            digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return f"{engine.ENGINE_VERSION}+{digest.hexdigest()[:12]}"


def cache_key(kind: str, *content: object) -> str:
    """A file name for the work of this `kind` on this content, whose repr must be the same in every process."""
    return f"{kind}-{hashlib.sha256(ascii((code_version(), content)).encode()).hexdigest()[:32]}"


class Cache:
    """With `refresh`, nothing is read, and what is written replaces what was there."""

    def __init__(self, folder: Path | None = None, *, refresh: bool = False) -> None:
        self.folder = folder or Path(get_current_settings().results.local_storage_path) / "cellform"
        self._refresh = refresh

    def read(self, key: str) -> Any:
        """The entry, or None."""
        if self._refresh:
            return None
        with suppress(Exception):  # a pickle of other libraries' versions can raise anything
            if content := read_checked(self.folder / key):
                (self.folder / key).touch()
                return pickle.loads(content)
        return None

    def write(self, key: str, value: object) -> None:
        """Replace the entry in one step."""
        write_checked(self.folder / key, pickle.dumps(value, pickle.HIGHEST_PROTOCOL))

    def remove_unused(self) -> None:
        """Remove what no run has read or written for `UNUSED_DAYS`."""
        oldest = time.time() - UNUSED_DAYS * 86_400
        for path in self.folder.glob("*-*"):
            with suppress(OSError):
                if path.stat().st_mtime < oldest:
                    path.unlink()
