import json

import pandas as pd
import pytest

from expectations.runner import run_suite

FRAME = pd.DataFrame({"size": [1, 50, 2, 70]}, index=[10, 11, 12, 13])


def suite(tmp_path, kind, **kwargs):
    (tmp_path / "suite.json").write_text(json.dumps({"expectations": [{"type": kind, "kwargs": kwargs}]}))
    return tmp_path / "suite.json"


def test_parameters_fill_or_switch_off_an_expectation(tmp_path):
    path = suite(tmp_path, "expect_column_values_to_be_between", column="size", max_value={"$PARAMETER": "most"})
    [failed], [passed] = run_suite(path, FRAME, {"most": 9}), run_suite(path, FRAME, {"most": 70})
    assert (failed.passed, failed.rows, passed.passed, passed.rows) == (False, (11, 13), True, ())
    assert run_suite(path, FRAME, {"most": None}) == []


@pytest.mark.parametrize(
    ("kind", "column", "message"),
    [
        ("expect_column_values_to_be_uniq", "size", "is not a valid expectation"),
        ("expect_column_values_to_be_unique", "sise", "could not be evaluated"),
    ],
)
def test_a_misspelt_expectation_never_passes(tmp_path, kind, column, message):
    with pytest.raises(RuntimeError, match=message):
        run_suite(suite(tmp_path, kind, column=column), FRAME)
