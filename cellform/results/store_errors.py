"""Why results could not be written. Each message says what is safe and what to do."""

from collections.abc import Sequence
from pathlib import Path


class StoreError(OSError):
    """Results could not be written."""


class TableInUse(StoreError):
    """A top-level table could not be replaced, so the run is stored but not published."""


class FilesInUse(StoreError):
    """The run is published, but for the top-level files with these `names`."""

    def __init__(self, folder: Path, names: Sequence[str], run_folder: Path) -> None:
        lines = [
            f"{folder / name} is open in {'Excel or ' * name.endswith('.xlsx')}another program, or read-only, so it "
            "is out of date. Close it, and the next run replaces it."
            + (f" The new one is {run_folder / name}." if (run_folder / name).exists() else "")
            for name in names
        ]
        super().__init__("\n".join(lines) + " Everything else is published.")
        self.names = tuple(names)
