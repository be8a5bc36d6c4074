"""Text as people and programs really save it."""

import pytest

from tests.reading.plants import PAIRS, ROUTINGS


@pytest.mark.parametrize(
    "text",
    [
        "sep=;\n" + ROUTINGS.replace(",", ";"),
        ROUTINGS.replace(",", " "),
        ROUTINGS.replace(",", ' ", "').replace("\n", '"\n"').join('""')[:-2],
        ROUTINGS.replace("\n", ",\n") + ",,\n,,\n\x1a",
        "\n\nRoutings, all parts; week 12\nPart:,all,Machine:,all\n" + ROUTINGS,
        ROUTINGS.replace("P2,Saw", "part,machine\nP2,Saw"),
        ROUTINGS.replace("machine\n", "machine\n----,-------\n") + "\n(4 rows affected)\n",
        ROUTINGS.replace("machine\n", "machine\n(text),(text)\n"),
        ROUTINGS.replace("P2,Saw", "# new in May, by request\nP2,Saw"),
        ROUTINGS.replace("P2,Saw", "P1 Total,2\nP2,Saw") + "P2 Total,2\nGrand Total,4 operations\nPrinted:,today\n",
        ROUTINGS.replace("Saw", "\u00a0Saw\u200b "),
        ROUTINGS + "Total parts,2\nTotal: 4 operations\n\nPage 1 of 1,2025-03-01\n*** End of report ***\n",
        ROUTINGS.replace("part,machine", "Parts,Machines"),
        "part,machine\nP1,Saw\n,Saw\nP2,Saw\n,Mill\nP1,Lathe\n,Saw\n",
        ROUTINGS + "P2,Mill" + "," * 9 + "\n",
        "part,machine\n" + "P1,Saw\n" * 80 + "P1,Lathe,,,\nP2,Saw\nP2,Mill",
        "part,machine\nP1,\n,Saw\n,Lathe\nP2,\n,Saw\n,Mill\n",
        "|part|machine|\n|---|---|\n|P1|Saw|\n|P1|Lathe|\n|P2|Saw|\n|P2|Mill|\n",
        "No.,Part,Machine\n1,P1,Saw\n2,P1,Lathe\n3,P2,Saw\n4,P2,Mill\nTotal,,\n",
    ],
)
def test_an_untidy_file_gives_the_clean_plant(folder, text):
    assert folder.read(text).pairs == PAIRS
    assert not folder.warnings


def test_names_stay_text(folder):
    plant = folder.read("part,machine\n007,NA\n7,1.50\nTotal,<b>A&B</b>\n#10 screw,TRUE\nCafe\u0301,a|b[1]\n")
    assert plant.parts == ("#10 screw", "007", "7", "Caf\u00e9", "Total")
    assert plant.machines == ("1.50", "<b>A&B</b>", "NA", "TRUE", "a|b[1]")


def test_a_part_called_total_keeps_its_numbered_machines(folder):
    assert folder.read("part,machine\nA,1\nTotal,1\nTotal,2\n").pairs == (("A", "1"), ("Total", "1"), ("Total", "2"))


def test_an_odd_name_beside_a_real_machine_is_data(folder):
    assert folder.read("part,machine\nA:,Saw\nB,Saw\nTotal flow valve,Saw\n").parts == ("A:", "B", "Total flow valve")


def test_what_is_left_out_is_said(folder):
    [tables] = folder.tables(ROUTINGS + "Total,4\n")
    assert 'routings.csv: left out row 6 ("Total, 4"): not data.' in tables.notes


@pytest.mark.parametrize(
    ("name", "code_page"),
    [
        ("Frézka Łódź ściana", "cp1250"),
        ("Τόρνος μεγάλος", "cp1253"),
        ("자동 선반 밀링 연삭기 용접기", "cp949"),
        ("車床 銑床 齒輪", "cp950"),
    ],
)
def test_a_legacy_code_page_is_recognised_and_named(folder, name, code_page):
    assert folder.read(f"part,machine\nP1,{name}\n".encode(code_page)).machines == (name,)
    assert f"as {code_page}" in folder.warnings[0]


def test_a_code_page_in_doubt_is_asked_for(folder):
    data = "part,machine\nP1,车床\n".encode("gbk")
    assert '"车床" as gbk' in folder.refusal(data)
    assert folder.read(data, toml='routings.encoding = "gbk"').machines == ("车床",)
    assert not folder.warnings


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "routings.csv is empty"),
        ("part,machine\n", "has no routings below its header"),
        ("part,machine\nP1,Säge\nP2,Fräse\n".encode() + b"P3,Fr\xe4se\n", "line 4: byte 0xE4"),
        (ROUTINGS.encode("utf-16")[:-1], "is not valid text"),
        (ROUTINGS + "P3,La\0the\n", "line 6: a zero byte"),
        (ROUTINGS + 'P3,"Lathe\nP4,Saw\n', "row 6: a quotation mark is never closed"),
        (ROUTINGS + "P3,Lathe, large\n", 'row 6: there are more values than headers: "P3", "Lathe" and "large"'),
        ("<html><body><table></table></body></html>", "is HTML, XML or JSON"),
        (b"\x1f\x8b\x08 packed", "is not a table"),
        (b"PK\x03\x04 cut short", "cannot be opened as a workbook"),
        (b"\xd0\xcf\x11\xe0 cut short", "cannot be opened as a workbook"),
        (b"PAR1\x15 cut short", "damaged Parquet"),
        ("P1,Saw\nP1,Lathe\n", 'no part column was recognised among "P1" and "Saw"'),
        (",,\n,,\n", "no part column"),
    ],
)
def test_a_broken_file_is_refused_with_its_cause(folder, content, message):
    assert message in folder.refusal(content)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (ROUTINGS + 'P3,"Saw\nP4,Saw\nP5,Mill"\n', "row 6: the value"),
        (ROUTINGS + "P3,NULL\n", 'row 6: "NULL" is taken as the name of a machine'),
        ("part,machine\n1001.0,Saw\n1002.0,Saw\n", 'every part name ends in ".0"'),
    ],
)
def test_a_likely_accident_is_warned_about(folder, text, warning):
    folder.read(text)
    assert warning in folder.warnings[0]


def test_a_blank_among_repeated_names_is_an_omission_not_a_merged_cell(folder):
    assert 'row 6: machine "Drill" has no part' in folder.refusal(ROUTINGS + ",Drill\n")


def test_rows_without_a_machine_can_be_skipped(folder):
    assert folder.read(ROUTINGS + "P2,\n", toml="routings.skip_blank_machines = true").pairs == PAIRS


def test_similar_names_are_asked_about_merged_or_kept(folder):
    text, machines = ROUTINGS + "P3,SAW\np 1,Mill\n", "machine,cost\nsaw,1\nLathe,2\nMill,3\n"
    refusal = folder.refusal(text)
    assert 'row 6: machine "SAW" differs from "Saw"' in refusal
    assert 'row 7: part "p 1" differs from "P1"' in refusal

    merged = folder.read(text, machines, toml='similar_names = "merge"')
    assert merged.parts == ("P1", "P2", "P3")
    assert merged.setup_costs == {"Lathe": 2, "Mill": 3, "Saw": 1}
    assert folder.read(text, toml='similar_names = "keep"').machines == ("Lathe", "Mill", "SAW", "Saw")
    assert len([warning for warning in folder.warnings if '"SAW" and "Saw"' in warning]) == 2
