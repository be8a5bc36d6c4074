"""Columns, rows and sheets that look like others, and advice that says what it would lose."""

import openpyxl
import pytest

from cellform import InputError, read_plant
from tests.reading.plants import routes_of, visits
from tests.reading.shapes.test_events import hours

TWO = routes_of("Hinge: Saw Drill; Latch: Saw Press")
ROUTES = "Part,Machine,Run (min),Setup (h)\nHinge,Saw,6,1\nHinge,Drill,3,1\nLatch,Saw,12,1\nLatch,Press,3,1\n"
ORDERS = "OP,Part,Machine\n71,Hinge,Saw\n71,Hinge,Drill\n72,Latch,Saw\n72,Latch,Press\n73,Hinge,Saw\n73,Hinge,Drill\n"
IDS = "operation_id,part,{}\nX1,Hinge,Saw\nX2,Hinge,Drill\nX3,Latch,Saw\nX4,Latch,Press\n"


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, text in sheets.items():
        sheet = book.create_sheet(name)
        for line in text.splitlines():
            sheet.append([int(cell) if cell.isdecimal() else cell for cell in line.split(",")])
    book.save(path)
    return path


def test_the_id_of_an_operation_is_not_its_machine(folder):
    assert visits(folder.read(IDS.format("required_machine_type"))) == TWO
    assert '--machine-column "needs"' in folder.refusal(IDS.format("needs"))


def test_a_number_that_covers_a_whole_route_is_the_order_and_one_of_alternatives_is_not(folder):
    assert (visits(folder.read(ORDERS)), folder.read(ORDERS).routes, folder.warnings) == (TWO, {}, [])
    choices = "Op,Part,Machine\n1,A,M1\n1,A,M2\n2,A,M3\n2,A,M4\n3,B,M1\n3,B,M3\n4,B,M2\n4,B,M5\n"
    assert folder.read(choices, toml='alternatives = "first"').routes == {"A": ("M1", "M3"), "B": ("M1", "M2")}


@pytest.mark.parametrize("toml", ["", 'alternatives = "first"'])
def test_what_the_first_alternative_loses_is_said_before_and_after(folder, toml):
    folder.read(ORDERS, toml=f'{toml}\ncolumns.sequence = "OP"')
    assert 'leaves out 3 of the 6 rows and all work of 2 machines ("Drill" and "Press")' in folder.warnings[0]


@pytest.mark.parametrize("total", ["TOTAL,ALL,", "Subtotal,Saw,", ",Total,", "99,*,Total hours", "99,(all),Sum"])
@pytest.mark.parametrize("toml", ["", 'columns.sequence = ""'])
def test_a_subtotal_is_no_machine(folder, total, toml):
    rows = f"Part,Step,Machine,Remark\nHinge,1,Saw,\nHinge,2,Drill,\nHinge,{total}\nLatch,1,Saw,Total\nLatch,2,Press,\n"
    assert visits(folder.read(rows, toml=toml)) == TWO
    assert "left out row 4" in folder.tables(rows, toml=toml)[0].notes[0]


@pytest.mark.parametrize(
    ("name", "listing", "key", "saw"),
    [
        ("orders", "Order,Part,Planned\nA,Hinge,100\nB,Hinge,50\nC,Latch,20\n", 'quantity = "Planned"', 22),
        ("orders", "Order,Thing,Qty\nA,Hinge,100\nA,Hinge,50\nB,Hinge,0\nC,Latch,20\n", 'part = "Thing"', 21),
        ("parts", "Part,Units\nHinge,150\nLatch,20\n", 'demand = "Units"', 21),
    ],
)
def test_a_key_for_another_table_is_not_demanded_of_the_routings_and_each_order_is_set_up(
    folder, name, listing, key, saw
):
    (folder.path / "listing.csv").write_text(listing)
    plant = folder.read(ROUTES, toml=f'{name} = "listing.csv"\ncolumns.{key}')
    assert (plant.demand, hours(plant)["Saw"]) == ({"Hinge": 150, "Latch": 20}, saw)
    assert 'has no demand column "Missing"' in folder.refusal(ROUTES, toml='columns.demand = "Missing"')


def test_nor_is_one_for_another_sheet(tmp_path):
    workbook(tmp_path / "shop.xlsx", Routes=ROUTES, Items="Part,Units\nHinge,150\nLatch,20")
    (tmp_path / "plant.toml").write_text('routings = "shop.xlsx"\ncolumns.demand = "Units"')
    assert read_plant(tmp_path, warn=print).demand == {"Hinge": 150, "Latch": 20}


@pytest.mark.parametrize(
    ("sheets", "said"),
    [
        (
            {"Log": ",xitem,machineno,qty_m\n0,71,K1,5\n1,71,K2,5\n2,72,K1,8"},
            'row 1: no part column was recognised among "xitem"',
        ),
        (
            {"Log": "Shop report,Shop report\nOnderdeel,Werkplek\nHinge,Saw\nLatch,Saw"},
            'row 2: no part column was recognised among "Ond',
        ),
        (
            {
                "speeds": "xitem,machineno,speed\nHinge,Saw,3\nHinge,Drill,4\nLatch,Saw,5",
                "changeover": "machineno,warm_up,cool_down\nSaw,1,1\nDrill,2,2\nPress,1,1",
            },
            'the sheets "speeds" and "changeover" have no recognised headers',
        ),
    ],
)
def test_a_refusal_names_the_real_cause(tmp_path, sheets, said):
    with pytest.raises(InputError) as caught:
        read_plant(workbook(tmp_path / "shop.xlsx", **sheets))
    assert said in str(caught.value) and "--part-column" in str(caught.value) and "insist" not in str(caught.value)


def test_rows_without_a_time_can_be_left_out_with_a_count(folder):
    rows = (
        "order,part,machine,duration (h)\n"
        + "A,Hinge,Saw,1\nA,Hinge,Drill,2\nB,Latch,Saw,3\n" * 4
        + "B,Latch,Saw,\n" * 2
    )
    limited = "available_hours = 100\nsweep.max_investment = 0\n"
    assert folder.refusal(rows, toml=limited).count("leave out the 2 rows without a time: skip_blank_times") == 1
    assert hours(folder.read(rows, toml=f"{limited}skip_blank_times = true")) == {"Saw": 16, "Drill": 8}
    assert "no time, 2 rows in all" in folder.tables(rows, toml="skip_blank_times = true")[0].notes[-1]


def test_without_its_sequence_column_a_log_is_still_in_order_of_its_starts(folder):
    rows = "order,part,machine,step,start\nA,Hinge,Drill,1,2025-03-17 09:00\nA,Hinge,Saw,2,2025-03-17 08:00\n"
    assert folder.read(rows, toml='columns.sequence = ""').routes == {"Hinge": ("Saw", "Drill")}
