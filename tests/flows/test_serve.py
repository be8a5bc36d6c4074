"""`cellform serve` and prefect.yaml, against a real server."""

import signal

import pytest
import yaml
from prefect.flows import load_flow_from_entrypoint

from flows import deployments
from flows.cli import main
from tests.flows import harness
from tests.flows.harness import COMMAND, alive, api, eventually, hard_plant, rows, small_plant, started, task_runs


def runs_of(deployment, state):
    wanted = {"state": {"type": {"any_": [state]}}}
    return api("flow_runs/filter", deployments={"name": {"any_": [deployment]}}, flow_runs=wanted)


def deployment(name):
    return api("deployments/filter", deployments={"name": {"any_": [name]}})[0]


def test_a_scheduled_run_fires_and_a_sweep_can_be_cancelled(out, tmp_path, prefect_server):
    plant, log = small_plant(tmp_path / "scheduled"), tmp_path / "log"
    every_five_seconds = "* * * * * */5"
    command = [*COMMAND, "serve", plant, "--cron", every_five_seconds, "--timezone", "Europe/Berlin", "--out", out]
    with started(command, prefect_server, log) as process:
        eventually(lambda: "Serving" in log.read_text())
        assert prefect_server["PREFECT_API_URL"].removesuffix("/api") in log.read_text()

        night = eventually(lambda: runs_of("nightly", "COMPLETED"))[0]
        assert night["auto_scheduled"] and "scheduled" in harness.artifacts(night)["summary"]
        assert len(rows(out)) == 2
        assert "concurrency limit" in runs_of("nightly", "CANCELLED")[0]["state"]["message"]  # no overlap
        api(f"deployments/{deployment('nightly')['id']}/pause_deployment")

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


def test_prefect_yaml_declares_the_served_deployments():
    declared = yaml.safe_load((harness.ROOT / "prefect.yaml").read_text())["deployments"]
    parameters = declared[0]["parameters"]
    served = [deployments.nightly("nightly", parameters, "0 2 * * *", "UTC"), deployments.sweep("sweep", parameters)]
    for entry, twin in zip(declared, served, strict=True):
        assert [entry[key] for key in ("name", "tags", "parameters")] == [twin.name, twin.tags, twin.parameters]
        assert entry["concurrency_limit"]["collision_strategy"] == twin.concurrency_options.collision_strategy
        assert load_flow_from_entrypoint(entry["entrypoint"]).validate_parameters(entry["parameters"])
