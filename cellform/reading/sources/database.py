"""A SQL query. No message from here holds the URL or its password."""

import os
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from urllib.parse import unquote, unquote_plus

import numpy as np
import sqlalchemy
from sqlalchemy import exc

from cellform.errors import InputError
from cellform.reading.sources import sizes
from cellform.reading.sources.files import TransientError
from cellform.reading.sources.grid import Grid
from cellform.settings import Source

CONNECT_SECONDS = 15
BATCH_ROWS = 50_000
LASTING = re.compile(r"authenticat|password|login failed|denied|does not exist|unknown database|pg_hba|invalid", re.I)
PASSING = re.compile(r"locked|busy|deadlock|time.?out|timed out|terminat|shut.?(ting )?down|serializ|recovery", re.I)


def run_query(source: Source, label: str, secret: Callable[[str], str] | None) -> Grid:
    """The column names as row 0, and the records below them. The transaction is never committed."""
    url = _url(source, label, secret)
    try:
        return Grid(label, _fetch(url, str(source.query), label), first_row=0)
    except (InputError, TransientError) as error:
        failure: Exception = type(error)(_scrubbed(str(error), url))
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
        if url.get_backend_name() == "sqlite" and "uri" not in url.query and not Path(url.database or "").is_file():
            raise InputError(f"{label}: the database file {url.database} does not exist. Check the URL.")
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


def _fetch(url: str, query: str, label: str) -> np.ndarray:
    engine, connected = _engine(url, label), False
    try:
        with engine.connect() as connection:
            connected = True
            result = connection.execution_options(no_parameters=True, stream_results=True).exec_driver_sql(query)
            batches, rows = [np.array([list(result.keys())], dtype=object)], 0
            for batch in result.partitions(BATCH_ROWS):
                rows += len(batch)
                sizes.require_at_most(label, rows, sizes.MAX_ROWS, "rows or more")
                batches.append(_cells(batch))
            return np.concatenate(batches)
    except exc.SQLAlchemyError as error:
        cause = " ".join(str(getattr(error, "orig", error)).split("\n")[0].split()).rstrip(".")
        if _may_pass(error, cause, connected):
            raise TransientError(f"{label}: the database did not answer ({cause}). Check that it is up.") from None
        remedy = "Check the query, which must be one SELECT." if connected else "Check the URL, user and password."
        raise InputError(f"{label}: the database refused ({cause}). {remedy}") from None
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


def _may_pass(error: exc.SQLAlchemyError, cause: str, connected: bool) -> bool:
    if not isinstance(error, exc.OperationalError | exc.InterfaceError):
        return False
    if not connected:
        return not LASTING.search(cause)
    return error.connection_invalidated or bool(PASSING.search(cause) and not re.search("no such|syntax", cause))


def _scrubbed(message: str, url: str) -> str:
    found = re.findall(r"://[^:/@]*:(.*)@", url) + re.findall(r"(?:password|pwd)=([^&;]+)", unquote(url), re.I)
    secrets = {form for text in found for form in (text, unquote(text), unquote_plus(text)) if form}
    for text in sorted(secrets, key=len, reverse=True):
        message = message.replace(text, "***")
    return message
