"""The pool on a Dask cluster. Jobs and their results travel as data, so no disk is shared."""

import asyncio
import importlib
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future
from contextlib import contextmanager, suppress
from contextvars import copy_context
from functools import partial
from typing import Any

import httpx
from prefect import get_run_logger
from prefect.client.orchestration import get_client
from prefect.exceptions import PrefectException
from prefect.settings import get_current_settings
from prefect.states import Crashed

from cellform import engine
from cellform.engine import clock
from cellform.errors import InputError
from flows.runtime.pool import Pool
from flows.runtime.server.proxy import bypass_proxy
from flows.runtime.workers import PATIENCE_SECONDS, POLL_SECONDS, SILENT_SECONDS, Census, Workers
from tasks.cache import code_version

CONNECT_SECONDS = 15  # the limit of every call to the cluster, but for those below
LOADING_SECONDS, COMPILING_SECONDS, STOPPING_SECONDS = 90, 900, 2
JOB_OVERHEAD_SECONDS = 0.25
MOST_WORKERS_FOR_A_JOB = 3


@contextmanager
def dask_pool(address: str, workers: int | None) -> Iterator[Pool]:
    """The cluster's threads, or `workers` of them."""
    try:
        from prefect_dask import DaskTaskRunner
    except ImportError as error:
        raise InputError('--dask needs the dask extra. In the checkout, run: pip install ".[dask]"') from error
    with DaskTaskRunner(address=address, client_kwargs={"timeout": CONNECT_SECONDS}) as runner:
        try:
            client = runner.client
            _in_thread(partial(client.wait_for_workers, 1, CONNECT_SECONDS)).result(2 * CONNECT_SECONDS)
            crew = Workers(
                address, partial(_census, client), partial(_check, client, str(get_current_settings().api.url))
            )
        except (OSError, ValueError) as error:
            raise InputError(_no_cluster(address, f" ({error})")) from error
        try:
            pool = _started_pool(client, crew, workers)
            try:
                yield pool
            finally:
                pool.closed = True
                with suppress(OSError):  # a cluster that has gone has nothing left to stop
                    if busy := crew.busy():
                        client.run(_stop_jobs, workers=busy, on_error="ignore", callback_timeout=STOPPING_SECONDS)
                clock.STOP.clear()
        finally:
            crew.close()


def _no_cluster(address: str, why: str = "") -> str:
    return f"No Dask cluster with a worker answers at {address}{why}. Start one, or leave out --dask."


def _started_pool(client: Any, crew: Workers, workers: int | None) -> Pool:
    loading = _in_thread(partial(client.run_on_scheduler, _load_code, callback_timeout=LOADING_SECONDS))
    faults = {f"worker {address}": fault for address, fault in crew.start().items()}
    if failure := loading.exception():
        faults["scheduler"] = _explain(failure)
    if faults or not (threads := crew.threads()):
        raise InputError(*[f"Dask {who}: {fault}" for who, fault in faults.items()] or [_no_cluster(crew.address)])
    return Pool(_Dispatcher(client, crew), min(workers or threads, threads), JOB_OVERHEAD_SECONDS, PATIENCE_SECONDS)


class _Dispatcher:
    """Sends each task to one fit worker, and to another if that one dies or goes silent."""

    def __init__(self, client: Any, crew: Workers) -> None:
        self._client, self._crew, self._refused = client, crew, set[str]()

    def submit(self, task: Any, parameters: dict[str, Any]) -> Future[Any]:
        for address, fault in self._crew.faults().items():
            if address not in self._refused:
                self._refused.add(address)
                get_run_logger().warning("Dask worker %s gets no jobs: %s", address, fault)
        return _in_thread(partial(self._run, task, parameters))

    def _run(self, task: Any, parameters: dict[str, Any]) -> Any:
        for _ in range(MOST_WORKERS_FOR_A_JOB):
            with self._crew.thread() as address:
                future = self._client.submit(task, parameters=parameters, workers=[address], return_type="state")
                try:
                    if state := self._state(future, address):
                        return state.result()
                finally:
                    future.release()
            lost = f"Dask worker {address} died or went silent, so its job goes to another."
            get_run_logger().warning("%s", lost)
            with suppress(httpx.HTTPError, PrefectException):
                get_client(sync_client=True).set_task_run_state(future.task_run_id, Crashed(message=lost), force=True)
        raise RuntimeError(f"it was lost on {MOST_WORKERS_FOR_A_JOB} workers. Check that they have enough memory.")

    def _state(self, future: Any, address: str) -> Any:
        """The task's final state, or None where the worker is no longer fit."""
        ended = threading.Event()
        future.add_done_callback(lambda _: ended.set())
        while self._crew.is_fit(address):
            if ended.wait(POLL_SECONDS):
                try:
                    return future.result(timeout=CONNECT_SECONDS)
                except (OSError, CancelledError):
                    time.sleep(POLL_SECONDS)
        return None


def _in_thread(work: Callable[[], Any]) -> Future[Any]:
    """Unlike an executor's, the thread does not hold up the end of the process."""
    future, context = Future[Any](), copy_context()

    def run() -> None:
        try:
            future.set_result(context.run(work))
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return future


def _census(client: Any) -> Census:
    if client.status != "running":
        raise ConnectionError("the connection is closed")
    found = client.sync(client.scheduler.identity, n_workers=-1, callback_timeout=SILENT_SECONDS)["workers"]
    return {address: (worker["last_seen"], worker["nthreads"]) for address, worker in found.items()}


def _check(client: Any, api_url: str, address: str) -> str | None:
    try:
        prepare = partial(asyncio.to_thread, _prepare_worker, code_version(), api_url)  # its heart must go on beating
        answer = client.run(prepare, workers=[address], on_error="return", callback_timeout=COMPILING_SECONDS)[address]
    except Exception as error:
        answer = error
    return answer and _explain(answer)


def _explain(answer: object) -> str:
    if isinstance(answer, ImportError):
        return f"{answer}. Install cellform with its dask extra on the scheduler and on every worker."
    return "it did not answer in time. Restart it." if isinstance(answer, TimeoutError) else str(answer)


def _load_code() -> None:
    """The scheduler and the workers would otherwise import all this at the first job, on the plant's clock."""
    for module in ("flows.plant", "prefect.task_engine", "prefect_dask"):
        importlib.import_module(module)


def _prepare_worker(version: str, api_url: str) -> str | None:
    """Load the kernels on a worker, or say why it cannot take jobs."""
    if version != code_version():
        return f"it has engine {code_version()}, not {version}. Install the same cellform everywhere, and restart it."
    bypass_proxy(api_url)
    try:
        if httpx.URL(api_url).host in ("127.0.0.1", "localhost"):
            httpx.get(f"{api_url}/health", timeout=CONNECT_SECONDS, trust_env=False)
    except httpx.TransportError:
        return "it cannot reach the Prefect server. Set PREFECT_API_URL to a server that every worker can reach."
    _load_code()
    engine.warm_up()
    return None


def _stop_jobs() -> None:
    """End the jobs now running on a worker, and leave it fit for the next run."""
    clock.STOP.set()
    threading.Timer(STOPPING_SECONDS, clock.STOP.clear).start()
