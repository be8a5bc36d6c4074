"""Parts, orders and machine names from other tables."""

import pytest

from cellform import InputError
from cellform.reading import read_plant
from cellform.settings import Overrides
from tests.reading.plants import PAIRS, ROUTINGS
from tests.reading.writing import save_workbook

STEPS = "Routing No.,Work Center,Run (h)\nR1,Saw,1\nR1,Lathe,2\nR2,Saw,3\nR2,Mill,4\nR9,Hone,1\n"
PARTS = "Item No.,Description,Routing No.,Annual demand,Lot size\nP1,Shaft,R1,10,5\nP2,Lid,R2,20,4\nP3,Pin,R1,1,1\n"


def joined(folder, routings, toml="", **tables):
    for name, text in tables.items():
        (folder.path / f"{name}.csv").write_text(text)
    return folder.read(routings, toml="".join(f'{name} = "{name}.csv"\n' for name in tables) + toml)


def book(tmp_path, **sheets):
    rows = {name: [line.split(",") for line in text.splitlines()] for name, text in sheets.items()}
    return save_workbook(tmp_path / "erp.xlsx", rows)


def test_routings_by_id_and_keys_without_a_match(folder):
    plant = joined(folder, STEPS, parts=PARTS + "P4,Bought,,5,1\n")
    assert plant.pairs == (*PAIRS, ("P3", "Lathe"), ("P3", "Saw"))
    assert (plant.loads["P2", "Mill"], plant.lot_sizes["P1"], plant.descriptions["P3"]) == (80, 5, "Pin")
    assert 'row 6: no part in parts.csv has Routing No. "R9"' in folder.warnings[0]
    assert 'parts.csv, row 5: there is no routing for "P4"' in folder.warnings[1]


def test_orders_add_up_to_the_demand(folder):
    plant = joined(folder, ROUTINGS, orders="PLNUM,MATNR,GSMNG\n1,P1,12\n2,P1,12\n3,P1,1\n")
    assert plant.demand == {"P1": 25, "P2": 0}
    assert 'no row for "P2". Their demand is 0.' in folder.warnings[0]


def test_a_log_by_work_order_gets_its_parts_from_the_orders(folder):
    log = "Work order,Machine,Duration (h)\nW1,Saw,1\nW1,Lathe,2\nW2,Saw,3\nW2,Mill,1\nW3,Saw,1\n"
    plant = joined(folder, log, orders="Work order,Part,Qty\nW1,P1,5\nW2,P2,6\nW3,P1,7\n")
    assert (plant.pairs, plant.demand, plant.loads["P1", "Saw"]) == (PAIRS, {"P1": 12, "P2": 6}, 2)


def test_each_plant_has_its_own_demand(folder):
    (folder.path / "parts.csv").write_text("Site,Part,Demand\nN,P1,5\nS,P1,7\n")
    plants = folder.tables("Site,Part,Machine\nN,P1,Saw\nS,P1,Mill\n", toml='parts = "parts.csv"')
    assert [tables.routings["part_demand"].tolist() for tables in plants] == [[5], [7]]


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ("part,demand\nP1,5\nP2,-1\n", 'parts.csv, row 3: demand of part "P2" is "-1"'),
        ("part,demand\nP1,5\nP1,6\n", 'parts.csv, row 3: part "P1" has a second demand'),
        ("thing,demand\nP1,5\n", "parts.csv, row 1: no part column"),
    ],
)
def test_faults_name_the_row_of_the_parts_table(folder, parts, message):
    with pytest.raises(InputError, match=message):
        joined(folder, ROUTINGS, parts=parts)


def test_a_workbook_is_joined_where_that_is_certain(tmp_path):
    steps = "Routing No.,Work Center\nR1,WC1\nR1,WC2\nR2,WC1\nR2,WC3\n"
    names = "Work Center,Description\nWC1,Saw\nWC2,Lathe\nWC3,Mill\nWC4,Oven\n"
    items, stock = "Item,Routing No.\nP1,R1\nP2,R2\n", "Item,Location,Qty\nP1,Bin 1,900\nP2,Bin 2,800\n"
    orders = "Order No.,Item,Qty\n1,P1,4\n2,P1,5\n3,P2,6\n"
    path = book(tmp_path, Stock=stock, Items=items, Steps=steps, Centres=names, Open=orders)
    plant = read_plant(path, Overrides(shared_machines=["WC1"]))
    assert (plant.pairs, plant.demand, plant.shared_machines) == (PAIRS, {"P1": 9, "P2": 6}, ("Saw",))
    assert read_plant(path, Overrides(parts=str(path), orders=str(path), shared_machines=["Saw"])) == plant


def test_two_sheets_of_demand_give_none(tmp_path):
    path, warnings = book(tmp_path, R=ROUTINGS, A="part,demand\nP1,1\nP2,1", B="part,demand\nP1,2\nP2,2"), []
    assert not read_plant(path, warn=warnings.append).demand
    assert '"A" and "B" could each give the demand' in warnings[0]


def test_a_table_of_costs_keeps_its_ids_unless_names_are_asked_for(folder):
    routings, machines = "part,machine\nP1,10\nP1,20\nP2,30\n", "Machine,Name,Cost\n10,Saw,1\n20,Mill,2\n30,Mill,3\n"
    assert folder.read(routings, machines).machines == ("10", "20", "30")
    plant = folder.read(routings, machines, "machine,cell\n10,A\n20,A\n30,B\n", 'columns.machine_name = "Name"')
    assert plant.setup_costs == {"Saw": 1, "Mill (20)": 2, "Mill (30)": 3}
    assert plant.current_layout["A"] == ("Mill (20)", "Saw")
