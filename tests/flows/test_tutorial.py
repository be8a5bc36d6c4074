"""The tutorial's commands and edits, in its order. Only the time limit is shorter."""

import shlex
import shutil
import signal
from collections import Counter
from pathlib import Path

import pandas as pd
import pytest
import tomlkit

from flows.cli import main
from tests.docs.pages import fenced
from tests.flows.harness import COMMAND, api, eventually, rows, started

SHORTER = ["--time-limit", "5"]


def edit(file, shown):
    settings = tomlkit.parse(file.read_text("utf-8"))
    for key, value in tomlkit.parse(shown).unwrap().items():
        if isinstance(value, dict) and key in settings:
            settings[key].update(value)
        else:
            settings[key] = value
    file.write_text(tomlkit.dumps(settings), "utf-8")


def recommended():
    return next(row for row in rows(Path("results")) if row["recommended"])


def count_the_machines_bought(file):
    machines, bought = pd.read_csv(file), Counter()
    for station in recommended()["stations"]:
        bought[station["machine"]] += station["bought"]
    machines["count"] += machines["machine"].map(bought)
    machines.to_csv(file, index=False)


def serve_one_night(arguments, env, log):
    with started([*COMMAND, *arguments, *SHORTER, "--name", "tutorial"], env, log) as process:
        eventually(lambda: "Serving" in log.read_text())
        [nightly] = api("deployments/filter", deployments={"name": {"any_": ["tutorial-nightly"]}})
        api(f"deployments/{nightly['id']}/create_flow_run")
        eventually(lambda: "Completed" in log.read_text() or "Failed" in log.read_text())
        process.send_signal(signal.SIGTERM)
        assert process.wait(10) == 0 and "Completed" in log.read_text()


def test_the_tutorial_leads_from_routings_to_a_nightly_plan(prefect_server, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    advice = []
    for language, text in fenced("tutorial.md"):
        if language == "toml":
            edit(Path("my-shop/plant.toml"), text)
        for program, *arguments in map(shlex.split, text.splitlines() if language == "sh" else ()):
            if program == "cp":
                for source in arguments[:-1]:
                    shutil.copy(source, arguments[-1])
            elif arguments[0] == "serve":
                serve_one_night(arguments, prefect_server, tmp_path / "log")
            else:
                assert program == "cellform" and main(arguments + SHORTER * (arguments[0] == "run")) == 0
            if arguments[0] == "adopt":
                count_the_machines_bought("my-shop/machines.csv")
            elif arguments[0] in ("run", "serve"):
                advice.append(recommended())

    cells, money, floor, night = advice
    assert (cells["verdict"], cells["machines_bought"]) == ("build", 0) and cells["hours_inside_share"] > 0.8
    assert (money["verdict"], money["today_all_trips"]) == ("build", 6816) and money["net_saving"] > 0
    assert floor["distance"] < floor["today_distance"] == pytest.approx(274_000, abs=500)
    assert Path("results/floor-my-shop.dxf").exists()
    assert night["cells"] == floor["cells"] and night["today_all_trips"] <= floor["all_trips"]
    assert night["machines_bought"] == 0 and night["moves"] <= 2
