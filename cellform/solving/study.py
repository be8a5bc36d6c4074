"""All of one plant's solving, as stages of jobs that any executor can run."""

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import cache

from cellform.design import Cell
from cellform.engine import start_compiling
from cellform.engine.clock import Clock
from cellform.engine.compiled import HUGE
from cellform.engine.evidence import Evidence
from cellform.engine.jobs import Job, Kind, next_on_front
from cellform.engine.problem import EXCEPTIONAL, Goal
from cellform.engine.saving.job import SavingJob
from cellform.engine.sharing import share
from cellform.engine.translation import candidate_of, layout_of
from cellform.errors import InputError
from cellform.floor.viability import is_sound
from cellform.goals import Scenario, scenario_labels
from cellform.limits import Limits
from cellform.obstacles import require_all_inputs
from cellform.outcome import Outcome
from cellform.plant import Plant
from cellform.solving.cases import Case
from cellform.solving.savings import open_by_promise, share_savings
from cellform.solving.schedule import JOB_OVERHEAD, Patience, Schedule, urgency
from cellform.solving.second_look import SecondLook
from cellform.solving.table import Table

SHORT_FRONT = 50
_LEAST_PATIENCE = 10  # seconds of a round for the ideals alone
_LAST_ROUND = 0.08  # of the time. It is short, as an ideal that it improves leaves no time for the rows that follow it
_PIS_URGENCY = 4  # the fewest exceptional elements move the rows' caps most
_COULD_WIN, _DOUBTFUL = 3, 0.1  # times the urgency of a row that could not be recommended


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
        reserve: scenarios that get rows only if they are needed: those of the `saving` method if no other row pays,
            and the others as a second look if none gives good cells.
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
        asked = list(dict.fromkeys(scenarios))
        spare = [each for each in dict.fromkeys(reserve) if each not in asked]
        self._reserve = [each for each in spare if each.method == "saving"]
        require_all_inputs(plant, [*asked, *spare])
        names = scenario_labels([scenario.describe() for scenario in (*asked, *self._reserve)])
        table = self._table = Table(plant, known or {}, previous or {}, ideals=ideals)
        table.add(asked, names[: len(asked)])
        self.plant, self.scenarios, self.cases, self.previous = plant, table.scenarios, table.cases, table.previous
        self._reserve_labels, self._reserve_rows = names[len(asked) :], range(0)
        self._second_look = SecondLook(table, [each for each in spare if each.method != "saving"])
        settling = 1.5e-4 * len(asked) + len(table.rows) * (3e-3 + 6e-6 * len(plant.pairs) * fronts)
        self.schedule, self.with_ideals = Schedule(time_limit, workers, seed % 2**63, overhead, settling), ideals
        self._stage: dict[Job, Evidence | None] = {}
        self._searched, self._scaled, self._has_new_savings = set[Limits](), set[Limits](), bool(table.savings)
        self.with_fronts, self._fronts_walked, self._patience = fronts, not fronts, Patience()

    @property
    def labels(self) -> list[str]:
        """Of `scenarios`."""
        return self._table.labels

    def search_jobs(self) -> list[Job]:
        """One job for each set of limits that has had none, which searches its whole front."""
        start_compiling()
        self.schedule.start()
        jobs = []
        for case in (case for case in self._cases() if case.limits not in self._searched):
            jobs.append(job := self._job(case, "search", "search"))
            earlier = dict.fromkeys(tuple(self._table.earlier(row)) for row in job.rows)
            found = [candidate_of(case.problem, self.plant, cells) for cells in earlier if cells]
            case.evidence.add(found)
            today = layout_of(case.problem, list(case.namer.today.values()))
            job.hints = [design.layout for design in found if design] + ([] if today is None else [today])
        portion = 0.2 if self._searched else 0.1 if self.with_ideals or self.with_fronts else 0.03
        self._searched.update(self._table.rows)
        return self._begin(jobs, portion)

    def ideal_jobs(self) -> list[Job]:
        """Four jobs for each set of limits that has had none: the PIS and the NIS of each objective."""
        self._merge()
        cases = [case for case in self._cases() if case.limits not in self._scaled and not case.is_doubtful]
        self._scaled.update(case.limits for case in cases)
        jobs = [job for case in cases for job in self._ideal_jobs(case, "ideal")]
        for job in jobs:
            job.urgency = _PIS_URGENCY if Goal(EXCEPTIONAL) in job.goals else 1
        return self._begin(jobs, 0.17)

    def scenario_jobs(self) -> list[Job]:
        """One job for each scenario whose limits can hold. Those of the `saving` method come with `gap_jobs`."""
        self._merge()
        return self._begin(self._scenario_jobs("scenario"), 0.35 if self.with_ideals or self._table.savings else 1.0)

    def gap_jobs(self) -> list[Job]:
        """Jobs for what is still open: rows first, then ideals, then fronts. Empty once all is proven or time is up.

        Once the rows are proven, the ideals and the limits without a viable design are given up when a round has not
        moved them. Rows that come late first get the stages that they missed.
        """
        self._merge()
        left, limit = self.schedule.left(), self.schedule.time_limit
        if left < max(0.01 * limit, self.schedule.overhead):
            return []
        if jobs := self._late_jobs():
            return jobs
        savings, jobs = self._saving_jobs(), [job for job in self._scenario_jobs("gap") if job.is_open]
        portion, is_idle = 0.5 if left > _LAST_ROUND * limit else 1.0, not jobs and not savings
        others = [
            self._job(case, "gap", "a viable layout", [Goal(EXCEPTIONAL)]) for case in self._cases() if case.is_doubtful
        ]
        if all(job.evidence.gap(goal) == 0 for job in jobs for goal in job.goals):  # a better ideal moves their caps
            cases = (case for case in self._cases() if not case.is_doubtful)
            others += [job for case in cases for job in self._ideal_jobs(case, "gap") if job.is_open]
        if is_idle:
            others *= self._patience.lasts(others)
            portion = min(portion, max(self.schedule.elapsed() / 2, _LEAST_PATIENCE) / left)
        if not jobs and not others and not self._fronts_walked and (fronts := self.front_jobs()):
            return fronts
        for job in (*jobs, *others):
            job.urgency = urgency(max(map(job.evidence.gap, job.goals))) * self._promise(job)
        return self._begin(sorted([*jobs, *others, *savings], key=lambda job: -job.urgency), portion)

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
            self._table.seconds[row] += evidence.seconds / len(job.rows)

    def record_failure(self, job: Job, message: str) -> None:
        """The rows that depend on the job end `failed`."""
        self._table.failures.update(dict.fromkeys(job.rows, f"{job.name} failed: {message}"))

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
        self._second_look.look(may_solve=False)
        table, seconds = self._table, min(max(self.schedule.left(), 0.05 * self.schedule.time_limit), 10)
        rows, looked_twice = self._second_look.sift(table.alternatives(Clock(seconds)))
        reserve = {table.labels[row] for row in self._reserve_rows}
        if reserve and table.any_pays(others := [row for row in rows if row.label not in reserve]):
            rows = others
        fronts = table.fronts(rows) if self.with_fronts else ()
        return Outcome(self.plant, tuple(rows), fronts, self.schedule.elapsed(), looked_twice)

    def _late_jobs(self) -> list[Job]:
        """A round for new rows of the `saving` method, and the search and the ideals of new limits."""
        table = self._table
        if not self._has_new_savings and self._reserve and not table.any_pays(table.alternatives(Clock(0))):
            self._reserve_rows = range(len(table.scenarios), len(table.scenarios) + len(self._reserve))
            table.add(self._reserve, self._reserve_labels)
            self._reserve, self._has_new_savings = [], True
        if self._has_new_savings:
            self._has_new_savings = False
            alone = all(scenario.method == "saving" for scenario in self.scenarios) and not self._reserve
            return (
                self._begin(self._saving_jobs(), 0.9 if alone and not self.with_ideals else 0.45) or self._late_jobs()
            )
        self._second_look.look(may_solve=True)
        return self.search_jobs() or self.ideal_jobs()

    def _promise(self, job: Job) -> float:
        """Without rows of the `saving` method, the verdict rests on those that have a sound layout."""
        case, (goal, *_) = self.cases[job.limits], job.goals
        if case.is_doubtful:
            return _DOUBTFUL
        best = job.evidence.best(goal)
        if best is None or not goal.ties or self._table.savings:
            return 1
        return _COULD_WIN if is_sound(self._table.premises.workload, case.design(best)) else 1

    def _saving_jobs(self) -> list[Job]:
        """The open ones. Rows with the same limits and caps share one."""
        table, jobs, ideals = self._table, dict[object, SavingJob](), cache(self._table.ideals)
        for row, scenario in enumerate(self.scenarios):
            if scenario.method != "saving" or row in table.failures:
                continue
            if (own := table.savings[scenario.limits]).possible and not own.case.is_doubtful:
                job = own.job(
                    table.labels[row], own.case.caps(scenario, ideals(own.case, scenario.nis)), table.earlier(row)
                )
                jobs.setdefault(job.team, job).rows.append(row)
        return open_by_promise(list(jobs.values()))

    def _cases(self) -> list[Case]:
        """Those with rows that can still get a design."""
        alive = (limits for limits, rows in self._table.rows.items() if not self._table.failures.keys() >= set(rows))
        return [self.cases[limits] for limits in alive if self.cases[limits].possible]

    def _job(self, case: Case, kind: Kind, what: str, goals: Iterable[Goal] = (), owner: Case | None = None) -> Job:
        """For the rows of `case`, within the limits of `owner` where that is another."""
        owner = owner or case
        job = Job(f"{case.label} · {what}", kind, owner.limits, owner.problem, owner.evidence)
        job.rows, job.goals = list(self._table.rows[case.limits]), dict.fromkeys(goals, HUGE)
        return job

    def _ideal_jobs(self, case: Case, kind: Kind) -> list[Job]:
        kinds = dict.fromkeys(self.scenarios[row].nis for row in self._table.rows[case.limits] if self.with_ideals)
        goals: dict[tuple[str, Case], list[Goal]] = {}
        for name, (owner, goal) in (item for nis in kinds for item in case.ideal_goals(nis).items()):
            goals.setdefault((name + " (closing the gap)" * (kind == "gap"), owner), []).append(goal)
        return [self._job(case, kind, name, own, owner) for (name, owner), own in goals.items()]

    def _scenario_jobs(self, kind: Kind) -> list[Job]:
        """Of scenarios that ask the same of the engine, the first does the work."""
        jobs, ideals, first = [], cache(self._table.ideals), dict[tuple[Limits, Goal], Job]()
        for row, scenario in enumerate(self.scenarios):
            case = self.cases[scenario.limits]
            if not case.possible or row in self._table.failures or scenario.method == "saving":
                continue
            goal, cutoff = case.goal(scenario, ideals(case, scenario.nis))
            name = self.labels[row] + " (closing the gap)" * (kind == "gap")
            jobs.append(job := Job(name, kind, case.limits, case.problem, case.evidence))
            job.rows, job.goals = [row], {goal: -1}
            leader = first.setdefault((case.limits, goal), job)
            leader.goals[goal] = max(-1 if case.is_doubtful else cutoff, leader.goals[goal])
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
        share_savings([saving for saving in self._table.savings.values() if saving.possible])
