import os
import tempfile
from pathlib import Path

import pytest

from flows.runtime.folders import ensure_writable_folders


@pytest.fixture
def temporary(tmp_path, monkeypatch):
    """The home lies under a file, where not even root can write."""
    (tmp_path / "file").touch()
    (tmp_path / "tmp").mkdir()
    monkeypatch.setattr(os, "environ", os.environ | {"PREFECT_HOME": str(tmp_path / "file" / "home")})
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "tmp"))
    return tmp_path / "tmp"


def moved_home(out):
    before = os.environ["PREFECT_HOME"]
    assert "set PREFECT_HOME" in ensure_writable_folders(out)
    assert ensure_writable_folders(out) is None
    home, os.environ["PREFECT_HOME"] = Path(os.environ["PREFECT_HOME"]), before
    return home


def test_a_home_that_cannot_be_written_moves_to_the_same_place_each_time(temporary, tmp_path):
    assert moved_home(tmp_path).is_relative_to(temporary) and moved_home(tmp_path) == moved_home(tmp_path)


@pytest.mark.skipif(os.name != "posix", reason="on Windows, each account has a temporary folder of its own")
def test_a_folder_that_others_can_write_is_not_trusted_with_the_cache(temporary, tmp_path):
    shared = moved_home(tmp_path).parent
    shared.chmod(0o777)
    assert not moved_home(tmp_path).is_relative_to(shared)


def test_without_a_temporary_folder_the_results_folder_serves(temporary, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", None)
    monkeypatch.setattr(tempfile, "_candidate_tempdir_list", list)
    assert moved_home(tmp_path / "out").is_relative_to(tmp_path / "out" / ".scratch")
