import json

import pytest

from flows.cli import main
from tests.reading.plants import PAIRS, ROUTINGS, Folder


def check(capsys, *arguments):
    code = main(["check", *map(str, arguments)])
    return code, *capsys.readouterr()


def test_json_is_all_that_is_printed(tmp_path, capsys, monkeypatch):
    Folder(tmp_path).write(
        ROUTINGS.replace("part,machine", "Thing,Tool"), "machine,cost\nSaw,1\nMill,2.5\nLathe,3\nOven,4"
    )
    monkeypatch.chdir(tmp_path)
    flags = ["--part-column", "Thing", "--machine-column", "Tool", "--machines", "machines.csv"]
    code, out, err = check(capsys, "routings.csv", "--json", *flags)
    assert code == 0
    assert json.loads(out) == {
        "machines": ["Lathe", "Mill", "Saw"],
        "parts": ["P1", "P2"],
        "pairs": [list(pair) for pair in PAIRS],
        "setup_costs": {"Lathe": 3, "Mill": 2.5, "Saw": 1},
    }
    assert 'Warning: machines.csv, row 5: no routing uses "Oven"' in err


def test_it_says_the_columns_the_defaults_and_what_could_be_shared(tmp_path, capsys):
    rows = "".join(f"P{n},M{n % 6}\nP{n},Packing\n" for n in range(30))
    code, out, err = check(capsys, Folder(tmp_path).write("Item,Resource\n" + rows))
    assert (code, err) == (0, "")
    assert "30 parts, 7 machines, 60 part-machine pairs" in out
    assert 'part = "Item", machine = "Resource"' in out
    assert "No number of cells was given" in out
    assert 'shared_machines = ["Packing"]' in out


def test_limits_that_cannot_hold(tmp_path, capsys):
    path = Folder(tmp_path).write()
    code, out, _ = check(capsys, path, "--cells", 1, "--cells", 2, "--max-machines", 2)
    assert (code, "Warning: No design is possible with 1 cell" in out) == (0, True)
    code, _, err = check(capsys, path, "--cells", 1, "--max-machines", 2)
    assert (code, "cannot hold 3 machine types" in err) == (2, True)


def test_problems_give_exit_code_2_and_no_json(tmp_path, capsys):
    code, out, err = check(capsys, Folder(tmp_path).write(ROUTINGS + "P3,\nP4,\x1b[2JSaw\n"), "--json")
    assert (code, out) == (2, "")
    assert "2 problems" in err
    assert r'row 7: machine "\x1b[2JSaw"' in err


def test_bad_flags_are_all_named(tmp_path, capsys):
    code, _, err = check(capsys, tmp_path, "--cells", "0", "--copies", "2:1", "--time-limit", "nan", "--method", "best")
    assert code == 2
    assert [line.split(".")[0] for line in err.splitlines()] == [
        '--cells is "0"',
        '--copies is "2:1"',
        '--method is "best"',
        '--time-limit is "nan"',
    ]


def test_several_plants_are_printed_by_name(tmp_path, capsys):
    code, out, _ = check(capsys, Folder(tmp_path).write("plant,part,machine\nN,P1,Saw\nS,P2,Mill\n"), "--json")
    assert (code, {name: plant["parts"] for name, plant in json.loads(out).items()}) == (0, {"N": ["P1"], "S": ["P2"]})


def test_it_shows_routes_loads_shortages_and_unused_columns(tmp_path, capsys):
    routings = "part,seq,machine,demand,Run (h),Note\nP1,1,L1,10,8.5,\nP1,2,Saw,10,9,\nP2,1,L2,5,17,new\n"
    path = Folder(tmp_path).write(routings, toml='machine_types.Lathe = ["L1", "L2"]')
    code, out, err = check(capsys, path, "--json", "--available-hours", 100)
    found, lines = json.loads(out), [" ".join(line.split()) for line in err.splitlines()]
    assert (code, found["load_hours"]) == (0, {"Lathe": 170, "Saw": 90})
    assert found["machines_needed"] == {"Lathe": 2, "Saw": 2}
    assert {"P1 (demand 10): Lathe > Saw", "Lathe 170.0 2 2", "Saw 90.0 2 1"} <= set(lines)
    assert {"Busiest machines: Lathe (2 parts), Saw (1 part).", 'Columns not used in routings.csv: "Note".'} <= set(
        lines
    )
    assert (err.count("is short today"), 'Warning: "Saw" is short today' in err) == (1, True)


@pytest.mark.parametrize(
    ("arguments", "remedy"),
    [
        (["check", "plant", "--max-machine-s", "4"], 'Did you mean "--max-machines"?'),
        (["check", "plant", "--time_limit=4"], 'Did you mean "--time-limit"?'),
        (["check", "plant", "--cells", "3", "4"], "Repeat a flag for each value"),
        (["chekc", "plant"], 'Did you mean "check"?'),
    ],
)
def test_a_mistyped_flag_gets_a_remedy(capsys, arguments, remedy):
    with pytest.raises(SystemExit) as stopped:
        main(arguments)
    assert (stopped.value.code, remedy in capsys.readouterr().err) == (2, True)
