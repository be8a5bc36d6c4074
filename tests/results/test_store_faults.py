"""The store under kill -9, a full disk and simultaneous runs, each with real processes."""

import errno
import itertools
import multiprocessing
import os
import shutil
import signal
import sys
from contextlib import nullcontext
from unittest.mock import Mock

import pyarrow.parquet as pq
import pytest

from cellform import InputError
from cellform.results.store import Store, StoreError
from tests.results.samples import cited, contents, save

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs SIGKILL and file size limits")
CHANGES_TO_THE_DISK = {"open", "os.mkdir", "os.rename", "os.remove", "os.rmdir"}


def started(target, *args):
    """A child of a fork server, which has imported everything once and, unlike pytest, has no threads."""
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload([__name__, "pandas"])
    process = context.Process(target=target, args=args)
    process.start()
    return process


def exit_code(process):
    process.join(timeout=60)
    return process.exitcode


def save_and_die(folder, step):
    steps = itertools.count()

    def watch(event, arguments):
        reading = event == "open" and not (str(arguments[0]).startswith(str(folder)) and arguments[2] & os.O_CREAT)
        if event in CHANGES_TO_THE_DISK and not reading and next(steps) == step:
            os.kill(os.getpid(), signal.SIGKILL)

    sys.addaudithook(watch)
    save(Store(folder), "north", "west", keep_runs=1)


def test_kill_9_before_any_step_loses_nothing(tmp_path):
    original = Store(tmp_path / "original")
    south, north = save(original, "south"), save(original, "north")
    states = set()
    for step in itertools.count():
        store = Store(shutil.copytree(original.folder, tmp_path / str(step)))
        code = exit_code(started(save_and_die, store.folder, step))
        after = cited(store)
        assert after["south"] == south
        assert after["north"] == after.get("west", north)
        rows = [pq.read_table(store.folder / name).num_rows for name in ("alternatives.parquet", "front.parquet")]
        states.add(tuple(rows))
        assert all(len(store.run(run.name).front) for run in (store.folder / "runs").iterdir())
        east = save(store, "east")
        assert cited(store) == after | {"east": east}
        assert pq.read_table(store.folder / "front.parquet").num_rows == 3 * len(after) + 3
        assert not (store.folder / ".incomplete").exists()
        if code == 0:
            break
        assert code == -signal.SIGKILL
    assert states == {(6, 6), (6, 9), (9, 9)}


def save_on_a_full_disk(folder, most_bytes):
    import resource

    signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (most_bytes, most_bytes))
    with pytest.raises(StoreError, match=r"Cannot write to .* results are unharmed"):
        save(Store(folder), "north")


@pytest.mark.parametrize("room_for_the_run", [False, True])
def test_a_write_that_runs_out_of_room_leaves_the_old_tables(tmp_path, room_for_the_run):
    store = Store(tmp_path)
    save(store, "north", *(os.urandom(500).hex() for _ in range(4)))
    before = contents(tmp_path)
    most_bytes = len(before["alternatives.parquet"]) - 1000 if room_for_the_run else 100
    assert exit_code(started(save_on_a_full_disk, tmp_path, most_bytes)) == 0
    assert contents(tmp_path) == before
    assert len(store.run_ids()) == 1 + room_for_the_run
    assert not (tmp_path / ".incomplete").exists()


def save_several(folder, prefix):
    for number in range(5):
        save(Store(folder), f"{prefix}{number}", keep_runs=1)


def test_simultaneous_runs_keep_each_others_plants(tmp_path):
    processes = [started(save_several, tmp_path, prefix) for prefix in "abc"]
    assert [exit_code(process) for process in processes] == [0, 0, 0]
    assert sorted(cited(Store(tmp_path))) == [f"{prefix}{number}" for prefix in "abc" for number in range(5)]


@pytest.mark.parametrize(("number", "saved"), [(errno.EINVAL, True), (errno.EIO, False)])
def test_a_share_that_offers_no_fsync_is_published_to_but_a_failing_disk_is_not(tmp_path, monkeypatch, number, saved):
    monkeypatch.setattr(os, "fsync", Mock(side_effect=OSError(number, os.strerror(number))))
    with nullcontext() if saved else pytest.raises(StoreError):
        save(Store(tmp_path), "north")
    assert bool(Store(tmp_path).run_ids()) == saved


@pytest.mark.parametrize(
    ("call", "number", "said"),
    [("fcntl.flock", errno.ENOLCK, "offers no locks.*local disk"), ("os.urandom", errno.ENOSPC, "free some space")],
)
def test_a_full_drive_or_one_without_locks_is_refused_before_any_solving(tmp_path, monkeypatch, call, number, said):
    monkeypatch.setattr(call, Mock(side_effect=OSError(number, os.strerror(number))))
    with pytest.raises(InputError, match=f"{tmp_path}.*{said}"):
        Store(tmp_path).prepare()
