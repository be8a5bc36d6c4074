"""Finding and opening input files."""

import errno
import glob
from collections.abc import Iterable
from pathlib import Path

from cellform.errors import InputError
from cellform.names import did_you_mean, natural_order
from cellform.reading.sources import sizes

PASSING_FAULTS = {errno.EIO, errno.ESTALE, errno.ETIMEDOUT, errno.EAGAIN, errno.EBUSY, errno.EHOSTDOWN}


class TransientError(RuntimeError):
    """A source failed in a way that may pass, so reading it again is worth a try."""


def expand(patterns: Iterable[str]) -> list[Path]:
    """The files that the paths and glob patterns name, each once. Excel's lock files are left out."""
    files: list[Path] = []
    for pattern in patterns:
        path = Path(pattern)
        if path.exists():
            files.append(path)
            continue
        found = map(Path, sorted(glob.glob(pattern, recursive=True), key=natural_order))  # noqa: PTH207
        matches = [file for file in found if file.is_file() and not file.name.startswith("~$")]
        if not matches:
            raise InputError(_not_found(path))
        files += matches
    return list({file.resolve(): file for file in files}.values())


def read_bytes(path: Path) -> bytes:
    """A whole file, read once, so that its hash is that of what was parsed."""
    try:
        sizes.require_at_most(path.name, path.stat().st_size, sizes.MAX_FILE_BYTES, "bytes")
        return path.read_bytes()
    except FileNotFoundError:
        raise InputError(_not_found(path)) from None
    except IsADirectoryError:
        raise InputError(f"{path} is a folder. Name a file in it, or several as {path.name}/*.csv.") from None
    except OSError as error:
        message = f"{path} cannot be read: {error.strerror}. Close it in other programs, and check its permissions."
        raise (TransientError if error.errno in PASSING_FAULTS else InputError)(message) from None


def _not_found(path: Path) -> str:
    nearest = did_you_mean(path.name, (file.name for file in path.parent.glob("*")))
    fault = f"No file matches {path}." if glob.has_magic(path.name) else f"{path} does not exist."
    return fault + (nearest or " Check the path.")
