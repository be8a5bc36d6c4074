import json
from concurrent.futures import ThreadPoolExecutor

import pytest

from cellform import InputError
from cellform.reading import build_plant
from cellform.reading.checks.rules import RULES
from expectations import validate_inputs
from expectations.runner import SUITES
from tests.reading.plants import ROUTINGS, Folder

BROKEN_ROUTINGS = """part,machine,sequence,demand
P1,Saw,10,5
P1,Lathe 2,20,6
,Saw,10,
P2,,10,1
#N/A,Saw,10,1
P3,#REF!,10,1
p1,Mill,10,1
P4,SAW,first,1
P5,Drill,10,-3
P6,Oven,10,
P7,Hone,10,1
"""
BROKEN_MACHINES = """machine,setup_cost,min_copies,max_copies
Saw,100,,
Saw,150,,
Lathe-2,200,,
,300,,
Mill,,,
Drill,lots,0,
Oven,5,,1.5
Hone,5,3,2
"""
BROKEN_TIMES = """part,machine,demand,Run (min),Setup (min),lot_size
P1,Saw,5,,0,1
P2,Saw,5,-1,0,1
P3,Saw,5,1,long,1
P4,Saw,,1,0,1
P5,Saw,5,1,9,
P6,Saw,5,1,9,0
"""
BROKEN_COUNTS = "machine,count,available_hours,move_cost\nSaw,1.5,0,-1\n"


@pytest.fixture
def broken(tmp_path):
    return Folder(tmp_path).tables(BROKEN_ROUTINGS, BROKEN_MACHINES, toml='weight = "demand"\napart = ["Saw", "Mil"]')[
        0
    ]


def test_every_problem_comes_at_once_with_file_row_and_value(broken):
    expected = [
        'routings.csv, row 4: machine "Saw" has no part.',
        'routings.csv, row 5: part "P2" has no machine.',
        'routings.csv, row 6: part "#N/A" is a spreadsheet error',
        'routings.csv, row 7: machine "#REF!" is a spreadsheet error',
        'routings.csv, row 8: part "p1" differs from "P1"',
        'routings.csv, row 9: machine "SAW" differs from "Saw"',
        'routings.csv, row 3: machine "Lathe 2" is not in machines.csv. Did you mean "Lathe-2"?',
        'routings.csv, row 7: machine "#REF!" is not in machines.csv.',
        'routings.csv, row 9: machine "SAW" is not in machines.csv. Did you mean "Saw"?',
        'routings.csv, row 9: sequence "first" is not an operation number.',
        'routings.csv, row 10: the demand of part "P5" is "-3".',
        'routings.csv, row 3: part "P1" has demand 6 here, and 5 on an earlier row.',
        'routings.csv, row 11: part "P6" has no demand',
        'machines.csv, row 5: the figure "300" has no machine.',
        'machines.csv, row 2: machine "Saw" is listed more than once with different figures, here "100".',
        'machines.csv, row 3: machine "Saw" is listed more than once with different figures, here "150".',
        'machines.csv, row 6: machine "Mill" has no setup cost.',
        'machines.csv, row 7: the setup cost of machine "Drill" is "lots".',
        'machines.csv, row 7: min_copies of machine "Drill" is "0".',
        'machines.csv, row 8: max_copies of machine "Oven" is "1.5".',
        'machines.csv, row 9: machine "Hone" has min_copies 3, above its max_copies 2.',
        'apart: machine "Mil" is not in the routings. Did you mean "Mill"?',
    ]
    problems = validate_inputs(broken).problems
    assert [problem[: len(start)] for problem, start in zip(problems, expected, strict=True)] == expected


def test_the_suites_and_the_library_refuse_the_same_input_in_the_same_words(broken, tmp_path):
    [overloaded] = Folder(tmp_path).tables(BROKEN_TIMES, BROKEN_COUNTS, toml="sweep.max_investment = 0")
    failed = set()
    for tables in (broken, overloaded):
        validation = validate_inputs(tables)
        failed |= {check.meta["rule"] for check in validation.checks if not check.passed}
        with pytest.raises(InputError) as caught:
            build_plant(tables)
        assert caught.value.problems == validation.problems
    assert failed == set(RULES)


def test_they_also_warn_in_the_same_words_while_no_limit_needs_the_loads(tmp_path):
    folder = Folder(tmp_path)
    folder.read(BROKEN_TIMES)
    validation = validate_inputs(folder.tables(BROKEN_TIMES)[0])
    assert (validation.ok, list(validation.warnings)) == (True, folder.warnings)
    assert sum(check.severity == "warning" and not check.passed for check in validation.checks) == 6


def test_an_empty_export_fails(tmp_path):
    [tables] = Folder(tmp_path).tables("part,machine\n", "machine,cost\nSaw,1\n")
    assert validate_inputs(tables).problems == (
        "routings.csv has no routings below its header. Export it again, with the rows.",
    )


def test_a_flood_of_faults_ends_with_a_count(tmp_path):
    [tables] = Folder(tmp_path).tables(ROUTINGS + "P1,\n" * 500)
    problems = validate_inputs(tables).problems
    assert (len(problems), problems[-1]) == (21, "routings.csv: and 480 more like that, up to row 505.")


def test_validations_side_by_side_keep_their_own_results(tmp_path, broken):
    [sound] = Folder(tmp_path).tables()
    with ThreadPoolExecutor(4) as pool:
        assert [validation.ok for validation in pool.map(validate_inputs, [sound, broken] * 2)] == [True, False] * 2


@pytest.mark.parametrize(("severity", "ok"), [("critical", False), ("warning", True)])
def test_an_expectation_added_to_the_file_gates_too(tmp_path, severity, ok):
    suite = json.loads((SUITES / "routings.json").read_text())
    suite["expectations"].append(
        {
            "type": "expect_column_values_to_match_regex",
            "description": "Parts are released",
            "severity": severity,
            "kwargs": {"column": "part", "regex": "^P1$"},
            "meta": {"remedy": "Release it first."},
        }
    )
    (tmp_path / "routings.json").write_text(json.dumps(suite))
    validation = validate_inputs(Folder(tmp_path).tables()[0], suites=tmp_path)
    message = 'routings.csv, row 4: part "P2" fails the check "Parts are released". Release it first.'
    assert (validation.ok, validation.problems + validation.warnings) == (ok, (message,))
