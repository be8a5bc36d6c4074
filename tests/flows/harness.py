"""Plants to run, real processes to run them in, and questions to ask the server."""

import contextlib
import itertools
import subprocess
import sys
import time
from pathlib import Path
from random import Random

import httpx
import psutil
import pyarrow.parquet as pq
from prefect.settings import get_current_settings

import cellform
from benchmarks.instances import generated
from benchmarks.nightly import write_plant
from cellform.floor.viability import is_sound
from cellform.floor.workload import Workload

ROOT = Path(__file__).parents[2]
COMMAND = [sys.executable, "-m", "flows"]
_CLIENT = httpx.Client(trust_env=False, timeout=30)
_seeds = itertools.count(1)


def small_plant(folder, name=None, parts=10):
    """Two scenarios that are proven at once. Each call gives other routings, so that tests share no cache entry."""
    seed = next(seed for seed in _seeds if _needs_no_second_look(generated(6, parts, 2, seed).plant))
    write_plant(folder, machines=6, parts=parts, cells=2, seed=seed)
    named = f"name = '{name}'\n" if name else ""
    sweep = "[sweep]\ncells = 2\nmax_machines = 4\nlambda1 = [1.0, 0.5]\nlambda2 = 0\n"
    (folder / "plant.toml").write_text(f"{named}routings = 'routings.csv'\n{sweep}")
    return folder


def _needs_no_second_look(plant):
    design = cellform.front(plant, cellform.Limits(cells=2, max_machines=4))[0]
    return is_sound(Workload(plant), design)


def hard_plant(folder):
    """It is not proven within any test's time limit, as its routings are drawn at random and hold no cells."""
    write_plant(folder, machines=40, parts=300, cells=6, seed=(seed := next(_seeds)))
    rng, lines = Random(seed), (folder / "routings.csv").read_text().splitlines()
    parts, machines = (sorted({line.split(",")[column] for line in lines[1:]}) for column in (0, 1))
    pairs = [f"{part},{machine}" for part in parts for machine in rng.sample(machines, 6)]
    (folder / "routings.csv").write_text("\n".join(["part,machine", *pairs]))
    return folder


def rows(folder, plant=None):
    found = pq.read_table(folder / "alternatives.parquet").to_pylist()
    return [row for row in found if plant in (None, row["plant"])]


def last_run(out):
    return max((out / "runs").iterdir())


def api(path, **body):
    response = _CLIENT.post(f"{get_current_settings().api.url}/{path}", json=body).raise_for_status()
    return response.json() if response.content else None


def flow_runs(name_like, state=None):
    """The flow runs whose name holds this text, newest first."""
    found = api("flow_runs/filter", flow_runs={"name": {"like_": name_like}}, sort="EXPECTED_START_TIME_DESC")
    return [run for run in found if state in (None, run["state_type"])]


def task_runs(name_like, state=None):
    found = api("task_runs/filter", task_runs={"name": {"like_": name_like}})
    return [run for run in found if state in (None, run["state_type"])]


def artifacts(flow_run):
    """A flow run's artifacts, by the last word of their key."""
    found = api("artifacts/filter", artifacts={"flow_run_id": {"any_": [flow_run["id"]]}})
    return {artifact["key"].rpartition("-")[2]: artifact["data"] for artifact in found}


def events(name, plant):
    wanted = {"event": {"name": [name]}, "resource": {"labels": {"prefect.resource.name": plant}}}
    return api("events/filter", filter=wanted)["events"]


def cancel(flow_run):
    """What the UI's Cancel button sends."""
    api(f"flow_runs/{flow_run['id']}/set_state", state={"type": "CANCELLING"})


def eventually(question, seconds=120):
    """The first answer that is not empty."""
    deadline = time.monotonic() + seconds
    while not (answer := question()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.2)
    return answer


def alive(processes):
    def is_alive(process):
        with contextlib.suppress(psutil.NoSuchProcess):
            return process.is_running() and process.status() != psutil.STATUS_ZOMBIE

    return [process for process in processes if is_alive(process)]


@contextlib.contextmanager
def started(command, env, log, **options):
    """A process whose output goes to `log`. It and its children are ended with the block."""
    env = env | {"PYTHONPATH": str(ROOT)}
    with log.open("w") as file:
        process = psutil.Popen(
            list(map(str, command)), env=env, cwd=log.parent, stdout=file, stderr=subprocess.STDOUT, **options
        )
    try:
        yield process
    finally:
        if process.poll() is None:
            for member in [*process.children(recursive=True), process]:
                with contextlib.suppress(psutil.NoSuchProcess):
                    member.kill()
            process.wait()
