"""What the tasks hand to one another."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pyarrow as pa

from cellform import Cell, InputError, Outcome, Plant, Scenario
from cellform.planning import Advice
from cellform.reading import Tables, TransientError
from cellform.report import Changes
from cellform.results.store_errors import StoreError
from cellform.results.tables import failed_table, headline_of
from cellform.settings import Settings

Layouts = Mapping[str, tuple[Cell, ...]]


class ResultsRejected(Exception):
    """The results suite found a fault, so the rows are not published."""


@dataclass(frozen=True)
class Failure:
    """Why a plant has no result. `bad_input` says that its owner can put it right."""

    message: str
    bad_input: bool = False

    @classmethod
    def of(cls, error: BaseException) -> "Failure":
        """The error in words for the user. Only an unforeseen one is called by its type."""
        foreseen = isinstance(error, InputError | TransientError | ResultsRejected | StoreError)
        return cls(str(error) if foreseen else f"{type(error).__name__}: {error}", isinstance(error, InputError))


@dataclass(frozen=True)
class Source:
    """One plant as it was read from `path`: its settings and tables, or else a failure."""

    name: str
    path: Path
    settings: Settings | None = None
    tables: Tables | None = None
    failure: Failure | None = None

    def describe(self) -> dict[str, Any]:
        """Its entry in run.json."""
        return {
            "path": str(self.path),
            "settings": self.settings.model_dump(mode="json") if self.settings else None,
            "input_hashes": dict(self.tables.input_hashes) if self.tables else {},
        }


@dataclass(frozen=True)
class Problem:
    """A plant that is ready to solve. `notes` say which defaults were chosen, `obstacles` which limits cannot hold.

    The `reserve` is solved only if no scenario pays, or none gives good cells.
    """

    plant: Plant
    scenarios: tuple[Scenario, ...]
    time_limit: float
    seed: int
    notes: tuple[str, ...]
    obstacles: tuple[str, ...]
    reserve: tuple[Scenario, ...] = ()


@dataclass(frozen=True)
class PlantResult:
    """What became of one plant. With some scenarios failed, it has both an outcome and a failure."""

    name: str
    alternatives: pa.Table
    front: pa.Table | None = None
    outcome: Outcome | None = None
    advice: Advice | None = None
    changes: Changes | None = None
    failure: Failure | None = None
    cached: bool = False
    timings: Mapping[str, float] = field(default_factory=dict)

    @classmethod
    def failed(cls, run_id: str, name: str, failure: Failure) -> "PlantResult":
        """A plant that failed as a whole."""
        return cls(name, failed_table(run_id, name, failure.message), failure=failure)

    def headline(self) -> str:
        """One line, such as `Build layout C. 12 scenarios: 10 optimal, 2 infeasible`."""
        if self.outcome is None:
            first, *rest = self.failure.message.splitlines() if self.failure else [""]
            return first + (f" (And {len(rest)} more.)" if rest else "")
        statuses = self.alternatives["status"].to_pylist()
        order = ("optimal", "feasible", "infeasible", "unknown", "failed")
        counts = ", ".join(f"{statuses.count(status)} {status}" for status in order if status in statuses)
        advised = self.alternatives.select(["recommendation"]).filter(self.alternatives["recommended"]).to_pylist()
        return " ".join([*map(headline_of, advised), f"{len(statuses)} scenario{'s' * (len(statuses) != 1)}: {counts}"])
