"""Replacing one of the user's files, so that neither a crash nor a mistake loses it."""

import os
import shutil
from collections.abc import Callable
from datetime import datetime
from itertools import count
from pathlib import Path

from cellform.errors import InputError


def replace_keeping_backup(file: Path, content: bytes, check: Callable[[Path], None]) -> tuple[Path, ...]:
    """Write a draft beside the file, let `check` raise if it is wrong, and rename it. Gives the backup, if one is made.

    A backup ends in .bak, so that no pattern such as *.csv takes it for input.
    """
    target = file.resolve()
    draft = target.with_name(f".draft-{os.getpid()}{''.join(file.suffixes[-2:]).removesuffix('.txt')}")
    if not target.parent.is_dir() or target.is_dir():
        raise InputError(f"{file} cannot be written. Name a file in a folder that exists.")
    if target.exists() and target.read_bytes() == content:
        return ()
    try:
        with draft.open("wb") as opened:
            if target.exists():
                shutil.copymode(target, draft)  # settings may hold a password
            opened.write(content)
            opened.flush()
            os.fsync(opened.fileno())
        check(draft)
        backups = (_back_up(target),) if target.exists() else ()
        draft.replace(target)
    except OSError as error:
        remedy = "It is unchanged. Close it if it is open, or check the folder's rights and free space."
        raise OSError(f"Cannot write {file}: {error.strerror}. {remedy}") from error
    finally:
        draft.unlink(missing_ok=True)
    return backups


def _back_up(file: Path) -> Path:
    names = (file.with_name(f"{file.name}.{datetime.now():%Y-%m-%d}{f'-{n}' * (n > 1)}.bak") for n in count(1))
    return Path(shutil.copy2(file, next(name for name in names if not name.exists())))
