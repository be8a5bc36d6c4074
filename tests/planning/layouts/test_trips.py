from dataclasses import replace
from itertools import pairwise, product

import pytest

from cellform import Limits, solve
from cellform.planning import evaluate, today, trips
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


@pytest.mark.parametrize("seed", range(8))
def test_without_moves_the_trips_are_todays_although_parts_tie_between_cells(seed):
    plant = random_plant(seed, 9, 60)
    machines = plant.machines  # only with copies does a part's cell change its trips
    plant = replace(plant, current_layout={"10": machines[:4], "9": machines[2:6], "8": machines[5:]})
    design = solve(plant, Limits(cells=3, copies=(1, 2), max_moves=0), method="strict").design
    assert trips(plant, design) == trips(plant, today(plant))
