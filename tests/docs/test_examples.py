"""The examples in the manual do what it says."""

import re
import tomllib

import pytest

from cellform.reading import read_plant
from cellform.settings import Settings
from tests.docs.pages import ROOT, blocks
from tests.reading.plants import Folder

SETTINGS = [text for page in sorted((ROOT / "docs").glob("*/*.md")) for text in blocks(page, "toml")]


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path)


def test_the_shapes_give_the_same_plant(folder):
    layout, machines = blocks("guide/1-data.md", "csv")
    plants = [folder.read(shape, machines, layout) for shape in blocks("reference/input-files.md", "csv")]
    assert [plant.routes for plant in plants] == [{"Shaft": ("Saw", "Lathe"), "Plate": ("Saw", "Mill")}] * 4
    assert (plants[0].setup_costs["Saw"], plants[0].current_layout["Milling"]) == (1500, ("Mill",))
    pairs = folder.read(*blocks("reference/input-files.md", "text")).pairs
    assert pairs == (("1", "1"), ("1", "2"), ("2", "1"), ("2", "3"))


@pytest.mark.parametrize("text", SETTINGS, ids=lambda text: text.split()[0])
def test_the_settings_shown_are_valid(text):
    bare = {"name": "shop", "routings": "routings.csv"}
    assert Settings(**bare | tomllib.loads(text)) != Settings(**bare)


def test_the_python_shown_runs(monkeypatch, capsys):
    [program] = blocks("reference/python.md", "python")
    monkeypatch.chdir(ROOT)
    exec(program, {})
    first, second = capsys.readouterr().out.splitlines()
    assert f"# {first}\n" in program and second.startswith("Build layout")


def test_the_loads_shown(folder):
    assert folder.read(*blocks("reference/times.md", "csv")).loads == {("Shaft", "Saw"): 15, ("Shaft", "Lathe"): 55}


def test_the_tables_shown_are_joined(tmp_path):
    _, settings = blocks("reference/input-files.md", "toml")
    rows = ["R1,10,WC1,6\nR1,20,WC2,3", "P1,Shaft,R1,5", "7,P1,10\n8,P1,10", "WC1,Saw\nWC2,Mill"]
    for (name, header), text in zip(re.findall(r'"(.*)" +# (.*)', settings), rows, strict=True):
        (tmp_path / name).write_text(f"{header}\n{text}\n")
    (tmp_path / "plant.toml").write_text(settings)
    assert read_plant(tmp_path).loads == {("P1", "Saw"): 2, ("P1", "Mill"): 1}
