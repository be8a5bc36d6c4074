"""From checked tables to the results folder."""

import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pyarrow as pa
from prefect import get_run_logger, task
from prefect.cache_policies import NO_CACHE

from cellform.report import write_report, write_workbook
from cellform.results.store import Store
from tasks.records import Failure, PlantResult

REPORT_FILE, WORKBOOK_FILE = "report.html", "alternatives.xlsx"


@task(name="publish", task_run_name="publish results", cache_policy=NO_CACHE, persist_result=False)
def publish(
    store: Store,
    run_id: str,
    results: Sequence[PlantResult],
    previous: Mapping[str, pa.Table],
    record: Mapping[str, Any],
    keep_runs: int | None,
) -> list[str]:
    """Save the run with its report and workbook. Returns a message for each of those two that could not be written."""
    outcomes = [result.outcome for result in results if result.outcome]
    failures = {result.name: result.failure.message for result in results if result.failure and not result.outcome}
    writers = {
        REPORT_FILE: lambda path: write_report(path, outcomes, run_id=run_id, previous=previous, failures=failures),
        WORKBOOK_FILE: lambda path: write_workbook(path, outcomes, run_id=run_id, failures=failures),
    }
    problems, attachments = [], []
    with tempfile.TemporaryDirectory(prefix="cellform-") as folder:
        for name, write in writers.items():
            try:
                write(Path(folder, name))
                attachments.append(Path(folder, name))
            except Exception as error:  # the tables are worth publishing without it
                get_run_logger().exception("%s could not be written", name)
                problems.append(f"{name} could not be written. {Failure.of(error).message}")
        store.save(
            run_id,
            [result.alternatives for result in results],
            [result.front for result in results if result.front is not None],
            record=record,
            attachments=attachments,
            keep_runs=keep_runs,
        )
    return problems
