from dataclasses import replace
from itertools import pairwise, product

import pytest

from cellform import Design, Limits, solve
from cellform.planning import Traveller, assess, evaluate, today, trips
from cellform.plant import Costs
from tests.planning.loaded_shop import CELLS, lathe_shop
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


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, ("lots", 10)),
        ({"lot_sizes": {"axle": 5, "bolt": 50, "case": 95}}, ("lots", 2)),
        ({"lot_sizes": {}}, ("pieces", 95)),
        ({"lot_sizes": {}, "costs": Costs()}, ("parts", 1)),
    ],
)
def test_a_trip_carries_a_lot_where_lots_are_known(changes, expected):
    plant = lathe_shop(**changes)
    layout = assess(plant, Design.of(plant, CELLS))
    assert (layout.flows.unit, layout.trips) == expected


def test_the_from_to_table_includes_the_remainder_and_the_shared_machines():
    plant = lathe_shop()
    layout = assess(plant, Design.of(plant, CELLS))
    assert [place.kind for place in layout.flows.places] == ["cell", "cell", "remainder", "shared"]
    volumes = {(origin.name, target.name): lots for (origin, target), lots in layout.flows.volumes.items()}
    assert volumes == {("Grinding", "Pack"): 20, ("Turning", "Pack"): 10, ("Remainder", "Grinding"): 10}
    assert layout.travellers[0] == Traveller("axle", "Grinding", 10, 0.25, ("Pack",))
    assert layout.travellers[-1] == Traveller("edge", "Remainder", 10, 0.25, ("Lathe",))
