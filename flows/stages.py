"""One plant's solving, stage by stage, as tasks on its share of the pool."""

import math
import queue
import time
from collections import deque
from collections.abc import Sequence
from contextlib import suppress

from cellform import Outcome
from cellform.engine import clock
from cellform.engine.jobs import Job
from cellform.floor.plan import FloorPlan
from cellform.solving.placement import PlanJob
from cellform.solving.plans import plan_jobs, solving_seconds, with_plans
from cellform.solving.study import Study
from flows.runtime.pool import Cancelled, Pending, PoolLost
from flows.runtime.run_context import RunContext
from tasks import solving
from tasks.artifacts import ProgressBar
from tasks.plant_cache import PlantCache
from tasks.records import Failure, Problem

TICK_SECONDS = 0.25
SALVAGE_SECONDS = 1.5
LOADING_SECONDS = 2
LOST_SECONDS, LOST_SHARE = 5, 0.1  # a job that comes back later than both has cost the plant some of its time
COMPILING = "compiling the solver, which only the first run needs"


def solve_in_stages(run: RunContext, problem: Problem, cache: PlantCache) -> tuple[Outcome, dict[str, float]]:
    """Search, the four ideals of each set of limits, the scenarios, the gaps that remain, settle, and floor plans.

    Returns the outcome and its timings. Raises Cancelled.
    """
    name = problem.plant.name
    known, bar = cache.evidence(), ProgressBar(name)

    def while_waiting() -> None:
        if run.is_cancelled(name):
            raise Cancelled
        run.watcher.progress(name, "waiting for a worker", 0)
        bar.show(0, "waiting for a worker")

    with run.pool.share(name, while_waiting) as workers:
        study = Study(
            problem.plant,
            problem.scenarios,
            time_limit=solving_seconds(problem.plant, problem.time_limit),
            seed=problem.seed,
            workers=workers,
            known=known,
            previous=cache.previous,
            overhead=run.pool.overhead,
            reserve=problem.reserve,
        )
        stages = _Stages(run, problem, study, cache, workers, bar)
        stages.run("searching", study.search_jobs())
        stages.run("finding the ideals", study.ideal_jobs())
        stages.run("solving the scenarios", study.scenario_jobs())
        while jobs := study.gap_jobs():
            is_money = all(job.kind == "saving" for job in jobs)
            stages.run("searching for the layout that saves most" if is_money else "closing gaps", jobs)
        outcome, began = solving.settle(name, study), clock.now()
        plans = stages.plan(plan_jobs(outcome, problem.time_limit, problem.seed, workers, run.pool.overhead))
        outcome = with_plans(outcome, plans, clock.now() - began)
    bar.show(1, "solved")
    return outcome, {"solving_seconds": outcome.seconds, **stages.timings, "workers": workers}


class _Stages:
    def __init__(
        self, run: RunContext, problem: Problem, study: Study, cache: PlantCache, workers: int, bar: ProgressBar
    ) -> None:
        self._run, self._study, self._cache, self._workers, self._bar = run, study, cache, workers, bar
        self._plant = problem.plant.name
        self._give_up_at = time.monotonic() + problem.time_limit + (run.pool.patience or math.inf)
        self._running: dict[Pending, tuple[Job, float]] = {}  # with when each was sent
        self._ended: queue.SimpleQueue[Pending] = queue.SimpleQueue()
        self._last_tick = clock.now(), time.monotonic()
        self.timings = {"job_seconds": 0.0, "job_cpu_seconds": 0.0}

    def run(self, stage: str, jobs: Sequence[Job]) -> None:
        """Run the jobs, `workers` at a time, and cache what each finds as soon as it ends."""
        waiting = deque(jobs)
        while waiting or self._running:
            self._stop_if_asked()
            while waiting and len(self._running) < self._workers:
                self._submit(waiting.popleft())
            doing = COMPILING if self._is_compiling() else stage
            self._run.watcher.progress(self._plant, doing, self._study.progress())
            self._bar.show(self._study.progress(), doing)
            self._record_next(TICK_SECONDS)
        self._stop_if_asked()

    def plan(self, jobs: Sequence[PlanJob]) -> list[FloorPlan]:
        """The floor plans, `workers` at a time. One that fails, fails the plant, as the verdict rests on them."""
        sent, ended, done = list[Pending](), queue.SimpleQueue[Pending](), 0
        while done < len(jobs):
            self._stop_if_asked()
            for job in jobs[len(sent) : done + self._workers]:
                sent.append(self._run.pool.runner.submit(solving.plan_floor, {"plant": self._plant, "job": job}))
                sent[-1].add_done_callback(ended.put)
            self._run.watcher.progress(self._plant, "planning the floor", self._study.progress())
            self._bar.show(min(self._study.progress(), 0.99), "planning the floor")
            with suppress(queue.Empty):
                ended.get(timeout=TICK_SECONDS)
                done += 1
        self._stop_if_asked()
        results = [future.result() for future in sent]
        if any(was_stopped for _, was_stopped in results):
            self._cache.note_lost_job()
        return [plan for plan, _ in results]

    def _is_compiling(self) -> bool:
        """The engine's clock stands still meanwhile. Loading a compiled kernel stops it only for a moment."""
        if (now := clock.now()) != self._last_tick[0]:
            self._last_tick = now, time.monotonic()
        return time.monotonic() - self._last_tick[1] > LOADING_SECONDS

    def _submit(self, job: Job) -> None:
        future = self._run.pool.runner.submit(solving.BY_KIND[job.kind], {"plant": self._plant, "job": job})
        self._running[future] = job, clock.now()
        future.add_done_callback(self._ended.put)

    def _record_next(self, timeout: float) -> None:
        try:
            future = self._ended.get(timeout=timeout)
        except queue.Empty:
            return
        job, sent = self._running.pop(future)
        try:
            solved = future.result()
        except PoolLost:
            raise
        except Exception as error:
            self._cache.note_lost_job()
            self._study.record_failure(job, Failure.of(error).message)
            self._run.watcher.warn(self._plant, f'The task "{job.name}" failed. {Failure.of(error).message}')
        else:
            self.timings["job_seconds"] += solved.seconds
            self.timings["job_cpu_seconds"] += solved.cpu_seconds
            delay = clock.now() - sent - min(solved.evidence.seconds, job.seconds)
            if solved.was_stopped or delay > max(LOST_SECONDS, LOST_SHARE * self._study.schedule.time_limit):
                self._cache.note_lost_time()
            self._study.record(job, solved.evidence)
            self._cache.keep_evidence(self._study.known())

    def _stop_if_asked(self) -> None:
        if self._run.is_cancelled(self._plant):
            deadline = time.monotonic() + (0 if self._is_compiling() else SALVAGE_SECONDS)
            while self._running and clock.STOP.is_set() and time.monotonic() < deadline:
                self._record_next(TICK_SECONDS)  # a stopped job still hands back what it has found
            raise Cancelled
        if time.monotonic() > self._give_up_at:
            raise PoolLost("The Dask cluster has stopped returning results. Restart its workers, and run again.")
