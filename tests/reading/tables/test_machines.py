"""The machines table, today's layout, and the rules about machines."""

import pytest

from cellform import InputError
from cellform.reading import InputWarning, build_plant, read_layout, read_plant
from tests.reading.plants import ROUTINGS

LAYOUT = {"A": ("Lathe", "Saw"), "B": ("Mill", "Saw")}
TWO_PLANTS = "site,part,machine\nNorth,P1,Saw\nNorth,P1,Lathe\nNorth,P2,Mill\nSouth,P1,Saw\nSouth,P3,Oven\n"


def costs(*written):
    return "machine;setup_cost\n" + "".join(
        f"{m};{c}\n" for m, c in zip(["Saw", "Lathe", "Mill"], written, strict=True)
    )


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        (["$1,500", "$900", "USD 12,000"], [1500, 900, 12000]),
        (["1.500,00 €", "900,5 €", "1.200.000 €"], [1500, 900.5, 1200000]),
        (["1.500 €", "2.000 €", "950 €"], [1500, 2000, 950]),
        (["1 500", "2\u00a0000", "1'200.50"], [1500, 2000, 1200.5]),
        (["1,500", "2,000.25", "7"], [1500, 2000.25, 7]),
        (["1,500", "2,25", "7"], [1.5, 2.25, 7]),
        (["1.500", "0.125", "7"], [1.5, 0.125, 7]),
        (["₹1,50,000", "1.500E+03", "０"], [150000, 1500, 0]),
        (["1.500,- €", "20,- €", "3 €"], [1500, 20, 3]),
    ],
)
def test_costs_are_decided_by_the_whole_column(folder, written, expected):
    found = folder.read(ROUTINGS, costs(*written)).setup_costs
    assert [found["Saw"], found["Lathe"], found["Mill"]] == expected


def test_ambiguous_costs_are_asked_about(folder):
    table = costs("900", "1,500", "2,000")
    assert 'row 3: setup_cost "1,500" could be 1.5 or 1500' in folder.refusal(ROUTINGS, table)
    assert folder.read(ROUTINGS, table, toml='machines.decimal = "."').setup_costs["Lathe"] == 1500
    assert folder.read(ROUTINGS, table, toml='machines.decimal = ","').setup_costs["Lathe"] == 1.5


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (costs("$5", "6 €", "$7"), 'row 3: setup_cost "6 €" is in €, and others are in $'),
        (costs("1,500.00", "2,500.00", "1.500,00"), 'row 4: the setup cost of machine "Mill" is "1.500,00"'),
        (costs("15k", "1", "2"), 'is "15k"'),
        (costs("(15)", "1", "2"), 'is "(15)"'),
        ("machine,cost\nSaw,1,500\nLathe,2\nMill,3\n", "row 2: there are more values than headers"),
        (costs(1, 2, 3) + "SAW;4\n", 'row 5: machine "SAW" differs from "Saw"'),
        ("machine,weight\nSaw,1\n", "no setup_cost column"),
    ],
)
def test_faults_in_costs(folder, table, message):
    assert message in folder.refusal(ROUTINGS, table)


def test_an_unused_machine_is_reported_and_needs_no_cost(folder):
    plant = folder.read(ROUTINGS, costs(1, 2, 3) + "Saw;1,00\nOven;n/a\nTotal;6\n")
    assert plant.setup_costs == {"Saw": 1, "Lathe": 2, "Mill": 3}
    assert 'row 6: no routing uses "Oven"' in folder.warnings[0]


def test_machines_are_matched_by_name_where_the_routings_use_no_numbers(folder):
    table = "Machine ID,Machine name,Cost,Cell\n1,Saw,5,A\n2,Lathe,6,A\n3,Mill,7,B\n"
    plant = folder.read(ROUTINGS, table, table)
    assert (plant.setup_costs["Mill"], plant.current_layout["B"]) == (7, ("Mill",))


def test_copies_of_single_machines_need_no_costs(folder):
    plant = folder.read(ROUTINGS, "Name,Cost,Min copies,Max copies\nSaw,,2,3\nMill,,,1\n")
    assert (plant.min_copies, plant.max_copies, plant.setup_costs) == ({"Saw": 2}, {"Saw": 3, "Mill": 1}, {})


def test_rules_reach_the_plant_and_a_shared_machine_needs_no_cost(folder):
    toml = 'shared_machines = "Oven"\ntogether = ["Saw", "Lathe"]\napart = [["Saw", "Mill"]]'
    plant = folder.read(ROUTINGS + "P1,Oven\n", costs(1, 2, 3), toml=toml)
    assert (plant.shared_machines, plant.together, plant.apart) == (("Oven",), (("Lathe", "Saw"),), (("Mill", "Saw"),))


@pytest.mark.parametrize(
    "text",
    [
        "\ufeffmachine,cell\nSaw,A\nLathe,A\nSaw,B\nMill,B\n",
        "Layout of May\n\nWork Centre;Department\n Saw ;A\nLathe;A\n\nMill;B\nSaw;B\nSaw;B\n".encode("utf-16"),
        "Cell,Machine\nA,Saw\n,Lathe\nB,Saw\n,Mill\n",
        'cell,machines\nA,"Saw, Lathe"\nB,Saw; Mill\n',
    ],
)
def test_layouts(folder, text):
    plant = folder.read(current_layout=text)
    assert plant.current_layout == read_layout(folder.path / "current_layout.csv", plant) == LAYOUT


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("Saw,A\nLath,A\nMill,B\n", 'row 3: machine "Lath" is not in the routings. Did you mean "Lathe"?'),
        ("Saw,A\nLathe,A\nMill,B\nSAW,B\n", 'row 5: machine "SAW" is not in the routings. Did you mean "Saw"?'),
        ("Saw,A\nLathe,\nMill,B\n", 'row 3: machine "Lathe" has no cell'),
        ("Saw,Cell 1\nLathe,cell 1\nMill,B\n", 'row 3: cell "cell 1" differs from "Cell 1"'),
        ("", "current_layout.csv places none"),
    ],
)
def test_faults_in_a_layout(folder, rows, message):
    assert message in folder.refusal(current_layout="machine,cell\n" + rows)
    with pytest.raises(InputError) as caught:
        read_layout(folder.path / "current_layout.csv", folder.read())
    assert message in str(caught.value)


@pytest.mark.parametrize(
    ("rows", "warning"),
    [("Saw,A\nLathe,A\nMill,B\nOven,B\n", 'no routing uses "Oven"'), ("Saw,A\nLathe,B\n", 'no place for "Mill"')],
)
def test_idle_and_unplaced_machines_are_warnings(folder, rows, warning):
    with pytest.warns(InputWarning, match=warning):
        plant = read_plant(folder.write(current_layout="machine,cell\n" + rows))
    assert list(plant.current_layout) == ["A", "B"]


def test_a_plant_column_splits_every_table_and_rule(folder):
    machines = "plant,machine,cost\nNorth,Saw,1\nNorth,Lathe,2\nNorth,Mill,3\nSouth,Saw,9\n"
    layout = "machine,cell\nSaw,A\nLathe,A\nMill,B\n"
    toml = 'shared_machines = ["Oven"]\napart = ["Saw", "Mill"]'
    north, south = map(build_plant, folder.tables(TWO_PLANTS, machines, layout, toml))
    assert (north.name, north.parts, north.setup_costs["Saw"]) == ("North", ("P1", "P2"), 1)
    assert (north.shared_machines, north.apart) == ((), (("Mill", "Saw"),))
    assert (south.name, south.setup_costs, south.shared_machines, south.apart) == ("South", {"Saw": 9}, ("Oven",), ())
    assert south.current_layout == {"A": ("Saw",)}


def test_a_plant_that_the_layout_leaves_out_has_none(folder):
    north, south = folder.tables(TWO_PLANTS, current_layout="plant,machine,cell\nSouth,Saw,A\nSouth,Oven,A\n")
    assert (build_plant(north).current_layout, build_plant(south).current_layout) == ({}, {"A": ("Oven", "Saw")})
    assert 'no rows for plant "North"' in north.warnings[0]


def test_one_plant_of_an_export_is_chosen_by_name_and_fails_alone(folder):
    assert 'holds the plants "North" and "South"' in folder.refusal(TWO_PLANTS + "South,P4,\n")
    assert read_plant(folder.path, name="North").parts == ("P1", "P2")
    with pytest.raises(InputError, match='row 7: part "P4" has no machine'):
        read_plant(folder.path, name="South")


def test_a_constant_plant_column_renames_the_plant_only_when_it_is_named(folder):
    text = "WERKS,MATNR,ARBPL\n1000,P1,Saw\n"
    assert folder.read(text, toml='name = "Works"').name == "Works"
    assert folder.read(text, toml='name = "Works"\ncolumns.plant = "WERKS"').name == "1000"


def test_a_plant_given_with_each_part_is_filled_down_with_it(folder):
    plants = folder.tables("plant,part,machine\nN,P1,A\n,,B\nN,P2,A\nS,P1,C\n,,D\n")
    assert [build_plant(tables).machines for tables in plants] == [("A", "B"), ("C", "D")]
    assert "row 7: the plant is blank" in folder.refusal(TWO_PLANTS + ",P4,Saw\n")
    assert 'row 7: plant "north" differs from "North"' in folder.refusal(TWO_PLANTS + "north,P4,Saw\n")
