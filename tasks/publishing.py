"""From checked tables to the results folder."""

import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pyarrow as pa
from prefect import get_run_logger, task
from prefect.cache_policies import NO_CACHE

from cellform.results.status import failures_in
from cellform.results.store import Store
from cellform.results.store_errors import FilesInUse
from tasks.events import Outbox, change_event, overload_event
from tasks.records import PlantResult
from tasks.views import Views


@task(name="publish", task_run_name="publish results", cache_policy=NO_CACHE, persist_result=False)
def publish(
    store: Store,
    run_id: str,
    results: Sequence[PlantResult],
    previous: Mapping[str, pa.Table],
    record: Mapping[str, Any],
    keep_runs: int | None,
) -> dict[str, str]:
    """Save the run, and announce what changed. Returns, by name, why a file beside the tables is not up to date."""
    views = Views(store, run_id, previous, lambda name: get_run_logger().exception("%s could not be written", name))
    files = views.of_run(results)
    news = ((change_event(run_id, it), overload_event(run_id, it, previous.get(it.name))) for it in results)
    outbox, changes = Outbox(store.folder), [event for events in news for event in events if event]
    for event in changes:
        outbox.keep(event)  # first, since no later run sees a change once the tables hold it
    try:
        with tempfile.TemporaryDirectory(prefix="cellform-", ignore_cleanup_errors=True) as folder:
            for name, content in files.items():
                Path(folder, name).write_bytes(content)
            store.save(
                run_id,
                [result.alternatives for result in results],
                [result.front for result in results if result.front is not None],
                record=record,
                attachments=[Path(folder, name) for name in files],
                views=lambda: views.of_top_level(failures_in(store, run_id)),
                keep_runs=keep_runs,
            )
    except FilesInUse as error:
        return views.problems | error.by_name
    finally:
        published = run_id in store.newest().alternatives["run_id"].to_pylist()
        for event in changes:
            if published:
                outbox.send(event)
            else:
                outbox.withdraw(event)
    return views.problems
