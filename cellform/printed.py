"""The released import path of `cellform.paper_model`."""

from cellform.paper_model import ORDER, aim_at, printed_model, solve_printed

__all__ = ["ORDER", "aim_at", "printed_model", "solve_printed"]
