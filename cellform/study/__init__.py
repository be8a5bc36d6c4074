"""All of one plant's solving, as stages of jobs that any executor can run."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache

from cellform.design import Cell, Design
from cellform.engine import start_compiling
from cellform.engine.clock import Clock
from cellform.engine.compiled import HUGE
from cellform.engine.evidence import Evidence
from cellform.engine.jobs import Job, Kind, next_on_front
from cellform.engine.problem import EXCEPTIONAL, Goal
from cellform.engine.saving.job import SavingJob
from cellform.engine.sharing import share
from cellform.engine.translation import Namer, candidate_of, layout_of
from cellform.errors import InputError
from cellform.floor.premises import Premises
from cellform.goals import Ideals, NisKind, Scenario, labels, scenario_labels
from cellform.limits import Limits
from cellform.obstacles import require_all_inputs
from cellform.outcome import Alternative, Outcome, Result
from cellform.plant import Plant
from cellform.study.cases import Case, with_levels
from cellform.study.savings import SavingCase, net_saving, open_by_promise, share_savings
from cellform.study.schedule import JOB_OVERHEAD, Patience, Schedule, urgency

SHORT_FRONT = 50
_LEAST_PATIENCE = 10  # seconds of a round for the ideals alone
_PIS_URGENCY = 4  # the fewest exceptional elements move the rows' caps most


class Study:
    """Call `search_jobs`, `ideal_jobs`, `scenario_jobs`, then `gap_jobs` until it is empty, and then `settle`.

    A stage's jobs may run side by side. Hand each one's evidence to `record` before asking for the next stage. Evidence
    is merged in the order of the jobs, never of their finishing, so timing does not change the answers.

    Args:
        time_limit: wall seconds for all stages, from the first.
        workers: how many jobs really run at once.
        known: what `known()` gave for the same plant and engine version.
        previous: earlier layouts by scenario label. They seed the search, win ties and keep their cell numbers.
        ideals: False skips the ideals. The scenarios then must not set levels.
        fronts: False skips proving and returning the fronts.
        overhead: seconds that starting one job costs. It limits how many jobs a stage has.
        reserve: scenarios of the `saving` method that get rows only if no other row pays.
    """

    def __init__(
        self,
        plant: Plant,
        scenarios: Sequence[Scenario],
        *,
        time_limit: float,
        seed: int = 0,
        workers: int = 1,
        known: Mapping[Limits, Evidence] | None = None,
        previous: Mapping[str, Sequence[Cell]] | None = None,
        ideals: bool = True,
        fronts: bool = True,
        overhead: float = JOB_OVERHEAD,
        reserve: Sequence[Scenario] = (),
    ) -> None:
        if not 0 < time_limit < math.inf:
            raise InputError(f"time_limit is {time_limit}. Give a number of seconds above 0.")
        if workers < 1:
            raise InputError(f"workers is {workers}. Give 1 or more.")
        self.plant, self.scenarios, self.previous = plant, list(dict.fromkeys(scenarios)), previous or {}
        self._reserve = [each for each in dict.fromkeys(reserve) if each not in self.scenarios]
        every, self._asked = [*self.scenarios, *self._reserve], len(self.scenarios)
        require_all_inputs(plant, every)
        self._labels = scenario_labels([scenario.describe() for scenario in every])
        self._rows: dict[Limits, list[int]] = defaultdict(list)
        for row, scenario in enumerate(every):
            self._rows[scenario.limits].append(row)
        namer, premises, self.cases = Namer(plant), cache(lambda: Premises(plant)), {}
        for limits, label in zip(self._rows, labels([limits.describe() for limits in self._rows]), strict=True):
            self.cases[limits] = Case(namer, limits, label, (known or {}).get(limits, Evidence()).copy(), premises)
        self._savings = {s.limits: SavingCase(self.cases[s.limits], premises()) for s in every if s.method == "saving"}
        self._premises, self._every, self._unsearched = premises, every, bool(self._savings)
        settling = 1.5e-4 * len(self.scenarios) + len(self.cases) * (3e-3 + 6e-6 * len(plant.pairs) * fronts)
        self.schedule, self.with_ideals = Schedule(time_limit, workers, seed % 2**63, overhead, settling), ideals
        self._stage: dict[Job, Evidence | None] = {}
        self._seconds, self._failures = [0.0] * len(every), dict[int, str]()
        self.with_fronts, self._fronts_walked, self._patience = fronts, not fronts, Patience()

    @property
    def labels(self) -> list[str]:
        """Of `scenarios`."""
        return self._labels[: len(self.scenarios)]

    def search_jobs(self) -> list[Job]:
        """One job for each set of limits, which searches its whole front."""
        start_compiling()
        self.schedule.start()
        jobs = []
        for case in self._cases():
            jobs.append(job := self._job(case, "search", "search"))
            earlier = dict.fromkeys(tuple(self.previous.get(self._labels[row], ())) for row in job.rows)
            found = [candidate_of(case.problem, self.plant, cells) for cells in earlier if cells]
            case.evidence.add(found)
            today = layout_of(case.problem, list(case.namer.today.values()))
            job.hints = [design.layout for design in found if design] + ([] if today is None else [today])
        return self._begin(jobs, 0.1 if self.with_ideals or self.with_fronts else 0.03)

    def ideal_jobs(self) -> list[Job]:
        """Four jobs for each set of limits: the PIS and the NIS of each objective."""
        self._merge()
        jobs = [job for case in self._cases() for job in self._ideal_jobs(case, "ideal")]
        for job in jobs:
            job.urgency = _PIS_URGENCY if Goal(EXCEPTIONAL) in job.goals else 1
        return self._begin(jobs, 0.17)

    def scenario_jobs(self) -> list[Job]:
        """One job for each scenario whose limits can hold. Those of the `saving` method come with `gap_jobs`."""
        self._merge()
        return self._begin(self._scenario_jobs("scenario"), 0.35 if self.with_ideals or self._savings else 1.0)

    def gap_jobs(self) -> list[Job]:
        """Jobs for what is still open: rows first, then ideals, then fronts. Empty once all is proven or time is up.

        Ideals are given up once the rows are proven and a round has not moved them. The rows of the `saving` method
        get a round of their own first, and then run beside the others.
        """
        self._merge()
        left, limit = self.schedule.left(), self.schedule.time_limit
        if left < max(0.01 * limit, self.schedule.overhead):
            return []
        if not self._unsearched and self._reserve and not self._any_pays(self._results(Clock(0))):
            self.scenarios, self._reserve, self._unsearched = self._every, [], True
        savings, is_first, self._unsearched = self._saving_jobs(), self._unsearched, False
        if is_first and savings:
            alone = all(scenario.method == "saving" for scenario in self._every) and not self._reserve
            return self._begin(savings, 0.9 if alone and not self.with_ideals else 0.45)
        if is_first:
            return self.gap_jobs()
        jobs = [job for job in self._scenario_jobs("gap") if job.is_open]
        portion = 0.5 if left > 0.15 * limit else 1.0
        # A better ideal moves the rows' caps.
        if all(job.evidence.gap(goal) == 0 for job in jobs for goal in job.goals):
            ideals = [job for case in self._cases() for job in self._ideal_jobs(case, "gap") if job.is_open]
            if not jobs and not savings:
                ideals *= self._patience.lasts(ideals)
                portion = min(portion, max(self.schedule.elapsed() / 2, _LEAST_PATIENCE) / left)
            jobs += ideals
        if not jobs and not self._fronts_walked and (fronts := self.front_jobs()):
            return fronts
        for job in jobs:
            job.urgency = urgency(max(map(job.evidence.gap, job.goals)))
        jobs = sorted([*jobs, *savings], key=lambda job: -job.urgency)
        return self._begin(jobs, portion)

    def front_jobs(self, *, thorough: bool = False) -> list[Job]:
        """Jobs that prove the fronts point by point. Unless thorough, only short ones, until a point resists."""
        self._merge()
        self._fronts_walked = True
        cases = [case for case in self._cases() if thorough or len(case.evidence.front) <= SHORT_FRONT]
        jobs = [self._job(case, "gap", "front") for case in cases if next_on_front(case.evidence)]
        for job in jobs:
            job.thorough = thorough
        return self._begin(jobs, 1.0 if thorough else 0.8)

    def record(self, job: Job, evidence: Evidence) -> None:
        self._stage[job] = evidence
        is_for_rows = job.kind == "saving" or (job.kind != "search" and any(goal.ties for goal in job.goals))
        for row in job.rows if is_for_rows else ():
            self._seconds[row] += evidence.seconds / len(job.rows)

    def record_failure(self, job: Job, message: str) -> None:
        """The rows that depend on the job end `failed`."""
        self._failures.update(dict.fromkeys(job.rows, f"{job.name} failed: {message}"))

    def known(self) -> dict[Limits, Evidence]:
        """All that is found and proven so far, to resume from."""
        known = {limits: case.evidence.copy() for limits, case in self.cases.items()}
        for job, evidence in self._stage.items():
            known[job.limits].merge(evidence or Evidence())
        return known

    def progress(self) -> float:
        """The share of the time limit that is used."""
        return min(self.schedule.elapsed() / self.schedule.time_limit, 1.0)

    def settle(self) -> Outcome:
        """Every row and front, from the final ideals and all designs of the study."""
        self._merge()
        results = self._results(Clock(min(max(self.schedule.left(), 0.05 * self.schedule.time_limit), 10)))
        if len(results) > self._asked and self._any_pays(results[: self._asked]):
            results = results[: self._asked]
        alternatives = [
            Alternative(label, scenario, replace(result, seconds=seconds))
            for label, scenario, result, seconds in zip(self._labels, self._every, results, self._seconds, strict=False)
        ]
        fronts = tuple(case.front() for case in self.cases.values() if case.evidence.front and self.with_fronts)
        return Outcome(self.plant, tuple(alternatives), fronts, self.schedule.elapsed())

    def _results(self, remedies: Clock) -> list[Result]:
        """Those of the `saving` method come last, so that no other row with the same limits can beat them."""
        ideals, results, rivals = cache(self._ideals), {}, defaultdict[Limits, list[Design]](list)
        for row, scenario in sorted(enumerate(self.scenarios), key=lambda pair: pair[1].method == "saving"):
            case, previous = self.cases[scenario.limits], self.previous.get(self._labels[row], ())
            known = ideals(case, scenario.nis) if case.possible else None
            if row in self._failures:
                results[row] = Result(status="failed", reason=self._failures[row])
            elif scenario.method == "saving" and case.possible and case.evidence.front:
                found = self._savings[case.limits].result(case.caps(scenario, known), previous, rivals[case.limits])
                results[row] = with_levels(found, known)
            else:
                results[row] = case.result(scenario, known, previous, remedies)
                rivals[case.limits] += filter(None, [results[row].design] * (case.limits in self._savings))
        return [results[row] for row in sorted(results)]

    def _any_pays(self, results: Iterable[Result]) -> bool:
        designs = {result.design for result in results if result.design}
        return any((net_saving(self._premises(), design) or 0) > 0 for design in designs)

    def _saving_jobs(self) -> list[Job]:
        """The open ones. Rows with the same limits and caps share one."""
        jobs, ideals = dict[object, SavingJob](), cache(self._ideals)
        for row, scenario in enumerate(self.scenarios):
            if scenario.method != "saving" or row in self._failures or not self._savings[scenario.limits].possible:
                continue
            own, label = self._savings[scenario.limits], self._labels[row]
            job = own.job(label, own.case.caps(scenario, ideals(own.case, scenario.nis)), self.previous.get(label, ()))
            jobs.setdefault(job.team, job).rows.append(row)
        return open_by_promise(list(jobs.values()))

    def _cases(self) -> list[Case]:
        alive = [limits for limits, rows in self._rows.items() if any(row not in self._failures for row in rows)]
        return [self.cases[limits] for limits in alive if self.cases[limits].possible]

    def _ideals(self, case: Case, nis: NisKind) -> Ideals | None:
        return case.ideals(nis) if self.with_ideals else None

    def _job(self, case: Case, kind: Kind, what: str, goals: Iterable[Goal] = ()) -> Job:
        job = Job(f"{case.label} · {what}", kind, case.limits, case.problem, case.evidence)
        job.rows, job.goals = self._rows[case.limits], dict.fromkeys(goals, HUGE)
        return job

    def _ideal_jobs(self, case: Case, kind: Kind) -> list[Job]:
        kinds = dict.fromkeys(self._every[row].nis for row in self._rows[case.limits] if self.with_ideals)
        goals = [case.ideal_goals(nis) for nis in kinds]
        return [
            self._job(case, kind, name + " (closing the gap)" * (kind == "gap"), [some[name] for some in goals])
            for name in (goals[0] if goals else ())
        ]

    def _scenario_jobs(self, kind: Kind) -> list[Job]:
        """Of scenarios that ask the same of the engine, the first does the work."""
        jobs, ideals, first = [], cache(self._ideals), dict[tuple[Limits, Goal], Job]()
        for row, scenario in enumerate(self.scenarios):
            case = self.cases[scenario.limits]
            if not case.possible or row in self._failures or scenario.method == "saving":
                continue
            goal, cutoff = case.goal(scenario, ideals(case, scenario.nis))
            job = Job(
                self._labels[row] + " (closing the gap)" * (kind == "gap"),
                kind,
                case.limits,
                case.problem,
                case.evidence,
            )
            job.rows = [row]
            leader = first.setdefault((case.limits, goal), job)
            job.goals = {goal: -1}
            leader.goals[goal] = max(cutoff, leader.goals[goal])
            jobs.append(job)
        return jobs

    def _begin(self, jobs: list[Job], share: float) -> list[Job]:
        self._stage = dict.fromkeys(self.schedule.allot(jobs, share))
        return list(self._stage)

    def _merge(self) -> None:
        for job, evidence in self._stage.items():
            if evidence is not None and job.seconds:
                self.cases[job.limits].evidence.merge(evidence)
        self._stage = {}
        share((case.problem, case.evidence) for case in self.cases.values() if case.possible)
        share_savings([saving for saving in self._savings.values() if saving.possible])
