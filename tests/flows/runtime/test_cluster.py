"""`--dask`, on a real scheduler and workers on loopback."""

import itertools
import json
import sys
from contextlib import ExitStack
from unittest.mock import Mock

import pytest

from flows.runtime import cluster, workers
from flows.runtime.pool import PoolLost
from tests.flows.harness import COMMAND, eventually, hard_plant, rows, small_plant, started

distributed = pytest.importorskip("distributed")
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def start(tmp_path, prefect_server):
    with ExitStack() as stack:

        def start(name, *command):
            (tmp_path / name).mkdir()
            env = prefect_server | {"PREFECT_HOME": str(tmp_path / name)}  # nothing on disk in common
            return stack.enter_context(started(command, env, tmp_path / name / "log"))

        yield start


def dask_after(code):
    return [sys.executable, "-c", f"{code}; from dask.__main__ import main; main()"]


def test_a_run_survives_a_dead_worker_a_silent_one_a_fast_clock_and_a_stranger(out, tmp_path, start):
    def worker(name, code="pass"):
        return start(
            name, *dask_after(code), "worker", address, *LOOPBACK, "--nthreads", 1, "--no-nanny", "--name", name
        )

    def is_busy(name):
        workers = client.scheduler_info()["workers"]
        return process.poll() is not None or any(
            jobs and workers[key]["name"] == name for key, jobs in client.processing().items()
        )

    file = tmp_path / "scheduler.json"
    start("scheduler", *dask_after("pass"), "scheduler", *LOOPBACK, "--port", 0, "--scheduler-file", file)
    address = json.loads(eventually(lambda: file.exists() and file.read_text()))["address"]
    doomed, frozen = worker("doomed"), worker("frozen")
    worker("fast", "import time; real = time.time; time.time = lambda: real() + 3600")
    with distributed.Client(address, set_as_default=False) as client:
        client.wait_for_workers(3, timeout=60)
        flags = ["--copies", "1:1", "--copies", "1:2", "--lambda1", 0.9, "--time-limit", 22, "--dask", address]
        process = start("run", *COMMAND, "run", hard_plant(tmp_path / "spread"), "--out", out, *flags, "--verbose")
        eventually(lambda: is_busy("doomed"))
        worker("stranger", "import cellform.engine; cellform.engine.ENGINE_VERSION = 'other'")
        doomed.kill()
        eventually(lambda: is_busy("frozen"))
        frozen.suspend()
    code, log = process.wait(120), (tmp_path / "run" / "log").read_text()
    assert code == 0, log
    assert [row["layout"] is not None for row in rows(out)][:2] == [True, True]
    assert (log.count("died or went silent"), "gets no jobs: it has engine other" in log) == (2, True), log


def test_a_cluster_without_workers_is_explained(run, tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 1)
    with distributed.LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0") as empty:
        code, printed = run(small_plant(tmp_path / "stranded"), "--dask", empty.scheduler_address)
    assert code == 2 and "No Dask cluster with a worker answers" in printed


@pytest.fixture
def quick(monkeypatch):
    for name, seconds in {"POLL": 0.005, "SILENT": 0.05, "PATIENCE": 0.2}.items():
        monkeypatch.setattr(workers, f"{name}_SECONDS", seconds)


@pytest.mark.usefixtures("quick")
@pytest.mark.parametrize(
    ("census", "said"), [(Mock(side_effect=OSError), "scheduler at here no longer"), (dict, "no worker left")]
)
def test_a_lost_scheduler_or_last_worker_is_named_with_the_remedy(census, said):
    beats, asked = itertools.count(), [lambda: {"a": (next(beats), 1)}]
    crew = workers.Workers("here", lambda: asked[-1](), lambda _: None)
    assert (crew.start(), crew.threads()) == ({}, 1)
    asked.append(census)
    eventually(lambda: not crew.is_fit("a"))
    with pytest.raises(PoolLost, match=f"{said}.*leave out --dask"), crew.thread():
        pass
    crew.close()
