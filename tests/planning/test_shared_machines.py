from dataclasses import replace

import pytest

from cellform import Plant
from cellform.planning import shared_candidates


def test_candidates_for_sharing_serve_most_parts_or_are_named_like_a_service():
    users = {"Deburr": 18, "Heat treatment": 6, "Wash": 2, "Lathe": 6, "Mill": 7, "Drill": 5, "Saw": 5}
    pairs = tuple((f"p{j}", machine) for machine, count in users.items() for j in range(count))
    plant = Plant("shop", pairs, parts=("p18", "p19"))
    assert list(map(str, shared_candidates(plant))) == [
        "Deburr serves 18 parts (90%)",
        "Heat treatment serves 6 parts (30%)",
    ]
    assert [c.machine for c in shared_candidates(replace(plant, shared_machines=("Deburr",)))] == ["Heat treatment"]


def plant_with(name, parts):
    users = {name: parts, "Lathe": 6, "Mill": 7, "Drill": 5, "Saw": 5}
    pairs = tuple((f"p{j}", machine) for machine, count in users.items() for j in range(count))
    return Plant("shop", pairs, parts=tuple(f"p{j}" for j in range(20)))


@pytest.mark.parametrize("name", ["Endkontrolle", "Emballage", "Control de calidad", "ОТК", "热处理", "FINAL_QC2"])
def test_a_service_is_known_in_other_languages(name):
    assert [(c.machine, c.service) for c in shared_candidates(plant_with(name, 6))] == [(name, True)]


@pytest.mark.parametrize("name", ["Fourslide", "Proven lathe", "Backpacker"])
def test_a_word_that_only_holds_a_services_name_is_none(name):
    assert shared_candidates(plant_with(name, 6)) == []


def test_several_of_a_type_can_be_shared_out_unless_they_are_a_service():
    assert shared_candidates(replace(plant_with("Grinder", 18), counts={"Grinder": 3})) == []
    assert len(shared_candidates(replace(plant_with("Packing", 18), counts={"Packing": 3}))) == 1
