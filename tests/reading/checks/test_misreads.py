"""Invented files that each go wrong as a real export did: the right plant, or a refusal whose advice is safe."""

from pathlib import Path

import pytest

from cellform import InputError
from cellform.reading import build_plant, ingest, load_settings
from cellform.settings import Overrides
from tests.reading.plants import offered, routes_of, visits

FILES = Path(__file__).parent / "misreads"
TEN_PAIRS = "Hinge: Shear Brake Tumbler; Latch: Shear Punch; Spigot: Lathe Hone; Collar: Lathe Punch Hone"
FIVE_PAIRS = "Hinge: Shear Brake; Latch: Shear Punch; Spigot: Lathe"
ELIGIBLE = {"machine_column": "Eligible"}


def read(name, **flags):
    [tables] = ingest(load_settings(FILES / name, Overrides(**flags)))
    return build_plant(tables), "\n".join([*tables.notes, *tables.warnings])


def refusal(name, **flags):
    with pytest.raises(InputError) as caught:
        read(name, **flags)
    return str(caught.value)


@pytest.mark.parametrize(
    ("name", "flags", "routes", "said"),
    [
        ("stacked-second-table.csv", {}, TEN_PAIRS, "left out A7:D12"),
        ("two-row-header.xlsx", {}, TEN_PAIRS, '"Op 1" to "Op 3"'),
        ("two-row-header-row-deleted.xlsx", {}, TEN_PAIRS, '"Process" to column D'),
        ("worker-as-resource.csv", {}, FIVE_PAIRS + " Hone", 'taken from "Resource.1"'),
        ("route-master-chosen.xlsx", {}, "Hinge: Shear Brake; Latch: Shear Punch", "is joined to"),
        ("wrong-sheets-offered.xlsx", {}, "Hinge: Shear Brake; Spigot: Lathe", '"Operation" is its "Name"'),
        ("wrong-sheets-offered.xlsx", {"sheet": "loads"}, "Hinge: Shear Brake; Spigot: Lathe", 'sheet "tasks"'),
        *(
            (
                "headerless-export.tsv",
                {"part_column": part, "machine_column": machine},
                "5501: 71 72; 5502: 71 73; 5503: 72 73",
                "has no header",
            )
            for part, machine in [("5501", "71"), ("B", "d"), ("2", "4")]
        ),
        ("impossible-date.xlsx", {}, "p1: m1; p2: m2", "one row per operation"),
        (
            "two-missing-columns.csv",
            {"part_column": "ROUTE", "machine_column": "TOOLSET"},
            "flow_a: Shear Brake; flow_b: Shear Punch",
            'sequence = "STEP"',
        ),
        (
            "one-machine-per-part.csv",
            {},
            "Hinge: Brake; Latch: Brake; Spigot: Lathe; Collar: Lathe; Shim: Punch",
            "no part visits two machines",
        ),
    ],
)
def test_the_right_plant(name, flags, routes, said):
    plant, remarks = read(name, **flags)
    assert visits(plant) == routes_of(routes)
    assert said in remarks


@pytest.mark.parametrize(
    ("name", "flags", "cause"),
    [
        ("route-id-not-route.csv", {}, "holds the ids of routings"),
        ("route-id-not-route.csv", {"machine_column": "Route"}, "no part visits two machines"),
        ("route-id-not-route.csv", {"shape": "routes"}, "no part visits two machines"),
        ("wrong-sheets-offered.xlsx", {"sheet": "tasks"}, "can be joined"),
        ("wrong-sheets-offered.xlsx", {"sheet": "consumption"}, "can be joined"),
        ("headerless-export.tsv", {}, "there is no header"),
        ("times-in-step-columns.csv", {}, "look like times"),
        ("from-to-chart.csv", {}, "is a from-to chart"),
        ("from-to-chart.csv", {"matrix_rows": "parts"}, "It names no parts"),
        ("order-list-as-matrix.csv", {}, 'has parts in "MATNR", and no machine column'),
        ("order-list-as-matrix.csv", {"matrix_rows": "parts"}, 'has parts in "MATNR", and no machine column'),
        ("data-row-as-header.csv", {}, 'row 1: no part column was recognised among "Name"'),
        ("data-row-as-header.csv", {"part_column": "Name"}, "every part has the same machine"),
    ],
)
def test_what_is_no_plant_is_refused_and_no_flag_is_offered_to_force_it(name, flags, cause):
    message = refusal(name, **flags)
    assert cause in message
    assert offered(message) == []


@pytest.mark.parametrize(
    ("name", "flags", "cause", "outcomes"),
    [
        ("bracketed-alternatives.csv", ELIGIBLE, 'among "11", "12", "13" and "14"', [(3, 3, 6), (3, 4, 10)]),
        ("flexible-jobshop-instance.txt", {}, "flexible job-shop", [(4, 3, 9), (4, 3, 12)]),
        ("unnamed-matrix.csv", {}, "a matrix without names", [(5, 4, 9), (4, 5, 9)]),
        ("unnamed-matrix-blanks.csv", {}, "a matrix without names", [(5, 5, 11), (5, 5, 11)]),
        ("worker-as-resource.csv", {"machine_column": "Resource"}, "fits the machines better", [(3, 5, 6)]),
    ],
)
def test_following_each_offer_gives_the_right_plant(name, flags, cause, outcomes):
    message = refusal(name, **flags)
    plants = [read(name, **flags | offer)[0] for offer in offered(message)]
    assert cause in message
    assert [(len(plant.parts), len(plant.machines), len(plant.pairs)) for plant in plants] == outcomes


def test_both_missing_columns_are_asked_for_at_once():
    message = refusal("two-missing-columns.csv")
    assert ("no part column" in message, "no machine column" in message) == (True, True)


def test_a_job_shop_instance_has_sequences_and_times():
    plant, _ = read("jobshop-instance.txt", time_unit="hours")
    assert (len(plant.parts), len(plant.machines), len(plant.pairs)) == (4, 3, 12)
    assert (plant.routes["2"], plant.loads["2", "1"]) == (("1", "0", "2"), 31)
    assert read("jobshop-instance.txt")[0].pairs == plant.pairs


def test_counts_and_demand_are_found():
    plant, _ = read("counts-routings.csv", machines=str(FILES / "counts-machines.csv"))
    assert plant.counts == {"Shear": 2, "Brake": 1, "Punch": 3, "Lathe": 2}
    assert read("demand-header-missed.csv")[0].demand == {"Hinge": 640, "Latch": 90, "Spigot": 215}
