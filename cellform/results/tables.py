"""From an Outcome to the rows of the result tables, and from rows back to the library's types."""

from collections.abc import Iterable, Mapping
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from cellform.design import Cell, Design
from cellform.goals import Scenario
from cellform.limits import Limits
from cellform.outcome import Alternative, Outcome
from cellform.planning import cell_names, layout_names, recommend, today, trips
from cellform.plant import Plant
from cellform.results.schemas import ALTERNATIVES, FRONT

Row = dict[str, Any]

WHOLE_PLANT = "all scenarios"
_SAME_NAME = ("cells", "max_machines", "cell_sizes", "budget", "duplication_budget", "max_moves")


def alternatives_table(run_id: str, outcome: Outcome) -> pa.Table:
    """One row for each scenario, whatever became of it."""
    shared, advice, letters = _plant_columns(run_id, outcome.plant), recommend(outcome), layout_names(outcome)
    rows = []
    for alternative in outcome.alternatives:
        row = shared | _scenario_columns(alternative) | {"recommended": False}
        row["layout_name"] = letters.get(alternative.label)
        if alternative.result.design is not None:
            row |= _design_columns(outcome.plant, alternative.result.design, shared)
        if advice is not None and advice.alternative.label == alternative.label:
            row |= {"recommended": True, "recommendation": advice.reason}
        rows.append(row)
    return pa.Table.from_pylist(rows, ALTERNATIVES)


def front_table(run_id: str, outcome: Outcome) -> pa.Table:
    """One row for each non-dominated design found, for each set of limits."""
    shared = _plant_columns(run_id, outcome.plant)
    rows = [
        shared
        | {"scenario": front.label, "status": "optimal" if proven else "feasible"}
        | _limit_columns(front.limits)
        | _design_columns(outcome.plant, design, shared)
        for front in outcome.fronts
        for design, proven in zip(front.designs, front.proven, strict=True)
    ]
    return pa.Table.from_pylist(rows, FRONT)


def failed_table(run_id: str, plant_name: str, reason: str) -> pa.Table:
    """The single row of a plant that failed as a whole."""
    identity = {"run_id": run_id, "plant": plant_name, "scenario": WHOLE_PLANT}
    return pa.Table.from_pylist([identity | {"status": "failed", "reason": reason, "recommended": False}], ALTERNATIVES)


def joined(tables: Iterable[pa.Table], schema: pa.Schema) -> pa.Table:
    """The rows of all `tables`, of which there may be none."""
    return pa.concat_tables([schema.empty_table(), *(table.cast(schema) for table in tables)])


def plants_of(table: pa.Table) -> list[str]:
    """The plants in a table, in the order of their first rows."""
    return table["plant"].unique().to_pylist()


def rows_of(table: pa.Table, plant_name: str) -> pa.Table:
    """One plant's rows."""
    return table.filter(pc.equal(table["plant"], plant_name))


def layouts_of(table: pa.Table) -> dict[str, tuple[Cell, ...]]:
    """The cells of each of one plant's alternatives that has a design, by scenario label."""
    return {
        row["scenario"]: tuple(Cell(c["cell"], tuple(c["machines"]), tuple(c["parts"])) for c in row["layout"])
        for row in table.select(["scenario", "layout"]).to_pylist()
        if row["layout"]
    }


def limits_of(row: Mapping[str, Any]) -> Limits:
    """The limits of a row of either table."""
    return Limits(copies=(row["min_copies"], row["max_copies"]), **{name: row[name] for name in _SAME_NAME})


def scenario_of(row: Mapping[str, Any]) -> Scenario:
    """What a row of the alternatives was asked."""
    return Scenario(limits_of(row), row["lambda1_min"], row["lambda2_min"], row["method"], row["nis"])


def _plant_columns(run_id: str, plant: Plant) -> Row:
    now = today(plant)
    return {
        "run_id": run_id,
        "plant": plant.name,
        "weight": plant.weight,
        "weight_scale": plant.incidence.weight_scale,
        "part_count": len(plant.parts),
        "machine_count": len(plant.machines),
        **{f"today_{name}": value for name, value in (_scores(plant, now) if now else {}).items()},
    }


def _limit_columns(limits: Limits) -> Row:
    least, most = limits.copies
    return {name: getattr(limits, name) for name in _SAME_NAME} | {"min_copies": least, "max_copies": most}


def _scenario_columns(alternative: Alternative) -> Row:
    scenario, result = alternative.scenario, alternative.result
    row = _limit_columns(scenario.limits) | {
        "scenario": alternative.label,
        "lambda1_min": scenario.lambda1,
        "lambda2_min": scenario.lambda2,
        "method": scenario.method,
        "nis": scenario.nis,
    }
    row |= {name: getattr(result, name) for name in ("status", "bound", "gap", "reason", "lambda1", "lambda2")}
    if result.ideals is not None:
        row |= {name: getattr(result.ideals, name) for name in ("ee_pis", "ee_nis", "ve_pis", "ve_nis")}
        row["ideals_proven"] = result.ideals.proven
    return row | {"seconds": result.seconds}


def _scores(plant: Plant, design: Design) -> Row:
    return {
        "exceptional_elements": design.exceptional_elements,
        "weighted_exceptional_elements": design.weighted_exceptional,
        "voids": design.voids,
        "trips": trips(plant, design),
    }


def _design_columns(plant: Plant, design: Design, plant_columns: Row) -> Row:
    scores = _scores(plant, design)
    figures = ("efficacy", "setup_cost", "machines_selected", "machines_duplicated", "moves")
    gains = {
        f"gain_{name}": round(before - value, 6)  # so that 0.3 − 0.1 is stored as 0.2
        for name, value in scores.items()
        if value is not None and (before := plant_columns.get(f"today_{name}")) is not None
    }
    layout = [{"cell": cell.number, "machines": cell.machines, "parts": cell.parts} for cell in design.cells]
    names = cell_names(plant, design.cells)
    cells = {"layout": layout, "cell_names": [names[cell.number] for cell in design.cells]}
    return scores | gains | {name: getattr(design, name) for name in figures} | cells
