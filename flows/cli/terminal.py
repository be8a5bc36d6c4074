"""A run in the terminal: notes and progress as it goes, then the table and where the files are."""

import threading
import time
from pathlib import Path
from types import TracebackType
from typing import TYPE_CHECKING, Self

from rich.console import Console
from rich.progress import BarColumn, Progress, SpinnerColumn, TaskID, TextColumn, TimeElapsedColumn

from cellform.results.schemas import ALTERNATIVES
from cellform.results.store import ALTERNATIVES_FILE, FRONT_FILE, Store
from cellform.results.tables import joined
from cellform.results.terminal import print_alternatives, printable, say
from flows.runtime.watcher import Ending, Watcher

if TYPE_CHECKING:
    from tasks.records import PlantResult

MOST_TABLES = 5
LINE_SECONDS = 10


class Terminal(Watcher):
    """Progress goes to standard error, as bars on a terminal and as occasional lines in a log."""

    def __init__(self) -> None:
        self.ending: Ending | None = None
        self._out, self._err = _console(stderr=False), _console(stderr=True)
        columns = (SpinnerColumn(), TextColumn("{task.description}", markup=False), BarColumn(20), TimeElapsedColumn())
        self._bars = Progress(
            *columns, console=self._err, transient=True, refresh_per_second=4, disable=not self._err.is_terminal
        )
        self._overall = self._bars.add_task("", total=None)
        self._plants: dict[str, TaskID] = {}
        self._last_line: dict[str, float] = {}
        self._count = self._finished = 0
        self._lock = threading.Lock()

    def __enter__(self) -> Self:
        self._bars.start()
        return self

    def __exit__(self, _type: type | None, _error: BaseException | None, _trace: TracebackType | None) -> None:
        if not self._bars.disable:
            self._bars.stop()

    def status(self, text: str) -> None:
        """What is happening before there are plants."""
        self._bars.update(self._overall, description=text)
        if self._bars.disable:
            self._say(text, "dim")

    def found(self, plants: list[str]) -> None:
        self._count = len(plants)
        self._bars.update(
            self._overall, description=f"{len(plants)} plants", total=len(plants), visible=len(plants) > 1
        )

    def note(self, plant: str, text: str) -> None:
        if self._count <= MOST_TABLES:
            self._say(f"{plant}: {text}", "dim")

    def warn(self, plant: str, text: str) -> None:
        self._say(f"{plant}: {text}", "yellow")

    def progress(self, plant: str, stage: str, done: float) -> None:
        description = printable(f"{plant}: {stage}")
        with self._lock:
            if plant not in self._plants:
                self._plants[plant] = self._bars.add_task(description, total=1.0001)  # a full bar would stop its clock
            self._bars.update(self._plants[plant], description=description, completed=done)
            due = self._count == 1 and time.monotonic() >= self._last_line.get(stage, 0) + LINE_SECONDS
            if self._bars.disable and due:
                self._last_line[stage] = time.monotonic()
                say(self._err, f"{plant}: {stage}" + (f", {done:.0%}" if 0.01 <= done < 1 else ""), "dim")

    def finished(self, result: "PlantResult") -> None:
        with self._lock:
            self._finished += 1
            self._bars.advance(self._overall)
            if result.name in self._plants:
                self._bars.remove_task(self._plants.pop(result.name))
            position = f"[{self._finished}/{self._count}] " * (self._count > 1)
            if result.outcome is None:
                line = "failed"
            else:
                how = "unchanged, from the cache" if result.cached else f"solved in {result.outcome.seconds:.1f} s"
                line = f"{how}. {result.headline()}"
            if self._count > 1 or result.outcome:
                say(self._err, f"{position}{result.name}: {line}", "red" if result.failure else "green")

    def ended(self, ending: Ending) -> None:
        self.ending = ending

    def print_ending(self, out: Path) -> None:
        """The tables, the files, and last of all what went wrong."""
        assert self.ending
        solved = [result for result in self.ending.results if result.outcome]
        if self.ending.cancelled:
            self._say("Stopped. Nothing was published. The next run reuses the solves that had finished.")
            return
        if solved:
            self._out.print()
        if len(solved) <= MOST_TABLES:
            print_alternatives(joined((result.alternatives for result in solved), ALTERNATIVES), self._out)
        else:
            say(self._out, f"{len(solved)} plants have results. To see their tables: cellform show {out}")
        if solved and self.ending.saved:
            self._print_files(out, self.ending.run_id)
        for result in self.ending.results:
            if result.failure:
                self._problem(
                    f"{result.name} failed:" if self._count > 1 or result.outcome else "", result.failure.message
                )
        if self.ending.failure:
            self._problem("", self.ending.failure.message)

    def _print_files(self, out: Path, run_id: str) -> None:
        def newest(name: str) -> Path:
            return (Store(out).run_folder(run_id) if self.ending and name in self.ending.stale else out) / name

        drawings = list(Store(out).run_folder(run_id).glob("*.dxf"))
        files = {
            "Report": newest("report.html"),
            "Workbook": newest("alternatives.xlsx"),
            **({"Drawing": newest(drawings[0].name)} if len(drawings) == 1 else {}),
            "Table": out / ALTERNATIVES_FILE,
            "Front": out / FRONT_FILE,
            "This run": Store(out).run_folder(run_id),
        }
        self._out.print()
        for name, path in files.items():
            if path.exists():
                self._out.print(f"{name:<9} {printable(str(path))}", soft_wrap=True)

    def _problem(self, title: str, message: str) -> None:
        if title:
            self._say(title, "bold red")
        for line in message.splitlines():
            self._err.print("  " * bool(title) + printable(line), soft_wrap=True)

    def _say(self, text: str, style: str = "") -> None:
        with self._lock:
            self._err.print(printable(text), style=style, soft_wrap=True)


def _console(*, stderr: bool) -> Console:
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)
