"""The last gate before a plant's alternatives are stored: the table must agree with itself."""

from collections import Counter
from typing import Any

import pandas as pd
import pyarrow as pa

from cellform.results.schemas import ALTERNATIVES
from expectations.runner import run_suite

_DUE_WITH_A_DESIGN = ("layout", "exceptional_elements", "voids", "efficacy", "machines_selected", "gap")
_TEXT = ("plant", "scenario", "status")
_STORED = ["cells", "max_machines", "max_moves", "part_count", "ee_pis", "ve_pis", "bound", "gap", "voids", "moves"]
_STORED += ["lambda1", "lambda1_min", "lambda2", "lambda2_min", "setup_cost"]
_DERIVED = ["figures_present", "figures_due", "has_reason", "needs_reason", "gap_is_closed", "is_optimal"]
_DERIVED += ["first_objective", "unweighted_exceptional", "budget_with_rounding"]
_DERIVED += ["filled_cells", "parts_placed_once", "largest_cell"]


def validate_results(table: pa.Table) -> list[str]:
    """What is wrong with a table of alternatives: nothing, unless cellform itself is at fault."""
    if not table.schema.equals(ALTERNATIVES):
        return ["The table does not have the declared columns and types."]
    rows = [row | _derived(row) for row in table.to_pylist()]
    numbers = [*_STORED, *_DERIVED]
    frame = pd.DataFrame(rows, columns=[*_TEXT, *numbers]).astype(dict.fromkeys(numbers, float))
    problems = []
    for check in run_suite("results", frame):
        if not check.passed:
            places = [f"{rows[i]['plant']} · {rows[i]['scenario']}" for i in check.rows] or ["The table"]
            problems += [f'{place} fails the check "{check.description}".' for place in places]
    return problems


def _derived(row: dict[str, Any]) -> dict[str, Any]:
    """What the suite compares, as flat numbers: an expectation sees neither inside a layout nor across columns."""
    designed = row["status"] in ("optimal", "feasible")
    exceptional = row["exceptional_elements"] if row["weight"] == "count" else None
    derived = {
        "figures_present": sum(row[name] is not None for name in _DUE_WITH_A_DESIGN),
        "figures_due": len(_DUE_WITH_A_DESIGN) * designed,
        "has_reason": bool(row["reason"]),
        "needs_reason": not designed,
        "gap_is_closed": row["gap"] == 0,
        "is_optimal": row["status"] == "optimal",
        "first_objective": exceptional if row["method"] == "strict" else row["voids"],
        "unweighted_exceptional": exceptional,
        "budget_with_rounding": None if row["budget"] is None else row["budget"] + 0.005,
    }
    if row["layout"] is None:
        return derived
    homes = Counter(part for cell in row["layout"] for part in cell["parts"])
    return derived | {
        "filled_cells": sum(bool(cell["machines"] and cell["parts"]) for cell in row["layout"]),
        "parts_placed_once": sum(count == 1 for count in homes.values()),
        "largest_cell": max((len(cell["machines"]) for cell in row["layout"]), default=0),
    }
