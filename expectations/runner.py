"""Running a Great Expectations suite, kept as a JSON file, on a data frame."""

import json
import os
import threading
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import Any

import pandas as pd

SUITES = Path(__file__).parent
# Great Expectations keeps its current context in a global, so two validations must never overlap.
_LOCK = threading.RLock()


@dataclass(frozen=True)
class Check:
    """How one expectation fared.

    Attributes:
        description: the expectation's own, or else its type.
        severity: "critical" unless the suite says "warning" or "info".
        rows: the index labels of all failing rows. Empty for an expectation on the whole table.
        observed: what an expectation on the whole table found.
    """

    suite: str
    description: str
    column: str | None
    meta: Mapping[str, Any]
    severity: str
    passed: bool
    rows: tuple[Any, ...] = ()
    observed: Any = None


def load_library() -> ModuleType:
    """Import Great Expectations, which takes seconds. Call it early, in a thread, to hide that time."""
    os.environ.setdefault("GX_ANALYTICS_ENABLED", "false")
    with _LOCK:
        import great_expectations

    return great_expectations


def run_suite(suite: str | Path, frame: pd.DataFrame, parameters: Mapping[str, Any] | None = None) -> list[Check]:
    """One check for each expectation, in the file's order.

    `suite` is a file, or the name of one in this package. `parameters` fill its `{"$PARAMETER": name}` values, and an
    expectation is skipped when one of its parameters is None. An expectation that is misspelt or cannot be
    evaluated raises RuntimeError: it never passes.
    """
    path = suite if isinstance(suite, Path) else SUITES / f"{suite}.json"
    parameters = parameters or {}
    entries = [_filled(entry, parameters) for entry in json.loads(path.read_text("utf-8"))["expectations"]]
    wanted = [entry for entry in entries if entry is not None]
    with _LOCK, warnings.catch_warnings(action="ignore"):
        results = _validate(path, wanted, frame)
    return [_check(path, entry, results.get(position)) for position, entry in enumerate(wanted)]


def _filled(entry: dict[str, Any], parameters: Mapping[str, Any]) -> dict[str, Any] | None:
    values = {
        name: parameters[value["$PARAMETER"]]
        for name, value in entry["kwargs"].items()
        if isinstance(value, dict) and "$PARAMETER" in value
    }
    return None if any(value is None for value in values.values()) else entry | {"kwargs": entry["kwargs"] | values}


def _validate(path: Path, entries: list[dict[str, Any]], frame: pd.DataFrame) -> dict[int, Any]:
    gx = load_library()
    from great_expectations.data_context.types.base import ProgressBarsConfig
    from great_expectations.expectations.expectation_configuration import ExpectationConfiguration

    context = gx.get_context(mode="ephemeral")
    context.variables.progress_bars = ProgressBarsConfig(globally=False)
    expectations = []
    for position, entry in enumerate(entries):
        try:
            configuration = ExpectationConfiguration(entry["type"], entry["kwargs"], meta={"position": position})
            expectations.append(configuration.to_domain_obj())
        except Exception as error:
            raise RuntimeError(f"{path.name}: {entry['type']} is not a valid expectation: {error}") from error
    asset = context.data_sources.add_pandas("frames").add_dataframe_asset(path.stem)
    batch = asset.add_batch_definition_whole_dataframe("whole").get_batch({"dataframe": frame})
    result_format = {"result_format": "COMPLETE", "partial_unexpected_count": 0, "return_unexpected_index_query": False}
    outcome = batch.validate(gx.ExpectationSuite(path.stem, expectations=expectations), result_format=result_format)
    return {result.expectation_config.meta["position"]: result for result in outcome.results}


def _check(path: Path, entry: dict[str, Any], result: Any) -> Check:
    raised = {} if result is None else result.exception_info or {}
    faults = [raised] if "raised_exception" in raised else list(raised.values())
    messages = [fault["exception_message"] for fault in faults if fault["raised_exception"]]
    if result is None or messages:
        raise RuntimeError(f"{path.name}: {entry['type']} could not be evaluated: {'; '.join(messages) or 'no result'}")
    return Check(
        suite=path.stem,
        description=entry.get("description") or entry["type"],
        column=entry["kwargs"].get("column") or entry["kwargs"].get("column_A"),
        meta=entry.get("meta", {}),
        severity=entry.get("severity", "critical"),
        passed=bool(result.success),
        rows=() if result.success else tuple(result.result.get("unexpected_index_list") or ()),
        observed=result.result.get("observed_value"),
    )
