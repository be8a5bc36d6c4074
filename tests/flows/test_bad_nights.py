"""A bad night harms only what it must, and shows."""

import json
from unittest.mock import Mock

import httpx

from cellform import reading
from cellform.results.status import date_in_words, plant_statuses
from flows.cli import main
from tasks import events
from tasks.cache import Cache
from tests.flows import harness
from tests.flows.harness import eventually, last_run, rows, small_plant


class Panic(BaseException):
    """As a reader written in Rust raises."""


def report(out):
    return (out / "report.html").read_text("utf-8")


def test_a_failed_night_shows_beside_the_last_good_result(run, out, tmp_path, monkeypatch, capsys):
    east, west = small_plant(tmp_path / "east"), small_plant(tmp_path / "west")
    run(east, west)
    first, ingest = last_run(out).name, reading.ingest

    def panicking(settings, **options):
        if settings.name == "west":
            raise Panic("no such date")
        return ingest(settings, **options)

    with monkeypatch.context() as patch:
        patch.setattr(reading, "ingest", panicking)
        code, printed = run(east, west)
    assert code == 1 and "Panic: no such date" in printed and "Traceback" not in printed
    assert {row["plant"]: row["run_id"] for row in rows(out)} == {"east": last_run(out).name, "west": first}
    status = json.loads((out / "status.json").read_bytes())["plants"]
    assert status["east"]["later_failure"] is None and "no such date" in status["west"]["later_failure"]["reason"]
    assert main(["show", str(out)]) == 0
    for shown in (report(out), " ".join(capsys.readouterr().out.split())):
        assert f"This is the result of {date_in_words(first)}" in shown and "no such date" in shown

    (east / "plant.toml").write_text("routings =")  # which ends the command before its flow begins
    for entry in Cache().folder.glob("published-*"):  # as after an upgrade
        entry.unlink()
    assert run(east)[0] == 2
    assert "plant.toml" in plant_statuses(out)["east"].failure.reason
    assert report(out).count("A later run") >= 2 and "no such date" in report(out)
    assert f"runs/{first}/report.html" in report(out)


def test_an_open_workbook_and_an_absent_server_lose_no_event(run, out, tmp_path, opened, monkeypatch):
    plant = small_plant(tmp_path / "watched")
    run(plant)
    flags = "--cells", 3, "--shared-machine", rows(out)[0]["layout"][0]["machines"][0]

    opened.add(out / "alternatives.xlsx")
    with monkeypatch.context() as patch:
        patch.setattr(events, "post_event", Mock(side_effect=httpx.ConnectError("refused")))
        code, printed = run(plant, *flags)
    assert code == 1 and "is open in Excel" in printed and str(last_run(out) / "alternatives.xlsx") in printed
    assert rows(out)[0]["cells"] == 3
    assert report(out) == (last_run(out) / "report.html").read_text("utf-8")
    changed_in = last_run(out).name

    opened.clear()
    assert run(plant, *flags)[0] == 0
    [event] = eventually(lambda: harness.events(events.RECOMMENDATION_CHANGED, "watched"))
    assert event["payload"]["run_id"] == changed_in and not list((out / ".outbox").iterdir())
