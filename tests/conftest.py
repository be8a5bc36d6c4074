"""Every test gets a Prefect home of the test run's own, and those that ask share one real server."""

import os
import shutil
import tempfile

import pytest

import tasks  # noqa: F401  (switches telemetry off)

_HOME = tempfile.mkdtemp(prefix="cellform-tests-")
for _name in [name for name in os.environ if name.startswith("PREFECT_") and "ANALYTICS" not in name]:
    del os.environ[_name]
os.environ.update(PREFECT_HOME=_HOME, PREFECT_PROFILES_PATH=f"{_HOME}/profiles.toml")


def pytest_unconfigure():
    shutil.rmtree(_HOME, ignore_errors=True)


@pytest.fixture(scope="session")
def prefect_server():
    """A server with its scheduler, on loopback. Gives the environment in which a child process uses it."""
    from flows import server
    from flows.recording import send_queued

    with server.prefect_server(with_ui=True) as running:
        yield os.environ | {"PREFECT_API_URL": f"{running.ui_url}/api"}
        send_queued(seconds=10)
