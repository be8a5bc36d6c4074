"""The pool on a Dask cluster. Jobs and their results travel as data, so no disk is shared."""

import importlib
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress

import httpx
from prefect.settings import get_current_settings

from cellform import engine
from cellform.engine import clock
from cellform.errors import InputError
from flows.runtime.pool import Pool
from flows.runtime.server.proxy import bypass_proxy

CONNECT_SECONDS = 15
JOB_OVERHEAD_SECONDS = 0.25
PATIENCE_SECONDS = 60
STOPPING_SECONDS = 2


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
            client.wait_for_workers(1, timeout=CONNECT_SECONDS)
        except (OSError, ValueError) as error:
            raise InputError(
                f"No Dask cluster with a worker answers at {address} ({error}). Start one, or leave out --dask."
            ) from error
        api_url = get_current_settings().api.url
        with ThreadPoolExecutor(1) as beside:
            scheduler = beside.submit(client.run_on_scheduler, _load_code)
            answers = client.run(_prepare_worker, engine.ENGINE_VERSION, api_url, on_error="return")
        answers = {f"worker {address}": answer for address, answer in answers.items()}
        answers["scheduler"] = scheduler.exception()
        if problems := [f"Dask {who}: {_explain(answer)}" for who, answer in answers.items() if answer]:
            raise InputError(*problems)
        threads = sum(client.nthreads().values())
        pool = Pool(runner, min(workers or threads, threads), JOB_OVERHEAD_SECONDS, PATIENCE_SECONDS)
        try:
            yield pool
        finally:
            pool.closed = True
            with suppress(OSError):  # a cluster that has gone has nothing left to stop
                if client.status == "running" and client.futures and any(client.processing().values()):
                    client.run(_stop_jobs, on_error="ignore")
            clock.STOP.clear()


def _explain(answer: object) -> str:
    if isinstance(answer, ImportError):
        return f"{answer}. Install cellform with its dask extra on the scheduler and on every worker."
    return str(answer)


def _load_code() -> None:
    """The scheduler and the workers would otherwise import all this at the first job, on the plant's clock."""
    for module in ("flows.plant", "prefect.task_engine", "prefect_dask"):
        importlib.import_module(module)


def _prepare_worker(engine_version: str, api_url: str) -> str | None:
    """Load the kernels on a worker, or say why it cannot take jobs."""
    if engine_version != engine.ENGINE_VERSION:
        return f"it has engine {engine.ENGINE_VERSION}, not {engine_version}. Install the same cellform everywhere."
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
