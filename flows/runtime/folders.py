"""Folders to write in, for an account whose home is read-only or missing. Call this before Prefect is imported."""

import getpass
import os
import sys
import tempfile
from pathlib import Path

from cellform.results.files import check_writable, safe_name


def ensure_writable_folders(results_folder: Path) -> str | None:
    """Give this process and its children a temporary folder and a Prefect home. Returns a note if the home moved."""
    spare = results_folder.expanduser().absolute() / ".scratch"
    if not _has_temporary_folder():
        spare.mkdir(mode=0o700, parents=True, exist_ok=True)
        tempfile.tempdir = os.environ["TMPDIR"] = str(spare)
    try:
        Path.home()
    except RuntimeError:  # a container's user id that has no account
        os.environ["HOME"] = os.environ["USERPROFILE"] = str(_own_folder())
    home = Path(os.environ.get("PREFECT_HOME") or "~/.prefect").expanduser()
    if _is_usable(home):
        return None
    if os.access(home / "profiles.toml", os.R_OK):
        os.environ.setdefault("PREFECT_PROFILES_PATH", str(home / "profiles.toml"))
    moved = _own_folder() / "prefect"
    moved.mkdir(exist_ok=True)
    os.environ["PREFECT_HOME"] = str(moved)
    return (
        f"{home} cannot be written, so Prefect's data and the cache are in {moved}. "
        "To keep them for good, set PREFECT_HOME to a folder that this account can write."
    )


def _has_temporary_folder() -> bool:
    try:
        tempfile.gettempdir()
    except FileNotFoundError:
        return False
    return True


def _is_usable(home: Path) -> bool:
    try:
        home.mkdir(mode=0o700, parents=True, exist_ok=True)
        check_writable(home)
    except OSError:
        return False
    return not (home / "prefect.db").exists() or os.access(home / "prefect.db", os.W_OK)


def _own_folder() -> Path:
    """The same in every run, unless another account could write there: the cache holds pickles."""
    if sys.platform == "win32":  # each account has a temporary folder of its own
        folder = Path(tempfile.gettempdir(), f"cellform-{safe_name(getpass.getuser())}")
        folder.mkdir(exist_ok=True)
        return folder
    folder = Path(tempfile.gettempdir(), f"cellform-{os.getuid()}")
    try:
        folder.mkdir(mode=0o700, exist_ok=True)
        found = folder.lstat()
        if found.st_uid == os.getuid() and not found.st_mode & 0o022:
            return folder
    except OSError:
        pass
    return Path(tempfile.mkdtemp(prefix="cellform-"))
