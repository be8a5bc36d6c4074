"""The model as Nunkaew and Phruksaphanrat (2013) print it, in Pyomo, with the optional limits and rules added.

It is the reference in tests, the baseline in benchmarks and what `cellform export` writes. Machines, parts and cells
are indexed from 1, by their position in `Plant.cell_machines` and `Plant.parts`. Numbers in comments are the paper's
equations.
"""

from cellform.paper_model.model import printed_model
from cellform.paper_model.solver import ORDER, aim_at, solve_printed

__all__ = ["ORDER", "aim_at", "printed_model", "solve_printed"]
