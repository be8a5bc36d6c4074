"""The examples in the docs are read as the docs say, and every setting is documented."""

import re
import tomllib
from pathlib import Path

import pytest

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
