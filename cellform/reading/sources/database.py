"""A SQL query. No message from here holds the URL or its password."""

import os
import re
import sqlite3
from collections.abc import Callable, Sequence
from pathlib import Path
from urllib.parse import quote

import numpy as np
import sqlalchemy
from sqlalchemy import exc

from cellform.errors import InputError
from cellform.reading.sources import sizes
from cellform.reading.sources.database_faults import explained
from cellform.reading.sources.files import TransientError
from cellform.reading.sources.grid import Grid
from cellform.settings import Source

CONNECT_SECONDS = 15
BATCH_ROWS = 50_000
READ_ONLY = {
    "postgresql": "SET TRANSACTION READ ONLY",
    "mysql": "SET SESSION TRANSACTION READ ONLY",
    "mariadb": "SET SESSION TRANSACTION READ ONLY",
    "oracle": "SET TRANSACTION READ ONLY",
}
QUOTED = re.compile(r"""--[^\n]*|/\*.*?\*/|'[^']*'|"[^"]*"|\[[^]]*]|`[^`]*`""", re.S)
VERBS = "alter|commit|create|delete|drop|grant|insert|merge|rename|replace|revoke|truncate|update"
WRITING = re.compile(rf"(?:^|;)\s*({VERBS})\b(?!\s+(?:\w+\s+)?[#@])", re.I)  # #name and @name are SQL Server's scratch


def run_query(source: Source, label: str, secret: Callable[[str], str] | None) -> Grid:
    """The column names as row 0, and the records below them. Read-only where that exists, and never committed."""
    url = _url(source, label, secret)
    try:
        return Grid(label, _fetch(url, str(source.query), label), first_row=0)
    except (InputError, TransientError) as error:
        failure: Exception = type(error)(str(error))
    raise failure  # outside the handler, so that no chained exception carries the password into a traceback


def _url(source: Source, label: str, secret: Callable[[str], str] | None) -> str:
    if source.url_env:
        if not os.environ.get(source.url_env, "").strip():
            raise InputError(f"{label}: the variable {source.url_env} is not set. Set it to the database's URL.")
        return os.environ[source.url_env].strip()
    if source.url_secret:
        if secret is None:
            raise InputError(f"{label}: url_secret needs Prefect. Use cellform run, or give the URL through url_env.")
        return secret(source.url_secret).strip()
    return source.url.get_secret_value() if source.url else ""


def _engine(text: str, label: str) -> sqlalchemy.Engine:
    try:
        url = sqlalchemy.make_url(re.sub(r"^postgres(ql)?://", "postgresql+psycopg://", text))
        if "@" in (url.host or ""):
            raise ValueError("an @ in the password")
        if url.get_backend_name() == "sqlite":
            url = _read_only_file(url, label)
        if url.get_backend_name() == "duckdb":
            url = url.update_query_dict({"access_mode": "read_only"})
        if url.get_driver_name().startswith("psycopg") and "connect_timeout" not in url.query:
            url = url.update_query_dict({"connect_timeout": str(CONNECT_SECONDS)})
        return sqlalchemy.create_engine(url, poolclass=sqlalchemy.NullPool)
    except InputError:
        raise
    except (ImportError, exc.NoSuchModuleError) as error:
        raise InputError(f"{label}: the database's driver is missing ({error}). Install it with pip.") from None
    except (exc.ArgumentError, ValueError):
        form = "postgresql://user:password@host/database, with @ in a password written as %40"
        raise InputError(f"{label}: the database URL cannot be understood. Write it as {form}.") from None


def _read_only_file(url: sqlalchemy.URL, label: str) -> sqlalchemy.URL:
    name = url.database or ""
    if not ("uri" in url.query and name.startswith("file:")):
        if not Path(name).is_file():
            raise InputError(f"{label}: the database file {name} does not exist. Check the URL.")
        path = Path(name).absolute().as_posix()
        name = f"file://{'/' * (not path.startswith('/'))}{quote(path, safe='/:')}"  # C:/erp.db and //host/erp.db too
    return url.set(database=name).update_query_dict({"uri": "true", "mode": "ro"})


def _forbid_writing(connection: sqlalchemy.Connection) -> None:
    if statement := READ_ONLY.get(connection.dialect.name):
        connection.exec_driver_sql(statement)
    elif isinstance(driver := connection.connection.driver_connection, sqlite3.Connection):
        driver.setlimit(sqlite3.SQLITE_LIMIT_ATTACHED, 0)  # ATTACH and VACUUM INTO would create other files


def _fetch(url: str, query: str, label: str) -> np.ndarray:
    engine, connected = _engine(url, label), False
    if writing := WRITING.search(QUOTED.sub(" ", query)):  # SQL Server has no read-only mode, and Oracle commits a DROP
        raise InputError(f"{label}: the query must be one SELECT, and has {writing[1].upper()}. cellform only reads.")
    try:
        with engine.connect() as connection:
            connected = True
            _forbid_writing(connection)
            result = connection.execution_options(no_parameters=True, stream_results=True).exec_driver_sql(query)
            batches, rows = [np.array([list(result.keys())], dtype=object)], 0
            for batch in result.partitions(BATCH_ROWS):
                rows += len(batch)
                sizes.require_at_most(label, rows, sizes.MAX_ROWS, "rows or more")
                batches.append(_cells(batch))
            return np.concatenate(batches)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # a driver may raise anything, and repeat the URL in it
        raise explained(error, label, url, connected=connected) from None
    finally:
        engine.dispose()


def _cells(batch: Sequence[Sequence[object]]) -> np.ndarray:
    """Equal values share one object, which keeps millions of rows small. Arrays and JSON become text."""
    cells = np.empty((len(batch), len(batch[0])), dtype=object)
    for position, column in enumerate(zip(*batch, strict=True)):
        seen: dict[object, object] = {}
        cells[:, position] = [_flat(v) if isinstance(v, list | dict) else seen.setdefault(v, v) for v in column]
    return cells


def _flat(value: list | dict) -> str:
    return " > ".join(map(str, value)) if isinstance(value, list) else str(value)
