import errno
import pickle
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import Mock

import pytest

from cellform.engine import clock, compiled, kernel_cache

SCRIPT = """
import gc, cellform, cellform.solving
from numba.core.registry import CPUDispatcher
from cellform.engine import warm_up
from tests.engine.test_branching import unstructured
from tests.properties.test_saving import random_floor
from tests.random_cases import random_shop

def compiled():
    return {(k.__name__, len(k.signatures)) for k in gc.get_objects() if isinstance(k, CPUDispatcher)}

warm_up()
before = compiled()
cellform.engine.solver.suits_tree = lambda shop: False
for plant, limits in (unstructured(0), unstructured(3), random_shop(0, "load", "remainder", "min_parts")):
    scenarios = [cellform.Scenario(limits, 0.9, 0.5, method) for method in ("aspiration", "strict")]
    cellform.solve_all(plant, scenarios, time_limit=1.5)
for plant, limits, cap in map(random_floor, range(4)):
    cellform.solve(plant, limits, method="saving", max_exceptional=cap)
print(sorted(compiled() - before))
"""


def test_warming_up_leaves_no_kernel_to_compile():
    ran = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True, check=True)
    assert ran.stdout.strip() == "[]"


def test_compiling_stops_every_clock_and_puts_off_deadlines(monkeypatch):
    seconds = [0.0]
    monkeypatch.setattr(clock, "time", SimpleNamespace(monotonic=lambda: seconds[0]))
    monkeypatch.setattr(clock._Pauses, "total", 0.0)
    limit, deadline = clock.Clock(10), clock.Deadline(10)
    with clock.compiling(), clock.compiling():
        seconds[0] += 60
        assert not limit.expired()
    seconds[0] += 4
    assert (limit.left(), deadline.left()) == (6, 6)
    sent, seconds[0] = pickle.dumps(deadline), 5000  # to a machine with another clock
    assert pickle.loads(sent).left() == 6


@pytest.mark.parametrize("fault", ["cut short", "zeros", "disk full"])
def test_a_kernel_is_compiled_again_where_its_file_is_damaged_or_cannot_be_saved(monkeypatch, tmp_path, fault):
    def loaded():
        fresh = compiled.kernel(twice)
        assert fresh(21) == 42
        return bool(fresh.stats.cache_hits)

    monkeypatch.setattr(compiled, "cache_folder", lambda: tmp_path)
    assert [loaded(), loaded()] == [False, True]
    [file] = tmp_path.glob("*.nbc")
    content = file.read_bytes()
    file.write_bytes(content[:2000] + bytes(64) + content[2064:] if fault == "zeros" else content[:100])
    if fault == "disk full":
        for owner, name in ((Path, "write_bytes"), (compiled, "FileLock")):
            monkeypatch.setattr(owner, name, Mock(side_effect=OSError(errno.ENOSPC, "No space left on device")))
    assert [loaded(), loaded()] == [False, fault != "disk full"]


def twice(number):
    return 2 * number


def test_the_cache_passes_over_folders_that_cannot_be_written(monkeypatch, tmp_path):
    (blocked := tmp_path / "file").touch()
    monkeypatch.setattr(kernel_cache, "_ENGINE", blocked)
    for name in ("NUMBA_CACHE_DIR", "LOCALAPPDATA", "TMPDIR"):
        monkeypatch.setenv(name, str(blocked))
    assert kernel_cache.cache_folder.__wrapped__() is None
    monkeypatch.setenv("LOCALAPPDATA", str(tmp_path / "cache"))
    assert kernel_cache.cache_folder.__wrapped__().parent == tmp_path / "cache"


def test_a_change_in_a_helpers_file_outdates_the_kernels_that_import_it(monkeypatch, tmp_path):
    monkeypatch.setattr(kernel_cache, "_ENGINE", tmp_path)
    (tmp_path / "kernel.py").write_text("from cellform.engine.helper import limit\n")
    stamps = set()
    for limit in (1, 2):
        (tmp_path / "helper.py").write_text(f"limit = {limit}\n")
        kernel_cache.source_stamp.cache_clear()
        stamps.add(kernel_cache.source_stamp(tmp_path / "kernel.py"))
    assert len(stamps) == 2
