"""A plant's solving, in stages of jobs. The functions here run them in threads, without Prefect."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

from cellform.design import Design
from cellform.engine import clock
from cellform.engine.compilation import usable_cores
from cellform.engine.jobs import Job
from cellform.errors import InputError
from cellform.floor.plan import FloorPlan
from cellform.goals import Method, NisKind, Scenario
from cellform.limits import Limits
from cellform.outcome import Outcome, Result
from cellform.plant import Plant
from cellform.solving.placement import PlanJob
from cellform.solving.plans import plan_jobs, solving_seconds, with_plans
from cellform.solving.study import Study

DEFAULT_TIME_LIMIT, DEFAULT_PLAN_SECONDS = 120.0, 10.0
_THREAD_OVERHEAD = 0.004


def solve(
    plant: Plant,
    limits: Limits,
    *,
    lambda1: float | None = None,
    lambda2: float | None = None,
    method: Method = "aspiration",
    nis: NisKind = "worst",
    max_exceptional: float | None = None,
    time_limit: float = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    workers: int | None = None,
) -> Result:
    """The best design for one scenario. The ideals are solved only where `lambda1` or `lambda2` is given.

    `max_exceptional` is an absolute limit on exceptional elements, weighted by demand where the plant is.
    `method="saving"` gives the viable layout with the greatest net saving.
    `workers` is the number of threads, by default the cores.
    """
    scenario = Scenario(limits, lambda1 or 0.0, lambda2 or 0.0, method, nis, max_exceptional)
    ideals = lambda1 is not None or lambda2 is not None
    study = _study(plant, [scenario], time_limit, seed, workers, ideals=ideals, fronts=False)
    return _finish(study).alternatives[0].result


def solve_all(
    plant: Plant,
    scenarios: Sequence[Scenario],
    *,
    time_limit: float = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    workers: int | None = None,
) -> Outcome:
    """Every scenario, with ideals, fronts and floor plans, within one time limit, as `cellform run` solves a plant."""
    study = _study(plant, scenarios, solving_seconds(plant, time_limit), seed, workers, ideals=True, fronts=True)
    outcome, began, threads = _finish(study), clock.now(), study.schedule.workers
    with ThreadPoolExecutor(threads) as pool:
        plans = list(pool.map(PlanJob.run, plan_jobs(outcome, time_limit, seed, threads, _THREAD_OVERHEAD)))
    return with_plans(outcome, plans, clock.now() - began)


def front(
    plant: Plant, limits: Limits, *, time_limit: float = DEFAULT_TIME_LIMIT, seed: int = 0, workers: int | None = None
) -> list[Design]:
    """The non-dominated designs found, fewest exceptional elements first. It ends sooner once the front is proven."""
    study = _study(plant, [Scenario(limits)], time_limit, seed, workers, ideals=False, fronts=True)
    _run(study, study.search_jobs())
    _run(study, study.front_jobs(thorough=True))
    return [design for found in study.settle().fronts for design in found.designs]


def plan_floor(
    plant: Plant, design: Design | None = None, *, time_limit: float = DEFAULT_PLAN_SECONDS, seed: int = 0
) -> FloorPlan:
    """The best floor plan found, with its `distance` and `positions`. Without a design, machines are placed freely.

    Raises InputError where the plant has no hall or no order of operations, or no plan was found.
    """
    if not plant.hall or not plant.routes:
        raise InputError("A floor plan needs a hall under [floor] in plant.toml, and the order of the operations.")
    plan = PlanJob("floor plan", plant, design, time_limit, seed).run()
    if plan.misfit:
        raise InputError(f"No floor plan was found, as {plan.misfit}. Check the footprints and the hall's size.")
    if not plan.positions:
        raise InputError("This design moves no machine, so its plan is today's. Give every machine its x and y there.")
    return plan


def _study(
    plant: Plant, scenarios: Sequence[Scenario], time_limit: float, seed: int, workers: int | None, **wanted: bool
) -> Study:
    workers = usable_cores() if workers is None else workers
    return Study(
        plant,
        scenarios,
        time_limit=time_limit,
        seed=seed,
        workers=workers,
        overhead=_THREAD_OVERHEAD,
        ideals=wanted["ideals"],
        fronts=wanted["fronts"],
    )


def _finish(study: Study) -> Outcome:
    for stage in (study.search_jobs, study.ideal_jobs, study.scenario_jobs):
        _run(study, stage())
    while jobs := study.gap_jobs():
        _run(study, jobs)
    return study.settle()


def _run(study: Study, jobs: list[Job]) -> None:
    with ThreadPoolExecutor(study.schedule.workers) as pool:
        try:
            for job, evidence in zip(jobs, pool.map(Job.run, jobs), strict=True):
                study.record(job, evidence)
        except BaseException:  # Ctrl-C, or a job that failed: the others must not run on to their time limit
            for job in jobs:
                job.cancel()
            raise
