"""A run's id and its record, run.json."""

import json
import platform
import re
import secrets
from collections.abc import Mapping
from datetime import UTC, datetime
from importlib import metadata
from typing import Any

from cellform.results.schemas import FORMAT_VERSION

RUN_ID = re.compile(r"[0-9]{8}T[0-9]{6}Z-[0-9a-f]{8}")
_RECORDED_PACKAGES = ("cellform", "highspy", "numba", "numpy", "pyarrow", "pyomo", "prefect", "great-expectations")


def new_run_id(started: datetime | None = None) -> str:
    """Such as 20260301T020000Z-0a1b2c3d. Ids sort by their time, to the microsecond."""
    now = started.astimezone(UTC) if started else datetime.now(UTC)
    return f"{now:%Y%m%dT%H%M%SZ}-{now.microsecond:05x}{secrets.randbits(12):03x}"


def run_record(run_id: str, given: Mapping[str, Any] | None) -> bytes:
    """The content of run.json: what is given, with the time and the versions."""
    versions = {name: found.version for name in _RECORDED_PACKAGES for found in metadata.distributions(name=name)}
    record = {
        "run_id": run_id,
        "format_version": FORMAT_VERSION,
        "finished": datetime.now(UTC).isoformat(timespec="seconds"),
        "versions": versions | {"python": platform.python_version()},
    }
    text = json.dumps(record | dict(given or {}), indent=2, ensure_ascii=False, default=str)
    return (text + "\n").encode(errors="backslashreplace")
