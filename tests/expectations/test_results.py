import json

import pyarrow as pa

from cellform.results.schemas import ALTERNATIVES
from cellform.results.tables import alternatives_table, failed_table, joined
from expectations.results import validate_results
from expectations.runner import SUITES
from tests.results.samples import outcome

ONE_CELL = [{"cell": 1, "machines": ["Saw"], "parts": ["007", "NA", "Gear", "Hub"]}]
PART_TWICE = [
    {"cell": 1, "machines": ["Saw"], "parts": ["007", "NA"]},
    {"cell": 2, "machines": ["Mill"], "parts": ["NA", "Hub"]},
]
ITS_AREAS = {"cell_areas": ["North", "South", "Remainder"]}
WITH_REST = [
    {"cell": 1, "machines": ["Saw"], "parts": ["007", "NA"]},
    {"cell": 2, "machines": ["Mill"], "parts": ["Gear"]},
    {"cell": 0, "machines": ["A", "B", "Drill", "Lathe"], "parts": ["Hub"]},
]
ADVISED = {"recommended": True, "verdict": "build"}
PAYS = {"horizon": 2, "saving": 400, "project_cost": 300, "net_saving": 500}
SAVES = PAYS | {"method": "saving", "net_saving_bound": 500, "viable": True}
FAULTS = [
    (0, {"scenario": "twin"}, "unique"),
    (1, {"scenario": "twin"}, "unique"),
    (2, {"status": "solved"}, "one of the five"),
    (0, {"layout": None}, "has a layout"),
    (1, {"gap": None, "bound": None}, "has a layout"),
    (2, {"voids": 0}, "has a layout"),
    (2, {"reason": ""}, "says why"),
    (1, {"status": "optimal"}, "optimal exactly"),
    (0, {"status": "feasible"}, "optimal exactly"),
    (1, {"gap": -0.5}, "from 0 to 1"),
    (1, {"bound": 3}, "does not pass"),
    (1, {"method": "strict"}, "does not pass"),
    (0, {"lambda1": 0.99}, "λ1 reaches"),
    (0, {"lambda2": 0.49}, "λ2 reaches"),
    (0, {"ee_pis": 2}, "fewer exceptional"),
    (0, {"ve_pis": 2}, "fewer voids"),
    (0, {"layout": ONE_CELL, "cell_areas": ["North"]}, "cells asked for"),
    (0, {"layout": PART_TWICE}, "exactly one cell"),
    (1, {"max_machines": 2}, "max_machines"),
    (1, {"budget": 1300.49}, "budget"),
    (0, {"moves": 1, "max_moves": 0}, "max_moves"),
    (0, ITS_AREAS | {"layout": WITH_REST}, "only where the limits allow"),
    (0, ITS_AREAS | {"layout": WITH_REST[::-1], "remainder": True}, "comes last"),
    (0, {"min_machines": 3}, "min_machines"),
    (0, {"min_parts": 3}, "min_parts"),
    (1, {"max_investment": 299.99}, "max_investment"),
    (1, {"max_investment": 0, "investment": None}, "max_investment"),
    (1, {"project_cost": 299}, "at least its investment"),
    (0, {"complete_share": 1.01}, "complete parts"),
    (0, {"hours_inside_share": -0.1}, "hours inside"),
    (0, {"plant": "unadvised"}, "is recommended"),
    (0, {"verdict": "keep today"}, "three verdicts"),
    (0, ADVISED | {"plant": "odd", "verdict": "maybe"}, "three verdicts"),
    (0, ADVISED | {"plant": "unviable", "viable": False}, "gets build"),
    (0, ADVISED | {"plant": "busier", "gain_all_trips": -1}, "gets build"),
    (0, ADVISED | PAYS | {"plant": "poorer", "saving": 150, "net_saving": 0}, "gets build"),
    (0, PAYS | {"net_saving": 500.1}, "less the project's cost"),
    (0, SAVES | {"net_saving_bound": 499.99}, "passes its bound"),
    (0, SAVES | {"net_saving_bound": None}, "a bound on it"),
    (0, SAVES | {"viable": False}, "viable where its method or its limits ask"),
    (0, {"only_viable": True, "viable": False}, "viable where its method or its limits ask"),
    (0, {"cell_areas": ["North", "North"]}, "area of its own"),
    (0, PAYS | {"stages": [{"cell": 1, "cost": 300, "saving": 399}]}, "last stage"),
]


def test_sound_tables_pass():
    weighted = outcome("weighted", weight="demand", demand={"007": 1, "NA": 0, "Gear": 2.5, "Hub": 1})
    failed = failed_table("run", "broken", "No file.")
    tables = [alternatives_table("run", outcome()), alternatives_table("run", weighted), failed]
    first, second, _ = alternatives_table("run", outcome("rest")).to_pylist()
    waiting = {"layout": [*second["layout"], {"cell": 0, "machines": ["New"], "parts": []}], "max_moves": 0}
    tables.append(
        pa.Table.from_pylist(
            [first | ITS_AREAS | {"layout": WITH_REST, "remainder": True}, second | ITS_AREAS | waiting], ALTERNATIVES
        )
    )
    assert validate_results(joined(tables, ALTERNATIVES)) == []
    assert validate_results(failed) == []


def test_every_expectation_catches_its_fault_and_names_the_row():
    sound = alternatives_table("run", outcome()).to_pylist()
    plain = {"recommended": False, "verdict": None, "stages": None}
    rows = [sound[row] | plain | {"scenario": f"fault {n}"} | change for n, (row, change, _) in enumerate(FAULTS)]
    problems = validate_results(pa.Table.from_pylist([*sound, *rows], ALTERNATIVES))
    assert len(problems) == len(FAULTS)
    for row, (_, _, words) in zip(rows, FAULTS, strict=True):
        assert any(
            problem.startswith(f"{row['plant']} · {row['scenario']} fails") and words in problem for problem in problems
        )
    problems += validate_results(ALTERNATIVES.empty_table())
    suite = json.loads((SUITES / "results.json").read_text("utf-8"))["expectations"]
    assert [each["description"] for each in suite if each["description"] not in " ".join(problems)] == []


def test_a_table_with_other_columns_is_refused():
    table = alternatives_table("run", outcome()).drop_columns("gap")
    assert validate_results(table) == ["The table does not have the declared columns and types."]
