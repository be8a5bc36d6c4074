"""`cellform run`, from the arguments to the files and the UI."""

import csv
import json
from dataclasses import replace

import pytest

from cellform import reading
from cellform.engine.jobs import Job
from cellform.solving.study import Study
from flows.cli import main
from tasks import events, views
from tests.flows import harness
from tests.flows.harness import eventually, flow_runs, last_run, rows, small_plant, task_runs
from tests.planning.loaded_shop import write_priced_shop

PAPER = harness.ROOT / "data" / "paper"


def test_the_papers_plant_from_routings_to_table_report_and_ui(run, out):
    code, printed = run(PAPER, "--refresh")

    assert code == 0
    assert "Recommended" in printed and str(out / "report.html") in printed
    with (PAPER / "expected.csv").open(encoding="utf-8") as file:
        expected = [row for row in csv.DictReader(file) if row["method"] == "aspiration"]
    found = {(row["max_copies"], row["lambda1_min"]): str(row["voids"] or "") for row in rows(out)}
    assert found == {(int(row["max_copies"]), float(row["lambda1_min"])): row["voids"] for row in expected}
    for name in ("report.html", "alternatives.xlsx"):
        assert (out / name).read_bytes() == (last_run(out) / name).read_bytes()
    record = json.loads((last_run(out) / "run.json").read_text("utf-8"))["plants"]["paper"]
    assert record["path"] == str(PAPER) and record["input_hashes"] and record["settings"]["sweep"]["cells"] == [3]

    subflow = next(run for run in flow_runs("paper") if run["name"] == "paper")
    assert sorted(subflow["tags"]) == ["cellform", "plant:paper"]
    shown = harness.artifacts(subflow)
    assert set(shown) == {"validation", "ideals", "alternatives", "front", "matrix", "progress"}
    assert shown["progress"] == 100 and "data:image/png;base64," in shown["matrix"]
    names = {task["name"] for task in task_runs("paper · ", "COMPLETED")}
    assert "paper · copies 1:2 · NIS voids" in names
    assert sum("PIS" in name or "NIS" in name for name in names) == 3 * 4


def test_a_broken_plant_fails_alone_and_keeps_its_last_good_rows(run, out, tmp_path):
    plants = tmp_path / "plants"
    for name in ("north", "south"):
        small_plant(plants / name)
    assert run(plants)[0] == 0
    good = rows(out, "south")
    (plants / "south" / "routings.csv").write_text("part,machine\nP1,\nP2,M1\nP3,\n")

    code, printed = run(plants)

    assert code == 1
    assert "row 2" in printed and "row 4" in printed
    assert rows(out, "south") == good
    assert {row["run_id"] for row in rows(out, "north")} == {last_run(out).name}
    assert [row["status"] for row in rows(last_run(out), "south")] == ["failed"]
    parent = flow_runs("plants · ")[0]
    assert parent["state_type"] == "FAILED" and "south" in parent["state"]["message"]
    assert "| south | FAILED |" in harness.artifacts(parent)["summary"]
    assert flow_runs("north")[0]["state_name"] == "Cached"
    assert "row 2" in eventually(lambda: harness.events(events.PLANT_FAILED, "south"))[0]["payload"]["message"]


def test_an_empty_or_shrunken_export_replaces_nothing_unless_allowed(run, out, tmp_path):
    plant = small_plant(tmp_path / "shrinking", parts=20)
    run(plant)
    good = rows(out)

    (plant / "routings.csv").write_text("part,machine\n")
    assert run(plant)[0] == 2
    small_plant(plant, parts=9)
    code, printed = run(plant)
    assert code == 2 and "9 parts" in printed and "had 20" in printed and "--allow-shrink" in printed
    assert rows(out) == good

    assert run(plant, "--allow-shrink")[0] == 0
    assert {row["part_count"] for row in rows(out)} == {9}


def test_impossible_limits_are_explained_before_solving(run, out, tmp_path):
    plant = small_plant(tmp_path / "cramped")
    code, printed = run(plant, "--max-machines", 2)
    assert code == 2 and "Raise max_machines to 3" in printed
    assert not (out / "alternatives.parquet").exists()

    code, printed = run(plant, "--max-machines", 2, "--max-machines", 4)
    assert code == 0 and printed.index("Raise max_machines to 3") < printed.index("searching")
    assert {(row["max_machines"], row["status"]) for row in rows(out)} == {(2, "infeasible"), (4, "optimal")}


def test_the_results_suite_gates_publication(run, out, tmp_path, monkeypatch):
    settle = Study.settle

    def with_a_false_bound(study):
        outcome = settle(study)
        first, *rest = outcome.alternatives
        wrong = replace(first, result=replace(first.result, bound=first.result.value + 5))
        return replace(outcome, alternatives=(wrong, *rest))

    monkeypatch.setattr(Study, "settle", with_a_false_bound)
    plant = small_plant(tmp_path / "wrong")
    for _ in range(2):  # the second time shows that it was not cached either
        code, printed = run(plant)
        assert code == 1 and "failed its checks" in printed
    assert not (out / "alternatives.parquet").exists()


def test_tables_are_published_though_the_report_fails(run, out, tmp_path, monkeypatch):
    monkeypatch.setattr(views, "write_report", lambda *_, **__: 1 / 0)
    code, printed = run(small_plant(tmp_path / "unreported"))
    assert code == 1 and "report.html could not be written" in printed
    assert len(rows(out)) == 2


def test_a_job_that_fails_is_reported_and_tried_again_next_time(run, tmp_path, monkeypatch):
    plant = small_plant(tmp_path / "unlucky")
    with monkeypatch.context() as patch:
        patch.setattr(Job, "run", lambda _: 1 / 0)
        code, printed = run(plant)
    assert code == 1 and "ZeroDivisionError" in printed and "Traceback" not in printed
    code, printed = run(plant)
    assert code == 0 and "solved in" in printed


def test_a_passing_fault_in_reading_is_retried(run, tmp_path, monkeypatch):
    ingest, faults = reading.ingest, [reading.TransientError("The database is restarting.")]

    def flaky(settings, secret):
        if faults:
            raise faults.pop()
        return ingest(settings, secret=secret)

    monkeypatch.setattr(reading, "ingest", flaky)
    assert run(small_plant(tmp_path / "flaky"))[0] == 0
    assert task_runs("flaky · ingest")[0]["run_count"] == 2


def test_hostile_names_stay_text_and_inside_the_folder(run, out, tmp_path):
    names = ["../../escape", "<b>A&B</b> [red]a|b[1] {x}"]
    plants = [small_plant(tmp_path / "in" / str(number), name) for number, name in enumerate(names)]

    code, printed = run(*plants)

    assert code == 0 and all(name in printed for name in names)
    assert {row["plant"] for row in rows(out)} == set(names)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["in", "results"]
    assert not list(tmp_path.parent.glob("escape*"))
    assert r"\<b\>A\&B\</b\> \[red\]a\|b\[1\]" in harness.artifacts(flow_runs("0 and 1 more")[0])["summary"]


def test_plants_that_share_a_name_fail_rather_than_mix(run, out, tmp_path):
    code, printed = run(small_plant(tmp_path / "a", "twin"), small_plant(tmp_path / "b", "twin"))
    assert code == 2 and 'share the name "twin"' in printed
    assert not (out / "alternatives.parquet").exists()


def test_a_missing_plant_is_refused_before_anything_is_written(tmp_path, out, capsys):
    assert main(["run", str(tmp_path / "nowhere.csv"), "--out", str(out)]) == 2
    assert "nowhere.csv" in capsys.readouterr().err
    assert not out.exists()


@pytest.mark.parametrize("flag", ["--workers", "--keep-runs"])
def test_a_count_must_be_positive(flag, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["run", str(PAPER), flag, "0"])
    assert "1 or more" in capsys.readouterr().err


def test_a_plant_with_costs_is_searched_for_its_saving_which_comes_true_once_adopted(run, out, tmp_path):
    plant = write_priced_shop(tmp_path / "priced", sweep="lambda1 = 0.8")
    assert run(plant, "--period", "year", "--currency", "$")[0] == 0
    [best] = [row for row in rows(out) if row["method"] == "saving"]
    assert (best["status"], best["net_saving"], best["net_saving_bound"], best["currency"]) == (
        "optimal",
        1100,
        1100,
        "$",
    )
    names = eventually(lambda: {task["name"] for task in task_runs("priced · collect")} and task_runs("priced · "))
    assert {"priced · λ1 ≥ 0.8 · saving", "priced · advise"} <= {task["name"] for task in names}
    assert r"It saves \$700 a year" in harness.artifacts(flow_runs("priced")[0])["alternatives"]

    assert main(["adopt", str(out)]) == 0
    assert run(plant)[0] == 0
    [kept] = [row for row in rows(out) if row["recommended"]]
    assert (kept["verdict"], kept["today_all_trips"], kept["machines_moved"]) == ("keep today", best["all_trips"], 0)
    assert rows(out)[-1]["scenario"] == "λ1 ≥ 0 · saving"
