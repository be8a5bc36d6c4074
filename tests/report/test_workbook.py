import openpyxl

from cellform.report import workbook, write_workbook
from tests.planning.shop import DEMAND, HOSTILE, SPLIT, TODAY, TWO_SAWS, hostile_outcome, outcome_of, shop


def written(tmp_path, *outcomes, **options):
    write_workbook(tmp_path / "alternatives.xlsx", outcomes, run_id="run", **options)
    return openpyxl.load_workbook(tmp_path / "alternatives.xlsx")


def rows(sheet):
    headings, *values = sheet.values
    return [dict(zip(headings, row, strict=True)) for row in values]


def test_the_sheets_hold_the_figures_the_cells_and_the_steps(tmp_path):
    book = written(tmp_path, outcome_of(shop(current_layout=TODAY, demand=DEMAND), SPLIT, None, TWO_SAWS))
    assert book.sheetnames == ["Summary", "Scenarios", "Machines", "Parts", "Steps"]
    wanted = ("Layout", "Recommended", "Exceptional elements", "Exceptional elements saved", "Moves", "Setup cost")
    assert [tuple(row[key] for key in wanted) for row in rows(book["Summary"])] == [
        ("Today", None, 5, None, 0, 1000),
        ("A", "yes", 0, 5, 2, 1100),
        ("B", None, 2, 3, 2, 1000),
    ]
    assert rows(book["Scenarios"])[1]["Note"] == "Raise max_machines to 3."
    saw, dial = rows(book["Machines"])[-1], rows(book["Parts"])[3]
    assert (saw["Machine"], saw["Today"], saw["Layout A"]) == ("Saw", "North", "North, South")
    assert (dial["Part"], dial["Demand"], dial["Today"], dial["Layout A"]) == ("dial", 100.5, "North", "North")
    assert [row["Step"] for row in rows(book["Steps"])][:2] == [
        "Move Mill from South to North",
        "Buy another Saw for South",
    ]


def test_names_stay_text(tmp_path):
    book = written(tmp_path, hostile_outcome(), failures={"=2+2": "=cmd|x"})
    assert {row["Machine"] for row in rows(book["Machines"])} == set(HOSTILE)
    assert {row["Part"] for row in rows(book["Parts"])} == set(HOSTILE)
    assert [rows(book["Summary"])[0][key] for key in ("Plant", "Status", "Note")] == ["=2+2", "failed", "=cmd|x"]
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}


def test_a_run_in_which_every_plant_failed_still_has_a_workbook(tmp_path):
    assert rows(written(tmp_path, failures={"shop": "No file."})["Summary"])[0]["Note"] == "No file."


def test_past_its_limits_the_workbook_keeps_the_recommended_layout_and_says_what_it_left_out(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "PART_ENTRIES", 5)
    monkeypatch.setattr(workbook, "EXCEL_ROWS", 4)
    book = written(tmp_path, outcome_of(shop(), SPLIT, TWO_SAWS))
    assert [len(rows(book[name])) for name in ("Parts", "Parts 2")] == [3, 2]
    assert list(rows(book["Parts"])[0]) == ["Plant", "Part", "Layout A"]
    assert "alternatives.parquet" in rows(book["Summary"])[1]["Note"]
