"""Results as text, for a terminal of 80 columns or more."""

from cellform.results.terminal.advice import print_layout, print_status
from cellform.results.terminal.runs import print_runs, print_sources
from cellform.results.terminal.tables import print_alternatives, print_fronts
from cellform.results.terminal.text import printable, say

__all__ = [
    "print_alternatives",
    "print_fronts",
    "print_layout",
    "print_runs",
    "print_sources",
    "print_status",
    "printable",
    "say",
]
