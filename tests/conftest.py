"""Every test gets a Prefect home of the test run's own, and those that ask share one real server."""

import errno
import gc
import os
import shutil
import tempfile
from pathlib import Path

import pytest

import tasks  # noqa: F401  (switches telemetry off)

gc.set_threshold(100_000)  # as the command does: the libraries hold millions of objects
_HOME = tempfile.mkdtemp(prefix="cellform-tests-")
for _name in [name for name in os.environ if name.startswith("PREFECT_") and "ANALYTICS" not in name]:
    del os.environ[_name]
os.environ.update(PREFECT_HOME=_HOME, PREFECT_PROFILES_PATH=f"{_HOME}/profiles.toml")


def pytest_unconfigure():
    shutil.rmtree(_HOME, ignore_errors=True)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Tests that share the server stay in one process. The slowest go to the other, to even the two out."""
    for item in items:
        if "prefect_server" in item.fixturenames:
            is_slow = item.path.stem in ("test_cluster", "test_tutorial")
            item.add_marker(pytest.mark.xdist_group("slow" if is_slow else "server"))


@pytest.fixture(scope="session")
def prefect_server():
    """A server with its scheduler, on loopback. Gives the environment in which a child process uses it."""
    from flows.runtime.server import connection
    from tasks.prefect_internals import send_queued

    with connection.prefect_server(with_ui=True) as running:
        yield os.environ | {"PREFECT_API_URL": f"{running.ui_url}/api"}
        send_queued(seconds=10)


@pytest.fixture
def opened(monkeypatch):
    """The files that another program has open. As on Windows, neither they nor their folders can be renamed."""
    paths = set()

    def refusing(rename):
        def checked(source, target, **options):
            if any(path == Path(target) or path.is_relative_to(source) for path in paths):
                raise PermissionError(errno.EACCES, "Access is denied", str(source), None, str(target))
            return rename(source, target, **options)

        return checked

    monkeypatch.setattr("cellform.results.files.IN_USE_WAITS", (0, 0))
    for name in ("rename", "replace"):
        monkeypatch.setattr(os, name, refusing(getattr(os, name)))
    return paths
