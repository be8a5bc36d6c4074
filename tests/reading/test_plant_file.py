import pytest

from cellform import InputError
from cellform.reading import find_plants, load_settings, read_plant
from cellform.settings import Overrides
from tests.reading.plants import PAIRS, ROUTINGS


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("file", ["plant.toml", "Plant.toml.txt"])
def test_saved_by_notepad(tmp_path, encoding, file):
    (tmp_path / "new").mkdir()
    (tmp_path / "new" / "routings.csv").write_text(ROUTINGS)
    text = 'name\u00a0= “Gießerei Süd”\r\nroutings = "new\\routings.csv"\r\n'
    (tmp_path / file).write_bytes(text.encode(encoding))
    plant = read_plant(tmp_path)
    assert (plant.name, plant.pairs) == ("Gießerei Süd", PAIRS)


def test_every_fault_in_the_settings_comes_at_once(folder):
    toml = """
        time_limt = 5
        cells = 3
        weight = "volume"
        [sweep]
        seed = 1
        lambda1 = [0.9, 90]
        copies = [1, 2]
        max_machines = 2.5
        budget = "32,000"
        max_moves = true
        duplication_budget = inf
    """
    assert set(folder.refusal(toml=toml).splitlines()) == {
        'plant.toml: time_limt is not a setting. Did you mean "time_limit"?',
        "plant.toml: cells is not a setting. Move it under [sweep].",
        'plant.toml: weight is "volume". Use "count" or "demand".',
        "plant.toml: sweep.seed is not a setting. Move it to the top of the file, above the first [section].",
        "plant.toml: sweep.lambda1 is 90. Give at most 1.",
        'plant.toml: sweep.copies is 2. Give the least and the most as text, with 1 ≤ least ≤ most, such as "1:2".',
        "plant.toml: sweep.max_machines is 2.5. Give a whole number.",
        'plant.toml: sweep.budget is "32,000". Give a plain number, such as 32000 or 0.9.',
        "plant.toml: sweep.max_moves is true. Give a number.",
        "plant.toml: sweep.duplication_budget is Infinity. Give a finite number.",
    }


@pytest.mark.parametrize(
    ("toml", "message"),
    [
        ("", "routings is missing"),
        ("routings = routings.csv", "at line 1"),
        ('routings = "plant.tom"', 'plant.tom does not exist. Did you mean "plant.toml"?'),
        ('routings = "*.xlsx"', "No file matches"),
        ('routings = "."', "is a folder"),
        ('routings = { path = "a.csv", query = "select 1" }', "Give either a path, or a query"),
        ('routings = { path = "a.csv", encoding = "ansi-ish" }', "Name an encoding such as"),
    ],
)
def test_unusable_sources(folder, toml, message):
    assert message in folder.refusal(None, toml=toml)


def test_overrides_replace_only_what_they_name(folder):
    path = folder.write(machines="", toml="seed = 4\ntime_limit = 9\n[sweep]\ncells = [2, 3]\nbudget = 5")
    settings = load_settings(path, Overrides(cells=[4], seed=0, part_column="Item", decimal=",", sheet="May"))
    assert (settings.sweep.cells, settings.sweep.budget, settings.seed, settings.time_limit) == ((4,), (5,), 0, 9)
    assert (settings.columns.part, settings.routings.sheet, settings.machines.sheet) == ("Item", "May", None)
    assert settings.routings.decimal == settings.machines.decimal == ","


def test_patterns_work_in_a_folder_with_brackets_and_skip_lock_files(tmp_path):
    home = tmp_path / "plant [2]"
    home.mkdir()
    header, *rows = ROUTINGS.splitlines()
    for number, row in enumerate(rows):
        (home / f"{number}.csv").write_text(f"{header}\n{row}")
    (home / "~$0.csv").write_text("locked")
    (home / "plant.toml").write_text('routings = "*.csv"')
    assert (read_plant(home).name, read_plant(home).pairs) == ("plant [2]", PAIRS)
    assert read_plant(home / "0.csv").name == "0"


def test_a_folder_of_plants_is_expanded_once(tmp_path):
    for name in ("b", "a", "results"):
        (tmp_path / name).mkdir()
    for name in "ab":
        (tmp_path / name / "plant.toml").touch()
    assert find_plants([tmp_path, tmp_path / "a" / "plant.toml"]) == [tmp_path / "a", tmp_path / "b"]
    with pytest.raises(InputError, match=r"holds no plant\.toml"):
        load_settings(tmp_path / "results")
    with pytest.raises(InputError, match="not a URL"):
        find_plants(["postgresql://user:word@127.0.0.1/erp"])
