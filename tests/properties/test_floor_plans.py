"""Every plan keeps the rules and can be built in its order, and tiny halls equal brute force."""

import random
from collections import Counter
from dataclasses import replace
from itertools import combinations, permutations, product

import pytest

from benchmarks.instances import with_hall
from cellform import Cell, Design, InputError, plan_floor
from cellform.hall import Hall, Spot, Standing
from cellform.planning import Assessment, Baseline
from cellform.plant import Costs
from tests.floor.halls import common, corners, in_a_hall, is_valid, keeps_the_rules, random_hall, walked


@pytest.mark.parametrize("seed", range(24))
def test_a_plan_keeps_the_rules_and_its_steps_find_their_places_free(seed):
    plant, design = random_hall(seed)
    design = Design.of(plant, design.cells)
    plan = plan_floor(plant, design, time_limit=0.5, seed=seed)
    layout = Assessment(Baseline(plant), design, plan=plan)
    assert is_valid(plant.hall, plan.positions)
    stations = {(machine, k): it.count for k, held in layout.stations.items() for machine, it in held.items()}
    assert Counter((it.machine, it.cell) for it in plan.positions if it.machine != "Wash") == stations
    today = {row.spot[:2] for row in plant.positions}
    assert all((it.x, it.y) in today for it in plan.positions if plant.positions and not (it.moved or it.new))
    assert not any(it.moved for it in plan.positions if it.fixed) and any(it.fixed for it in plan.positions) == bool(
        plant.fixed
    )
    prices = [plant.move_costs.get(it.machine, 30) for it in plan.positions if it.moved]
    assert (layout.machines_moved, layout.move_cost) == (len(prices), sum(prices))
    assert layout.stages[-1].cost == layout.project_cost
    if plant.positions:
        assert_can_be_built(layout)


def assert_can_be_built(layout):
    pairs = zip(layout.positions, layout.project.floor.machines, strict=True)
    size = {name: one.footprint(layout.plant) for at, one in pairs for name in (at.name, at.machine)}
    pairs = zip(layout.positions, layout.project.floor.machines, strict=True)
    floor = {at.name: one.stands.box(size[at.name]) for at, one in pairs if one.stands}
    for n, step in enumerate(layout.machine_steps):
        name = n if step.action in ("buy", "add") else step.name
        floor.pop(name, None)
        if step.spot:
            box = step.spot.box(size[step.name])
            assert all(common(box, other)[0] < 1e-6 for other in floor.values()), step
            floor[name] = box
    assert sorted(floor.values()) == sorted(at.box for at in layout.positions)


@pytest.mark.parametrize("seed", range(16))
def test_tiny_halls_equal_brute_force(seed):
    """Plans on whole units are listed. A plan between them may be shorter still, where machines differ in size."""
    rng, names = random.Random(seed), "ABCD"
    footprints = dict.fromkeys(names, (1, 1)) | ({"A": (2, 1)} if seed % 2 else {})
    hall = Hall(4, 3, aisles=((0, 1, 4, 2),)) if seed % 4 > 1 else Hall(3, 2, blocked=((0, 0, 1, 1),) * (seed % 8 == 0))
    flows = {pair: rng.randint(1, 9) for pair in combinations(names, 2)}
    cells = dict(zip(names, (1, 1, 2, 2), strict=True)) if seed % 3 else {}
    shapes = {m: {size, size[::-1]} for m, size in footprints.items()}
    options = [[(x, y, x + w, y + d) for w, d in shapes[m] for x in range(4) for y in range(3)] for m in names]
    options = [[box for box in boxes if keeps_the_rules(hall, {"": box}, {}, ())] for boxes in options]
    plans = [dict(zip(names, boxes, strict=True)) for boxes in product(*options)]
    today = rng.choice([boxes for boxes in plans if keeps_the_rules(hall, boxes, {}, ())]) if seed > 7 else {}
    positions = tuple(Standing(m, "Shop", Spot.of(box, footprints[m])) for m, box in today.items())
    facts = {"positions": positions, "current_layout": {"Shop": names}, "fixed": "D" * (seed > 11)} if today else {}
    plant = in_a_hall(hall, footprints, flows, costs=Costs(move=4, horizon=2, distance=0.5), **facts)

    def cost(boxes):
        length = sum(
            n * abs(sum(boxes[a][k::2]) - sum(boxes[b][k::2])) / 2 for (a, b), n in flows.items() for k in (0, 1)
        )
        return length + 4 * sum(boxes[m] != today[m] for m in today)

    least = min(
        cost(it) for it in plans if keeps_the_rules(hall, it, cells, ()) and all(it[m] == today[m] for m in plant.fixed)
    )
    design = Design.of(plant, [Cell(1, ("A", "B"), ("A-B",)), Cell(2, ("C", "D"), ("C-D",))]) if cells else None
    plan = plan_floor(plant, design, seed=seed)
    found = cost({it.name: corners(it.x, it.y, it.width, it.depth) for it in plan.positions})
    assert is_valid(hall, plan.positions) and plan.distance == walked(plant, plan.positions, {})
    assert found == least or (
        found < least and any((2 * it.x - it.width) % 2 or (2 * it.y - it.depth) % 2 for it in plan.positions)
    )


@pytest.mark.parametrize("seed", range(3))
def test_a_full_row_equals_its_best_order(seed):
    rng, names = random.Random(seed), "ABCDEFG"
    lengths, flows = {m: rng.randint(2, 9) for m in names}, {pair: rng.randint(1, 9) for pair in combinations(names, 2)}

    def distance(order):
        at = {m: sum(map(lengths.get, order[:n])) + lengths[m] / 2 for n, m in enumerate(order)}
        return sum(lots * abs(at[a] - at[b]) for (a, b), lots in flows.items())

    plant = in_a_hall(Hall(1, sum(lengths.values())), {m: (lengths[m], 1) for m in names}, flows)
    assert plan_floor(plant).distance == min(map(distance, permutations(names)))


def test_a_stations_machines_share_its_lots_evenly():
    plant = in_a_hall(Hall(9, 9), {"A": (1, 2), "B": (2, 2), "C": (1, 1)}, {"AB": 6, "BC": 5}, counts={"A": 2, "B": 3})
    plan = plan_floor(plant, time_limit=0.3)
    assert len(plan.positions) == 6 and plan.distance == pytest.approx(walked(plant, plan.positions, {}))


def test_a_large_hall_gets_a_valid_plan_that_can_be_built():
    plant, design = with_hall(150, 9)
    plan = plan_floor(plant, design, time_limit=6)
    assert is_valid(plant.hall, plan.positions) and plan.distance == pytest.approx(walked(plant, plan.positions, {}))
    assert_can_be_built(Assessment(Baseline(plant), design, plan=plan))


def test_without_room_or_without_a_hall_there_is_a_reason_and_no_plan():
    plant = in_a_hall(Hall(3, 3), dict.fromkeys("AB", (2, 2)), {"AB": 1})
    with pytest.raises(InputError, match="2 machines would cover 89% of the hall's free floor"):
        plan_floor(plant)
    with pytest.raises(InputError, match="needs a hall"):
        plan_floor(replace(plant, hall=None))
