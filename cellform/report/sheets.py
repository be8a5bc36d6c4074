"""The rows of each sheet of the workbook. A row maps headings to values, and None leaves a cell empty."""

from collections.abc import Iterator

from cellform.names import natural_order
from cellform.outcome import Outcome
from cellform.planning import TITLES, choices, layout_names, recommend, today, todays_families
from cellform.report.drawing.trade_off import shortlist
from cellform.report.proof import bound_figure, proof_text
from cellform.report.sections import LayoutSection

Row = dict[str, str | float | bool | None]

GAINS = {
    "exceptional_elements": "Exceptional elements saved",
    "weighted_exceptional_elements": "Saved by demand",
    "voids": "Voids saved",
    "trips": "Trips saved",
}
MOST_COLUMNS = 200


class PlantSheets:
    """One plant's rows. Machines, parts and steps are given for as many layouts as `entries` part entries allow."""

    def __init__(self, outcome: Outcome, entries: int) -> None:
        self._outcome, self._plant, self._recommendation = outcome, outcome.plant, recommend(outcome)
        found, current = choices(outcome), today(self._plant)
        self._today = LayoutSection(self._plant, current) if current else None
        self._layouts = {choice.name: LayoutSection(self._plant, choice.design, choice) for choice in found}
        most = min(MOST_COLUMNS, max(1, entries // len(self._plant.parts)))
        kept = {c.name for c in shortlist(found, self._recommendation.choice, most)} if self._recommendation else set()
        self._detailed = {name: layout for name, layout in self._layouts.items() if name in kept}

    def summary(self) -> Iterator[Row]:
        """Today's layout, and each distinct layout."""
        if self._today:
            yield self._row({"Layout": "Today", **self._figures(self._today)})
        for name, layout in self._layouts.items():
            assert layout.choice and self._recommendation
            alternative, picked = layout.choice.alternatives[0], name == self._recommendation.choice.name
            notes = [self._recommendation.reason, proof_text(self._plant, alternative)] if picked else []
            if name not in self._detailed:
                notes.append("Its cells are in alternatives.parquet only.")
            yield self._row(
                {"Layout": name, "Recommended": "yes" if picked else None}
                | self._figures(layout)
                | {"Status": alternative.result.status, "Gap": alternative.result.gap, "Scenario": alternative.label}
                | {"Note": " ".join(notes) or None}
            )
        if not self._layouts:
            yield self._row({"Note": "No scenario has a layout. The Scenarios sheet says why."})

    def scenarios(self) -> Iterator[Row]:
        """Every scenario, whatever became of it."""
        names = layout_names(self._outcome)
        for alternative in self._outcome.alternatives:
            result, name = alternative.result, names.get(alternative.label)
            row: Row = {"Scenario": alternative.label, "Status": result.status}
            if name is not None:
                row |= {"Layout": name, **self._figures(self._layouts[name])}
                row |= {"λ1": result.lambda1, "λ2": result.lambda2, "Gap": result.gap}
                row["Bound"] = bound_figure(self._plant, alternative)
                row["Bound is on"] = "exceptional elements" if alternative.scenario.method == "strict" else "voids"
            row["Ideals proven"] = None if result.ideals is None else "yes" if result.ideals.proven else "no"
            yield self._row(row | {"Note": result.reason})

    def machines(self) -> Iterator[Row]:
        """Each machine's cells, today and in each layout."""
        columns = {"Today": self._today} | {f"Layout {name}": layout for name, layout in self._detailed.items()}
        for machine in sorted(self._plant.machines, key=natural_order):
            row: Row = {"Machine": machine, "Setup cost": self._plant.setup_costs.get(machine)}
            for heading, layout in columns.items():
                if layout:
                    holders = [layout.names[cell.number] for cell in layout.cells if machine in cell.machines]
                    row[heading] = "(shared)" if machine in self._plant.shared_machines else ", ".join(holders) or None
            yield self._row(row)

    def parts(self) -> Iterator[Row]:
        """Each part's family, today and in each layout."""
        columns = {"Today": {part: " or ".join(cells) for part, cells in todays_families(self._plant).items()}}
        for name, layout in self._detailed.items():
            columns[f"Layout {name}"] = {p: layout.names[cell.number] for cell in layout.cells for p in cell.parts}
        for part in sorted(self._plant.parts, key=natural_order):
            row: Row = {"Part": part, "Demand": self._plant.demand.get(part)}
            yield self._row(row | {heading: homes.get(part) for heading, homes in columns.items()})

    def steps(self) -> Iterator[Row]:
        """The steps from today's layout to each layout."""
        for name, layout in self._detailed.items():
            for step in layout.steps:
                row: Row = {"Layout": name, "Action": step.action, "Machine or part": step.name}
                yield self._row(row | {"From": step.origin, "To": step.target, "Cost": step.cost, "Step": str(step)})
        if not self._today:
            yield self._row({"Step": "Steps start from today's layout. Name it as current_layout in plant.toml."})

    def _row(self, values: Row) -> Row:
        return {"Plant": self._plant.name, **values}

    def _figures(self, layout: LayoutSection) -> Row:
        row: Row = {"Cells": len(layout.cells), **{TITLES[key]: value for key, value in layout.figures.items()}}
        if self._today and layout.choice:
            before = self._today.figures
            row |= {title: round(before[key] - layout.figures[key], 6) for key, title in GAINS.items() if key in before}
        return row
