from dataclasses import replace

import pytest

from cellform import Design, Plant
from cellform.planning import Bottleneck, bottlenecks, evaluate, shared_candidates
from tests.planning.shop import DEMAND, SPLIT, TODAY, random_layout, random_plant, shop


def test_a_bottleneck_comes_with_the_cost_and_effect_of_a_copy():
    assert bottlenecks(shop(), evaluate(shop(), SPLIT)) == [Bottleneck("Saw", 2, None, 2, 2, None, 1, 100)]


def test_demand_decides_which_machine_is_worst():
    def worst(plant):
        return bottlenecks(plant, evaluate(plant, TODAY))[0].machine

    assert worst(shop()) == "Mill"
    assert worst(shop(demand=DEMAND | {"axle": 1000}, weight="demand")) == "Lathe"


@pytest.mark.parametrize("seed", range(10))
def test_placing_the_copy_has_the_effect_that_is_promised(seed):
    plant = random_plant(seed, 8, 20)
    design = evaluate(plant, random_layout(plant, seed, 3))
    found = bottlenecks(plant, design)
    assert sum(machine.exceptional_elements for machine in found) == design.exceptional_elements > 0
    for b in found:
        cells = [replace(c, machines=(*c.machines, b.machine)) if c.number == b.cell else c for c in design.cells]
        after = Design.of(plant, cells)
        assert design.exceptional_elements - after.exceptional_elements == b.removed
        assert after.voids - design.voids == b.voids_added


def test_candidates_for_sharing_serve_most_parts_or_are_named_like_a_service():
    users = {"Deburr": 18, "Heat treatment": 6, "Wash": 2, "Lathe": 6, "Mill": 7, "Drill": 5, "Saw": 5}
    pairs = tuple((f"p{j}", machine) for machine, count in users.items() for j in range(count))
    plant = Plant("shop", pairs, parts=("p18", "p19"))
    assert list(map(str, shared_candidates(plant))) == [
        "Deburr serves 18 parts (90%)",
        "Heat treatment serves 6 parts (30%)",
    ]
    assert [c.machine for c in shared_candidates(replace(plant, shared_machines=("Deburr",)))] == ["Heat treatment"]
