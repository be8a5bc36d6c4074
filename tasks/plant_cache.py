"""What the cache remembers of a plant: the evidence of finished jobs, and whole answers."""

from dataclasses import dataclass, replace

from cellform import Limits, Outcome
from cellform.engine.evidence import Evidence
from tasks.cache import Cache, cache_key
from tasks.records import Layouts, Problem


@dataclass(frozen=True)
class _Answer:
    outcome: Outcome
    time_limit: float
    started_from: Layouts


class PlantCache:
    """The cache entries of one problem, whose last published layouts are `previous`."""

    def __init__(self, cache: Cache, problem: Problem, previous: Layouts) -> None:
        self._cache, self._problem, self.previous = cache, problem, previous
        plant = problem.plant
        self._evidence_key = cache_key("evidence", plant.fingerprint)
        self._answer_key = cache_key(
            "answer", plant.name, plant.fingerprint, problem.scenarios, problem.reserve, problem.seed
        )
        self._evidence: dict[Limits, Evidence] = {}
        self._complete, self._seconds_given = True, problem.time_limit

    def answer(self) -> Outcome | None:
        """An earlier outcome, unless more time could improve it or it would undo the published layouts."""
        found: _Answer | None = self._cache.read(self._answer_key)
        if found is None or (found.time_limit < self._problem.time_limit and not _is_proven(found.outcome)):
            return None
        designs = {row.label: row.result.design for row in found.outcome.alternatives}
        steady = all(
            (design := designs.get(label)) is None or cells in (design.areas, found.started_from.get(label))
            for label, cells in self.previous.items()
        )
        return replace(found.outcome, plant=self._problem.plant) if steady else None  # its forecast may be new

    def keep_answer(self, outcome: Outcome) -> None:
        """Remember an outcome that has passed the results suite, unless a job was lost on the way."""
        if self._complete:
            self._cache.write(self._answer_key, _Answer(outcome, self._seconds_given, self.previous))

    def note_lost_job(self) -> None:
        """Say that a job failed, so that the next run tries it again."""
        self._complete = False

    def note_lost_time(self) -> None:
        """Say that the jobs did not get their time, so that the next run improves what is not proven."""
        self._seconds_given = 0

    def evidence(self) -> dict[Limits, Evidence]:
        """What earlier runs found and proved for this plant, whatever their levels or time limit."""
        self._evidence = self._cache.read(self._evidence_key) or {}
        return self._evidence

    def keep_evidence(self, known: dict[Limits, Evidence]) -> None:
        """Remember the jobs finished so far, beside what is known for other limits."""
        self._cache.write(self._evidence_key, self._evidence | known)

    def forget_evidence(self) -> None:
        """Drop evidence that led to a rejected table, so that the next run starts clean."""
        self._cache.write(self._evidence_key, {})


def _is_proven(outcome: Outcome) -> bool:
    results = [row.result for row in outcome.alternatives]
    return (
        not outcome.plans
        and all(all(front.proven) for front in outcome.fronts)
        and all(
            result.status in ("optimal", "infeasible") and (result.ideals is None or result.ideals.proven)
            for result in results
        )
    )
