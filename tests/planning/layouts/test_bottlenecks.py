from dataclasses import replace

import pytest

from cellform import Design
from cellform.planning import Bottleneck, bottlenecks, evaluate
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
