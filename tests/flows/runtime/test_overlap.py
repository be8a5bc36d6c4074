import logging
from contextlib import ExitStack
from datetime import UTC, datetime, timedelta
from types import SimpleNamespace

import pytest

from flows.runtime import overlap
from flows.runtime.overlap import Missed, Skipped, turn


def test_a_second_run_is_skipped_allowed_or_kept_waiting(tmp_path, monkeypatch):
    monkeypatch.setattr(overlap, "POLL_SECONDS", 0)
    monkeypatch.setattr(overlap, "get_run_logger", logging.getLogger)
    with ExitStack() as first:
        first.enter_context(turn(tmp_path, "skip", pytest.fail))
        with pytest.raises(Skipped), turn(tmp_path, "skip", pytest.fail):
            pass
        with turn(tmp_path, "allow", pytest.fail):
            waits = []
        with turn(tmp_path, "wait", lambda: waits.append(first.close())):
            assert len(waits) == 1
    with turn(tmp_path, "skip", pytest.fail):
        pass


def test_a_run_that_was_long_due_when_another_began_is_missed_and_not_skipped(tmp_path, monkeypatch):
    monkeypatch.setattr(
        overlap, "flow_run", SimpleNamespace(scheduled_start_time=datetime.now(UTC) - timedelta(days=2))
    )
    with turn(tmp_path, "skip", pytest.fail), pytest.raises(Missed), turn(tmp_path, "skip", pytest.fail):
        pass
    with pytest.raises(Missed), turn(tmp_path, "skip", pytest.fail):
        pass
