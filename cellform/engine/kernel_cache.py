"""Where compiled kernels are kept, and how to tell that they are current. It needs no Numba."""

import hashlib
import os
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

_ENGINE = Path(__file__).parent
_IMPORT = re.compile(rb"^from cellform\.engine\.([\w.]+) import|^from cellform\.(floor\.moving) import", re.MULTILINE)


@cache
def cache_folder() -> Path | None:
    """The first place that can be written. Without any, each process compiles for itself."""
    for folder in _places():
        probe = folder / f"probe-{os.getpid()}"  # not by tempfile, which on Windows retries a refusal for hours
        with suppress(OSError):
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            probe.touch()
            probe.unlink()
            return folder
    return None


def _places() -> Iterator[Path]:
    name = "cellform-" + hashlib.sha256(os.fsencode(_ENGINE)).hexdigest()[:12]
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen, name)
    yield _ENGINE / "__pycache__"
    with suppress(RuntimeError):  # an account without a home
        yield Path(os.environ.get("LOCALAPPDATA") or os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", name)
    if sys.platform != "win32":
        shared = Path(os.environ.get("TMPDIR") or "/tmp", f"{name}-{os.getuid()}")
        with suppress(OSError):
            shared.mkdir(mode=0o700, exist_ok=True)
            if (found := shared.lstat()).st_uid == os.getuid() and not found.st_mode & 0o077:  # it will hold code
                yield shared


@cache
def source_stamp(file: Path) -> str:
    """A hash of a module and of the engine's code that it imports, as a kernel holds its helpers' code too."""
    source = file.read_bytes()
    found = ((_ENGINE, own) if own else (_ENGINE.parent, other) for own, other in _IMPORT.findall(source))
    paths = (folder.joinpath(*name.decode().split(".")) for folder, name in found)
    imported = (path / "__init__.py" if path.is_dir() else path.with_suffix(".py") for path in paths)
    return hashlib.sha256(source + "".join(map(source_stamp, imported)).encode()).hexdigest()


def compiled_marker() -> Path | None:
    """The file which says that the cache holds every kernel of this source."""
    folder, stamp = cache_folder(), source_stamp(_ENGINE / "samples.py")
    return folder and folder / f"compiled-{sys.implementation.cache_tag}-{stamp[:16]}"


def mark_compiled() -> None:
    with suppress(OSError):
        if marker := compiled_marker():
            marker.touch()
