"""The paper's plant gives the rows and fronts of data/paper, which come from exhaustive enumeration."""

import csv
from pathlib import Path

import pytest

import cellform
from cellform import Limits, Scenario
from cellform.results.tables import alternatives_table, front_table
from cellform.solving import solve_all
from tests.brute_force import score_of

PAPER = Path(__file__).parents[2] / "data" / "paper"


def expected(name):
    with (PAPER / name).open(newline="", encoding="utf-8") as file:
        return [{column: parsed(text) for column, text in row.items()} for row in csv.DictReader(file)]


def parsed(text):
    return None if not text else text if text.isalpha() else float(text)


def found(table, columns):
    rows = table.select(list(columns)).to_pylist()
    return [{name: round(v, 4) if isinstance(v, float) else v for name, v in row.items()} for row in rows]


@pytest.fixture(scope="module")
def outcome():
    scenarios = [
        Scenario(
            Limits(cells=3, max_machines=6, budget=32_000, copies=(1, int(row["max_copies"]))),
            row["lambda1_min"],
            row["lambda2_min"],
            row["method"],
        )
        for row in expected("expected.csv")
    ]
    return solve_all(cellform.read_plant(PAPER), scenarios, time_limit=120)


def test_all_24_rows(outcome):
    rows = expected("expected.csv")
    assert len(rows) == 24
    assert found(alternatives_table("run", outcome), rows[0]) == rows


def test_the_three_fronts(outcome):
    rows, table = expected("expected_front.csv"), front_table("run", outcome)
    assert found(table, rows[0]) == rows
    assert set(table["status"].to_pylist()) == {"optimal"}
    scores = [score_of(outcome.plant, front.limits, design) for front in outcome.fronts for design in front.designs]
    assert [score[:3] for score in scores] == [(r["exceptional_elements"], r["voids"], r["setup_cost"]) for r in rows]
