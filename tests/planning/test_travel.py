from itertools import pairwise, product

import pytest

from cellform.planning import evaluate, trips
from tests.planning.shop import DEMAND, SPLIT, random_layout, random_plant, shop


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, 3),  # dial starts at the other cell's saw; edge goes there and back
        ({"demand": DEMAND}, 3),
        ({"demand": DEMAND, "weight": "demand"}, 120.5),
        ({"shared_machines": ("Saw",)}, 0),
        ({"routes": {}}, None),
    ],
)
def test_trips_follow_the_order_of_operations(changes, expected):
    plant = shop(**changes)
    assert trips(plant, evaluate(plant, SPLIT)) == expected


@pytest.mark.parametrize("seed", range(20))
def test_trips_are_the_fewest_over_every_choice_of_copy(seed):
    plant = random_plant(seed, 6, 8)
    design = evaluate(plant, random_layout(plant, seed, 4))

    def fewest(part, home):
        holders = [[cell.number for cell in design.cells if m in cell.machines] for m in plant.routes[part]]
        tours = product(*([home] if home in cells else cells for cells in holders))
        return min(sum(here != there for here, there in pairwise(tour)) for tour in tours)

    assert trips(plant, design) == sum(fewest(part, cell.number) for cell in design.cells for part in cell.parts)
