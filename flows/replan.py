"""The main flow: any number of plants in, one table out."""

import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Annotated
from uuid import UUID

from prefect import flow, get_run_logger, tags
from prefect.client.schemas.objects import State
from prefect.exceptions import TerminationSignal
from prefect.runtime import deployment, flow_run
from prefect.states import Cancelled, Completed, Failed
from pydantic import Field

from cellform import InputError
from cellform.engine import start_compiling
from cellform.results.store import Store, new_run_id
from cellform.results.store_errors import StoreError, TableInUse, cannot_write
from cellform.results.tables import rows_of
from cellform.settings import Overrides
from cellform.settings.overrides import Empty
from flows import sources
from flows.plant import plan_plant
from flows.runtime import pool, recovery, run_context, signals
from flows.runtime.cluster import dask_pool
from flows.runtime.overlap import Missed, Overlap, Skipped, turn
from flows.runtime.run_context import RunContext
from flows.runtime.server.diagnosis import websocket_warning
from flows.runtime.threads import cancelled_among, map_in_threads, mark_cancelled
from flows.runtime.watcher import WATCHER, Ending, Watcher
from tasks import events
from tasks.arguments import quoted
from tasks.artifacts import ProgressBar
from tasks.cache import Cache, code_version
from tasks.prefect_internals import without_tags
from tasks.publishing import publish
from tasks.records import Failure, PlantResult, Source
from tasks.summary import summarise
from tasks.views import record_failed_run

READING_THREADS = 4
EXIT_SECONDS = 1.5


def _title(plants: list[str]) -> str:
    first, *rest = [Path(plant).name for plant in plants] or ["no plant"]
    return f"{first} and {len(rest)} more" if rest else first


def _run_name() -> str:
    return f"{_title(flow_run.parameters['plants'])} · {flow_run.scheduled_start_time.astimezone():%Y-%m-%d %H:%M}"


@flow(name="cellform", flow_run_name=_run_name, persist_result=False)
def replan(
    plants: Annotated[list[str], Field(min_length=1)],
    overrides: Overrides | Empty = None,
    out: str = "results",
    refresh: bool = False,
    workers: Annotated[int, Field(ge=1)] | Empty = None,
    dask: str | Empty = None,
    keep_runs: Annotated[int, Field(ge=1)] | Empty = None,
    overlap: Overlap = "allow",
) -> State:
    """Form cells for each plant and publish one table of alternatives. A plant that fails does so alone.

    Args:
        plants: Plant folders, plant.toml or routing files, or folders of plant folders.
        overrides: Values that replace those in each plant.toml. What is left empty stays as it is there.
        out: The results folder.
        refresh: Solve afresh, ignoring the cache.
        workers: How many solves run at once. Left empty, one for each core.
        dask: The address of a Dask scheduler to solve on.
        keep_runs: How many runs to keep in the results folder. Left empty, all of them.
        overlap: What this run does while another of its deployment is still going.
    """
    start_compiling()
    watcher, store = WATCHER.get() or Watcher(), Store(Path(out).expanduser().absolute())
    ending, outbox = Ending(new_run_id(), UUID(flow_run.id)), events.Outbox(store.folder)
    with without_tags():
        try:
            with _admitted(ending, plants, store, overlap, watcher):
                outbox.send_kept()
                with dask_pool(dask, workers) if dask else pool.thread_pool(workers) as shared:
                    found = _read(ending, plants, overrides or Overrides(), watcher)
                    newest = store.newest().alternatives
                    previous = {name: rows_of(newest, name) for name in found}
                    run = RunContext(ending.run_id, shared, Cache(refresh=refresh), outbox, watcher, found, previous)
                    ending = replace(ending, results=_plan_all(run, ending.flow_run_id))
                ending = _publish(run, ending, store, keep_runs)
        except Missed as reason:
            return Cancelled(name="Missed", message=str(reason))
        except Skipped as reason:
            outbox.send(events.skip_event(ending.run_id, _title(plants), str(reason)))
            return Cancelled(name="Skipped", message=str(reason))
        except (pool.Cancelled, KeyboardInterrupt):
            ending = replace(ending, cancelled=True)
            if deployment.id:  # the process is this run's alone
                signals.exit_soon(seconds=EXIT_SECONDS)
        except TerminationSignal:  # Prefect sets the state: Cancelled if that was asked for, else Crashed
            signals.exit_soon(seconds=EXIT_SECONDS)
            raise
        except Exception as error:
            if isinstance(error, TableInUse) or not isinstance(error, StoreError):  # else the folder takes no writing
                record_failed_run(store, ending.run_id, plants, Failure.of(error).message)
            if not isinstance(error, InputError | OSError):
                raise
            ending = replace(ending, failure=Failure.of(error))
        watcher.ended(ending)
        message = ending.message()
        summarise(message, quoted(ending.results), store.run_folder(ending.run_id) if ending.saved else None)
    if ending.cancelled:
        return Cancelled(message=message)
    if ending.failure or any(result.failure for result in ending.results):
        get_run_logger().error("%s", message)
        return Failed(message=message)
    return Completed(message=message, data=str(store.run_folder(ending.run_id)))


@contextmanager
def _admitted(ending: Ending, plants: list[str], store: Store, overlap: Overlap, watcher: Watcher) -> Iterator[None]:
    """Take this run's turn on the results folder, and clear up after runs that died there. Raises Skipped or Missed."""
    store.prepare()
    with ExitStack() as held:
        try:
            held.enter_context(recovery.alive(store, ending.flow_run_id, ending.run_id, plants))
            held.enter_context(turn(store.folder, overlap, partial(_stop_if_cancelled, ending)))
        except OSError as error:
            raise StoreError(" ".join(cannot_write(store.folder, error))) from error
        if warning := websocket_warning():
            get_run_logger().warning("%s", warning)
            watcher.warn("Prefect", warning)
        recovery.close_dead_runs(store)
        yield


def _stop_if_cancelled(ending: Ending) -> None:
    if cancelled_among([ending.flow_run_id]):
        raise pool.Cancelled


def _read(ending: Ending, plants: list[str], overrides: Overrides, watcher: Watcher) -> dict[str, Source]:
    read, watch = partial(sources.read_sources, overrides=overrides), partial(_stop_if_cancelled, ending)
    found = sources.by_name(chain(*map_in_threads(read, sources.expand(plants), READING_THREADS, watch)))
    watcher.found(list(found))
    return found


def _plan_all(run: RunContext, flow_run_id: UUID) -> tuple[PlantResult, ...]:
    """Each plant as a subflow. One more runs than there are workers, so that the next is ready when one is free."""
    bar = ProgressBar()

    def watch() -> None:
        subflows = dict(run.subflows)
        cancelled = cancelled_among([flow_run_id, *subflows.values()])
        if flow_run_id in cancelled:
            raise pool.Cancelled
        run.cancelled_plants |= {plant for plant, subflow in subflows.items() if subflow in cancelled}
        bar.show(len(run.results) / len(run.sources), f"{len(run.results)} of {len(run.sources)} plants")

    run.pool.expect(name for name, source in run.sources.items() if not source.failure)
    try:
        map_in_threads(partial(_as_subflow, run), list(run.sources), run.pool.size + 1, watch)
    finally:
        mark_cancelled(list(run.subflows.values()))
    bar.show(1, f"{len(run.sources)} of {len(run.sources)} plants")
    return tuple(run.results[name] for name in run.sources)


def _as_subflow(run: RunContext, plant: str) -> None:
    run_context.enter(run)
    try:
        with tags("cellform", f"plant:{plant}"):
            state = plan_plant(plant, return_state=True)
        failure = Failure(state.message or f"Its subflow ended {state.name}.")
    except BaseException as error:  # such as a server that stopped answering
        failure = Failure.of(error)
    if plant not in run.results:
        run.pool.withdraw(plant)
        run.results[plant] = PlantResult.failed(run.run_id, plant, failure)


def _publish(run: RunContext, ending: Ending, store: Store, keep_runs: int | None) -> Ending:
    plants = {
        result.name: run.sources[result.name].describe() | {"cached": result.cached, "timings": dict(result.timings)}
        for result in ending.results
    }
    record = {
        "flow_run_id": ending.flow_run_id,
        "engine": code_version(),
        "workers": run.pool.size,
        "seconds": round(time.monotonic() - run.started, 3),
        "plants": plants,
    }
    previous = {name: rows for name, rows in run.previous.items() if len(rows)}
    problems = publish(store, run.run_id, quoted(ending.results), quoted(previous), quoted(record), keep_runs)
    run.cache.remove_unused()
    failure = Failure("\n".join(problems.values())) if problems else None
    return replace(ending, saved=True, failure=failure, stale=tuple(problems))
