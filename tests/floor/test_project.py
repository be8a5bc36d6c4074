"""Money on the floor, against a count that shares no code with it."""

from collections import Counter
from dataclasses import replace

import pytest

from cellform import Cell, Design
from cellform.floor.moving import machines_moved
from cellform.planning import Baseline, advise, assess, evaluate
from cellform.plant import Costs
from tests import recount
from tests.planning.loaded_shop import CELLS, DEPARTMENTS, lathe_shop, outcome_with, random_case, routed

SEEDS = range(60)


@pytest.mark.parametrize("seed", SEEDS)
def test_trips_cost_and_net_saving_are_those_of_the_best_areas(seed):
    plant, design = random_case(seed)
    layout, cells = assess(plant, design), recount.cells_of(design)
    figures = layout.all_trips, layout.project_cost, layout.net_saving
    assert figures == recount.score(plant, cells, layout.cell_areas[: len(cells)])
    assert layout.net_saving == recount.best_score(plant, cells)[2]
    assert layout.today_all_trips == recount.todays_trips(plant)
    assert layout.project_cost == sum(step.cost or 0 for step in layout.steps)
    assert len(set(layout.cell_areas)) == len(design.areas)


@pytest.mark.parametrize("seed", SEEDS)
def test_without_costs_the_areas_move_the_fewest_machines(seed):
    plant, design = random_case(seed)
    plant, cells = replace(plant, costs=Costs(trip=1000, horizon=9), move_costs={}), recount.cells_of(design)
    choices = recount.every_choice_of_areas(plant, len(cells))
    assert assess(plant, design).machines_moved == min(
        sum(recount.equipment(plant, cells, c)[1].values()) for c in choices
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_the_arithmetic_of_the_search_counts_the_moves_of_the_real_machines(seed):
    plant, design = random_case(seed)
    layout = assess(plant, design)
    for machine, needs in layout.needs.items():
        standing = recount.standing(plant, machine)
        there = {number: standing[layout.sites.get(number)] for number in needs}
        assert layout.project.moved[machine] == machines_moved(
            owned=standing.total(),
            bought=layout.project.bought[machine],
            needed=sum(needs.values()),
            in_place=sum(min(there[number], needs[number]) for number in needs),
            empty=sum(not count for count in there.values()),
            leaving=standing.total() - standing["Remainder"] - sum(there.values()),
        )


@pytest.mark.parametrize("seed", SEEDS[:30])
def test_the_from_to_table_and_the_travellers_add_up_to_all_trips(seed):
    plant, design = random_case(seed)
    for layout in (assess(plant, design), Baseline(plant).today):
        assert sum(layout.flows.volumes.values()) == sum(part.trips for part in layout.travellers) == layout.all_trips
        assert {place for leg in layout.flows.volumes for place in leg} <= set(layout.flows.places)


@pytest.mark.parametrize("seed", SEEDS[:30])
def test_each_stage_is_what_its_steps_leave_on_the_floor(seed):
    plant, design = random_case(seed)
    layout, stands, homes, spent = assess(plant, design), recount.todays_stands(plant), {}, 0
    area_of = {layout.names[a.number]: area for a, area in zip(design.areas, layout.cell_areas, strict=True)}
    type_of = {name: machine for machine, names in plant.machine_types.items() for name in names}
    for stage in layout.stages:
        for step in stage.steps:
            stands[type_of.get(step.name, step.name)].update({area_of.get(step.target, step.target): step.count})
            stands[type_of.get(step.name, step.name)].subtract({step.origin: step.count} if step.origin else {})
            spent += step.cost or 0
        built = [area for area in design.areas if area.number == stage.cell or stage is layout.stages[-1]]
        homes |= {part: area_of[layout.names[area.number]] for area in built for part in area.parts}
        trips = sum(recount.part_trips(plant, part, stands, homes.get(part)) for part in plant.parts)
        assert (stage.cost, stage.all_trips, stage.saving) == (spent, trips, 2.5 * (layout.today_all_trips - trips))
    assert Counter(step for stage in layout.stages for step in stage.steps) == Counter(layout.machine_steps)
    assert (spent, trips) == (layout.project_cost, layout.all_trips)


def test_the_cell_that_pays_soonest_is_built_first():
    routes = {"a": ("A1", "A2"), "b": ("B1", "B2")}
    today = {"North": ("A1",), "South": ("B1",), "East": ("A2", "B2")}
    cells = [Cell(1, ("A1", "A2"), ("a",)), Cell(2, ("B1", "B2"), ("b",))]
    for dear, first in (("A2", 2), ("B2", 1)):
        costs = {"A1": 900, "B1": 900, dear: 50}
        plant = routed(routes, current_layout=today, costs=Costs(1, 10, 9), move_costs=costs)
        stages = assess(plant, Design.of(plant, cells)).stages
        assert [(stage.cell, stage.cost, stage.saving) for stage in stages] == [(first, 10, 10), (3 - first, 60, 20)]


def test_trips_to_a_shared_machine_count_and_a_cell_beside_it_saves_them():
    plant = lathe_shop(current_layout=DEPARTMENTS | {"Grinding": ("Grinder", "Pack")})
    layout = assess(plant, Design.of(plant, CELLS))
    assert (layout.today_all_trips, layout.all_trips, layout.trips, layout.saving) == (70, 20, 10, 500)
    assert (layout.cell_areas, layout.shared_areas) == (
        ("Grinding", "Turning", "Remainder"),
        (("Pack", (), "Grinding"),),
    )
    assert (layout.net_saving, layout.break_even_trip_cost) == (700, 3)


def test_two_cells_swap_places_rather_than_move_a_machine_for_100_000():
    routes = {"a": ("Press", "Saw", "Drill"), "b": ("Mill", "Lathe")}
    today = {"North": ("Saw", "Drill", "Mill"), "South": ("Press", "Lathe")}
    plant = routed(routes, current_layout=today, costs=Costs(1, 1000, 1), move_costs={"Press": 100_000})
    layout = assess(plant, evaluate(plant, {"1": routes["a"], "2": routes["b"]}))
    assert (layout.cell_areas, layout.project_cost) == (("South", "North"), 3000)


def test_todays_trips_use_a_copy_that_stands_in_the_remainder():
    routes = {"a": ("Saw", "Lathe"), "b": ("Mill", "Drill"), "odd": ("Jig borer", "Saw", "Jig borer")}
    today = {"1": routes["a"], "2": routes["b"], "Remainder": ("Jig borer", "Saw")}
    assert Baseline(routed(routes, current_layout=today)).today.all_trips == 0


@pytest.mark.parametrize("seed", SEEDS[:20])
def test_a_layout_that_moves_and_buys_nothing_saves_nothing(seed):
    plant = replace(random_case(seed)[0], loads={}, move_costs={}, costs=Costs(trip=1, move=1000, horizon=1))
    layout = assess(plant, evaluate(plant, plant.current_layout))
    assert layout.machine_steps == [] and layout.saving <= 0


@pytest.mark.parametrize("today", [{}, DEPARTMENTS])
def test_a_spare_joins_the_cell_where_its_type_is_busiest(today):
    plant = lathe_shop(machine_types={}, current_cells={}, counts={"Lathe": 3}, current_layout=today)
    plant = replace(plant, loads={**plant.loads, ("axle", "Lathe"): 10}, move_costs={"Mill": 9000, "Grinder": 9000})
    stations = assess(plant, Design.of(plant, CELLS)).stations
    assert ({k: held["Lathe"].count for k, held in stations.items() if "Lathe" in held}) == {1: 1, 2: 2}


def test_one_overloaded_machine_serves_no_two_cells():
    plant = lathe_shop(machine_types={}, current_cells={}, costs=Costs(trip=100, move=100, horizon=2))
    advice = advise(outcome_with(plant, CELLS))
    assert (plant.capacity.has("Lathe"), advice.proposal.machines_bought, advice.proposal.investment) == (3, 1, 5000)
    assert "buys 1 machine for 5,000" in advice.text


def test_more_areas_than_a_machine_word_has_bits():
    routes = {f"p{j}": (f"M{j}", f"M{(j + 1) % 70}") for j in range(70)}
    today = Baseline(routed(routes, current_layout={f"Bay {j}": (f"M{j}",) for j in range(70)})).today
    assert today.all_trips == today.trips == sum(today.flows.volumes.values()) == 700
