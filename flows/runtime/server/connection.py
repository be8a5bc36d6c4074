"""The Prefect server that a command works with: the configured one, or else one of its own."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO

import httpx
from prefect.settings import PREFECT_API_URL, get_current_settings, temporary_settings

from cellform.errors import InputError
from flows.runtime.server.diagnosis import explain, require_answer
from flows.runtime.server.process import HOST, SHUTDOWN_SECONDS
from flows.runtime.server.proxy import bypass_proxy

STARTUP_SECONDS = 300


@dataclass(frozen=True)
class Server:
    """`process` is None for a configured server."""

    ui_url: str
    process: subprocess.Popen[bytes] | None = None

    def is_alive(self) -> bool:
        """False once a server of our own has died."""
        return self.process is None or self.process.poll() is None

    def explain(self, error: BaseException) -> str:
        """Why a request to it failed."""
        if self.process:
            return f"The embedded Prefect server stopped answering ({error}). Run again."
        return explain(error, str(get_current_settings().api.url))


@contextmanager
def prefect_server(
    *, port: int = 0, with_ui: bool = False, meanwhile: Callable[[], None] = lambda: None
) -> Iterator[Server]:
    """Use the configured server, or run one on loopback for the length of the block.

    Args:
        port: for a server of our own. 0 takes any free port.
        with_ui: whether that server also shows the UI and schedules runs.
        meanwhile: work to do while that server starts.
    """
    settings = get_current_settings()
    bypass_proxy(settings.api.url)
    if settings.api.url:
        require_answer(settings.api.url)
        try:
            yield Server(settings.ui_url or settings.api.url)
        except httpx.HTTPError as error:
            raise OSError(explain(error, settings.api.url)) from error
        return
    with tempfile.TemporaryFile() as log, _server_process(port, with_ui, log) as (process, address):
        meanwhile()
        _wait_until_healthy(process, address, log)
        with temporary_settings({PREFECT_API_URL: f"{address}/api"}):
            yield Server(address, process)


@contextmanager
def _server_process(port: int, with_ui: bool, log: IO[bytes]) -> Iterator[tuple[subprocess.Popen[bytes], str]]:
    command = [sys.executable, "-P", "-m", "flows.runtime.server.process", str(port), *["ui"] * with_ui]
    env = os.environ | get_current_settings().to_environment_variables(exclude_unset=True)
    # -P leaves out the working folder, which may have a `flows` or `tasks` of the user's own.
    env["PYTHONPATH"] = os.pathsep.join(filter(None, [env.get("PYTHONPATH"), str(Path(__file__).parents[3])]))
    with subprocess.Popen(
        command,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=log,
        env=env,
        start_new_session=True,  # Ctrl-C must not end it before it has recorded the cancellation
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    ) as process:
        assert process.stdin and process.stdout
        try:
            answer = process.stdout.readline().decode().strip()
            if not answer.isdigit():
                raise InputError(
                    f"Cannot start a Prefect server on port {port}: {answer or _last_line(log)}. "
                    "Choose another --port, or set PREFECT_API_URL to use a server that is already running."
                )
            yield process, f"http://{HOST}:{answer}"
        finally:
            process.stdin.close()
            with suppress(subprocess.TimeoutExpired):
                process.wait(SHUTDOWN_SECONDS + 0.5)
            process.kill()


def _wait_until_healthy(process: subprocess.Popen[bytes], address: str, log: IO[bytes]) -> None:
    deadline = time.monotonic() + STARTUP_SECONDS
    while process.poll() is None and time.monotonic() < deadline:
        with suppress(httpx.TransportError):
            if httpx.get(f"{address}/api/health", timeout=STARTUP_SECONDS, trust_env=False).is_success:
                return
        time.sleep(0.2)
    raise OSError(
        f"The embedded Prefect server did not start: {_last_line(log)}. Its data is in {get_current_settings().home}. "
        "Check that folder's disk and permissions, or set PREFECT_HOME to another."
    )


def _last_line(log: IO[bytes]) -> str:
    log.seek(0)
    lines = log.read().decode(errors="replace").splitlines()
    return next((line.strip().rstrip(".") for line in reversed(lines) if "Error" in line), "it gave no reason")
