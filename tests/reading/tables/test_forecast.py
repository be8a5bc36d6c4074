import pytest
from openpyxl import Workbook

from cellform import InputError, read_plant
from tests.queueing.shops import write_routings


@pytest.fixture
def read(tmp_path):
    def read(text, settings=""):
        write_routings(tmp_path, settings=f"forecast = 'forecast.csv'\n{settings}")
        (tmp_path / "forecast.csv").write_text(text, "utf-8")
        warnings = []
        return read_plant(tmp_path, warn=warnings.append).forecast, " ".join(warnings)

    return read


@pytest.mark.parametrize(
    "text",
    [
        "part,2027,2028\na,1100,1200.5\nb,,0",
        "Item no.;Description;2027;2028;Total\na;10 mm pin;1100;1.200,5;2.300,5\nb;8 mm pin;;0;0",
        "Sales plan,,\n,,\npart,2027,2028\na,1100,1200.5\nb,,0\nTotal,1100,1200.5",
        "part,Customer,Unit price,Lot size,2027,2028\na,ACME,3.5,10,1100,1200.5\nb,ACME,4,10,,0",
    ],
)
def test_each_column_of_demand_is_a_case_and_a_blank_keeps_todays(read, text):
    assert read(text) == ({"2027": {"a": 1100}, "2028": {"a": 1200.5, "b": 0}}, "")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("part,2027\na,5\nb,-40", 'forecast.csv, row 3: the forecast "2027" of part "b" is "-40". Give a demand of 0'),
        ("part,2027\na,+10%", 'row 2: the forecast "2027" of part "a" is "+10%"'),
        ("part,High\na,5\nb,lots\nc,7", 'row 3: the forecast "High" of part "b" is "lots"'),
        ("part,2027\nx,5\ny,6", 'forecast.csv, row 2: the forecast matches no part. It has "x" and "y"'),
        ("part,year,demand\na,2027,5\na,2028,6", 'row 3: part "a" has a second row. Give one row for each part'),
        ("part,year,demand\na,2027,5\nb,2027,6", "Give one row for each part, and one column"),
        ("part,remark\na,grows", "has no column of demand"),
        ("part,2027,2027\na,5,6", 'several columns headed "2027"'),
        ("part,2027\na,1,500\nb,3", "more values than headers"),
        ("part,2027\na,5\n,6", "row 3: the part is blank"),
    ],
)
def test_a_faulty_forecast_is_refused(read, text, message):
    with pytest.raises(InputError) as refused:
        read(text)
    assert message in str(refused.value)


def test_a_new_part_and_a_case_for_another_period_are_warned_of(read):
    cases, warned = read("part,January\na,80\nb,80\nc,80\nd,80\nnew,5")
    assert cases == {"January": dict.fromkeys("abcd", 80)}
    assert 'row 6: there is no routing for "new"' in warned and '"January" is 320 in all, against 4,000' in warned


@pytest.mark.parametrize("value", ['"soon"', "-1", "nan", "true"])
def test_a_trip_time_must_be_a_number(read, value):
    with pytest.raises(InputError, match="trip_time"):
        read("part,2027\na,5", f"trip_time = {value}")


def test_a_workbook_gives_its_forecast_sheet_and_each_plant_its_own_rows(tmp_path):
    book = Workbook()
    book.active.append(["Plant", "Part", "Route", "Demand"])
    forecast = book.create_sheet("Forecast")
    forecast.append(["Plant", "Part", 2027])
    for plant, demand in (("East", 6), ("West", 7)):
        book.active.append([plant, "a", "Saw > Mill", 5])
        book.active.append([plant, "b", "Saw > Drill", 5])
        forecast.append([plant, "a", demand])
    book.save(tmp_path / "all.xlsx")
    (tmp_path / "plant.toml").write_text("routings = 'all.xlsx'\nforecast = 'all.xlsx'")
    assert read_plant(tmp_path, name="West", warn=print).forecast == {"2027": {"a": 7}}
