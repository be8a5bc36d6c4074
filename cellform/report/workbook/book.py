"""The workbook's sheets in their order, and how a table is written."""

import io
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from xlsxwriter import Workbook

from cellform.names import natural_order
from cellform.outcome import Outcome
from cellform.planning import Advice
from cellform.report.workbook.grids import HEAD, write_from_to, write_matrices
from cellform.report.workbook.tables import NUMBERS, PlantSheets, Row
from cellform.report.workbook.verdict import write_verdict
from cellform.results.status import PlantStatus
from cellform.results.tables import advice_on

if TYPE_CHECKING:
    import pyarrow as pa

PART_ENTRIES = 200_000
MATRIX_ENTRIES = 300_000
EXCEL_ROWS = 1_048_576
WIDEST = 70

_GAINS = [figure.gain for figure in NUMBERS if figure.gain]
_FIGURES = ["Cells", *(figure.title for figure in NUMBERS), *_GAINS]
_PROOF = ["Bound", "Bound is on", "Gap", "λ1", "λ2", "Ideals proven"]
_STANDING = ["Status", "Gap", "Scenario", "Result of", "Note"]
_STATION = ["Order", "Machine", "Number", "To buy", "Parts using it", "Hours", "Visiting hours", "Utilisation"]
_FAMILY = ["Parts in cell", "Demand in cell", "Share of work"]
_IN_A_CASE = ["Trips", "Trips today", "Lead time in hours", "Lead time today", "Busiest station", "Utilisation"]
_HEADINGS = {
    "Summary": ["Plant", "Layout", "Recommended", "Verdict", "Viable", *_FIGURES, *_STANDING],
    "Cells": ["Plant", "Layout", "Cell", *_STATION, "Overloaded", *_FAMILY, "Names"],
    "Floor plan": ["Plant", "Machine", "Cell", "x", "y", "Turned", "Along x", "Along y", "Change", "Stands at"],
    "Outlook": ["Plant", "Case", "Work", "Hours inside", *_IN_A_CASE, "Overloaded", "Overloaded today"],
    "Steps": ["Plant", "Layout", "Stage", "Action", "Machine or part", "From", "To", "Cost", "Step"],
    "Machines": ["Plant", "Machine", "Owned", "Hours", "Setup cost", "Move cost", "Today"],
    "Parts": ["Plant", "Part", "Description", "Demand", "Lot size", "Today"],
    "Scenarios": ["Plant", "Scenario", "Status", "Layout", *_FIGURES, *_PROOF, "Note"],
}
_SHARES = [*(figure.title for figure in NUMBERS if "share" in figure.kind), "Gap", "Utilisation", "Share of work"]
_NUMBER_FORMATS = dict.fromkeys([*_SHARES, "Work"], "0.0%") | {
    "λ1": "0.000",
    "λ2": "0.000",
    "Payback in periods": "0.0",
}
_NUMBER_FORMATS |= dict.fromkeys(("Hours", "Visiting hours", "Lots in progress", *_IN_A_CASE[:4]), "#,##0.0")


def write_workbook(
    path: str | Path,
    outcomes: Iterable[Outcome],
    *,
    run_id: str,
    failures: Mapping[str, str] | None = None,
    previous: "Mapping[str, pa.Table] | None" = None,
    statuses: Mapping[str, PlantStatus] | None = None,
    advice: Mapping[str, Advice | None] | None = None,
) -> None:
    """Write the workbook of a run. The mappings are by plant name, as for `write_report`."""
    named = {outcome.plant.name: outcome for outcome in outcomes}
    known = {name: PlantStatus(name, run_id) for name in named} | dict(statuses or {})
    advised = {
        name: (advice or {}).get(name) or advice_on(it, (previous or {}).get(name)) for name, it in named.items()
    }
    plants = [
        PlantSheets(named[name], advised[name], known[name], PART_ENTRIES // len(named))
        for name in sorted(named, key=natural_order)
    ]
    failed: list[Row] = [{"Plant": name, "Status": "failed", "Note": why} for name, why in (failures or {}).items()]
    failed += [_elsewhere(status) for name, status in known.items() if name not in named and status.run_id]
    file = io.BytesIO()
    with Workbook(file, {"in_memory": True}) as book:
        book.set_properties({"title": "Cell formation alternatives", "subject": f"Run {run_id}"})
        write_verdict(book, plants, failed, run_id)
        for name, headings in _HEADINGS.items():
            if name == "Scenarios":
                write_from_to(book, [layout for plant in plants for layout in (plant.best, plant.today) if layout])
                write_matrices(book, [p.best for p in plants if p.best], MATRIX_ENTRIES // max(len(plants), 1))
            own = (row for plant in plants for row in getattr(plant, name.lower().replace(" ", "_"))())
            rows = [*failed * (name == "Summary"), *own]
            for page, start in enumerate(
                range(0, len(rows) or name not in ("Outlook", "Floor plan"), EXCEL_ROWS - 1), start=1
            ):
                title = name if page == 1 else f"{name} {page}"
                _write_sheet(book, title, headings, rows[start : start + EXCEL_ROWS - 1], run_id)
    Path(path).write_bytes(file.getvalue())


def _elsewhere(status: PlantStatus) -> Row:
    """A plant whose result is older than this workbook can show."""
    failure = f"{status.warning} {status.failure.reason} " if status.failure else ""
    note = f"{failure}Its layouts are in runs/{status.run_id}/alternatives.xlsx."
    return {"Plant": status.plant, "Status": "failed" if failure else None, "Result of": status.date, "Note": note}


def _write_sheet(book: Workbook, name: str, order: Sequence[str], rows: Sequence[Row], run_id: str) -> None:
    """Columns come in `order`, then the layouts' own. A column with nothing in it is left out."""
    used = {heading for row in rows for heading, value in row.items() if value is not None} | {"Plant"}
    headings = [heading for heading in order if heading in used]
    headings += sorted(used - set(order), key=lambda heading: (len(heading), heading))
    sheet = book.add_worksheet(name)
    head = book.add_format(HEAD | {"text_wrap": True})
    for column, heading in enumerate(headings):
        values = [row.get(heading) for row in rows]
        fractional = any(isinstance(value, float) and not value.is_integer() for value in values)
        number = _NUMBER_FORMATS.get(heading, "#,##0.00##" if fractional else "#,##0")
        # The text format keeps `=1+1` and `007` as they are even after a user edits the cell.
        kind = "@" if any(isinstance(value, str) for value in values) else number
        style = {
            "num_format": "General" if heading == "Note" else kind,
            "valign": "top",
            "text_wrap": heading == "Note",
        }
        plain, picked = book.add_format(style), book.add_format(style | {"bg_color": "#E1ECF7"})
        longest = max((len(value) for value in values if isinstance(value, str)), default=8)
        sheet.set_column(column, column, min(WIDEST, max(longest, *map(len, heading.split())) + 4))
        sheet.write_string(0, column, heading, head)
        for line, (row, value) in enumerate(zip(rows, values, strict=True), start=1):
            look = picked if row.get("Recommended") else plain
            if isinstance(value, str):
                sheet.write_string(line, column, value, look)
            elif value is not None:
                sheet.write_number(line, column, round(value, 12), look)
    sheet.set_row(0, 46 if any(heading in headings for heading in _GAINS) else 32)
    sheet.freeze_panes(1, 2)
    sheet.autofilter(0, 0, len(rows), len(headings) - 1)
    sheet.ignore_errors({"number_stored_as_text": f"A1:XFD{EXCEL_ROWS}"})
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.repeat_rows(0)
    sheet.set_footer(f"&LRun {run_id}&R&A, page &P")
