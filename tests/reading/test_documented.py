"""The examples in the docs are read as the docs say, and every setting is documented."""

import re
import tomllib
from pathlib import Path

import pytest

from cellform.reading import read_plant
from cellform.settings import Columns, RoutingSource, Settings, Sweep

DOCS = Path(__file__).parents[2] / "docs"


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (DOCS / page).read_text("utf-8"), re.S)


def test_the_shapes_give_the_same_plant(folder):
    *shapes, machines, layout = blocks("inputs.md", "csv")
    plants = [folder.read(shape, machines, layout) for shape in shapes]
    assert [plant.routes for plant in plants] == [{"Shaft": ("Saw", "Lathe"), "Plate": ("Saw", "Mill")}] * 4
    assert (plants[0].setup_costs["Saw"], plants[0].current_layout["Milling"]) == (1500, ("Mill",))
    assert folder.read(*blocks("inputs.md", "text")).pairs == (("1", "1"), ("1", "2"), ("2", "1"), ("2", "3"))


@pytest.mark.parametrize("text", [*blocks("inputs.md", "toml"), *blocks("settings.md", "toml")])
def test_the_settings_shown_are_valid(text):
    assert Settings(name="shop", **tomllib.loads(text)).routings


def test_every_key_is_on_the_settings_page():
    page = (DOCS / "settings.md").read_text("utf-8")
    keys = {key for model in (Settings, Sweep, Columns, RoutingSource) for key in model.model_fields}
    assert keys - set(re.findall(r"`\[?(\w+)\]?`", page)) == set()


def test_the_loads_shown(folder):
    assert folder.read(*blocks("times.md", "csv")).loads == {("Shaft", "Saw"): 15, ("Shaft", "Lathe"): 55}


def test_the_tables_shown_are_joined(tmp_path):
    [settings] = blocks("joins.md", "toml")
    rows = ["R1,10,WC1,6\nR1,20,WC2,3", "P1,Shaft,R1,5", "7,P1,10\n8,P1,10", "WC1,Saw\nWC2,Mill"]
    for (name, header), text in zip(re.findall(r'"(.*)" +# (.*)', settings), rows, strict=True):
        (tmp_path / name).write_text(f"{header}\n{text}\n")
    (tmp_path / "plant.toml").write_text(settings)
    assert read_plant(tmp_path).loads == {("P1", "Saw"): 2, ("P1", "Mill"): 1}
