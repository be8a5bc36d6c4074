import zipfile

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from cellform import InputError
from cellform.reading import read_plant
from cellform.reading.sources import sizes
from cellform.settings import Overrides
from tests.reading.plants import PAIRS, ROUTINGS
from tests.reading.writing import save_workbook

TABLE = [["part", "machine"], *map(list, PAIRS)]
COSTS = [["Machine", "Setup cost"], ["Saw", 1.125], ["Lathe", 2.375], ["Mill", 3]]


def workbook(tmp_path, rows, edit):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    edit(book.active)
    book.save(tmp_path / "plant.xlsx")
    return tmp_path / "plant.xlsx"


def test_routings_and_machines_are_found_among_the_sheets(tmp_path):
    path = save_workbook(tmp_path / "plant.xlsx", {"Notes": [["By hand"]], "Kosten": COSTS, "Export": TABLE})
    (tmp_path / "plant.toml").write_text('routings = "plant.xlsx"\nmachines = "plant.xlsx"')
    for plant in (read_plant(path), read_plant(tmp_path)):
        assert (plant.pairs, plant.setup_costs) == (PAIRS, {"Saw": 1.125, "Lathe": 2.375, "Mill": 3})


def test_two_sheets_of_routings_are_asked_about_unless_one_is_hidden(tmp_path):
    path = save_workbook(tmp_path / "plant.xlsx", {"2024": TABLE[:2], "2025": TABLE})
    with pytest.raises(InputError, match='the sheets "2024" and "2025" could each hold the routings'):
        read_plant(path)
    with pytest.raises(InputError, match='has no sheet "2026"'):
        read_plant(path, Overrides(sheet="2026"))
    assert read_plant(path, Overrides(sheet="2024")).parts == ("P1",)
    book = openpyxl.load_workbook(path)
    book["2024"].sheet_state = "hidden"
    book.save(path)
    assert read_plant(path).pairs == PAIRS


def test_numbers_read_as_the_sheet_shows_them(tmp_path):
    def edit(sheet):
        sheet["A2"].number_format, sheet["A3"].number_format = "000", r"00\-000"

    rows = [TABLE[0], [7, 1001], [1234, 1001.0], [123456789012, 2.5], [7, "007"]]
    plant = read_plant(workbook(tmp_path, rows, edit))
    assert (plant.parts, plant.machines) == (("007", "01-234", "123456789012", "7"), ("007", "1001", "2.5"))


def test_merged_cells_are_filled_even_among_repeated_names(tmp_path):
    path = workbook(tmp_path, TABLE, lambda sheet: sheet.merge_cells("A2:A3"))
    assert read_plant(path).pairs == PAIRS


@pytest.mark.parametrize(("value", "shown"), [("#N/A", "#N/A"), ("=A2", "#UNCALCULATED!")])
def test_an_error_or_a_formula_without_a_value_is_no_blank(tmp_path, value, shown):
    path = workbook(tmp_path, [[], TABLE[0], ["P1", "Saw"], [value, "Mill"]], lambda sheet: None)
    with pytest.raises(InputError, match=f'sheet "Sheet", row 4: part "{shown}" is a spreadsheet error'):
        read_plant(path)


def test_a_far_value_is_refused_but_far_formatting_is_harmless(tmp_path):
    with pytest.raises(InputError, match="17,179,869,184 cells up to its last value"):
        read_plant(workbook(tmp_path, TABLE, lambda sheet: sheet.cell(1_048_576, 16_384, "x")))
    formatted = workbook(tmp_path, TABLE, lambda sheet: setattr(sheet["XFD1048576"], "number_format", "000"))
    assert read_plant(formatted).pairs == PAIRS


def test_a_workbook_that_unpacks_to_something_huge_is_refused(tmp_path):
    path = save_workbook(tmp_path / "plant.xlsx", {"Export": TABLE})
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", b" " * 60_000_000)
    with pytest.raises(InputError, match="bytes once unpacked, and the limit is 50,000,000"):
        read_plant(path)


def test_parquet_types(tmp_path):
    columns = {
        "part": pa.array([1001.0, 1002.0]),
        "route": pa.array([["Saw", "Lathe"], ["Mill"]]),
        "demand": pa.array([0.1, 1.125], pa.float32()),
        "plant": pa.array(["N", "N"]).dictionary_encode(),
        "blank": pa.nulls(2),
    }
    pq.write_table(pa.table(columns), tmp_path / "export.parquet")
    plant = read_plant(tmp_path / "export.parquet")
    assert (plant.routes, plant.demand) == ({"1001": ("Saw", "Lathe"), "1002": ("Mill",)}, {"1001": 0.1, "1002": 1.125})


@pytest.mark.parametrize(
    ("limit", "value", "what"),
    [
        ("MAX_ROWS", 3, "4 rows"),
        ("MAX_CELLS", 9, "10 cells"),
        ("MAX_MACHINES", 2, "3 machine types"),
        ("MAX_PARTS", 1, "2 parts"),
        ("MAX_FILE_BYTES", 40, "44 bytes"),
    ],
)
def test_limits_on_size(folder, monkeypatch, limit, value, what):
    monkeypatch.setattr(sizes, limit, value)
    assert f"routings.csv has {what}, and the limit is {value}." in folder.refusal(ROUTINGS)
    monkeypatch.setattr(sizes, limit, int(what.split()[0]))
    assert folder.read(ROUTINGS).pairs == PAIRS
