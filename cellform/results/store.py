"""A results folder: one unchanging folder for each run, and the newest good result of each plant at the top.

Everything is written under `.incomplete/` first and then renamed, by one process at a time. So a crash or a full disk
leaves every visible file whole, and whatever the holder of the lock finds under `.incomplete/` is rubbish.
"""

import json
import shutil
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

import pyarrow as pa
from filelock import FileLock, Timeout

from cellform.errors import InputError
from cellform.names import did_you_mean
from cellform.results.files import check_writable, parquet_bytes, read_table, rename, sync_folder, write_durably
from cellform.results.runs import RUN_ID, run_record
from cellform.results.runs import new_run_id as new_run_id
from cellform.results.schemas import ALTERNATIVES, FRONT
from cellform.results.store_errors import FilesInUse, StoreError, TableInUse, cannot_write
from cellform.results.tables import joined, plants_of, rows_of

ALTERNATIVES_FILE, FRONT_FILE, RECORD_FILE = "alternatives.parquet", "front.parquet", "run.json"
LOCK_WAIT_SECONDS = 600

Views = Callable[[], Mapping[str, bytes]]


class StoredTables(NamedTuple):
    """The two tables of a run, or of the top level."""

    alternatives: pa.Table
    front: pa.Table

    def files(self) -> dict[str, bytes]:
        """Their content by file name. The alternatives come last, as their rename is what publishes a run."""
        return {
            FRONT_FILE: parquet_bytes(self.front, FRONT),
            ALTERNATIVES_FILE: parquet_bytes(self.alternatives, ALTERNATIVES),
        }


class Store:
    """The results under one folder. Reading takes no lock and writes nothing."""

    def __init__(self, folder: str | Path) -> None:
        self.folder = Path(folder)
        self._runs, self._incomplete = self.folder / "runs", self.folder / ".incomplete"

    def prepare(self) -> None:
        """Create the folder. Raises InputError now, before any solving, if a run could not be saved there."""
        try:
            self._runs.mkdir(parents=True, exist_ok=True)
            check_writable(self.folder)
            with suppress(Timeout), FileLock(self.folder / ".lock", timeout=0):
                pass
        except (OSError, NotImplementedError) as error:
            raise InputError(" ".join(cannot_write(self.folder, error))) from error
        self.newest()

    def run_ids(self) -> list[str]:
        """The complete runs, oldest first."""
        names = (record.parent.name for record in self._runs.glob(f"*/{RECORD_FILE}"))
        return sorted(filter(RUN_ID.fullmatch, names))

    def run_folder(self, run_id: str) -> Path:
        """Where a run is, or will be."""
        if not RUN_ID.fullmatch(run_id):
            remedy = did_you_mean(run_id, self.run_ids()) or " Give the name of a folder under runs/."
            raise InputError(f'"{run_id}" is not a run id.{remedy}')
        return self._runs / run_id

    def run(self, run_id: str) -> StoredTables:
        """A run's own tables, failures included. Raises FileNotFoundError if it is not there."""
        folder = self.run_folder(run_id)
        return StoredTables(
            read_table(folder / ALTERNATIVES_FILE, ALTERNATIVES), read_table(folder / FRONT_FILE, FRONT)
        )

    def record(self, run_id: str) -> dict[str, Any]:
        """A run's run.json. Raises FileNotFoundError if it is not there."""
        return json.loads((self.run_folder(run_id) / RECORD_FILE).read_bytes())

    def newest(self) -> StoredTables:
        """The newest good result of each plant: no rows in a new folder.

        A crash between two renames leaves front.parquet a run ahead. A plant's front is then taken from the run that
        its alternatives cite.
        """
        alternatives = _read_or_empty(self.folder / ALTERNATIVES_FILE, ALTERNATIVES)
        stored_front, fronts = _read_or_empty(self.folder / FRONT_FILE, FRONT), []
        for plant in plants_of(alternatives):
            run_id, front = rows_of(alternatives, plant)["run_id"][0].as_py(), rows_of(stored_front, plant)
            if front["run_id"].unique().to_pylist() != [run_id]:
                front = rows_of(_read_or_empty(self.run_folder(run_id) / FRONT_FILE, FRONT), plant)
            fronts.append(front)
        return StoredTables(alternatives, joined(fronts, FRONT))

    def save(
        self,
        run_id: str,
        alternatives: Iterable[pa.Table],
        fronts: Iterable[pa.Table],
        *,
        record: Mapping[str, Any] | None = None,
        attachments: Iterable[Path] = (),
        views: Views | None = None,
        keep_runs: int | None = None,
    ) -> list[str]:
        """Store a run, publish its good plants at the top level, and return their names.

        Saving a run again only repeats the publishing, so a retry is safe. Raises StoreError if writing fails, and
        FilesInUse if all but some views were published.

        Args:
            alternatives, fronts: tables of any number of plants.
            record: settings, input hashes and the like, for run.json. The versions are added here.
            attachments: files such as the report. They are copied into the run's folder.
            views: makes the files beside the top-level tables, once those are in place. Without it, they are the
                attachments, if any plant is published.
            keep_runs: if given, runs older than the newest so many are removed, unless the top level cites them.
        """
        if keep_runs is not None and keep_runs < 1:
            raise InputError(f"keep_runs is {keep_runs}. Give 1 or more, or leave it out to keep every run.")
        folder = self.run_folder(run_id)
        tables = StoredTables(joined(alternatives, ALTERNATIVES), joined(fronts, FRONT))
        extras = {path.name: path.read_bytes() for path in attachments}
        with self._writing(folder):
            if not folder.exists():
                rename(self._stage(extras | tables.files() | {RECORD_FILE: run_record(run_id, record)}), folder)
                sync_folder(self._runs)
            published = self._publish(self.run(run_id))
            in_use = self._replace_views(views() if views else extras if published else {})
            if keep_runs is not None:
                self._remove_old_runs(keep_runs, run_id)
        if in_use:
            raise FilesInUse(self.folder, in_use, folder)
        return published

    def update_views(self, views: Views) -> list[str]:
        """Replace the files beside the top-level tables. Returns those that are in use. Raises StoreError."""
        with self._writing():
            return self._replace_views(views())

    @contextmanager
    def _writing(self, run_folder: Path | None = None) -> Iterator[None]:
        try:
            self._runs.mkdir(parents=True, exist_ok=True)
            with FileLock(self.folder / ".lock", timeout=LOCK_WAIT_SECONDS):
                try:
                    yield
                finally:
                    shutil.rmtree(self._incomplete, ignore_errors=True)
        except Timeout as error:
            raise StoreError(
                f"Another run has kept {self.folder} locked for too long. End it and run again."
            ) from error
        except OSError as error:
            whole = f"This run is whole in {run_folder}, and earlier"
            kept = f"{whole if run_folder and run_folder.exists() else 'Earlier'} results are unharmed."
            if isinstance(error, PermissionError) and error.filename2:
                raise TableInUse(
                    f"Cannot replace {error.filename2}: it is open in another program, or read-only. {kept} "
                    "Close it and run again."
                ) from error
            fault, remedy = cannot_write(self.folder, error)
            raise StoreError(f"{fault} {kept} {remedy}") from error

    def _stage(self, files: Mapping[str, bytes]) -> Path:
        shutil.rmtree(self._incomplete, ignore_errors=True)
        self._incomplete.mkdir(exist_ok=True)
        for name, content in files.items():
            write_durably(self._incomplete / name, content)
        sync_folder(self._incomplete)
        return self._incomplete

    def _publish(self, run: StoredTables) -> list[str]:
        old = self.newest()
        published = [
            plant
            for plant in plants_of(run.alternatives)
            if _soundness(rows_of(run.alternatives, plant)) >= max(1, _soundness(rows_of(old.alternatives, plant)))
        ]
        if published:
            sources = sorted((dict.fromkeys(plants_of(old.alternatives), old) | dict.fromkeys(published, run)).items())
            files = StoredTables(
                joined((rows_of(source.alternatives, plant) for plant, source in sources), ALTERNATIVES),
                joined((rows_of(source.front, plant) for plant, source in sources), FRONT),
            ).files()
            staged = self._stage(files)
            for name in files:
                rename(staged / name, self.folder / name)
            sync_folder(self.folder)
        return published

    def _replace_views(self, files: Mapping[str, bytes]) -> list[str]:
        staged, in_use = self._stage(files), []
        for name in files:
            try:
                rename(staged / name, self.folder / name)
            except OSError:  # Windows says "access denied", and a mounted Windows share "busy"
                in_use.append(name)
        sync_folder(self.folder)
        return in_use

    def _remove_old_runs(self, keep_runs: int, current: str) -> None:
        cited = {current, *self.newest().alternatives["run_id"].to_pylist()}
        self._incomplete.mkdir(exist_ok=True)
        for run_id in self.run_ids()[:-keep_runs]:
            if run_id not in cited:
                with suppress(OSError):  # one of its files is open: a later run removes it
                    self.run_folder(run_id).rename(self._incomplete / run_id)  # no run is ever seen half removed


def _soundness(rows: pa.Table) -> int:
    """2 where none of a plant's rows failed, 1 where some did, 0 where all did or there are none."""
    statuses = set(rows["status"].to_pylist())
    return 0 if statuses <= {"failed"} else 1 if "failed" in statuses else 2


def _read_or_empty(path: Path, schema: pa.Schema) -> pa.Table:
    try:
        return read_table(path, schema)
    except FileNotFoundError:
        return schema.empty_table()
