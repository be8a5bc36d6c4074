"""Compiling kernels ahead of their use. Each would otherwise compile when first called, which stops every clock.

This module imports neither Numba nor NumPy, so that a command can start the compilers before anything else.
"""

import atexit
import os
import subprocess
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path

from cellform.engine.kernel_cache import compiled_marker, mark_compiled

_MOST_PROCESSES = 4


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@cache
def start_compiling() -> None:
    """Have other processes fill the cache, first with what every plant needs. They end with this one."""
    if (marker := compiled_marker()) is None or marker.exists():
        return
    count = min(usable_cores(), _MOST_PROCESSES)
    for position in range(count):
        with suppress(OSError):
            process = subprocess.Popen(
                [sys.executable, "-m", "cellform.engine.samples", str(position), str(count)],
                cwd=Path(__file__).parents[2],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
            )
            atexit.register(process.kill)


@cache
def warm_up() -> None:
    """Compile every kernel, or load it from the cache."""
    from cellform.engine.samples import FIRST, LATER

    start_compiling()
    for sample in (*FIRST, *LATER):
        sample()
    mark_compiled()
