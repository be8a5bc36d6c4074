"""The first sheet: the verdict, on one printed page. Several plants get a few lines each."""

import textwrap
from collections.abc import Sequence
from typing import Any

from xlsxwriter import Workbook

from cellform.phrases import cell_site, cell_title, counted, some_of
from cellform.planning.advice.glance import glance
from cellform.report.workbook.grids import HEAD
from cellform.report.workbook.tables import PlantSheets, Row

_WIDTHS = (34, 12, 14, 11, 15, 15)  # in letters
_LINE_HEIGHT, _TALLEST = 15, 400  # in points
_MOST_LINES, _MOST_PLANTS = 12, 12
_AMBER = {"font_color": "#8A5A00", "bg_color": "#FFF6E0"}
_TONES = {
    "build": {"font_color": "#17663F", "bg_color": "#EEF7F1"},
    "keep today": {"font_color": "#1C4F82", "bg_color": "#EEF3F9"},
    "no good cells": _AMBER,
}
_WARNING = {"font_color": "#C2321B", "bold": True}


def write_verdict(book: Workbook, plants: Sequence[PlantSheets], failed: Sequence[Row], run_id: str) -> None:
    """`failed` has the Summary's rows of the plants without an outcome."""
    page = _Page(book)
    for row in failed[:_MOST_PLANTS]:
        page.text(f"{row['Plant']}: {textwrap.shorten(str(row['Note']), 400)}", _WARNING if row["Status"] else {})
    for plant in plants[:_MOST_PLANTS]:
        _write_plant(page, plant, in_full=len(plants) + len(failed) == 1)
    if max(len(plants), len(failed)) > _MOST_PLANTS:
        page.text(f"The Summary sheet has all {len(plants) + len(failed):,} plants.")
    page.sheet.ignore_errors({"number_stored_as_text": f"A1:F{page.line + 1}"})
    page.sheet.hide_gridlines(2)
    page.sheet.print_area(0, 0, max(page.line - 1, 0), len(_WIDTHS) - 1)
    page.sheet.fit_to_pages(1, 1)
    page.sheet.set_footer(f"&LRun {run_id}")


def _write_plant(page: "_Page", plant: PlantSheets, *, in_full: bool) -> None:
    status, advice = plant.status, plant.advice
    page.text(f"{status.plant} · {status.date}", {"bold": True, "font_size": 12})
    if status.warning:
        page.text(status.warning, _WARNING)
    if advice is None or plant.best is None:
        page.text("No scenario has a layout. The Scenarios sheet says why.")
        return
    tone = _AMBER if advice.is_slow else _TONES[advice.verdict]
    page.text(advice.headline, {"bold": True, "font_size": 16 if in_full else 12} | tone)
    for topic, text in glance(advice):
        page.text(f"{topic}: {text}")
    if not in_full:
        page.line += 1
        return
    for step in advice.next_steps:
        page.text(f"Next: {step}")
    figures = ([row.title, row.today or "", row.proposal] for row in advice.comparison)
    before = "Today" if advice.today else "Pooled" * any(row.today for row in advice.comparison)
    page.table([["Figure", before, plant.best.title], *figures])
    if advice.verdict == "build":
        page.table(plant.best.stage_table if len(advice.proposal.stages) > 1 else [])
        page.line += 1
        for sheet in advice.proposal.cells[:_MOST_LINES]:
            site = cell_site(sheet.name, sheet.site)
            machines = some_of([f"{it.count} × " * (it.count > 1) + it.machine for it in sheet.stations], 12)
            page.text(f"{cell_title(sheet.name)} ({counted(len(sheet.parts), 'part')}{site}): {machines}")
    page.line += 1
    page.text(
        "The other sheets have all the reasons, layouts and steps. report.html says what was assumed.", {"italic": True}
    )


class _Page:
    def __init__(self, book: Workbook) -> None:
        self._book, self.sheet, self.line = book, book.add_worksheet("Verdict"), 0
        for column, width in enumerate(_WIDTHS):
            self.sheet.set_column(column, column, width)

    def text(self, text: str, style: dict[str, Any] | None = None) -> None:
        """Across the page. A spreadsheet does not fit the height of merged cells, so it is estimated here."""
        look = self._book.add_format({"text_wrap": True, "valign": "top"} | (style or {}))
        scale = (style or {}).get("font_size", 11) / 11
        self.sheet.merge_range(self.line, 0, self.line, len(_WIDTHS) - 1, "", look)
        self.sheet.write_string(self.line, 0, text, look)
        lines = len(textwrap.wrap(text, int(sum(_WIDTHS) / scale)))
        self.sheet.set_row(self.line, min(lines * _LINE_HEIGHT * scale + 3, _TALLEST))
        self.line += 1

    def table(self, lines: Sequence[Sequence[str]]) -> None:
        """Headings first. A long one keeps its first lines and its last."""
        self.line += bool(lines)
        shown = [*lines[:_MOST_LINES], ["…"], lines[-1]] if len(lines) > _MOST_LINES + 2 else lines
        for position, texts in enumerate(shown):
            for column, text in enumerate(texts):
                style = {"bottom": 1, "bottom_color": "#D9DEE5", "num_format": "@"} if position else HEAD
                look = self._book.add_format(style | {"align": "right" if column else "left"})
                self.sheet.write_string(self.line, column, text, look)
            self.line += 1
