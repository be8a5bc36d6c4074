"""The ways to answer an Instance, each timed from the plant in memory to its design, in a process of its own."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from benchmarks.harness import in_own_process
from benchmarks.instances import Instance, generated
from cellform import Result
from cellform.goals import Method

Solver = Callable[[Instance, float, int], Result]

START_UP_SECONDS = 120


@dataclass(frozen=True)
class Attempt:
    """One solver's answer, its wall time and its process's peak memory."""

    result: Result
    seconds: float
    megabytes: float | None


def _cellform(method: Method = "aspiration") -> Solver:
    import cellform
    from cellform.engine import warm_up

    warm_up()
    return lambda instance, seconds, seed: cellform.solve(
        instance.plant,
        instance.limits,
        method=method,
        max_exceptional=instance.max_exceptional,
        time_limit=seconds,
        seed=seed,
    )


def _printed() -> Solver:
    from cellform.engine.clock import Clock
    from cellform.paper_model import printed_model, solve_printed

    def solve(instance: Instance, seconds: float, seed: int) -> Result:
        clock = Clock(seconds)
        model = printed_model(instance.plant, instance.limits, max_exceptional=instance.max_exceptional)
        return solve_printed(model, instance.plant, ["voids"], clock, seed=seed)

    solve(generated(machines=2, parts=2, cells=1), 1, 0)  # Pyomo imports much of itself on first use
    return solve


def _compact() -> Solver:
    from benchmarks.compact import solve_compact

    return solve_compact


def _compact_saving() -> Solver:
    from benchmarks.compact_saving import solve_compact_saving

    return solve_compact_saving


SAVING, COMPACT_SAVING = "cellform, saving", "compact model of the saving, CP-SAT"
CELLFORM, PRINTED, COMPACT = "cellform", "printed model, HiGHS", "compact model, CP-SAT"
_LOADERS: dict[str, Callable[[], Solver]] = {
    CELLFORM: _cellform,
    PRINTED: _printed,
    COMPACT: _compact,
    SAVING: partial(_cellform, "saving"),
    COMPACT_SAVING: _compact_saving,
}


def attempt(solver: str, instance: Instance, seconds: float, seed: int) -> Attempt:
    """A solver that overruns its limit by more than two minutes is ended, and has found nothing."""
    timeout = seconds + START_UP_SECONDS
    try:
        (result, taken), megabytes = in_own_process(partial(_timed, solver), instance, seconds, seed, timeout=timeout)
    except TimeoutError:
        return Attempt(Result(status="unknown"), timeout, None)
    if result.design is not None and result.design.exceptional_elements > instance.max_exceptional:
        raise AssertionError(f"{solver} broke the limit on exceptional elements")
    return Attempt(result, taken, megabytes)


def _timed(solver: str, instance: Instance, seconds: float, seed: int) -> tuple[Result, float]:
    solve = _LOADERS[solver]()
    started = time.perf_counter()
    return solve(instance, seconds, seed), time.perf_counter() - started
