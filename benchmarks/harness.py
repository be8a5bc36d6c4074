"""What the engine's benchmarks share: their options, a process for each measurement, and Markdown rows."""

import argparse
import multiprocessing
import re
import sys
from collections.abc import Callable
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, TypeVar

T = TypeVar("T")

DATA_HELP = "a folder holding plants/, capacity/, money/, literature/ and real/ (default: generated plants stand in)"
ABSENT = "–"


def engine_parser(description: str | None) -> argparse.ArgumentParser:
    """A parser with --quick and --data."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--quick", action="store_true", help="small cases and short limits")
    parser.add_argument("--data", metavar="DIR", type=_folder, help=DATA_HELP)
    return parser


def _folder(text: str) -> Path:
    if missing := [name for name in ("plants", "literature", "real") if not Path(text, name).is_dir()]:
        raise argparse.ArgumentTypeError(f"{text} has no folder {missing[0]}/")
    return Path(text)


def in_own_process(function: Callable[..., T], *arguments: Any, timeout: float) -> tuple[T, float | None]:
    """The function's result in a fresh process, and that process's peak memory in MB. Raises TimeoutError."""
    context = multiprocessing.get_context("spawn")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_measure, args=(function, arguments, sender), daemon=True)
    process.start()
    sender.close()  # so that a process which dies raises EOFError here
    if not receiver.poll(timeout):
        process.kill()
        process.join()
        raise TimeoutError
    measured = receiver.recv()
    process.join()
    return measured


def _measure(function: Callable[..., Any], arguments: tuple[Any, ...], sender: Connection) -> None:
    sender.send((function(*arguments), _peak_megabytes()))


def _peak_megabytes() -> float | None:
    if sys.platform != "linux":
        return None
    # getrusage would count the parent's memory too, as its peak survives fork and exec.
    (kilobytes,) = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
    return int(kilobytes) / 1024


def shown(value: float | None, form: str = ",.0f") -> str:
    """A number, or a dash where there is none."""
    return ABSENT if value is None else format(value, form)


def print_heading(*headings: str, left: int = 1) -> None:
    """A Markdown table's first two lines. The first `left` columns hold text."""
    print_row(*headings)
    print("|" + "---|" * left + "--:|" * (len(headings) - left))


def print_row(*cells: object) -> None:
    """One line of the table, at once, so that a long run shows its progress."""
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
