"""Why results could not be written. Each message says what is safe and what to do."""

from collections.abc import Sequence
from pathlib import Path


class StoreError(OSError):
    """Results could not be written."""


class TableInUse(StoreError):
    """A top-level table could not be replaced, so the run is stored but not published."""


class FilesInUse(StoreError):
    """The run is published, but for some top-level files. `by_name` has a message for each."""

    def __init__(self, folder: Path, names: Sequence[str], run_folder: Path) -> None:
        self.by_name = {
            name: f"{folder / name} is open in {'Excel or ' * name.endswith('.xlsx')}another program, or read-only, "
            "so it is out of date. The rest is published. Close it, and the next run replaces it."
            + (f" The new one is {run_folder / name}." if (run_folder / name).exists() else "")
            for name in names
        }
        super().__init__("\n".join(self.by_name.values()))
