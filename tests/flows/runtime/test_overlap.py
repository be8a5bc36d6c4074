import logging
from contextlib import ExitStack

import pytest

from flows.runtime import overlap
from flows.runtime.overlap import Skipped, turn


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
