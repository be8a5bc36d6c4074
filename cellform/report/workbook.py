"""alternatives.xlsx. Text is always written as text, so no name can become a formula, a number or a link."""

import io
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from xlsxwriter import Workbook

from cellform.names import natural_order
from cellform.outcome import Outcome
from cellform.planning import TITLES
from cellform.report.sheets import GAINS, PlantSheets, Row

PART_ENTRIES = 200_000
EXCEL_ROWS = 1_048_576
WIDEST = 70

_FIGURES = ["Cells", *TITLES.values(), *GAINS.values()]
_PROOF = ["Bound", "Bound is on", "Gap", "λ1", "λ2", "Ideals proven"]
_HEADINGS = {
    "Summary": ["Plant", "Layout", "Recommended", *_FIGURES, "Status", "Gap", "Scenario", "Note"],
    "Scenarios": ["Plant", "Scenario", "Status", "Layout", *_FIGURES, *_PROOF, "Note"],
    "Machines": ["Plant", "Machine", "Setup cost", "Today"],
    "Parts": ["Plant", "Part", "Demand", "Today"],
    "Steps": ["Plant", "Layout", "Action", "Machine or part", "From", "To", "Cost", "Step"],
}
_NUMBER_FORMATS = {TITLES["efficacy"]: "0.0%", "Gap": "0.0%", "λ1": "0.000", "λ2": "0.000"}


def write_workbook(
    path: str | Path, outcomes: Iterable[Outcome], *, run_id: str, failures: Mapping[str, str] | None = None
) -> None:
    """Write the workbook of a run. `failures` says why a plant has no outcome, by plant name."""
    ordered = sorted(outcomes, key=lambda outcome: natural_order(outcome.plant.name))
    plants = [PlantSheets(outcome, PART_ENTRIES // len(ordered)) for outcome in ordered]
    failed: list[Row] = [{"Plant": name, "Status": "failed", "Note": why} for name, why in (failures or {}).items()]
    sheets = {
        "Summary": [*failed, *(row for plant in plants for row in plant.summary())],
        "Scenarios": [row for plant in plants for row in plant.scenarios()],
        "Machines": [row for plant in plants for row in plant.machines()],
        "Parts": [row for plant in plants for row in plant.parts()],
        "Steps": [row for plant in plants for row in plant.steps()],
    }
    file = io.BytesIO()
    with Workbook(file, {"in_memory": True}) as book:
        book.set_properties({"title": "Cell formation alternatives", "subject": f"Run {run_id}"})
        for name, rows in sheets.items():
            for page, start in enumerate(range(0, len(rows) or 1, EXCEL_ROWS - 1), start=1):
                title = name if page == 1 else f"{name} {page}"
                _write_sheet(book, title, _HEADINGS[name], rows[start : start + EXCEL_ROWS - 1], run_id)
    Path(path).write_bytes(file.getvalue())


def _write_sheet(book: Workbook, name: str, order: Sequence[str], rows: Sequence[Row], run_id: str) -> None:
    """Columns come in `order`, then the layouts' own. A column with nothing in it is left out."""
    used = {heading for row in rows for heading, value in row.items() if value is not None} | {"Plant"}
    headings = [heading for heading in order if heading in used]
    headings += sorted(used - set(order), key=lambda heading: (len(heading), heading))
    sheet = book.add_worksheet(name)
    head = book.add_format({"bold": True, "font_color": "white", "bg_color": "#1C4F82", "text_wrap": True})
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
        plain, picked = book.add_format(style), book.add_format(style | {"bg_color": "#DDF0E4"})
        longest = max((len(value) for value in values if isinstance(value, str)), default=8)
        sheet.set_column(column, column, min(WIDEST, max(longest, *map(len, heading.split())) + 4))
        sheet.write_string(0, column, heading, head)
        for line, (row, value) in enumerate(zip(rows, values, strict=True), start=1):
            look = picked if row.get("Recommended") else plain
            if isinstance(value, str):
                sheet.write_string(line, column, value, look)
            elif value is not None:
                sheet.write_number(line, column, value, look)
    sheet.set_row(0, 46 if any(heading in headings for heading in GAINS.values()) else 32)
    sheet.freeze_panes(1, 2)
    sheet.autofilter(0, 0, len(rows), len(headings) - 1)
    sheet.ignore_errors({"number_stored_as_text": f"A1:XFD{EXCEL_ROWS}"})
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.repeat_rows(0)
    sheet.set_footer(f"&LRun {run_id}&R&A, page &P")
