import json
from dataclasses import replace

import pytest

from cellform.planning import Baseline, advise
from cellform.plant import Costs
from cellform.reading import read_layout, read_plant
from cellform.results.store import Store, new_run_id
from cellform.results.tables import alternatives_table, floor_plan
from flows.cli import main
from tests.planning.loaded_shop import CELLS, DEPARTMENTS, LATHES, ROUTES, lathe_shop, outcome_with
from tests.planning.shop import SPLIT, TODAY, TWO_SAWS, outcome_of, shop, write_layout, write_shop

SPLIT_BY_NAME = {"Lathe cell": ("Lathe", "Saw"), "Drill cell": ("Drill", "Mill")}
TWO_SAWS_BY_NAME = {"North": ("Drill", "Mill", "Saw"), "Lathe cell": ("Lathe", "Saw")}


@pytest.fixture
def folder(tmp_path):
    """A plant with a current layout, and its results: B is SPLIT, and the recommended A is TWO_SAWS."""
    write_layout(tmp_path / "today.csv", TODAY)
    save_run(write_shop(tmp_path, 'current_layout = "today.csv"'), SPLIT, None, TWO_SAWS)
    return tmp_path


def save_run(folder, *layouts, name="shop"):
    run_id = new_run_id()
    table = alternatives_table(run_id, outcome_of(shop(name=name, current_layout=TODAY), *layouts))
    Store(folder / "results").save(run_id, [table], [], record={"plants": {name: {"path": str(folder)}}})
    return run_id


def adopt(folder, *flags):
    return main(["adopt", str(folder / "results"), *map(str, flags)])


def test_the_recommended_layout_becomes_the_current_one_under_the_names_of_the_report(folder, capsys):
    before = (folder / "today.csv").read_bytes()
    assert adopt(folder) == 0
    assert read_plant(folder).current_layout == TWO_SAWS_BY_NAME
    [backup] = folder.glob("*.bak")
    assert backup.read_bytes() == before
    assert str(backup) in capsys.readouterr().out


@pytest.mark.parametrize("flags", [("--layout", "b"), ("--scenario", "copies 1:1")])
def test_another_layout_can_be_chosen(folder, flags):
    assert adopt(folder, *flags) == 0
    assert read_plant(folder).current_layout == SPLIT_BY_NAME


def test_an_older_runs_letter_means_that_runs_layout(folder):
    older = Store(folder / "results").run_ids()[0]
    save_run(folder, SPLIT)
    assert adopt(folder, "--run", older, "--layout", "A") == 0
    assert read_plant(folder).current_layout == TWO_SAWS_BY_NAME


@pytest.mark.parametrize("name", ["next.csv", "next.xlsx"])
def test_to_writes_only_the_file_named(folder, name):
    assert adopt(folder, "--to", folder / name) == 0
    assert read_layout(folder / name, shop()) == TWO_SAWS_BY_NAME
    assert read_plant(folder).current_layout == shop(current_layout=TODAY).current_layout


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (("--layout", "Q"), "there are A and B"),
        (("--scenario", "copies 1:2"), "is infeasible"),
        (("--scenario", "copies 1;1"), 'Did you mean "copies 1:1"'),
        (("--plant", "shpo"), 'Did you mean "shop"'),
        (("--to", "layout.pdf"), ".csv or .xlsx"),
        (("--to", "no/such/folder/layout.csv"), "folder that exists"),
    ],
)
def test_a_wrong_choice_is_explained_and_changes_nothing(folder, capsys, flags, message):
    before = {file: file.read_bytes() for file in folder.iterdir() if file.is_file()}
    assert adopt(folder, *flags) == 2
    assert message in capsys.readouterr().err
    assert {file: file.read_bytes() for file in folder.iterdir() if file.is_file()} == before


def test_among_several_plants_one_must_be_named(folder, capsys):
    save_run(folder, None, name="stuck")
    assert [adopt(folder), adopt(folder, "--plant", "stuck"), adopt(folder, "--plant", "shop")] == [2, 2, 0]
    assert "Choose one with --plant" in capsys.readouterr().err


def test_real_machines_and_the_remainder_come_back_as_todays_layout(tmp_path, capsys):
    plant = lathe_shop(machine_types={"Lathe": (*LATHES, "L4")}, current_layout={}, current_cells={})
    rows = [f"{p},{n},{'L1' if m == 'Lathe' else m},95\n" for p, route in ROUTES.items() for n, m in enumerate(route)]
    (tmp_path / "routings.csv").write_text("part,sequence,machine,demand\n" + "".join(rows))
    settings = 'shared_machines = ["Pack"]\n[machine_types]\nLathe = ["L1", "L2", "L3", "L4"]'
    (tmp_path / "plant.toml").write_text(f'name = "shop"\nroutings = "routings.csv"\n{settings}\n')
    run_id = new_run_id()
    table = alternatives_table(run_id, outcome_with(plant, CELLS))
    Store(tmp_path / "results").save(run_id, [table], [], record={"plants": {"shop": {"path": str(tmp_path)}}})
    assert adopt(tmp_path) == 0
    built = read_plant(tmp_path, warn=print)
    assert built.current_cells == {"L1": "Grinder cell", "L2": "Mill cell", "L3": "Grinder cell", "L4": "Mill cell"}
    assert built.current_layout["Remainder"] == ("Press",)
    advice = advise(outcome_with(built, CELLS))
    assert (advice.verdict, advice.proposal.machine_steps, advice.choice.design.moves) == ("keep today", [], 0)

    own = {"Grinder cell": ("L1", "Grinder"), "Mill cell": ("L2", "L3", "L4", "Mill"), "remainder": ("Press",)}
    capsys.readouterr()
    assert main(["evaluate", str(tmp_path), str(write_layout(tmp_path / "own.csv", own)), "--json"]) == 0
    score = json.loads(capsys.readouterr().out)
    assert (len(score["cells"]), score["remainder"]["machines"], score["machines_moved"]) == (2, ["Press"], 1)
    assert [step["text"] for step in score["steps"]] == ["Move L3 from Grinder cell to Mill cell"]


def test_a_machine_that_waits_for_a_place_is_not_adopted_into_a_remainder():
    for allowed in (True, False):
        [row] = alternatives_table("run", outcome_with(lathe_shop(), CELLS, remainder=allowed)).to_pylist()
        assert row["layout"][-1] == {"cell": 0, "machines": ["Press"], "parts": ["edge"]}
        assert floor_plan(row).get("Remainder") == (["Press"] if allowed else None)


def stored(folder, plant, *layouts):
    run_id = new_run_id()
    table = alternatives_table(run_id, outcome_of(plant, *layouts))
    Store(folder / "results").save(run_id, [table], [], record={"plants": {"shop": {"path": str(folder)}}})
    return table["verdict"].drop_null().to_pylist()


def test_a_layout_that_the_verdict_was_against_must_be_asked_for(folder, capsys):
    too_dear = shop(current_layout=TODAY, costs=Costs(trip=1, move=10_000, horizon=1))
    before = (folder / "today.csv").read_bytes()
    assert stored(folder, too_dear, SPLIT) == ["keep today"]
    assert adopt(folder) == 2 and "give --layout A" in capsys.readouterr().err
    assert adopt(folder, "--to", str(folder / "idea.csv")) == 0
    assert (folder / "today.csv").read_bytes() == before
    assert adopt(folder, "--layout", "A") == 0
    assert (folder / "today.csv").read_bytes() != before
    assert stored(folder, replace(too_dear, current_layout=SPLIT), SPLIT) == ["keep today"]
    assert adopt(folder) == 0


@pytest.mark.parametrize("area", ["Grinding", "Dispatch", "Remainder"])
def test_a_shared_machine_keeps_its_area_so_that_the_trips_come_true(area):
    plant = lathe_shop(current_layout=DEPARTMENTS | {area: (*DEPARTMENTS.get(area, ()), "Pack")}, machine_types={})
    plant = replace(plant, counts={"Lathe": 3}, current_cells={})
    [row] = alternatives_table("run", outcome_with(plant, CELLS)).to_pylist()
    assert Baseline(replace(plant, current_layout=floor_plan(row))).today.all_trips == row["all_trips"]
    assert sum("Pack" in held for held in floor_plan(row).values()) == 1
