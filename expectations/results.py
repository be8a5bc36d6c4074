"""The last gate before a plant's alternatives are stored: the table must agree with itself."""

from collections import Counter
from typing import Any, get_args

import pandas as pd
import pyarrow as pa

from cellform.planning.advice.selection import Verdict
from cellform.results.schemas import ALTERNATIVES
from expectations.runner import run_suite

_DUE_WITH_A_DESIGN = ("layout", "exceptional_elements", "voids", "efficacy", "machines_selected", "gap", "viable")
_TEXT = ("plant", "scenario", "status")
_STORED = ["cells", "max_machines", "max_moves", "part_count", "ee_pis", "ve_pis", "bound", "gap", "voids", "moves"]
_STORED += ["lambda1", "lambda1_min", "lambda2", "lambda2_min", "setup_cost", "min_machines", "min_parts"]
_STORED += ["investment", "project_cost", "complete_share", "hours_inside_share", "recommended"]
_DERIVED = ["figures_present", "figures_due", "has_reason", "needs_reason", "gap_is_closed", "is_optimal"]
_DERIVED += ["first_objective", "unweighted_exceptional", "budget_with_rounding"]
_DERIVED += ["filled_cells", "parts_placed_once", "largest_cell", "smallest_cell", "smallest_family"]
_DERIVED += ["has_remainder", "remainder_allowed", "may_spend", "spent"]
_DERIVED += ["recommended_rows", "recommended_due", "has_verdict", "may_build", "builds"]
_DERIVED += ["net_saving_error", "net_saving_room", "saving_is_bounded", "saves", "is_viable", "viable_due"]
_DERIVED += ["areas_taken", "areas_due", "last_stage_error"]


def validate_results(table: pa.Table, *, minds_floor: bool = False) -> list[str]:
    """What is wrong with a table of alternatives: nothing, unless cellform itself is at fault.

    `minds_floor` says that a hall or a fixed machine, which the search does not know, can make a layout unviable.
    """
    if not table.schema.equals(ALTERNATIVES):
        return ["The table does not have the declared columns and types."]
    rows = [
        row
        | _of_proof(row)
        | _of_layout(row)
        | _of_money(row)
        | _of_advice(row)
        | ({"viable_due": False} if minds_floor else {})
        for row in table.drop_columns("stations").to_pylist()
    ]
    _count_recommended(rows)
    numbers = [*_STORED, *_DERIVED]
    frame = pd.DataFrame(rows, columns=[*_TEXT, *numbers]).astype(dict.fromkeys(numbers, float))
    problems = []
    for check in run_suite("results", frame):
        if not check.passed:
            places = [f"{rows[i]['plant']} · {rows[i]['scenario']}" for i in check.rows] or ["The table"]
            problems += [f'{place} fails the check "{check.description}".' for place in places]
    return problems


def _of_proof(row: dict[str, Any]) -> dict[str, Any]:
    """What the suite compares, as flat numbers: an expectation sees neither inside a layout nor across columns."""
    designed = row["status"] in ("optimal", "feasible")
    exceptional = row["exceptional_elements"] if row["weight"] == "count" else None
    return {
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


def _of_layout(row: dict[str, Any]) -> dict[str, Any]:
    if not row["layout"]:
        return {}
    homes = Counter(part for area in row["layout"] for part in area["parts"])
    cells, last = [area for area in row["layout"] if area["cell"]], row["layout"][-1]
    awaits_a_place = row["max_moves"] is not None and not last["parts"]  # a machine that today's layout lacks
    nothing = row["max_investment"] == 0
    return {
        "filled_cells": sum(bool(cell["machines"] and cell["parts"]) for cell in cells),
        "parts_placed_once": sum(count == 1 for count in homes.values()),
        "largest_cell": max((len(cell["machines"]) for cell in cells), default=0),
        "smallest_cell": min((len(cell["machines"]) for cell in cells), default=0),
        "smallest_family": min((len(cell["parts"]) for cell in cells), default=0),
        "has_remainder": len(row["layout"]) - len(cells),
        "remainder_allowed": not last["cell"] and bool(row["remainder"] or awaits_a_place),
        "may_spend": None if row["max_investment"] is None else row["max_investment"] + 0.005,
        "spent": row["machines_bought"] if nothing else row["investment"],
    }


def _of_money(row: dict[str, Any]) -> dict[str, Any]:
    net, bound, is_saving = (
        row["net_saving"],
        row["net_saving_bound"],
        row["method"] == "saving" and bool(row["layout"]),
    )
    last = row["stages"][-1] if row["stages"] else {}
    totals = {"cost": row["project_cost"], "all_trips": row["all_trips"], "saving": row["saving"]}
    terms = None if net is None else (row["saving"] * row["horizon"], -row["project_cost"], -net)
    return {
        "net_saving_error": terms and abs(sum(terms)) / max(sum(map(abs, terms)), 1),
        "net_saving_room": None if net is None or bound is None else bound - net,
        "saving_is_bounded": net is not None and bound is not None,
        "saves": is_saving and not row["positions"],
        "viable_due": is_saving or bool(row["layout"] and row["only_viable"]),
        "is_viable": bool(row["viable"]),
        "areas_due": len(row["layout"]) if row["layout"] else None,
        "areas_taken": len(set(row["cell_areas"] or ())),
        "last_stage_error": sum(last[name] != total for name, total in totals.items()) if last else None,
    }


def _of_advice(row: dict[str, Any]) -> dict[str, Any]:
    return {
        "has_verdict": {None: 0, **dict.fromkeys(get_args(Verdict), 1)}.get(row["verdict"], -1),
        "may_build": bool(row["viable"])
        and (row["gain_all_trips"] or 0) >= 0
        and (row["net_saving"] is None or row["net_saving"] > 0),
        "builds": row["verdict"] == "build",
    }


def _count_recommended(rows: list[dict[str, Any]]) -> None:
    """On each plant's first row, so that a fault is told once."""
    for plant, first in {row["plant"]: row for row in reversed(rows)}.items():
        own = [row for row in rows if row["plant"] == plant]
        first["recommended_rows"] = sum(row["recommended"] for row in own)
        first["recommended_due"] = any(row["layout"] for row in own)
