"""Dividing a plant's time limit among stages and jobs."""

import math
from collections import defaultdict

from cellform.engine import clock
from cellform.engine.jobs import Job

JOB_OVERHEAD = 0.08
"""Seconds to allow for an orchestrator to start and record one job."""

_GAP_JOB_LENGTH = 15  # in overheads
_RESERVE = 0.01
_MOVING = 0.75


def urgency(gap: float) -> float:
    """It grows with the gap, but no row is starved, and a hopeless one takes not all."""
    return 0.005 + min(gap, 0.15)


class Schedule:
    """The time limit starts to run at the first stage. Time that a stage leaves goes to the later ones.

    `settling` is about how many seconds the results will take to put together. They are kept back from the jobs.
    """

    def __init__(self, time_limit: float, workers: int, seed: int, overhead: float, settling: float) -> None:
        self.time_limit, self.workers, self.seed, self.overhead = time_limit, workers, seed, overhead
        self._usable = max(time_limit * (1 - _RESERVE) - settling, time_limit / 2)
        self._start: float | None = None

    def elapsed(self) -> float:
        return 0.0 if self._start is None else clock.now() - self._start

    def left(self) -> float:
        """The time that jobs may still use."""
        return 0.0 if clock.STOP.is_set() else max(self._usable - self.elapsed(), 0.0)

    def start(self) -> None:
        self._start = self._start or clock.now()

    def allot(self, jobs: list[Job], share: float) -> list[Job]:
        """Give the open jobs equal parts of this share of the time left, and spare workers as threads.

        Jobs that must take turns and differ in urgency get time by that instead.
        Where starting so many jobs would itself use up the share, those of one set of limits are joined, and the rest
        wait for a later stage. Gap jobs are joined much sooner, as nobody looks for one of them by name.
        """
        self.start()
        seconds = self.left() * share
        kind = jobs[0].kind if jobs else None
        each = self.overhead * (_GAP_JOB_LENGTH / self.workers if kind in ("gap", "saving") else 1)
        affordable = max(int(seconds / each), max(4, self.workers) * (seconds > 0), kind == "search")
        if len(jobs) > affordable:
            jobs = _joined([job for job in jobs if job.is_open], affordable)
        busy = [job for job in jobs if job.is_open]
        waves, urgency = math.ceil(len(busy) / self.workers), sum(job.urgency for job in busy)
        for position, job in enumerate(busy):
            beside = min(self.workers, len(busy) - position // self.workers * self.workers)
            part, job.threads = 1 / waves, self.workers // beside
            if waves > 1 and urgency != len(busy):
                part, job.threads = min(self.workers * job.urgency / urgency, 1), 1
            job.seconds, job.deadline, job.seed = max(seconds * part, 1e-3), clock.Deadline(self.left()), self.seed
        return jobs


class Patience:
    """Whether work on some goals still moves them."""

    def __init__(self) -> None:
        self._before: dict[object, tuple[object, float]] = {}

    def lasts(self, jobs: list[Job]) -> bool:
        """Since the last call, a goal must be new, or have a better design, or have lost a quarter of its gap."""
        now: dict[object, tuple[object, float]] = {
            (job.limits, goal): ((best := job.evidence.best(goal)) and goal.value(best), job.evidence.gap(goal))
            for job in jobs
            for goal in job.goals
        }
        before, self._before = self._before, now
        return any(
            key not in before or value != before[key][0] or gap < _MOVING * before[key][1]
            for key, (value, gap) in now.items()
        )


def _joined(jobs: list[Job], most: int) -> list[Job]:
    teams = defaultdict(list)
    for job in jobs:
        teams[job.team].append(job)
    each = max(most // max(len(teams), 1), 1)
    joined = []
    for group in list(teams.values())[:most]:
        for first in range(min(each, len(group))):
            head, *rest = group[first::each]
            for goal, cutoff in (pair for job in rest for pair in job.goals.items()):
                head.goals[goal] = max(cutoff, head.goals.get(goal, cutoff))
            head.urgency += sum(job.urgency for job in rest)
            head.rows = [row for job in (head, *rest) for row in job.rows]
            head.name += f" and {len(rest)} more" * bool(rest)
            joined.append(head)
    return joined
