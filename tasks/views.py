"""The files beside the top-level tables: the report, the workbook and status.json, each of every plant there."""

import tempfile
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import pyarrow as pa

from cellform import InputError, Outcome
from cellform.planning import Advice
from cellform.report import write_report, write_workbook
from cellform.report.dxf import dxf_name, write_dxf
from cellform.results.status import STATUS_FILE, PlantStatus, RunFailure, plant_statuses, plants_from, status_bytes
from cellform.results.store import Store
from cellform.results.tables import advice_on, rows_of
from tasks.cache import Cache, cache_key
from tasks.records import Failure, PlantResult

REPORT_FILE, WORKBOOK_FILE = "report.html", "alternatives.xlsx"


class Views:
    """Renders for one run. `problems` says, by file name, why a file could not be made."""

    def __init__(
        self,
        store: Store,
        run_id: str,
        previous: Mapping[str, pa.Table] | None = None,
        on_error: Callable[[str], None] = lambda _name: None,
    ) -> None:
        self._store, self._run_id, self._previous, self._on_error = store, run_id, previous or {}, on_error
        self._cache = Cache()
        self._outcomes: dict[str, Outcome] = {}
        self._advice: dict[str, Advice | None] = {}
        self._own: tuple[dict[str, str | None], dict[str, bytes]] | None = None
        self.problems: dict[str, str] = {}

    def of_run(self, results: Sequence[PlantResult]) -> dict[str, bytes]:
        """The report and the workbook of this run's plants alone."""
        outcomes = [result.outcome for result in results if result.outcome]
        failures = {result.name: result.failure.message for result in results if result.failure and not result.outcome}
        self._outcomes = {outcome.plant.name: outcome for outcome in outcomes}
        self._advice = {result.name: result.advice for result in results}
        files = self._render(outcomes, failures, None, {})
        self._own = dict.fromkeys(failures) | dict.fromkeys(self._outcomes, self._run_id), files
        return files

    def of_top_level(self, failures: Mapping[str, RunFailure]) -> dict[str, bytes]:
        """Call it under the store's lock, once the tables are in place. `failures` are those not yet on record."""
        statuses = plant_statuses(self._store.folder, failures)
        outcomes = {name: self._outcome(status) for name, status in statuses.items() if status.run_id}
        if self._own and self._own[0] == {name: status.run_id for name, status in statuses.items()}:
            files = self._own[1]
        else:
            newest = self._store.newest().alternatives
            never_solved = {name: it.failure.reason for name, it in statuses.items() if it.failure and not it.run_id}
            carried = {name: rows_of(newest, name) for name in outcomes if statuses[name].run_id != self._run_id}
            files = self._render(list(filter(None, outcomes.values())), never_solved, statuses, carried)
        return {STATUS_FILE: status_bytes(statuses)} | files

    def _outcome(self, status: PlantStatus) -> Outcome | None:
        """Drawing a plant needs its routings, which the tables lack. So the cache keeps each published outcome."""
        key = cache_key("published", str(self._store.folder.resolve()), status.plant)
        if status.run_id == self._run_id and status.plant in self._outcomes:
            self._cache.write(key, (status.run_id, self._outcomes[status.plant]))
            return self._outcomes[status.plant]
        run_id, outcome = self._cache.read(key) or (None, None)
        return outcome if run_id == status.run_id else None

    def _render(
        self,
        outcomes: Sequence[Outcome],
        failures: Mapping[str, str],
        statuses: Mapping[str, PlantStatus] | None,
        carried: Mapping[str, pa.Table],
    ) -> dict[str, bytes]:
        """`carried` has the published rows of the plants that come from earlier runs."""
        previous = {**self._previous, **carried}
        shared: dict[str, Any] = {"run_id": self._run_id, "previous": previous, "failures": failures}
        shared["advice"] = self._advice | {
            outcome.plant.name: advice_on(outcome, carried[outcome.plant.name])
            for outcome in outcomes
            if outcome.plant.name in carried
        }
        stored = {name: carried[name] for name in carried.keys() - {outcome.plant.name for outcome in outcomes}}
        writers: dict[str, Callable[[Path], None]] = {
            REPORT_FILE: lambda path: write_report(path, outcomes, **shared, statuses=statuses, stored=stored),
            WORKBOOK_FILE: lambda path: write_workbook(path, outcomes, **shared, statuses=statuses),
        }
        for outcome in outcomes:
            if (advice := shared["advice"].get(outcome.plant.name)) and advice.proposal.positions:
                writers[dxf_name(outcome.plant.name)] = partial(write_dxf, layout=advice.proposal)
        files = {}
        with tempfile.TemporaryDirectory(prefix="cellform-", ignore_cleanup_errors=True) as folder:
            for name, write in writers.items():
                try:
                    write(Path(folder, name))
                    files[name] = Path(folder, name).read_bytes()
                except Exception as error:  # the tables are worth publishing without it
                    self._on_error(name)
                    self.problems[name] = f"{name} could not be written. {Failure.of(error).message}"
        return files


def record_failed_run(store: Store, run_id: str, plants: Iterable[str | Path], reason: str) -> None:
    """Note a run that stored nothing on the published plants that came from these paths, if that can be done."""
    with suppress(OSError, InputError):
        if failures := dict.fromkeys(plants_from(store, plants), RunFailure(run_id, reason)):
            store.update_views(lambda: Views(store, run_id).of_top_level(failures))
