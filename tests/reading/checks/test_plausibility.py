"""Other tables of the kinds that are no plants, and odd plants that are."""

import pytest

from tests.reading.plants import offered, routes_of, visits


def table(text):
    return text.replace(" / ", "\n") + "\n"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Item,Step 1,Step 2 / A1,12,45 / A2,7,130 / A3,25,18 / A4,64,", "times or quantities"),
        ("Item;Op1;Op2 / A1;1,5;2,5 / A2;3,5;1,5 / A3;4,5;", "look like times"),
        ("Item,Op1,Op2 / A1,5 min,10 min / A2,5 min,0:45", "look like times"),
        ("Item,Op1,Op2 / A1,$4,$9 / A2,$4,$7", "prices"),
        ("Item,Op1,Op2 / A1,2025-01-03,2025-01-09 / A2,2025-01-03,2025-02-01", "look like dates"),
        ("Part,Machine / A1,0.5 / A1,1.25 / A2,0.5 / A2,3", "look like times"),
        ("Part,Resource / A1,John Smith / A1,Maria Ruiz / A2,John Smith / A2,K. Tanaka", "look like people"),
        ("Part,Resource,Unit used / A1,K1,Saw / A1,K2,Lathe / A2,K1,Mill / A2,K2,Saw", '--machine-column "Unit used"'),
        ("Part,Routing / A1,RT-100 / A2,RT-200 / A3,RT-100", "ids of routings"),
        ("Part,Route / A1,Route A / A2,Route B", "ids of routings"),
        ("Part,Route / A1,500012 / A2,500013 / A3,500012", "ids of routings"),
        ("Part,Location / A1,Bin 4 / A2,Bin 9 / A3,Bin 4", "no part visits two machines"),
        ("Part,Machine,Then / A1,Saw,Mill / A2,Mill,Hone / A3,Saw,Lathe", "seem to go on"),
        ("Part,Machine,, / A1,Saw,Mill,Hone / A2,Lathe,Drill,", "under no header"),
        ("Part,Machine / A1,Saw / A1,Mill / A2,Saw / Machine,Supplier / Saw,Acme", "headers of another table"),
        ("Job,Machine 1,Machine 2,Machine 3 / A,54,79,16 / B,83,3,89 / C,15,11,49", "times or quantities"),
        ("Job,Op1,Op2 / A,Saw (12),Mill (40) / B,Saw (30),Hone (5)", "a machine and a time"),
        ("Part,Route / A,Sheet-Metal / B,Turned-Parts / C,Sheet-Metal", "ids of routings"),
        ("P1,Saw > Mill / P2,Saw > Hone / P3,Mill > Hone", "there is no header"),
        (",Saw,Mill,Hone / SAW,0,50,20 / MILL,0,0,75 / HONE,40,0,0", "from-to chart"),
        ("Part,Route,,Machine,Maker / A,R1,,Saw,X / B,R2,,Mill,X / C,R3,,Hone,Y / D,R4,,Oven,Y", "ids of routings"),
        ("From/To,1,2,3 / 1,,5,2 / 2,,,7 / 3,4,,", "from-to chart"),
        (",A,B,C / A,-,50,20 / B,0,-,75 / C,40,0,-", "from-to chart"),
        ("Machine,Saw,Mill,Hone / Saw,,x,x / Mill,,,x / Hone,x,,", "from-to chart"),
        ("Part,Jan,Feb,Mar / A1,10,0,30 / A2,0,5,7 / A3,8,,0", "no machine column"),
        ("Part,2025-01,2025-02 / A1,10,0 / A2,0,5 / A3,8,0", "no machine column"),
        ("Part,LEN,WID,KG / A1,85,20,0.4 / A2,40,15,0.1 / A3,120,30,1.3", "no machine column"),
        ("Part,Length,Width,Price / A1,85,,4 / A2,,15,1 / A3,120,30,", "no machine column"),
    ],
)
def test_a_table_that_is_no_plant_is_refused(folder, text, cause):
    message = folder.refusal(table(text))
    assert cause in message
    assert offered(message) in ([], [{"machine_column": "Unit used"}])


@pytest.mark.parametrize(
    ("text", "routes"),
    [
        ("Part,Op1,Op2,Op3 / A,101,205,310 / B,102,207, / C,411,512,", "A: 101 205 310; B: 102 207; C: 411 512"),
        ("Part,Op1,Op2,Op3 / A,1,4,12 / B,2,7, / C,9,10,", "A: 1 4 12; B: 2 7; C: 9 10"),
        ("Part,Work Center / A,10.1 / A,20.1 / B,10.1 / B,20.2", "A: 10.1 20.1; B: 10.1 20.2"),
        ("Part,Machine / A,10/1 / A,10/2 / B,10/1 / B,20/1", "A: 10/1 10/2; B: 10/1 20/1"),
        ("Part,Machine / A,Saw/Deburr / A,Saw / B,Saw / B,Mill", "A: Saw/Deburr Saw; B: Saw Mill"),
        ("Part,Resource,Activity / A,K1,Saw / A,K2,Drill / B,K1,Mill / B,K3,Saw", "A: K1 K2; B: K1 K3"),
        ("Part,Machine,Alternate / A,Saw,Waterjet / A,Mill, / B,Saw,Waterjet", "A: Saw Mill; B: Saw"),
        ("Part,Saw,Mill / A,25, / B,15,4 / C,30, / D,45,2 / E,22,", "A: Saw; B: Saw Mill; C: Saw; D: Saw Mill; E: Saw"),
        ("Part,Op1,Op2 / A,Saw,Mill / B,Saw,Hone / ,, / Packing,, / A,85,4 / B,40,2", "A: Saw Mill; B: Saw Hone"),
        (",Process, / Part,1,2 / A,Saw,Mill / B,Saw,Hone", "A: Saw Mill; B: Saw Hone"),
        ("Part,Process, / ,Cutting,Forming / A,Saw,Press / B,Saw,Brake", "A: Saw Press; B: Saw Brake"),
        ("Part,Machines,, / ,Saw,Mill,Hone / A,1,1, / B,1,,1", "A: Saw Mill; B: Saw Hone"),
        ("Machine,1,2,3 / 1,0,1,1 / 2,1,0,0 / 3,1,1,0", "1: 2 3; 2: 1 3; 3: 1"),
        ("Part,Saw,Mill,Hone / A,1,2,3 / B,3,1,2 / C,1,3,2", "A: Saw Mill Hone; B: Saw Mill Hone; C: Saw Mill Hone"),
        ("Part,Saw,Mill,KG,Price / A,x,,4,9 / B,x,x,7, / C,,x,12,3", "A: Saw; B: Saw Mill; C: Mill"),
        (
            "Part,Op1,Op2 / Case,Saw,Mill / Lid,Saw, / ,, / Item,Lathe,Hone / Pin,Saw,Hone",
            "Case: Saw Mill; Lid: Saw; Item: Lathe Hone; Pin: Saw Hone",
        ),
        ("Part,Text,,Machine,Seq / A,Shaft,,Saw,1 / ,,,Mill,2 / B,Lid,,Saw,1 / ,,,Hone,2", "A: Saw Mill; B: Saw Hone"),
        ("Part,Saw,Mill,,Hone,Lathe / A,1,1,,, / B,,1,,1,1 / C,1,,,,", "A: Saw Mill; B: Mill Hone Lathe; C: Saw"),
    ],
)
def test_an_odd_plant_still_reads(folder, text, routes):
    assert visits(folder.read(table(text))) == routes_of(routes)


def test_insisting_turns_a_refusal_into_a_warning(folder):
    plant = folder.read(table("Part,Op1,Op2 / A,0.5,1.25 / B,0.5,3"), toml="insist = true")
    assert plant.machines == ("0.5", "1.25", "3")
    assert "look like times" in folder.warnings[0]


def test_the_machines_table_shows_which_column_is_meant(folder):
    text = table("Part,Department,Unit / A,D1,K1 / A,D2,K2 / B,D1,K3 / B,D2,K2")
    assert offered(folder.refusal(text, "machine,count\nK1,1\nK2,2\nK3,1\n")) == [{"machine_column": "Unit"}]


@pytest.mark.parametrize(("width", "limit"), [(200_000, "columns or more"), (5000, "machine types")])
def test_a_wide_matrix_is_refused_before_its_cells_are_read(folder, monkeypatch, width, limit):
    monkeypatch.delattr("cellform.reading.shapes.matrix._keep_matrix_rows")
    text = "Part," + ",".join(f"M{n}" for n in range(width)) + "\nA" + ",1,0" * (width // 2) + "\nB" + ",1" * width
    assert f"{limit}, and the limit is" in folder.refusal(text)
