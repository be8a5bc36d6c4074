"""What the command's exit code says."""

FINISHED = 0  # an infeasible scenario is an answer
FAILED = 1  # a plant or a scenario failed, or the results could not be written
BAD_INPUT = 2  # bad input or usage, and nothing was solved
INTERRUPTED = 130  # Ctrl-C, a signal, or Cancel in the UI
