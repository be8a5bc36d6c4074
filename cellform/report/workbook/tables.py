"""The sheets that are plain tables. A row maps headings to values, and None leaves a cell empty."""

from collections.abc import Iterator

from cellform.figures import FIGURES
from cellform.names import natural_order
from cellform.outcome import Outcome
from cellform.phrases import listed
from cellform.planning import Advice, layout_names, todays_families
from cellform.report.layouts import Layout, layouts_of
from cellform.report.proof import bound_figure, bound_subject, proof_text
from cellform.report.sections import shared_stations
from cellform.results.status import PlantStatus

Row = dict[str, str | float | bool | None]

NUMBERS = [figure for figure in FIGURES.values() if figure.kind != "flag"]
MOST_COLUMNS = 200
SHARED = "(shared)"


class PlantSheets:
    """One plant's rows. Cells, machines, parts and steps are given for as many layouts as `entries` parts allow."""

    def __init__(self, outcome: Outcome, advice: Advice | None, status: PlantStatus, entries: int) -> None:
        self._outcome, self._plant, self.status = outcome, outcome.plant, status
        self.advice = advice
        self._layouts = {c.name: Layout(advice.assessments[c.name], c) for c in advice.choices} if advice else {}
        self._detailed = layouts_of(advice, min(MOST_COLUMNS, max(1, entries // len(self._plant.parts))))
        self._figures: dict[str, Row] = {}
        self.today = Layout(advice.today) if advice and advice.today else None
        self.best = self._detailed[0] if advice else None

    def summary(self) -> Iterator[Row]:
        """Today's layout, and each distinct layout."""
        dated: Row = {"Result of": self.status.date}
        if self.status.failure:
            yield self._row({"Status": "failed", "Note": f"{self.status.warning} {self.status.failure.reason}"})
        if self.today:
            yield self._row({"Layout": "Today", **self._figures_of(self.today), **dated})
        detailed, advice = {layout.letter for layout in self._detailed}, self.advice
        for letter, layout in self._layouts.items():
            assert layout.choice and advice
            alternative, row, notes = layout.choice.alternatives[0], dict(dated), list(layout.assessment.flaws[:1])
            if letter == advice.choice.name:
                row |= {"Recommended": "yes", "Verdict": advice.verdict}
                notes = [advice.headline, *advice.reasons, *advice.next_steps, proof_text(self._plant, alternative)]
            notes += ["Its cells are in alternatives.parquet only."] * (letter not in detailed)
            row |= {"Layout": letter, "Viable": "yes" if layout.assessment.viable else "no", **self._figures_of(layout)}
            row |= {"Status": alternative.result.status, "Gap": alternative.result.gap, "Scenario": alternative.label}
            yield self._row(row | {"Note": " ".join(notes) or None})
        if not advice:
            yield self._row(dated | {"Note": "No scenario has a layout. The Scenarios sheet says why."})

    def cells(self) -> Iterator[Row]:
        """Each cell's machines in flow order, with their hours: the recommended layout's first."""
        for layout in filter(None, [self.best, self.today, *self._detailed[1:]]):
            for sheet in layout.assessment.cells:
                cell: Row = {"Layout": layout.letter, "Cell": sheet.name, "Parts in cell": len(sheet.parts)}
                cell |= {"Demand in cell": sheet.volume, "Share of work": sheet.work_share}
                yield from [self._row(cell)] * (not sheet.stations)
                for order, station in enumerate(sheet.stations, start=1):
                    row = cell | {"Order": order if sheet.number else None, "Machine": station.machine}
                    row |= {"Number": station.count, "To buy": station.bought or None, "Parts using it": station.parts}
                    row |= {"Hours": station.hours, "Visiting hours": station.visiting_hours}
                    row |= {"Utilisation": station.utilisation, "Overloaded": "yes" if station.overloaded else None}
                    row["Names"] = ", ".join(name for name in station.names if name != station.machine) or None
                    yield self._row(row)
            for shared in shared_stations(self._plant) if layout is self.best else ():
                row = {"Layout": layout.letter, "Cell": SHARED, "Machine": shared.machine, "Number": shared.number}
                row |= {"Parts using it": shared.parts, "Hours": shared.hours, "Utilisation": shared.utilisation}
                yield self._row(row | {"Overloaded": "yes" if shared.overloaded else None})

    def floor_plan(self) -> Iterator[Row]:
        """The recommended layout's, in the form of a layout table, so that it can be edited and scored."""
        layout = self.best.assessment if self.best else None
        if layout and layout.positions:
            for one, at in zip(layout.project.floor.machines, layout.positions, strict=True):
                cell = layout.names[at.cell] if at.cell or one.area == 0 else one.origin or layout.names[0]
                row: Row = {"Machine": one.name or one.type, "Cell": cell, "x": at.x, "y": at.y}
                row |= {"Turned": "yes" if at.turned else "no", "Along x": at.width, "Along y": at.depth}
                row |= {"Change": "new" if at.new else "moves" if at.moved else "fixed" if at.fixed else "stays"}
                yield self._row(row | {"Stands at": str(one.stands) if at.moved and one.stands else None})

    def outlook(self) -> Iterator[Row]:
        """The recommended layout beside today's, under each demand."""
        for case in self.best.assessment.outlook if self.best else ():
            row: Row = {"Case": case.name, "Work": case.work, "Hours inside": case.hours_inside_share}
            row |= {"Trips": case.trips, "Trips today": case.today_trips, "Lead time in hours": case.lead_time}
            row |= {"Lead time today": case.today_lead_time, "Busiest station": case.loads[0].station}
            row |= {"Utilisation": case.loads[0].utilisation, "Overloaded": listed(list(map(str, case.overloads)))}
            yield self._row(row | {"Overloaded today": listed(list(map(str, case.today_overloads)))})

    def steps(self) -> Iterator[Row]:
        """The steps from today's layout to each layout."""
        for layout in self._detailed:
            staged = [(n, step) for n, stage in enumerate(layout.assessment.stages, start=1) for step in stage.steps]
            for stage, step in (
                *staged,
                *((None, step) for step in layout.assessment.steps if step.action == "reassign"),
            ):
                row: Row = {
                    "Layout": layout.letter,
                    "Stage": stage,
                    "Action": step.action,
                    "Machine or part": step.name,
                }
                yield self._row(row | {"From": step.origin, "To": step.target, "Cost": step.cost, "Step": str(step)})
        if not self._plant.current_layout:
            yield self._row({"Step": "Moves start from today's layout. Name it as current_layout in plant.toml."})

    def machines(self) -> Iterator[Row]:
        """Each machine type's cells, today and in each layout."""
        plant = self._plant
        for machine in sorted(plant.machines, key=natural_order):
            row: Row = {"Machine": machine, "Owned": plant.capacity.owned(machine)}
            row |= {"Hours": float(plant.capacity.load(machine)) if plant.loads else None}
            row |= {"Setup cost": plant.setup_costs.get(machine), "Move cost": plant.move_costs.get(machine)}
            for layout in filter(None, [self.today, *self._detailed]):
                names = layout.assessment.names
                holders = (names[area.number] for area in layout.design.areas if machine in area.machines)
                row[_heading(layout)] = ", ".join(sorted(holders, key=natural_order)) or SHARED
            yield self._row(row)

    def parts(self) -> Iterator[Row]:
        """Each part's family, today and in each layout."""
        plant = self._plant
        columns = {"Today": {part: " or ".join(cells) for part, cells in todays_families(plant).items()}}
        for layout in self._detailed:
            names = layout.assessment.names
            columns[_heading(layout)] = {p: names[area.number] for area in layout.design.areas for p in area.parts}
        for part in sorted(plant.parts, key=natural_order):
            row: Row = {"Part": part, "Description": plant.descriptions.get(part), "Demand": plant.demand.get(part)}
            row |= {"Lot size": plant.lot_sizes.get(part)}
            yield self._row(row | {heading: homes.get(part) for heading, homes in columns.items()})

    def scenarios(self) -> Iterator[Row]:
        """Every scenario, whatever became of it."""
        letters = layout_names(self._outcome)
        for alternative in self._outcome.alternatives:
            result, letter = alternative.result, letters.get(alternative.label)
            row: Row = {"Scenario": alternative.label, "Status": result.status}
            if letter is not None:
                row |= {"Layout": letter, **self._figures_of(self._layouts[letter])}
                row |= {"λ1": result.lambda1, "λ2": result.lambda2, "Gap": result.gap}
                row["Bound"] = bound_figure(self._plant, alternative)
                row["Bound is on"] = bound_subject(alternative)
            row["Ideals proven"] = None if result.ideals is None else "yes" if result.ideals.proven else "no"
            yield self._row(row | {"Note": result.reason})

    def _row(self, values: Row) -> Row:
        return {"Plant": self._plant.name, **values}

    def _figures_of(self, layout: Layout) -> Row:
        if layout.letter not in self._figures:
            own = {f.title: f.value(layout.assessment) for f in NUMBERS if layout.choice or not f.of_project}
            for figure in NUMBERS if layout.choice else ():
                if self.today and figure.gain and (was := figure.value(self.today.assessment)) is not None:
                    own[figure.gain] = round(was - own[figure.title], 6)
            self._figures[layout.letter] = {"Cells": len(layout.design.cells), **own}
        return self._figures[layout.letter]


def _heading(layout: Layout) -> str:
    return layout.title if layout.choice else "Today"
