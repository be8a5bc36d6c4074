import random

import pytest

from cellform.init.pooling import pools

# Each plant as its expected types, separated by semicolons. A type of one machine must stay alone.
PLANTS = [
    "Lathe 1, Lathe 2, Lathe 10; Mill 1, Mill 2; Saw",
    "Lathe, Lathe 2; CNC Lathe 1, CNC lathe 2; Manual lathe; Drill #1, Drill #17, Drill No. 250",
    "LATHE01, LATHE02; MILL_01, MILL_02, MILL_03; BAND SAW 1, BAND SAW 2; LTH-01, LTH-02; VMC-1, VMC-2; HMC-1",
    "Lathe A, Lathe B; Oven I, Oven II, Oven III; Hone (1), Hone (2); Weld 1a, Weld 1b; Mill V; Mill H",
    "Lathe 101, Lathe 102, Lathe 105; Mill 201, Mill 202; Saw 4711, Saw 4712; Hone 301",
    "Lathe L1, Lathe L2; Mill M1, Mill M2; Saw",
    "Lathe 21, Lathe 34; Mill 22, Mill 47; Saw 12; Hone 55",
    "Lathe 1, Lathe 2, Lathe 3, Lathe 4, Lathe 5, Lathe 6; Mill 1",
    "1010 Lathe, 1020 Lathe; 2010 Mill, 2050 Mill; 3000 Saw",
    "WC-100 Lathe, WC-200 Lathe; WC-300 Mill, Mill (WC-400); WC-500 Saw",
    "M01 Lathe, M07 Lathe; M02 Mill, M30 Mill; M04 Press 50t; M05 Press 400t; M08 Press 60; M09 Press 250",
    "Lathe (A12), Lathe (A40); Mill (A13), Mill (A77); Saw (A20)",
    "Machine 1 - Boring, Machine 20- Boring, Boring - Machine 7; Machine 2 - Jig Boring; Machine 3 - Boring & Facing",
    "Work Center 10 - Welding, Work Center 20 - Welding; Work Center 30 - Spot Welding",
    "Grinder 1, Grinding 2, Grinding machine 3; Surface grinder 1; Laser cut 1, Laser cutting 2",
    "Press 50t #1, Press 50t #2; Press 400t A, Press 400t B; Press 100t",
    "Press 1 (50 t), Press 2 (50 t); Press 3 (400 t); Lathe 1 - Mazak, Lathe 2 - Mazak; 1#冲床, 2#冲床",
    "Press 1, Press 2; Press 400; Saw; Drill",
    "Haas VF-2 #1, Haas VF-2 #2; Haas VF-4 #1; Wire EDM 1, Wire EDM 2; Sinker EDM 1",
    "3-axis mill 1, 3-axis mill 2; 5-axis mill 1, 5-axis mill 2",
    "Drehmaschine 1, Drehmaschine 2; Fräse Nr. 1, FRÄSE 2; Säge1, Säge2; BAZ 01, BAZ 02",
    "Maschine 12 Drehen, Maschine 15 Drehen; Maschine 13 Schleifen; Presse 63 t; Presse 160 t",
    "Tour CN n°1, Tour CN n°2; Fraiseuse 3 axes; Fraiseuse 5 axes; Scie 1, Scie 2",
    "Torno CNC 01, Torno CNC 02; Torno paralelo; Rectificadora Nº 1, Rectificadora Nº 2; Máquina 1; Máquina 2",
    "Tokarka 1, Tokarka 2; Frezarka 1, Frezarka 2; Stanowisko 1; Stanowisko 2",
    "Токарный станок №1, Токарный станок №2; Фрезерный 1, Фрезерный 2; Токарный 16К20; Станок 1; Станок 2",
    "旋盤1, 旋盤２, 旋盤3号機; 1号车床, 2号车床; 선반 1호기, 선반 2호기; 3轴铣床; 5轴铣床; 设备1; 设备2",
]
APART = [
    [f"M{n}" for n in range(1, 9)],
    list("ABCDEFGH"),
    ["1", "2", "10", "1010", "1020"],
    ["WC-100", "WC-101", "WC-200", "MC01", "MC02", "L1", "L2"],
    ["Machine 1", "Machine 3", "Machine A", "Machine B", "Work Center 1", "Work Center 2", "Line 1", "Line 2"],
    ["Arbeitsplatz 1", "Arbeitsplatz 2", "Poste 1", "Poste 2", "Centro de trabajo 1", "Centro de trabajo 2"],
    [f"Peiriant {n}" for n in range(1, 9)],  # "machine", in a language that the vocabulary lacks
    ["Press 50t", "Press 400t", "Press 80 t", "Brake 2m", "Brake 4m", 'Saw 12"', 'Saw 14"', "Laser 2kW", "Laser 4kW"],
    ["Press 50", "Press 400", "Brake 63", "Brake 160", "Shear 10", "Shear 20", "Roll 2.5", "Roll 3.5"],
    ["Press 40", "Press 63", "Press 80", "Brake 25", "Brake 50", "Saw 14"],
    ["50 ton press", "400 ton press", "3 axis mill", "5 axis mill", "6 spindle auto", "8 spindle auto"],
    ["3-axis", "5-axis", "Mill 3-axis", "Mill 5-axis", "Mill 3X", "Mill 5X", "2D laser", "3D laser"],
    ["Haas VF-2", "Haas VF-4", "DMU 50", "DMU 80", "Lathe ST-20", "Lathe ST-30", "Okuma LB3000", "Okuma LB4000"],
    ["Mazak 1", "Mazak 2", "CNC 1", "CNC 2", "CNC machine 3", "Robot 1", "Robot 2"],
    ["Op 10", "Op 20", "Turn op 1", "Turn op 2", "Wash stage 1", "Wash stage 2", "Tap M6", "Tap M8"],
    ["Rough turning", "Finish turning", "MIG welder", "TIG welder", "Lathe small", "Lathe large", "Saw S", "Saw L"],
]


def pooled(names):
    return {frozenset(pool.members) for pool in pools(names) if not pool.doubt}


@pytest.mark.parametrize("plant", PLANTS)
def test_machines_of_a_kind_are_pooled_in_any_naming_habit(plant):
    types = [kind.split(", ") for kind in plant.split("; ")]
    assert pooled([name for kind in types for name in kind]) == {frozenset(kind) for kind in types if len(kind) > 1}


@pytest.mark.parametrize("names", APART, ids=lambda names: names[0])
def test_codes_sizes_models_and_processes_stay_apart(names):
    assert pooled(names) == set()
    assert pooled([*names, "Deburr", "Paint"]) == set()


def test_a_type_is_named_as_its_members_are_and_a_near_miss_says_why():
    found = pools(["Machine 4 - Jig Boring", "Jig Boring 2", "Press 50", "Press 400", "Mazak 1", "Mazak 2", "M1", "M2"])
    assert [(pool.name, pool.doubt) for pool in found] == [
        ("Jig Boring", None),
        ("Mazak", "their names do not say what they do"),
        ("Press", "their numbers may be sizes"),
    ]


@pytest.mark.parametrize(
    "names", ["Drill 6, Drill 8", "Tap 4, Tap 5, Tap 6, Tap 8", "Plate, Plating", "Plate 1, Plating 1, Plating 2"]
)
def test_what_may_be_sizes_or_another_process_is_left_apart_with_the_doubt(names):
    doubted, lathes = sorted(
        pools([*names.split(", "), "Lathe 3", "Lathe 4", "Saw", "Hone"]), key=lambda it: not it.doubt
    )
    assert (doubted.members, bool(doubted.doubt), lathes.doubt) == (tuple(names.split(", ")), True, None)


def test_two_letters_that_may_stand_for_a_kind_get_a_doubt():
    [pool] = pools(["ov_1", "ov_2", "WC1", "WC2", "Saw"])
    assert (pool.members, bool(pool.doubt)) == (("ov_1", "ov_2"), True)


def test_a_type_never_takes_the_name_of_a_machine_outside_it():
    assert [pool.name for pool in pools(["Saw", "Saw 101", "Saw 102", "Mill", "Drill", "Hone"])] == ["Saw group"]


def test_any_names_give_distinct_types_that_share_no_machine_in_any_order():
    rng, pieces = random.Random(0), ["Saw", "M", "1", "02", "50t", "#", " ", "-", "(", ")", "A", "号", "²", ".", "٣"]
    for _ in range(300):
        names = sorted({"".join(rng.choices(pieces, k=rng.randint(1, 4))) for _ in range(20)})
        found = pools(names)
        members = [member for pool in found for member in pool.members]
        assert len(members) == len(set(members))
        assert len({pool.name for pool in found} - {""}) == len(found)
        assert pools(names[::-1]) == found
