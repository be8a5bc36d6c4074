import tomllib

from cellform.init.plant_toml import Entry, plant_toml

ODD = ['a "b" \\n', "line\nbreak", "\x7f\x00\u2028", "旋盤 🔧", "# x", "[sweep]", "a.b", "x" * 200]


def test_any_name_comes_back_as_it_was_and_a_reason_stays_a_comment():
    entries = [Entry("machine_types", name, [name, "other"], why=name) for name in ODD]
    entries += [Entry("", "routings", {"path": ODD[0], "sheet": ODD[1]}), Entry("sweep", "lambda1", (1.0, 0.95))]
    assert tomllib.loads(plant_toml(entries, {})) == {
        "routings": {"path": ODD[0], "sheet": ODD[1]},
        "machine_types": {name: [name, "other"] for name in ODD},
        "sweep": {"lambda1": [1, 0.95]},
    }


def test_a_suggestion_is_off_until_its_marks_are_removed():
    text = plant_toml([Entry("machine_types", "Press", ODD[-2:], active=False)], {})
    assert tomllib.loads(text) == {"machine_types": {}}
    assert tomllib.loads(text.replace("# ", "")) == {"machine_types": {"Press": ODD[-2:]}}
