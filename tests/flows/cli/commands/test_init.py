import tomllib
from pathlib import Path

import pytest

from cellform import solve_all
from cellform.planning import advise
from cellform.reading import load_settings, read_plant
from cellform.sweep import blocked_limits, plan_scenarios
from flows.cli import main
from tests.test_families import planted

DATA = Path(__file__).parents[4] / "data"
ROUTES = [("Säge", "Drehen 1"), ("Drehen 2", "Presse 63"), ("Fräse 1", "Presse 160"), ("Fräse 2", "Bohren")]


@pytest.fixture
def init(tmp_path, capsys):
    def run(routings, *flags):
        code = main(["init", str(routings), "--out", str(tmp_path / "shop"), *flags])
        return code, "".join(capsys.readouterr())

    return run


def write(file, header, row):
    """Twelve parts on four routes. All are packed."""
    stops = [(n, machine) for n in range(12) for machine in (*ROUTES[n % 4], "Verpackung")]
    file.write_text("\n".join([header, *(row.format(n=n, day=n + 1, machine=m) for n, m in stops)]), encoding="utf-8")
    return file


def written(tmp_path):
    """The file's settings, once it is known to be ready to run."""
    plant, settings = read_plant(tmp_path / "shop", warn=print), load_settings(tmp_path / "shop")
    assert blocked_limits(plant, plan_scenarios(plant, settings)[0]) == []
    return tomllib.loads((tmp_path / "shop" / "plant.toml").read_text("utf-8"))


def test_a_log_gets_columns_types_shared_machines_hours_and_a_sweep_each_with_its_reason(init, tmp_path):
    row = "WO{n},P{n},{machine},2026-03-{day:02} 06:00,2026-03-{day:02} 08:30"
    code, printed = init(write(tmp_path / "log.csv", "Work order,Item,Resource,Start,End", row))
    found = written(tmp_path)
    assert (code, found["routings"], found["columns"]["machine"]) == (0, "../log.csv", "Resource")
    assert found["machine_types"] == {"Drehen": ["Drehen 1", "Drehen 2"], "Fräse": ["Fräse 1", "Fräse 2"]}
    assert (found["shared_machines"], found["available_hours"]) == (["Verpackung"], 11 * 24 + 3)
    assert [found["sweep"][key] for key in ("cells", "remainder", "max_investment")] == [[2], True, 0]
    lines = (tmp_path / "shop" / "plant.toml").read_text("utf-8").splitlines()
    for key in ('"Drehen"', '# "Presse"', "shared_machines", "available_hours", *found["sweep"]):
        (position,) = (n for n, line in enumerate(lines) if line.startswith(f"{key} ="))
        assert lines[position - 1].startswith("# ")
        assert lines[position] in printed and lines[position - 1][2:] in printed


def test_with_no_editing_it_leads_to_cells_that_share_out_the_machines(init, tmp_path):
    routes = [
        ("Saw 1", "Lathe 1", "Hone"),
        ("Saw 2", "Lathe 2", "Hone"),
        ("Saw 1", "Mill 1", "Drill"),
        ("Saw 2", "Mill 2"),
    ]
    rows = [f"P{n},{machine},40" for n in range(12) for machine in (*routes[n % 4], "Packing")]
    (tmp_path / "r.csv").write_text("\n".join(["part,machine,duration (h)", *rows, "P0,Oven,1"]))
    assert init(tmp_path / "r.csv")[0] == 0
    plant = read_plant(tmp_path / "shop")
    advice = advise(solve_all(plant, plan_scenarios(plant, load_settings(tmp_path / "shop"))[0], time_limit=60))
    assert (advice.verdict, advice.proposal.machines_bought) == ("build", 0)
    assert advice.proposal.hours_inside_share >= 0.9
    assert all("Saw" in cell.machines for cell in advice.choice.design.cells)


def test_a_unit_of_time_is_asked_for_and_the_flags_are_kept(init, tmp_path):
    routings = write(tmp_path / "r.csv", "Nummer,machine,demand,run_time", "P{n},{machine},1000,10")
    code, printed = init(routings, "--part-column", "Nummer")
    assert (code, "--time-unit" in printed) == (0, True)
    assert {"time_unit", "available_hours"}.isdisjoint(written(tmp_path))
    assert "\n# time_unit = " in (tmp_path / "shop" / "plant.toml").read_text("utf-8")
    (tmp_path / "shop" / "plant.toml").unlink()
    code, _ = init(routings, "--part-column", "Nummer", "--time-unit", "minutes", "--shared-machine", "Drehen")
    found = written(tmp_path)
    assert (code, found["columns"]["part"], found["time_unit"]) == (0, "Nummer", "minutes")
    assert (found["shared_machines"], found["available_hours"]) == (["Drehen"], 4000)  # 2,000 hours of packing


def test_cells_follow_the_families_and_not_the_number_of_machines(init, tmp_path):
    pairs = planted(600, 0, 3, 30, everywhere=["Store"]).pairs
    (tmp_path / "r.csv").write_text("\n".join(["part,machine", *map(",".join, pairs)]))
    assert "fall into 3 families" in init(tmp_path / "r.csv")[1]
    assert written(tmp_path)["sweep"]["cells"] == [2, 3, 4, 6]


@pytest.mark.parametrize(("hours", "asks"), [(425, False), (426, True), (9000, True)])
def test_more_load_never_gives_fewer_hours_or_more_cells(init, tmp_path, hours, asks):
    """All twelve parts are packed, so 425 hours each fill 85% of three shifts."""
    printed = init(write(tmp_path / "r.csv", "part,machine,duration (h)", f"P{{n}},{{machine}},{hours}"))[1]
    found = written(tmp_path)
    assert (found["available_hours"], found["sweep"]["cells"], "give its count" in printed) == (6000, [2], asks)


def test_a_time_that_would_stop_the_run_is_reported_with_its_row(init, tmp_path):
    log = write(
        tmp_path / "log.csv", "Item,Resource,Start,End", "P{n},{machine},2026-03-{day:02} 06:00,2026-03-11 09:00"
    )
    code, printed = init(log)
    assert (code, "log.csv, row 35" in printed, "cellform run" in printed) == (2, True, False)


def test_the_example_shops_own_types_and_shared_machines_are_found(init, tmp_path):
    shop = DATA / "machine-shop"
    tables = "--machines", str(shop / "machines.csv"), "--current-layout", str(shop / "layout.csv")
    assert init(shop / "routings.csv", *tables, "--trip-cost", "15", "--available-hours", "3000")[0] == 0
    found, wanted = written(tmp_path), tomllib.loads((shop / "plant.toml").read_text())
    assert found["machine_types"] == wanted["machine_types"]
    assert sorted(found["shared_machines"]) == wanted["shared_machines"]
    assert (found["costs"], found["available_hours"]) == ({"trip": 15}, 3000)


@pytest.mark.parametrize("rows", ["a,M1", "a,M1\nb,M1", "a,M1\na,M2\nb,M3", "a,M1\nb,M2\nc,M3\nc,M4"])
def test_even_a_tiny_plant_is_ready_to_run(init, tmp_path, rows):
    (tmp_path / "r.csv").write_text(f"part,machine\n{rows}\n")
    assert init(tmp_path / "r.csv")[0] == 0
    assert {"machine_types", "shared_machines", "available_hours"}.isdisjoint(written(tmp_path))


@pytest.mark.parametrize("name", ["plant.toml", "Plant.toml.txt"])
def test_a_plant_file_is_never_replaced(init, tmp_path, name):
    (tmp_path / "shop").mkdir()
    (tmp_path / "shop" / name).write_text("mine")
    code, printed = init(DATA / "paper" / "routings.csv")
    assert (code, f"{name} exists" in printed) == (2, True)
    assert [file.read_text() for file in (tmp_path / "shop").iterdir()] == ["mine"]


def test_what_is_no_routing_file_or_no_folder_is_refused(init, tmp_path):
    assert "is not a routing file" in init(DATA / "paper")[1]
    assert init(tmp_path / "missing.csv")[0] == 2
    (tmp_path / "shop").write_text("a file")
    assert "is a file" in init(DATA / "paper" / "routings.csv")[1]
