"""The optimiser: annealing finds designs, and trees, column generation and HiGHS prove them."""

from cellform.engine.compilation import start_compiling, warm_up

__all__ = ["ENGINE_VERSION", "start_compiling", "warm_up"]

ENGINE_VERSION = "4"
"""Changes whenever stored evidence must not be reused."""
