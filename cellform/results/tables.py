"""From an Outcome to the rows of the result tables, and from rows back to the library's types."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import fields
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from cellform.design import Cell, Design
from cellform.figures import FIGURES, ON_THE_FRONT
from cellform.goals import Scenario
from cellform.hall import Spot, Standing
from cellform.limits import Limits
from cellform.outcome import Alternative, Outcome
from cellform.planning import Advice, Assessment, Baseline, EarlierLayouts, advise
from cellform.plant import REMAINDER
from cellform.results.schemas import ALTERNATIVES, FRONT

Row = dict[str, Any]

WHOLE_PLANT = "all scenarios"
PARTIAL_SAVING = (
    "This result is from an earlier release. Its trips and savings left out shared machines, so they may promise too "
    "much. Run the plant again before you build on it."
)
_SAME_NAME = [field.name for field in fields(Limits) if field.name != "copies"]


def alternatives_table(run_id: str, outcome: Outcome, advice: Advice | None = None) -> pa.Table:
    """One row for each scenario, whatever became of it. `advice` is that on the outcome, if it is at hand."""
    advice = advice or advise(outcome)
    baseline = advice.baseline if advice else Baseline(outcome.plant)
    shared = _plant_columns(run_id, baseline) | _todays_traffic(baseline)
    shared |= {"recommended": False, "families": advice and advice.families.strength}
    shared["today_distance"] = baseline.premises.distance
    rows = {row.label: shared | _scenario_columns(row) for row in outcome.alternatives}
    if advice is not None:
        for choice in advice.choices:
            columns: dict[Design, Row] = {}  # the rows of one layout may number its cells differently
            for row in choice.alternatives:
                design = row.result.design or choice.design
                if design not in columns:
                    layout = advice.assessments[choice.name] if design == choice.design else advice.assess(design)
                    columns[design] = _design_columns(layout, shared) | _details(layout)
                rows[row.label] |= columns[design] | {"layout_name": choice.name}
        rows[advice.alternative.label] |= {
            "recommended": True,
            "recommendation": advice.text,
            "verdict": advice.verdict,
            "outlook": [case.as_row() for case in advice.proposal.outlook] or None,
        }
    return pa.Table.from_pylist(list(rows.values()), ALTERNATIVES)


def front_table(run_id: str, outcome: Outcome, advice: Advice | None = None) -> pa.Table:
    """One row for each non-dominated design found, for each set of limits."""
    baseline = advice.baseline if advice else Baseline(outcome.plant)
    shared = _plant_columns(run_id, baseline)
    rows = [
        shared
        | {"scenario": front.label, "status": "optimal" if proven else "feasible"}
        | _limit_columns(front.limits)
        | _design_columns(Assessment(baseline, design), shared)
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
    """The cells, and any remainder, of each of one plant's alternatives that has a design, by scenario label."""
    return {row["scenario"]: _areas(row) for row in table.select(["scenario", "layout"]).to_pylist() if row["layout"]}


def earlier_cells(table: pa.Table | None, plant_name: str) -> EarlierLayouts:
    """A plant's stored layouts as cell name to cell, the recommended one first, for the next run's names."""
    if table is None:
        return ()
    rows = rows_of(table, plant_name).select(["recommended", "layout_name", "cell_names", "layout"]).to_pylist()
    distinct = {
        row["layout_name"]: row for row in sorted(rows, key=lambda row: not row["recommended"]) if row["layout"]
    }
    return [dict(zip(row["cell_names"], _areas(row), strict=True)) for row in distinct.values()]


def advice_on(outcome: Outcome, previous: pa.Table | None) -> Advice | None:
    """The advice, with the cells named as in the `previous` run."""
    return advise(outcome, earlier_cells(previous, outcome.plant.name))


def headline_of(row: Mapping[str, Any]) -> str:
    """The verdict of a recommended row in a few words, with its layout's letter."""
    return row["recommendation"].partition("\n")[0]


def floor_plan(row: Mapping[str, Any]) -> dict[str, list[str]]:
    """A row's layout as a layout file has it: area name to machines, each by its own name where it has one.

    A type that stands in several areas is listed once for each machine. One that only waits for a place, where the
    limits allow no remainder, is left out. A shared machine is under the cell that takes its area, or else that area.
    """
    names = {area["cell"]: name for name, area in zip(row["cell_names"], row["layout"], strict=True)} | {0: REMAINDER}
    if row["stations"] is None:
        return {names[area["cell"]]: area["machines"] for area in row["layout"] if area["machines"]}
    waiting = [m for area in row["layout"] if not area["cell"] and not row["remainder"] for m in area["machines"]]
    plan: dict[str, list[str]] = {}
    areas = Counter(station["machine"] for station in row["stations"])
    for station in (station for station in row["stations"] if station["machine"] not in waiting):
        unnamed = [station["machine"]] * (station["count"] if areas[station["machine"]] > 1 else 1)
        plan.setdefault(names[station["cell"]], []).extend(station["names"] or unnamed)
    renamed = dict(zip(row["cell_areas"] or (), row["cell_names"], strict=False))
    for shared in row["shared_areas"] or ():
        plan.setdefault(renamed.get(shared["area"], shared["area"]), []).extend(shared["names"] or [shared["machine"]])
    return plan


def drawn_rows(row: Mapping[str, Any]) -> list[Standing]:
    """A row's floor plan as a layout file has it. A machine without a name of its own goes by its type."""
    if not row["positions"]:
        return []
    areas = {area["cell"]: name for name, area in zip(row["cell_names"], row["layout"], strict=True)}
    named = {name for group in (*row["stations"], *row["shared_areas"]) for name in group["names"]}
    apart = {name: it["area"] for it in row["shared_areas"] for name in it["names"] or [it["machine"]]}
    found = []
    for one in row["positions"]:
        name = one["name"] if one["name"] in named else one["machine"]
        outside = REMAINDER if apart.get(name, REMAINDER) in row["cell_areas"] else apart.get(name, REMAINDER)
        area = areas[one["cell"]] if one["cell"] else outside
        found.append(Standing(name, area, Spot(one["x"], one["y"], one["turned"])))
    return found


def has_partial_saving(row: Mapping[str, Any]) -> bool:
    """Whether the row is from before format 3, whose trips and saving left the shared machines out."""
    return row["trips"] is not None and row.get("all_trips") is None


def _areas(row: Mapping[str, Any]) -> tuple[Cell, ...]:
    return tuple(Cell(area["cell"], tuple(area["machines"]), tuple(area["parts"])) for area in row["layout"])


def limits_of(row: Mapping[str, Any]) -> Limits:
    """The limits of a row of either table. One that its format did not know has its default."""
    given = {name: row[name] for name in _SAME_NAME if row[name] is not None}
    return Limits(copies=(row["min_copies"], row["max_copies"]), **given)


def scenario_of(row: Mapping[str, Any]) -> Scenario:
    """What a row of the alternatives was asked."""
    return Scenario(limits_of(row), row["lambda1_min"], row["lambda2_min"], row["method"], row["nis"])


def _plant_columns(run_id: str, baseline: Baseline) -> Row:
    plant, now = baseline.plant, baseline.today
    return {
        "run_id": run_id,
        "plant": plant.name,
        "weight": plant.weight,
        "weight_scale": plant.incidence.weight_scale,
        "part_count": len(plant.parts),
        "machine_count": len(plant.machines),
        **{name: getattr(plant.costs, name) for name in ("horizon", "period", "currency")},
        **{f"today_{name}": figure.value(now) for name, figure in ON_THE_FRONT.items() if now and figure.better},
    }


def _todays_traffic(baseline: Baseline) -> Row:
    if (traffic := baseline.traffic) is None:
        return {}
    figures = {"today_lead_time": traffic.total_lead_time, "today_wip": traffic.wip, "today_headroom": traffic.headroom}
    return figures | {"today_overloads": [load._asdict() for load in traffic.overloads]}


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
    row |= {
        name: getattr(result, name)
        for name in ("status", "bound", "gap", "reason", "lambda1", "lambda2", "net_saving_bound")
    }
    if result.ideals is not None:
        row |= {name: getattr(result.ideals, name) for name in ("ee_pis", "ee_nis", "ve_pis", "ve_nis")}
        row["ideals_proven"] = result.ideals.proven
    return row | {"seconds": result.seconds}


def _design_columns(layout: Assessment, plant_columns: Row) -> Row:
    figures, design = {name: figure.value(layout) for name, figure in ON_THE_FRONT.items()}, layout.design
    gains = {
        f"gain_{name}": round(before - value, 6)  # so that 0.3 − 0.1 is stored as 0.2
        for name, value in figures.items()
        if FIGURES[name].gain and value is not None and (before := plant_columns.get(f"today_{name}")) is not None
    }
    return {
        **figures,
        **gains,
        "layout": [{"cell": area.number, "machines": area.machines, "parts": area.parts} for area in design.areas],
        "cell_names": [layout.names[area.number] for area in design.areas],
        "cell_areas": layout.cell_areas,
        "shared_areas": [shared._asdict() for shared in layout.shared_areas],
    }


def _details(layout: Assessment) -> Row:
    """What the front's many rows do without."""
    return {
        **{name: figure.value(layout) for name, figure in FIGURES.items() if name not in ON_THE_FRONT},
        "positions": layout.positions and list(map(vars, layout.positions)),
        **({"net_saving_bound": None} if layout.positions else {}),  # the bound knows no floor plan
        "stations": [{"cell": sheet.number, **vars(station)} for sheet in layout.cells for station in sheet.stations],
        "stages": list(map(vars, layout.stages)),
    }
