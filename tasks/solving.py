"""The solving tasks. Each runs one of a study's jobs, wherever the pool puts it."""

import time
from typing import get_args

from prefect import task
from prefect.cache_policies import NO_CACHE

from cellform import Outcome
from cellform.engine import clock
from cellform.engine.evidence import Evidence
from cellform.engine.jobs import Job, Kind
from cellform.floor.plan import FloorPlan
from cellform.solving.placement import PlanJob
from cellform.solving.study import Study


class Solved:
    """What a job found, and the time it took. A plain object, so that Prefect does not walk through it."""

    def __init__(self, evidence: Evidence, seconds: float, cpu_seconds: float) -> None:
        self.evidence, self.seconds, self.cpu_seconds = evidence, seconds, cpu_seconds
        self.was_stopped = clock.STOP.is_set()  # as when another run on the same worker is cancelled


@task(task_run_name="{plant} · {job.name}", cache_policy=NO_CACHE, persist_result=False)
def solve(plant: str, job: Job) -> Solved:
    """Run one job within its share of the plant's time limit."""
    started, cpu_started = time.monotonic(), time.thread_time()
    evidence = job.run()
    return Solved(evidence, time.monotonic() - started, time.thread_time() - cpu_started)


BY_KIND = {kind: solve.with_options(name=kind) for kind in get_args(Kind)}


@task(name="floor plan", task_run_name="{plant} · {job.name}", cache_policy=NO_CACHE, persist_result=False)
def plan_floor(plant: str, job: PlanJob) -> tuple[FloorPlan, bool]:
    """Give each machine of one layout its place. Also says whether the search was stopped early."""
    return job.run(), clock.STOP.is_set()


@task(name="settle", task_run_name="{plant} · settle", cache_policy=NO_CACHE, persist_result=False)
def settle(plant: str, study: Study) -> Outcome:
    """Answer every scenario from all that was found, so that no row contradicts another."""
    return study.settle()
