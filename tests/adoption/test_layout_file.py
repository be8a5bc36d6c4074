import csv
import stat

import pytest

from cellform.adoption.layout_file import adopt
from cellform.reading import load_settings, read_plant
from cellform.settings import Overrides
from tests.floor.halls import LAYOUT, write_hall
from tests.planning.shop import HOSTILE, SPLIT, TODAY, TWO_SAWS, shop, write_layout, write_shop


def current(path, **options):
    return {name: set(held) for name, held in read_plant(path, **options).current_layout.items()}


def as_sets(layout):
    return {name: set(held) for name, held in layout.items()}


def test_every_replaced_layout_is_kept_and_an_unchanged_one_needs_no_backup(tmp_path):
    write_shop(tmp_path, 'current_layout = "today.csv"')
    for layout in (TODAY, SPLIT, TWO_SAWS, TWO_SAWS):
        assert adopt(tmp_path, "shop", layout).in_use
    assert current(tmp_path) == as_sets(TWO_SAWS)
    assert sorted("North" in backup.read_text() for backup in tmp_path.glob("*.bak")) == [False, True]


@pytest.mark.parametrize(
    "settings",
    [
        "",
        'current_layout = "rich.csv"  # has notes\n[sweep]\ncells = 2',
        'current_layout = { path = "plain.csv", separator = "," }',
        '[current_layout]\npath = "rich.csv"\n\n[sweep]\ncells = [2,\n3]',
        '[current_layout]\nurl_env = "ERP"\nquery = """\nselect machine, cell\nfrom layout"""',
        '[columns]\ncell = "Bay"',
        'current_layout = [\n"rich.csv",  # has notes\n"plain.csv"]',
        'current_layout.path = "rich.csv"\ncurrent_layout.separator = ","',
        "current_layout = “rich.csv”",
    ],
)
def test_any_other_source_is_left_alone_and_the_settings_name_a_new_file(tmp_path, settings):
    toml = write_shop(tmp_path, settings) / "plant.toml"
    toml.chmod(0o600)
    (tmp_path / "rich.csv").write_text("machine,cell,note\nSaw,1,keep me\n")
    (tmp_path / "current_layout.csv").write_text("someone's own file")
    write_layout(tmp_path / "plain.csv", TODAY)
    before, sweep = {file: file.read_bytes() for file in tmp_path.iterdir()}, load_settings(tmp_path).sweep
    saved = adopt(tmp_path, "shop", SPLIT)
    assert (saved.file.name, saved.edited, saved.in_use) == ("current_layout_2.csv", toml, True)
    assert (current(tmp_path), load_settings(tmp_path).sweep) == (as_sets(SPLIT), sweep)
    assert saved.backups[0].read_bytes() == before.pop(toml)
    assert all(file.read_bytes() == content for file, content in before.items())
    assert len({stat.S_IMODE(file.stat().st_mode) for file in (toml, *saved.backups)}) == 1
    assert adopt(tmp_path, "shop", TWO_SAWS).file == saved.file


def test_settings_saved_by_notepad_are_edited_too(tmp_path):
    toml = write_shop(tmp_path) / "plant.toml"
    (tmp_path / "plant.toml.txt").write_bytes(toml.read_text().replace("\n", "\r\n").encode("utf-16"))
    toml.unlink()
    assert adopt(tmp_path, "shop", SPLIT).in_use
    assert current(tmp_path) == as_sets(SPLIT)


def test_every_comment_and_the_old_setting_stay_in_the_file(tmp_path):
    settings = '[current_layout]  # from the ERP\npath = "rich.xlsx"\n\n# What to try\n[sweep]\ncells = [2,  # or 3\n4]'
    toml = write_shop(tmp_path, settings) / "plant.toml"
    assert adopt(tmp_path, "shop", SPLIT).in_use
    for kept in ("# The shop\n", "# from the ERP\n", '# path = "rich.xlsx"', "# What to try", "[2,  # or 3\n4]"):
        assert kept in toml.read_text()


def test_settings_that_cannot_be_edited_safely_stay_as_they_are(tmp_path, monkeypatch):
    toml = write_shop(tmp_path, "seed = 7") / "plant.toml"
    before = toml.read_bytes()
    monkeypatch.setattr("cellform.adoption.plant_toml.toml_text", lambda file: file.read_text().replace("7", "8"))
    saved = adopt(tmp_path, "shop", SPLIT)
    assert (saved.in_use, saved.file.exists(), toml.read_bytes()) == (False, True, before)
    assert not list(tmp_path.glob(".*"))


def test_a_bare_routing_file_gets_a_layout_beside_it_in_which_names_stay_text(tmp_path):
    with (tmp_path / "log.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([("part", "machine"), *((f"p{j}", name) for j, name in enumerate(HOSTILE))])
    layout = {"=A1": HOSTILE[:5], "007": HOSTILE[4:]}
    saved = adopt(tmp_path / "log.csv", "log", layout)
    assert (saved.file.name, saved.in_use) == ("current_layout.xlsx", False)
    assert current(tmp_path / "log.csv", overrides=Overrides(current_layout=str(saved.file))) == as_sets(layout)


def test_the_other_plants_of_an_export_keep_their_layouts(tmp_path):
    write_layout(write_shop(tmp_path, 'current_layout = "today.csv"') / "today.csv", TODAY)
    rows = [f"{site},{part},{machine}\n" for site in ("East", "West") for part, machine in shop().pairs]
    (tmp_path / "routings.csv").write_text("plant,part,machine\n" + "".join(rows))
    adopt(tmp_path, "East", SPLIT, siblings=["West"])
    assert (current(tmp_path, name="East"), current(tmp_path, name="West")) == (as_sets(SPLIT), as_sets(TODAY))
    adopt(tmp_path, "West", TWO_SAWS, siblings=["East"])
    assert (current(tmp_path, name="East"), current(tmp_path, name="West")) == (as_sets(SPLIT), as_sets(TWO_SAWS))


def test_the_first_plant_of_an_export_to_adopt_leaves_the_others_without_a_layout(tmp_path):
    rows = [f"{site},{part},{machine}\n" for site in ("East", "West") for part, machine in shop().pairs]
    (write_shop(tmp_path) / "routings.csv").write_text("plant,part,machine\n" + "".join(rows))
    adopt(tmp_path, "East", SPLIT, siblings=["West"])
    assert [current(tmp_path, name=name, warn=print) for name in ("East", "West")] == [as_sets(SPLIT), {}]


def test_a_layout_without_a_plan_keeps_todays_positions(tmp_path):
    before = read_plant(
        write_hall(tmp_path, LAYOUT.replace("7,1", "6.999,1").replace("5,1", "4.125,1")), warn=print
    ).positions
    saved = adopt(tmp_path, tmp_path.name, {"One": ["Saw", "Drill"], "Two": ["Lathe", "Mill"]})
    after = read_plant(tmp_path, warn=print).positions
    assert saved.file == tmp_path / "layout.csv" and [row.area for row in after] == ["One", "Two", "Two", "One"]
    assert [row.spot for row in after] == [row.spot for row in before]
