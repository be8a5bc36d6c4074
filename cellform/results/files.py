"""Single files of a results folder: safe names, durable writes and checked reads."""

import errno
import hashlib
import os
import re
import time
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from cellform.errors import InputError
from cellform.results.migrations import upgraded
from cellform.results.schemas import FORMAT_VERSION, VERSION_KEY

IN_USE_WAITS = (0.05, 0.2, 0.75)
NOT_OFFERED = {errno.EINVAL, errno.ENOSYS, errno.ENOTSUP, errno.EOPNOTSUPP, errno.ENOLCK}


def slug(plant: str) -> str:
    """The plant in file names, keys and ids: its own name where that is plain enough."""
    return plant if re.fullmatch(r"[a-z0-9-]{1,60}", plant) else safe_name(plant)


def safe_name(name: str) -> str:
    """A lower-case file name for any text. It cannot lead outside its folder, and differs where the texts differ."""
    readable = re.sub(r"[^a-z0-9]+", "-", name.lower())[:40].strip("-") or "plant"
    return f"{readable}-{hashlib.sha256(name.encode(errors='surrogatepass')).hexdigest()[:10]}"


def parquet_bytes(table: pa.Table, schema: pa.Schema) -> bytes:
    """The table as a Parquet file. Raises ValueError unless it fits the schema."""
    sink = pa.BufferOutputStream()
    pq.write_table(table.cast(schema).combine_chunks(), sink, compression="zstd", write_page_checksum=True)
    return sink.getvalue().to_pybytes()


def write_durably(path: Path, content: bytes) -> None:
    """Write a file and wait until it is on the disk, so that a later rename never exposes half of it."""
    with path.open("wb") as file:
        file.write(content)
        file.flush()
        _sync(file.fileno())


def rename(source: Path, target: Path) -> None:
    """Replace `target` in one step. Windows refuses while either is open, if only for a virus scanner's moment."""
    for seconds in IN_USE_WAITS:
        try:
            source.replace(target)
            return
        except PermissionError:
            time.sleep(seconds)
    source.replace(target)


def check_writable(folder: Path) -> None:
    """Raise OSError unless a file can be written there. On Windows, `tempfile` would try other names for hours."""
    probe = folder / f".probe-{os.urandom(8).hex()}"
    probe.touch(exist_ok=False)
    try:
        probe.write_bytes(os.urandom(4096))  # a full disk still takes an empty file
    finally:
        probe.unlink()


def sync_folder(folder: Path) -> None:
    """Make the renames in a folder survive a power cut. Windows has no such call."""
    if os.name == "posix":
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            _sync(descriptor)
        finally:
            os.close(descriptor)


def _sync(descriptor: int) -> None:
    """Some network shares do not offer it, and say so with an error."""
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno not in NOT_OFFERED:
            raise


def read_table(path: Path, schema: pa.Schema) -> pa.Table:
    """A stored table in the declared schema. Raises FileNotFoundError, or InputError for a file that is not one."""
    remedy = "Move it away. Every run's own tables are kept under runs/."
    try:
        table = pq.ParquetFile(pa.BufferReader(path.read_bytes()), page_checksum_verification=True).read()
    except FileNotFoundError:
        raise
    except (OSError, pa.ArrowException) as error:
        raise InputError(f"{path} cannot be read ({str(error).splitlines()[0]}). {remedy}") from error
    version = (table.schema.metadata or {}).get(VERSION_KEY, b"")
    if version.isdigit() and int(version) > FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {int(version)}, and this cellform knows only {FORMAT_VERSION}. "
            "Upgrade cellform, or use another folder."
        )
    if version.isdigit():
        table = upgraded(table, schema, int(version))
    if not version.isdigit() or not set(schema.names) <= set(table.column_names):
        raise InputError(f"{path} is not a table that cellform wrote. {remedy}")
    return table.select(schema.names).cast(schema)
