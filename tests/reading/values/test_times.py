"""Times, rates and dates in their spellings give exact loads, and a doubt gives none."""

import datetime
from fractions import Fraction as F

import pytest

from cellform.reading import read_plant
from tests.reading.writing import save_workbook

LIMITED = "available_hours = 100\nsweep.max_investment = 0\n"


def hours(plant):
    return list(plant.loads.values())


def timed(header, *values):
    return f"part;machine;demand;{header}\n" + "".join(f"P1;M{n};1;{value}\n" for n, value in enumerate(values))


def log(*rows, header="start;end"):
    return f"order;part;machine;{header}\n" + "".join(f"W1;P1;M{n};{row}\n" for n, row in enumerate(rows))


@pytest.mark.parametrize(
    ("header", "values", "expected"),
    [
        ("Run (min)", [90, "0,1"], [F(3, 2), F(1, 600)]),
        ("Cycle time [s]", [36, "1.5 h", "2min"], [F(1, 100), F(3, 2), F(1, 30)]),
        ("run_mch_hrs", [0.1, 0], [F(1, 10), 0]),
        ("time_in_mins", [6], [F(1, 10)]),
        (
            "Run time",
            ["1.5 h", "0:45", "6:19:00", "1h 30m", "PT20M", "2h15"],
            [1.5, 0.75, F(379, 60), 1.5, F(1, 3), 2.25],
        ),
        ("Run time (mm:ss)", ["0:45", "1:00:00"], [F(1, 80), 1]),
        ("Run time (h/100 pcs)", [5], [F(1, 20)]),
        ("Minutes per 1,000", [60], [F(1, 1000)]),
        ("Pieces per hour", [7, "2 min"], [F(1, 7), F(1, 30)]),
        ("Rate (pcs/min)", [2], [F(1, 120)]),
        ("Run time", ["120 pcs/h", "30/h", "5 h/100", "3 min/pc"], [F(1, 120), F(1, 30), F(1, 20), F(1, 20)]),
        ("Run time;Time unit", ["30;MIN", "2;H"], [F(1, 2), 2]),
        ("VGW02;VGE02;BMSCH", ["30;MIN;100", "2;STD;1"], [F(1, 200), 2]),
        ("ProdStandard;StdFormat;StdBasis", ["3;HP;C", "20;PH;E", "6;MP;E"], [F(3, 100), F(1, 20), F(1, 10)]),
        ("Duration", ["1 day, 2:00:00", "026:30"], [26, 26.5]),
    ],
)
def test_spellings(folder, header, values, expected):
    assert hours(folder.read(timed(header, *values), toml=LIMITED)) == expected


def test_excel_time_cells(tmp_path):
    times = [datetime.time(0, 45), datetime.timedelta(hours=26, minutes=30), datetime.time(6, 19, 1)]
    rows = [["Part", "Machine", "Duration"], *(["P1", f"M{n}", time] for n, time in enumerate(times))]
    save_workbook(tmp_path / "log.xlsx", {"Log": rows})
    assert hours(read_plant(tmp_path / "log.xlsx")) == [F(3, 4), F(53, 2), F(22741, 3600)]


@pytest.mark.parametrize(
    ("text", "question", "setting", "expected"),
    [
        (timed("Run time", 30), '"30" has no unit', 'time_unit = "minutes"', F(1, 2)),
        (timed("Run time", 30), "has no unit", 'time_unit = "hours"\nrun_time_per = 100', F(3, 10)),
        (timed("Run (h)", "1,500"), "could be 1.5 or 1500", 'routings.decimal = ","', F(3, 2)),
        (timed("Hours", 3), "one piece or of the whole row", 'columns.duration = "Hours"', 3),
        (log("01/02/2025 23:00;02/02/2025 01:00"), "the day or the month", 'date_order = "day-first"', 2),
        (log("02/01/2025 23:00;02/02/2025 01:00"), "the day or the month", 'date_order = "month-first"', 2),
        (
            timed("time_in_mins;batch_size", "60;5"),
            "could be for one piece",
            'columns.run_time_per = "batch_size"',
            F(1, 5),
        ),
    ],
)
def test_a_doubt_gives_no_load_until_it_is_answered(folder, text, question, setting, expected):
    assert not folder.read(text, toml="available_hours = 9").loads
    assert question in folder.warnings[0]
    assert question in folder.refusal(text, toml=LIMITED)
    assert hours(folder.read(text, toml=LIMITED + setting)) == [expected]


@pytest.mark.parametrize(
    "row",
    [
        "2025-03-14 23:30;2025-03-15 01:00",
        "2025/03/14 23:30:00.000;2025/03/15 01:00:00.000",
        "2025-03-14T23:30:00+01:00;2025-03-15T00:00:00Z",
        "4.3.25 23:30;5.3.25 1:00",
        "14/03/2025 23:30;15/03/2025 01:00",
        "3/14/2025 11:30 PM;3/15/2025 1:00 AM",
        "3/4/2025 11:00 am;3/4/2025 12:30 pm",
        "14-Mar-2025 23:30;15-MAR-25 01:00",
        "Fri, March 14th, 2025 11:30 p.m.;15. März 2025 01:00",
        "2025年3月14日 23:30;20250315010000",
        "45730.979166667;45731.041666667",
        "08:00;09:30",
    ],
)
def test_starts_and_ends(folder, row):
    assert hours(folder.read(log(row), toml=LIMITED)) == [F(3, 2)]


def test_the_day_may_have_a_column_of_its_own(folder):
    split = log("14.03.2025;23:30;15.03.2025;01:00", header="Start date;Start time;End date;End time")
    shared = log("2025-03-14;8:00;9:30", header="Date;Start time;End time")
    assert hours(folder.read(split)) == hours(folder.read(shared)) == [F(3, 2)]
    assert folder.tables(split)[0].span == (datetime.datetime(2025, 3, 14, 23, 30), datetime.datetime(2025, 3, 15, 1))


def test_days_of_validity_are_no_load(folder):
    assert not folder.read(log("2020-01-01;2029-12-31", header="Start date;End date")).loads


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (timed("Run (h)", 1, -2), 'row 3: the time of part "P1" on "M1" is not a time of 0 or more: Run (h) "-2"'),
        (timed("Run (h)", 1, ""), 'row 3: part "P1" has no time on "M1"'),
        (timed("Run (h)", 1, "soon"), 'row 3: the time of part "P1" on "M1" is not a time'),
        (timed("Pcs/h", 1, 0), 'row 3: the time of part "P1" on "M1" is not a time'),
        (log("2025-03-14 08:00;2025-03-14 09:00", "2025-03-14 08:00;2025-03-14 07:00"), "row 3: the time of part"),
        (log("8:00;9:00", "8:00;7:00"), 'ends before it starts: start "8:00", end "7:00"'),
        (log("2025-03-14 08:00;2025-03-14 09:00", "2025-03-14 08:00;"), 'row 3: part "P1" has no time on "M1"'),
    ],
)
def test_a_faulty_time_warns_until_load_limits_a_design(folder, text, message):
    assert hours(folder.read(text)) == [1, 0]
    assert message in folder.warnings[0]
    assert message in folder.refusal(text, toml=LIMITED)


@pytest.mark.parametrize(
    ("header", "values", "question"),
    [("Run (min)", ["0:45"], "or minutes and seconds"), ("Run (h)", [1, "2 days"], "no unit of a fixed length")],
)
def test_a_value_at_odds_with_its_header_is_asked_about(folder, header, values, question):
    assert question in folder.refusal(timed(header, *values), toml=LIMITED)


@pytest.mark.parametrize("header", ["Machine rate ($/h)", "Cost per hour", "Lead time (h)", "Queue time (min)"])
def test_other_figures_are_no_load(folder, header):
    assert not folder.read(timed(header, 5)).loads
