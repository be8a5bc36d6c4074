import pytest

from cellform.plant import Costs
from cellform.reading import build_plant, read_layout

ROUTINGS = "part,machine,seq\nP1,Saw,1\nP1,Lathe 1,2\nP2,Lathe 2,1\nP2,Mill,2\n"
TYPES = 'machine_types.Lathe = ["Lathe 1", "Lathe 2"]\n'
MACHINES = "Machine,Machine type,Cost,Available hours\nLathe 1,Lathe,7,100\nLathe 2,Lathe,9,200\nLathe 3,Lathe,,\n"
MACHINES += "Saw,,1,\nMill,,2,50 h\n"


def test_types_are_pooled(folder):
    plant = folder.read(ROUTINGS, toml=TYPES + "costs = { trip = 2, horizon = 3 }")
    assert plant.routes == {"P1": ("Saw", "Lathe"), "P2": ("Lathe", "Mill")}
    assert (plant.capacity.owned("Lathe"), plant.costs, folder.warnings) == (2, Costs(2, None, 3), [])


def test_a_column_pools_only_when_it_is_named(folder):
    assert "Lathe 1" in folder.read(ROUTINGS, MACHINES).machines
    plant = folder.read(ROUTINGS, MACHINES, toml='columns.machine_type = "Machine type"\navailable_hours = 80')
    assert plant.machine_types == {"Lathe": ("Lathe 1", "Lathe 2", "Lathe 3")}
    assert plant.setup_costs == {"Lathe": 9, "Mill": 2, "Saw": 1}
    assert plant.available_hours == {"Lathe": 150, "Mill": 50, "Saw": 80}


@pytest.mark.parametrize(
    ("rows", "owned"), [("Lathe 1,3\n", 4), ("Lathe 1,3\nLathe 2,0\n", 3), ("Lathe,5\nLathe 1,1\n", 5), ("Saw,2\n", 2)]
)
def test_counts_need_no_costs(folder, rows, owned):
    assert folder.read(ROUTINGS, "Machine,Count\n" + rows, toml=TYPES).capacity.owned("Lathe") == owned


def test_a_missing_cost_stops_only_a_limit_that_needs_it(folder):
    machines = "machine,cost\nSaw,1\nLathe 1,2\nMill,\n"
    assert folder.read(ROUTINGS, machines, toml="sweep.max_investment = 0").setup_costs == {"Saw": 1, "Lathe 1": 2}
    assert [text.split(".csv")[1][:30] for text in folder.warnings] == [
        ', row 4: machine "Lathe 2" is ',
        ', row 4: machine "Mill" has no',
    ]
    for limit in ("budget", "duplication_budget", "max_investment"):
        assert folder.refusal(ROUTINGS, machines, toml=f"sweep.{limit} = 9").splitlines() == folder.warnings


def test_rules_and_layouts_may_name_types_or_members(folder):
    layout = "machine,cell\nLathe 1,A\nSaw,A\nLathe,B\nLathe 2, REMAINDER\nMill,remainder\n"
    plant = folder.read(ROUTINGS, None, layout, TYPES + 'apart = ["Lathe 1", "Mill"]\ntogether = ["Lathe", "Saw"]')
    assert (plant.apart, plant.together) == ((("Lathe", "Mill"),), (("Lathe", "Saw"),))
    assert plant.current_layout == {"A": ("Lathe", "Saw"), "B": ("Lathe",), "Remainder": ("Lathe", "Mill")}
    assert plant.current_layout == read_layout(folder.path / "current_layout.csv", plant)
    assert (plant.current_cells, folder.warnings) == ({"Lathe 1": "A", "Lathe 2": "Remainder"}, [])
    for names in ('"Lathe"', '["Lathe 1", "Lathe 2"]'):
        assert folder.read(ROUTINGS, toml=f"{TYPES}shared_machines = {names}").shared_machines == ("Lathe",)


@pytest.mark.parametrize(
    ("toml", "message"),
    [
        (TYPES + 'shared_machines = "Lathe 1"', 'Share the whole type as "Lathe"'),
        (TYPES + 'apart = ["Lathe 1", "Lathe 2"]', "machines of one type"),
        (TYPES + 'machine_types.Other = ["Lathe 2"]', '"Lathe 2" is in both "Lathe" and "Other"'),
        ('machine_types.Lathe = ["Lathe 1", "Lathe-2"]', 'Did you mean "Lathe 2"?'),
        ('machine_types = { Saw = ["Lathe 1"], Cut = ["Saw"] }', '"Saw" is a type, and also a machine'),
        ("machine_types.Lathe = []", "Give at least one name"),
        ('columns.machine_type = "Kind"', 'have a column "Kind"'),
        ("max_utilisation = 85", "Give at most 1"),
    ],
)
def test_faults(folder, toml, message):
    assert message in folder.refusal(ROUTINGS, toml=toml)


def test_each_plant_owns_only_its_own_members(folder):
    text = "site,part,machine\nN,P1,Lathe 1\nN,P1,Saw\nS,P1,Lathe 2\nT,P1,Saw\n"
    plants = [build_plant(tables) for tables in folder.tables(text, toml=TYPES)]
    assert [plant.machine_types for plant in plants] == [{"Lathe": ("Lathe 1",)}, {"Lathe": ("Lathe 2",)}, {}]
