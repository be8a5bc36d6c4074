"""Files that are only ever a short cut. One that is damaged is a miss, and one that cannot be written is skipped."""

import hashlib
import uuid
from contextlib import suppress
from pathlib import Path


def read_checked(path: Path) -> bytes | None:
    """The content, if it is all that `write_checked` wrote."""
    with suppress(OSError):
        checksum, _, content = path.read_bytes().partition(b"\n")
        if checksum == _checksum(content):
            return content
    return None


def write_checked(path: Path, content: bytes) -> None:
    """Replace the file in one step."""
    partial = path.with_name(f"{path.name}.{uuid.uuid4().hex[:16]}")
    try:
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        partial.write_bytes(_checksum(content) + b"\n" + content)
        partial.replace(path)
    except OSError:
        with suppress(OSError):
            partial.unlink()


def _checksum(content: bytes) -> bytes:
    return hashlib.sha256(content).hexdigest().encode()
