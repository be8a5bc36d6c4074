"""How the flows tell whoever started them what is going on."""

from contextvars import ContextVar
from dataclasses import dataclass
from typing import TYPE_CHECKING
from uuid import UUID

if TYPE_CHECKING:
    from tasks.records import Failure, PlantResult


@dataclass(frozen=True)
class Ending:
    """How a run ended.

    Attributes:
        results: of the plants that ended, in the order given.
        saved: whether the run's folder was written.
        failure: a fault of the run as a whole, such as a full disk.
        stale: the top-level files that could not be brought up to date, by name.
    """

    run_id: str
    flow_run_id: UUID
    results: "tuple[PlantResult, ...]" = ()
    saved: bool = False
    cancelled: bool = False
    failure: "Failure | None" = None
    stale: tuple[str, ...] = ()

    def message(self) -> str:
        """For the state of the flow run."""
        if self.cancelled:
            return "Stopped. Nothing was published."
        failed, count = [result for result in self.results if result.failure], len(self.results)
        if failed or self.failure:
            lines = [f"{len(failed)} of {count} plants failed."] * (count > 1 and bool(failed))
            lines += [f"{result.name}: {result.headline()}" for result in failed]
            return " ".join([self.failure.message, *lines] if self.failure else lines)
        if count == 1:
            return f"{self.results[0].name}: {self.results[0].headline()}"
        cached = sum(result.cached for result in self.results)
        return f"{count} plants: {count - cached} solved, {cached} unchanged"


class Watcher:
    """Hears nothing. The terminal overrides these, which are called from several threads."""

    def found(self, plants: list[str]) -> None:
        """The inputs are read, and these are the plants in them."""

    def note(self, plant: str, text: str) -> None:
        """How the input was read, or a default that was chosen."""

    def warn(self, plant: str, text: str) -> None:
        """Something that may be wrong, such as a limit that cannot hold."""

    def progress(self, plant: str, stage: str, done: float) -> None:
        """A plant is at this stage, and `done` of the way from 0 to 1."""

    def finished(self, result: "PlantResult") -> None:
        """A plant has ended, well or badly."""

    def ended(self, ending: Ending) -> None:
        """The run has ended."""


WATCHER: ContextVar[Watcher | None] = ContextVar("watcher", default=None)
