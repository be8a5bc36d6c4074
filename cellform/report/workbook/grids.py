"""The sheets that are grids: the from-to tables and the matrices, one plant below the other."""

from collections.abc import Sequence

import numpy as np
from xlsxwriter import Workbook

from cellform.report.layouts import Layout

EXCEL_COLUMNS = 16_384
HEAD = {"bold": True, "font_color": "white", "bg_color": "#1C4F82", "num_format": "@"}


def write_from_to(book: Workbook, layouts: Sequence[Layout]) -> None:
    """A table for each layout whose plant has routes. Without any, there is no sheet."""
    tables = [(layout, flows) for layout in layouts if (flows := layout.flows)]
    if not tables:
        return
    sheet, line = book.add_worksheet("From-to"), 0
    title, head = book.add_format({"bold": True}), book.add_format(HEAD | {"text_wrap": True, "valign": "top"})
    number = book.add_format({"num_format": "#,##0"})
    sheet.set_column(0, 0, 30)
    sheet.set_column(1, max(len(flows.places) for _, flows in tables), 14)
    for layout, flows in tables:
        sheet.write_string(line, 0, f"{layout.assessment.plant.name}: {layout.phrase}, in {flows.unit}", title)
        sheet.write_string(line + 1, 0, "From ↓ to →", head)
        position = {place: n for n, place in enumerate(flows.places, start=1)}
        for place, n in position.items():
            name = place.name + " (shared)" * (place.kind == "shared")
            sheet.write_string(line + 1, n, name, head)
            sheet.write_string(line + 1 + n, 0, name, head)
        for (origin, target), volume in flows.volumes.items():
            sheet.write_number(line + 1 + position[origin], position[target], volume, number)
        line += len(position) + 3
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)


def write_matrices(book: Workbook, layouts: Sequence[Layout], entries: int) -> None:
    """Parts down and machines across, with each cell a shaded block. A matrix has at most `entries` marks."""
    if not layouts:
        return
    sheet, line = book.add_worksheet("Matrix"), 0
    title, text, head = (book.add_format(style) for style in ({"bold": True}, {"num_format": "@"}, HEAD))
    upright = book.add_format(HEAD | {"rotation": 90, "align": "center"})
    block = book.add_format({"align": "center", "bg_color": "#E1ECF7"})
    outside = book.add_format({"align": "center", "font_color": "#C2321B", "bold": True})
    sheet.set_column(0, 1, 24)
    sheet.set_column(2, min(max(layout.design.machines_selected for layout in layouts) + 1, EXCEL_COLUMNS - 1), 3.3)
    for layout in layouts:
        plant, matrix = layout.assessment.plant, layout.matrix
        heading = f"{plant.name}: {layout.phrase}."
        if (
            matrix is None
            or len(matrix.machines) + 2 > EXCEL_COLUMNS
            or len(plant.pairs) + layout.design.voids > entries
        ):
            sheet.write_string(line, 0, f"{heading} Its matrix is too large for this sheet.", title)
            line += 2
            continue
        sheet.write_string(line, 0, f"{heading} 1: made in its own cell. x: exceptional element.", title)
        sheet.write_string(line + 1, 0, "Cell", head)
        sheet.write_string(line + 1, 1, "Part", head)
        sheet.set_row(line + 1, 120)
        for column, machine in enumerate(matrix.machines, start=2):
            sheet.write_string(line + 1, column, machine, upright)
        homes = [area.name for area in (*matrix.blocks, matrix.remainder) for _ in range(area.columns)]
        for row, (home, part) in enumerate(zip(homes, matrix.parts, strict=True), start=line + 2):
            sheet.write_string(row, 0, home, text)
            sheet.write_string(row, 1, part, text)
        for mask, mark, look in (
            (matrix.inside, 1, block),
            (matrix.voids, None, block),
            (matrix.exceptional, "x", outside),
        ):
            for machine_row, part_column in np.argwhere(mask).tolist():
                sheet.write(line + 2 + part_column, 2 + machine_row, mark, look)
        line += len(matrix.parts) + 3
    sheet.freeze_panes(2 * (len(layouts) == 1), 2)
    sheet.ignore_errors({"number_stored_as_text": f"A1:B{line}"})
    sheet.fit_to_pages(1, 0)
