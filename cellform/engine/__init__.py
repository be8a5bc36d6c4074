"""The optimiser: annealing finds designs, and trees, column generation and HiGHS prove them."""

ENGINE_VERSION = "1"
"""Changes whenever stored evidence must not be reused."""


def warm_up() -> None:
    """Compile the kernels, or load them from Numba's cache, so that no time limit pays for it."""
    from cellform.engine.rehearsal import rehearse

    rehearse()
