"""`--dask`, on a real scheduler and two workers on loopback."""

import json
import sys
from contextlib import ExitStack

import pytest

from flows.runtime import cluster
from tests.flows.harness import COMMAND, eventually, hard_plant, rows, small_plant, started

distributed = pytest.importorskip("distributed")
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def test_a_run_survives_the_death_of_a_worker(out, tmp_path, prefect_server):
    with ExitStack() as stack:

        def start(name, *command):
            (tmp_path / name).mkdir()
            env = prefect_server | {"PREFECT_HOME": str(tmp_path / name)}  # nothing on disk in common
            return stack.enter_context(started(command, env, tmp_path / name / "log"))

        dask, file = [sys.executable, "-m", "dask"], tmp_path / "scheduler.json"
        start("scheduler", *dask, "scheduler", *LOOPBACK, "--port", 0, "--scheduler-file", file)
        address = json.loads(eventually(lambda: file.exists() and file.read_text()))["address"]
        workers = {
            name: start(name, *dask, "worker", address, *LOOPBACK, "--nthreads", 1, "--no-nanny", "--name", name)
            for name in ("doomed", "survivor")
        }
        client = stack.enter_context(distributed.Client(address, set_as_default=False))
        client.wait_for_workers(2, timeout=60)
        doomed = next(key for key, worker in client.scheduler_info()["workers"].items() if worker["name"] == "doomed")

        flags = ["--copies", "1:1", "--copies", "1:2", "--lambda1", 0.9, "--time-limit", 12, "--dask", address]
        process = start("run", *COMMAND, "run", hard_plant(tmp_path / "spread"), "--out", out, *flags)
        eventually(lambda: process.poll() is not None or client.processing().get(doomed))
        workers["doomed"].kill()

        assert process.wait(120) == 0, (tmp_path / "run" / "log").read_text()
    assert [row["layout"] is not None for row in rows(out)] == [True, True]
    assert "Traceback" not in (tmp_path / "run" / "log").read_text()


def test_a_cluster_without_workers_is_explained(run, tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 1)
    with distributed.LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0") as empty:
        code, printed = run(small_plant(tmp_path / "stranded"), "--dask", empty.scheduler_address)
    assert code == 2 and "No Dask cluster with a worker answers" in printed
