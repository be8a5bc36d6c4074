"""What a planner looks at: report.html, alternatives.xlsx and pictures."""

from cellform.report.changes import Changes, changes_since
from cellform.report.drawing.pictures import front_picture, matrix_picture
from cellform.report.page import write_report
from cellform.report.workbook.book import write_workbook

__all__ = ["Changes", "changes_since", "front_picture", "matrix_picture", "write_report", "write_workbook"]
