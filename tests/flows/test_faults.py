"""Nothing is lost: real processes that are killed, interrupted, cancelled, raced and starved of disk."""

import os
import signal
import sys
import threading
from contextvars import copy_context

import pytest

from cellform.reading import read_plant
from cellform.results.store import Store
from flows import stages
from tasks.cache import Cache, cache_key
from tests.flows import harness
from tests.flows.harness import COMMAND, alive, eventually, flow_runs, hard_plant, rows, small_plant, started, task_runs
from tests.flows.proxies import http_proxy

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and resource limits")
PROMISED_SECONDS = 5


def test_after_kill_9_the_tables_are_whole_and_finished_solves_are_reused(run, out, tmp_path, prefect_server):
    run(small_plant(tmp_path / "earlier"))
    before = rows(out)
    quick, slow = small_plant(tmp_path / "quick"), hard_plant(tmp_path / "killed")
    command = [*COMMAND, "run", quick, slow, "--out", out, "--workers", 2, "--time-limit", 30]
    with started(command, prefect_server, tmp_path / "log") as process:
        eventually(lambda: flow_runs("quick", "COMPLETED"))
        saved = eventually(lambda: Cache().read(cache_key("evidence", read_plant(slow).fingerprint)))
        process.kill()
        assert process.wait() == -signal.SIGKILL
    assert rows(out) == before

    offered, study = [], stages.Study
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(stages, "Study", lambda *args, **given: offered.append(given["known"]) or study(*args, **given))
        code, printed = run(quick, slow, "--time-limit", 1)

    assert code == 0 and "quick: unchanged, from the cache" in printed
    assert [set(known) >= set(saved) for known in offered] == [True]
    assert {row["plant"] for row in rows(out)} == {"earlier", "quick", "killed"}
    assert [run["state_type"] for run in flow_runs("quick and 1 more")] == ["COMPLETED", "CRASHED"]


def test_two_runs_into_one_folder_both_keep_their_rows(run, out, tmp_path, prefect_server, monkeypatch):
    """This process's run waits, having read the folder, until the other has published."""
    left, save = [*COMMAND, "run", small_plant(tmp_path / "left"), "--out", out], Store.save
    with started(left, prefect_server, tmp_path / "1") as other:
        monkeypatch.setattr(Store, "save", lambda *args, **given: (other.wait(120), save(*args, **given))[1])
        assert (run(small_plant(tmp_path / "right"))[0], other.wait(120)) == (0, 0)
    assert all(name in (out / "report.html").read_text("utf-8") for name in ("<bdi>left<", "<bdi>right<"))
    assert [row["plant"] for row in rows(out)] == ["left", "left", "right", "right"]
    assert not any(noise in (tmp_path / "1").read_text() for noise in ("Warning", "INFO", "Traceback", "Calculating"))


def test_a_full_disk_is_reported_and_harms_nothing(run, out, tmp_path, prefect_server):
    plant = small_plant(tmp_path / "starved")
    run(plant)
    before = {path: path.read_bytes() for path in out.rglob("*") if path.is_file()}
    starve = (
        "import resource, runpy; resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096)); runpy.run_module('flows')"
    )
    with started(
        [sys.executable, "-c", starve, "run", plant, "--out", out], prefect_server, tmp_path / "log"
    ) as process:
        assert process.wait(120) == 1
    printed = (tmp_path / "log").read_text()
    assert "Earlier results are unharmed" in printed and "Traceback" not in printed
    assert {path: path.read_bytes() for path in out.rglob("*") if path.is_file()} == before


def test_ctrl_c_stops_a_run_and_its_embedded_server_which_no_proxy_hides(out, tmp_path, prefect_server):
    """The embedded server writes to the shared server's database, so this also shows the run in that UI."""
    env = {name: value for name, value in prefect_server.items() if name != "PREFECT_API_URL"}
    command = [*COMMAND, "run", hard_plant(tmp_path / "interrupted"), "--out", out, "--time-limit", 40]
    env = {name: value for name, value in env.items() if not name.lower().endswith("_proxy")}
    with (
        http_proxy() as proxy,
        started(command, env | {"HTTP_PROXY": proxy.url}, tmp_path / "log", start_new_session=True) as process,
    ):
        eventually(lambda: proxy.paths or task_runs("interrupted · copies", "COMPLETED"))  # so its kernels are loaded
        assert proxy.paths == [] and eventually(lambda: task_runs("interrupted · copies", "RUNNING"))
        family = process.children(recursive=True)
        os.killpg(process.pid, signal.SIGINT)
        assert process.wait(PROMISED_SECONDS) == 130
    assert family and not alive(family)
    printed = (tmp_path / "log").read_text()
    assert "Stopped" in printed and "Traceback" not in printed
    assert [run["state_type"] for run in flow_runs("interrupted")] == ["CANCELLED", "CANCELLED"]
    assert {task["state_type"] for task in task_runs("interrupted · ")} == {"COMPLETED"}
    assert not (out / "alternatives.parquet").exists()


def test_the_embedded_server_does_not_outlive_kill_9(tmp_path, prefect_server):
    env = {name: value for name, value in prefect_server.items() if name != "PREFECT_API_URL"}
    with started([*COMMAND, "run", small_plant(tmp_path / "orphan")], env, tmp_path / "log") as process:
        servers = eventually(
            lambda: [child for child in process.children() if "server.process" in str(child.cmdline())]
        )
        process.kill()
        eventually(lambda: not alive(servers), PROMISED_SECONDS)


def test_cancel_in_the_ui_stops_a_run_from_the_command_line(out, tmp_path, prefect_server):
    command = [*COMMAND, "run", hard_plant(tmp_path / "unwanted"), "--out", out]
    with started(command, prefect_server, tmp_path / "log") as process:
        eventually(lambda: task_runs("unwanted · copies", "RUNNING"))
        harness.cancel(flow_runs("unwanted · ")[0])
        assert process.wait(PROMISED_SECONDS) == 130
    assert [run["state_type"] for run in flow_runs("unwanted")] == ["CANCELLED", "CANCELLED"]


def test_cancelling_one_plant_spares_the_others(run, out, tmp_path):
    def cancel_when_solving():
        eventually(lambda: task_runs("dropped · copies", "RUNNING"))
        harness.cancel(flow_runs("dropped")[0])

    threading.Thread(target=copy_context().run, args=[cancel_when_solving], daemon=True).start()
    code, printed = run(small_plant(tmp_path / "spared"), hard_plant(tmp_path / "dropped"), "--workers", 2)
    assert code == 1 and "cancelled in the Prefect UI" in printed
    assert {row["plant"] for row in rows(out)} == {"spared"}
