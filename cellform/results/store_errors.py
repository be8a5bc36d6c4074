"""Why results could not be written. Each message says what is safe and what to do."""

import errno
from collections.abc import Sequence
from pathlib import Path

from cellform.results.files import NOT_OFFERED


def cannot_write(folder: Path, error: OSError | NotImplementedError) -> tuple[str, str]:
    """What is wrong with a folder, and the remedy."""
    if isinstance(error, NotImplementedError) or error.errno in NOT_OFFERED - {errno.EINVAL}:
        remedy = "Choose an --out on a local disk, or mount the share with locking, as NFS 4 and SMB have."
        return f"Cannot lock files in {folder}: its drive offers no locks.", remedy
    is_full = error.errno in (errno.ENOSPC, errno.EDQUOT)
    remedy = "free some space there. --keep-runs limits how many runs are kept" if is_full else "put that right"
    return f"Cannot write to {folder}: {error.strerror or error}.", f"Choose another --out, or {remedy}."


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
