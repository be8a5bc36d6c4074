"""`cellform serve` and prefect.yaml, against a real server."""

import signal
from datetime import UTC, datetime, timedelta
from functools import partialmethod

import pytest
import yaml
from prefect.client.orchestration import SyncPrefectClient
from prefect.flows import load_flow_from_entrypoint

from cellform.results.status import plant_statuses
from cellform.results.store import Store
from flows import deployments
from flows.cli import main
from flows.runtime import recovery
from tasks import events
from tests.flows import harness
from tests.flows.harness import COMMAND, alive, api, eventually, hard_plant, rows, small_plant, started, task_runs


def runs_of(deployment, *states):
    wanted = {"state": {"type": {"any_": states}}}
    return api("flow_runs/filter", deployments={"name": {"any_": [deployment]}}, flow_runs=wanted)


def deployment(name):
    return api("deployments/filter", deployments={"name": {"any_": [name]}})[0]


def pause_nightly():
    api(f"deployments/{deployment('nightly')['id']}/pause_deployment")


def kill_serve_during_a_night(command, env, log):
    with started(command, env, log):
        eventually(lambda: "Serving" in log.read_text())
        eventually(lambda: len(runs_of("nightly", "PENDING", "RUNNING", "CANCELLED")) > 1)
        pause_nightly()
        eventually(lambda: task_runs("scheduled · copies", "RUNNING"))
        skipped = eventually(lambda: runs_of("nightly", "CANCELLED"))[0]  # no overlap
        assert skipped["state_name"] == "Skipped" and "still going" in skipped["state"]["message"]
        assert eventually(lambda: harness.events(events.RUN_SKIPPED, "scheduled"))[0]["payload"]["message"]
        return min(runs_of("nightly", "RUNNING"), key=lambda run: run["start_time"])


def test_nights_go_on_after_kill_9_and_a_sweep_can_be_cancelled(run, out, tmp_path, prefect_server):
    plant, log = small_plant(tmp_path / "scheduled"), tmp_path / "log"
    run(plant)
    hard_plant(plant)
    (plant / "plant.toml").write_text("routings = 'routings.csv'\n[sweep]\ncells = 6\ncopies = ['1:1', '1:2']")
    command = [*COMMAND, "serve", plant, "--timezone", "Europe/Berlin", "--out", out, "--workers", 1, "--allow-shrink"]
    dead = kill_serve_during_a_night([*command, "--cron", "* * * * * */5"], prefect_server, log)

    small_plant(plant)
    with started(command, prefect_server, log) as process:
        eventually(lambda: "Serving" in log.read_text())
        assert prefect_server["PREFECT_API_URL"].removesuffix("/api") in log.read_text()
        assert dead["auto_scheduled"] and dead["id"] in [run["id"] for run in runs_of("nightly", "CRASHED")]
        assert not harness.flow_runs("scheduled", "RUNNING") and not task_runs("scheduled · ", "RUNNING")
        assert "ended without warning" in plant_statuses(out)["scheduled"].failure.reason

        api(f"deployments/{deployment('nightly')['id']}/create_flow_run")
        night = eventually(lambda: runs_of("nightly", "COMPLETED"))[0]
        assert "scheduled" in harness.artifacts(night)["summary"]
        assert len(rows(out)) == 2 and plant_statuses(out)["scheduled"].failure is None

        parameters = {"plants": [str(hard_plant(tmp_path / "what-if"))], "overrides": {"copies": ["1:1", "1:2"]}}
        sweep = api(f"deployments/{deployment('sweep')['id']}/create_flow_run", parameters=parameters)
        eventually(lambda: task_runs("what-if · copies", "RUNNING") and not runs_of("nightly", "RUNNING"))
        family = process.children(recursive=True)
        solver = max(alive(family), key=lambda child: child.memory_info().rss)
        harness.cancel(sweep)
        eventually(lambda: not alive([solver]), 5)
        eventually(lambda: runs_of("sweep", "CANCELLED"))

        process.send_signal(signal.SIGTERM)
        assert process.wait(10) == 0
        eventually(lambda: not alive(family), 5)
    assert "Traceback" not in log.read_text()
    for line in ("nightly  Crashed", "nightly  Completed", "sweep  Cancelled"):
        assert line in log.read_text()


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--cron", "every night"], '"0 2 * * *"'),
        (["--cron", "0 25 * * *"], "is not a schedule"),
        (["--cron", "0 2 30 2 *"], "is not a schedule"),
        (["--timezone", "Europe/Berlim"], 'Did you mean "Europe/Berlin"?'),
        (["--port", "70000"], "--port is 70000"),
        (["--name", "a/b"], '--name is "a/b"'),
    ],
)
def test_a_bad_schedule_is_refused_at_once(flags, message, tmp_path, out, capsys):
    assert main(["serve", str(small_plant(tmp_path / "plant")), "--out", str(out), *flags]) == 2
    assert message in capsys.readouterr().err


def test_the_concurrency_limit_of_an_earlier_release_is_removed(prefect_server):
    nightly = deployments.nightly("upgraded", {"plants": ["plants"]}, "0 2 1 1 *", "UTC")
    nightly.model_copy(update={"concurrency_limit": 1}).apply()
    assert deployment("upgraded")["global_concurrency_limit"]["limit"] == 1
    nightly.apply()
    assert deployment("upgraded")["global_concurrency_limit"] is None


def test_of_the_nights_missed_in_an_outage_one_is_left_to_catch_up(prefect_server):
    served = deployments.nightly("outage", {"plants": ["plants"]}, "0 2 1 1 *", "UTC").apply()
    for days in (3, 1, 2):
        due = (datetime.now(UTC) - timedelta(days)).isoformat()
        state = {"type": "SCHEDULED", "state_details": {"scheduled_time": due}}
        api(f"deployments/{served}/create_flow_run", name=f"{days} days ago", state=state, tags=["auto-scheduled"])
    assert recovery.close_missed_runs([served]) == 2
    assert {run["name"]: run["state_name"] for run in runs_of("outage", "CANCELLED")} == {
        "3 days ago": "Missed",
        "2 days ago": "Missed",
    }


def test_recovery_reads_every_page_of_a_dead_runs_subflows(prefect_server, out, monkeypatch):
    flow, running = api("flows/", name="paged")["id"], {"type": "RUNNING"}
    dead = api("flow_runs/", flow_id=flow, name="paged night", state=running)["id"]
    for number in range(5):
        task = api("task_runs/", flow_run_id=dead, task_key="plant", dynamic_key=str(number), state=running)["id"]
        api("flow_runs/", flow_id=flow, name="paged plant", parent_task_run_id=task, state=running)
    monkeypatch.setattr(SyncPrefectClient, "read_flow_runs", partialmethod(SyncPrefectClient.read_flow_runs, limit=2))
    (out / ".running").mkdir(parents=True)
    (out / ".running" / f"{dead}.json").write_text('{"run_id": "20260301T020004Z-0a1b2c3d", "plants": []}')
    recovery.close_dead_runs(Store(out))
    assert len(harness.flow_runs("paged", "CRASHED")) == 6


def test_prefect_yaml_declares_the_served_deployments():
    declared = yaml.safe_load((harness.ROOT / "prefect.yaml").read_text())["deployments"]
    parameters = declared[0]["parameters"]
    served = [deployments.nightly("nightly", parameters, "0 2 * * *", "UTC"), deployments.sweep("sweep", parameters)]
    for entry, twin in zip(declared, served, strict=True):
        assert [entry[key] for key in ("name", "tags", "parameters")] == [twin.name, twin.tags, twin.parameters]
        assert entry["concurrency_limit"] is twin.concurrency_limit is None  # its lease would not survive a restart
        assert load_flow_from_entrypoint(entry["entrypoint"]).validate_parameters(entry["parameters"])
