"""Proxies, credentials and outages between cellform and a configured server."""

import threading
import time
import uuid

import pytest
from prefect.settings import PREFECT_API_URL, temporary_settings

from cellform.engine.jobs import Job
from flows.cli.commands import run as run_command
from flows.runtime.server import backlog
from tasks import events, prefect_internals
from tests.flows import harness
from tests.flows.harness import eventually, flow_runs, rows, small_plant, task_runs
from tests.flows.proxies import Relay, http_proxy


@pytest.fixture
def upstream(prefect_server):
    yield prefect_server["PREFECT_API_URL"].removesuffix("/api")
    prefect_internals.send_queued(10)
    assert prefect_internals.choose_event_transport()


def test_without_websockets_a_run_warns_and_is_still_recorded(run, out, tmp_path, upstream):
    plants = [small_plant(tmp_path / "proxied"), small_plant(tmp_path / "proxied-broken")]
    (plants[1] / "routings.csv").write_text("part,machine\nP1,\n")
    with http_proxy(upstream) as proxy, temporary_settings({PREFECT_API_URL: f"{proxy.url}/api"}):
        code, printed = run(*plants)
    assert code == 1 and len(rows(out)) == 2
    assert "Websockets do not reach" in printed and "has not recorded" not in printed
    assert task_runs("proxied · settle", "COMPLETED")
    assert eventually(lambda: harness.events(events.PLANT_FAILED, "proxied-broken"))


def test_waiting_for_a_record_that_never_comes_backs_off_and_ends(upstream, monkeypatch):
    pauses = []
    clock = type("Clock", (), {"monotonic": lambda: sum(pauses), "sleep": pauses.append})
    monkeypatch.setattr(backlog, "time", clock)
    assert not backlog.wait_until_recorded(uuid.uuid4(), 1, run_command.CONFIRMING_SECONDS)
    assert len(pauses) < 25 and pauses[-1] > 10 * pauses[0]


@pytest.mark.parametrize(
    ("status", "advice"),
    [(401, "PREFECT_API_AUTH_STRING"), (403, "PREFECT_API_KEY"), (404, "ends in /api"), (200, "login page")],
)
def test_a_server_that_turns_us_away_is_not_said_to_be_down(run, tmp_path, status, advice):
    with http_proxy(status=status) as proxy:
        url = proxy.url.replace("://", "://user:s3cret@")
        with temporary_settings({PREFECT_API_URL: f"{url}/api"}):
            code, printed = run(small_plant(tmp_path / "refused"))
    assert code == 2 and advice in printed and "Start it" not in printed and "s3cret" not in printed


def test_a_run_outlasts_an_outage_of_its_server(run, out, tmp_path, upstream, monkeypatch):
    plant, relay, solve, once = small_plant(tmp_path / "outlasting"), Relay(upstream), Job.run, threading.Lock()

    def solve_during_outage(job):
        if once.acquire(blocking=False):
            relay.close()
            threading.Timer(2, relay.open).start()
            time.sleep(0.1)
        return solve(job)

    monkeypatch.setattr(Job, "run", solve_during_outage)
    with temporary_settings({PREFECT_API_URL: f"{relay.url}/api"}):
        code, printed = run(plant)
    relay.close()
    assert code == 0 and once.locked() and len(rows(out)) == 2, printed
    assert {run["state_type"] for run in flow_runs("outlasting")} == {"COMPLETED"}
