import json

import pytest

from cellform import read_plant
from cellform.planning import Baseline
from cellform.settings import Overrides
from flows.cli import main
from tests.flows.harness import ROOT
from tests.planning.shop import SPLIT, TODAY, write_layout, write_shop
from tests.queueing.shops import write_routings


@pytest.fixture
def evaluate(tmp_path, capsys):
    def run(layout, *flags, settings=""):
        write_layout(tmp_path / "today.csv", TODAY)
        code = main(
            ["evaluate", str(write_shop(tmp_path, settings)), str(write_layout(tmp_path / "x.csv", layout)), *flags]
        )
        return code, *capsys.readouterr()

    return run


def test_json_has_the_figures_and_the_cells_under_their_names(evaluate):
    code, out, _ = evaluate(TODAY, "--json")
    score = json.loads(out)
    assert (code, score["exceptional_elements"], score["voids"], score["trips"]) == (0, 5, 3, 7)
    assert (score["moves"], score["today"], score["steps"]) == (None, None, [])
    assert [(cell["cell"], cell["machines"]) for cell in score["cells"]] == [
        ("North", ["Drill", "Saw"]),
        ("South", ["Lathe", "Mill"]),
    ]


def test_another_layout_is_set_beside_the_plants_current_one(evaluate):
    score = json.loads(evaluate(SPLIT, "--json", settings='current_layout = "today.csv"')[1])
    assert (score["exceptional_elements"], score["today"]["exceptional_elements"], score["moves"]) == (2, 5, 2)
    assert [step["action"] for step in score["steps"]][:2] == ["move", "move"]


def test_flags_for_shared_machines_and_demand_apply(evaluate):
    assert json.loads(evaluate(SPLIT, "--json", "--shared-machine", "Saw")[1])["exceptional_elements"] == 0
    assert json.loads(evaluate(SPLIT, "--json", "--weight", "demand")[1])["weighted_exceptional_elements"] == 110.5


def test_weighted_bottlenecks_show_the_demand_that_ranks_them(evaluate):
    _, out, _ = evaluate(SPLIT, "--weight", "demand")
    assert "Saw: 2 (110.5 by demand). A copy in cell 2 would remove 2 (110.5 by demand)." in out


def test_names_are_printed_as_they_are(evaluate):
    _, out, _ = evaluate({"[bold]a|b[1]": SPLIT["1"], "<b>A&B</b>": SPLIT["2"]})
    assert "[bold]a|b[1] (2 parts): Saw, Lathe" in out
    assert "Saw: 2. A copy in <b>A&B</b> would remove 2." in out


def test_a_misspelt_machine_is_refused_with_its_row(evaluate):
    code, out, err = evaluate({"1": ("Saw", "Lath"), "2": SPLIT["2"]})
    assert (code, out) == (2, "")
    assert 'x.csv, row 3: machine "Lath" is not in the routings. Did you mean "Lathe"?' in err


def test_a_machine_left_out_is_warned_of_beside_clean_json(evaluate):
    _, out, err = evaluate({"1": ("Saw",), "2": SPLIT["2"]}, "--json")
    assert json.loads(out)["exceptional_elements"] == 4
    assert "Lathe" in err


def scored(capsys, folder, *flags):
    assert main(["evaluate", str(folder), str(folder / "layout.csv"), *flags]) == 0
    return capsys.readouterr().out


def test_a_later_export_leaves_the_machines_as_they_are_and_shows_the_overload(tmp_path, capsys):
    write_routings(tmp_path, demand=1300)
    score = json.loads(scored(capsys, tmp_path, "--json"))
    assert [station["count"] for cell in score["cells"] for station in cell["stations"]] == [1, 1, 1, 1]
    assert (score["machines_bought"], score["headroom"]) == (0, pytest.approx(0.85 / 0.92 - 1, abs=1e-6))
    assert {"machine": "Lathe", "area": "North", "utilisation": 0.92} in score["overloads"]
    assert score["lead_time"] > score["today_lead_time"] and score["outlook"][0]["name"] == "Now"
    assert "Lathe in North (92%)" in scored(capsys, tmp_path).splitlines()[1]


@pytest.mark.parametrize(("extra", "lathes"), [("", [2, 1]), ("\nLathe,South", [1, 2]), ("\nLathe,Remainder", [1, 1])])
@pytest.mark.parametrize("settings", ["", "current_layout = 'before.csv'"])
def test_rows_that_add_up_to_a_types_count_say_where_its_machines_stand(tmp_path, capsys, extra, lathes, settings):
    layout = write_routings(tmp_path, demand=1300, settings=settings, lathes=3) / "layout.csv"
    layout.write_text(layout.read_text() + extra)
    (tmp_path / "before.csv").write_text("machine,cell\nLathe,Turning\nDrill,Cutting\nMill,Cutting")
    cells = json.loads(scored(capsys, tmp_path, "--json"))["cells"]
    assert [it["count"] for cell in cells for it in cell["stations"] if it["machine"] == "Lathe"] == lathes
    today = Baseline(read_plant(tmp_path, Overrides(current_layout=str(layout)))).today
    assert [today.stations[number]["Lathe"].count for number in (1, 2)] == lathes


def test_shared_machines_stand_where_the_scored_layout_has_them(capsys):
    assert json.loads(scored(capsys, ROOT / "data" / "machine-shop", "--json"))["all_trips"] == 6816
