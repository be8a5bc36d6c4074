"""A Prefect server on loopback that lives only as long as the process that started it.

Run as `python -m flows.runtime.server.process PORT [ui]`. It prints its port as soon as it listens, and ends when its
standard input closes, which the system does for it however the parent dies.
"""

import gc
import os
import socket
import sys
import sysconfig
import threading
import time
from pathlib import Path

HOST = "127.0.0.1"
SHUTDOWN_SECONDS = 1.0
COLLECT_AFTER = 100_000  # allocations. At the usual 700, much time goes on collecting among the libraries' objects

# Prefect records task runs and events one by one, or every 5 s. These cost less and leave less to wait for at exit.
# An interval is cut to whole seconds, so one below 1 would make the server spin.
DEFAULTS = {
    "PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_BATCH_SIZE": "500",
    "PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_FLUSH_INTERVAL": "1",
    "PREFECT_SERVER_SERVICES_EVENT_PERSISTER_BATCH_SIZE": "500",
    "PREFECT_SERVER_SERVICES_EVENT_PERSISTER_FLUSH_INTERVAL": "1",
    "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
}


def main(port: int, with_ui: bool) -> None:
    """Listen at once, so that early requests queue while the server loads, then serve until the parent has gone."""
    try:
        listener = socket.create_server((HOST, port))
    except OSError as error:
        print(str(error.strerror).partition(" (while")[0].rstrip("."), flush=True)
        return
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    port = listener.getsockname()[1]
    print(port, flush=True)
    orphaned = threading.Event()
    threading.Thread(target=_follow_parent, args=(_take_stdin(), orphaned), daemon=True).start()
    os.environ.update(DEFAULTS | dict(os.environ) | {"PREFECT_API_URL": f"http://{HOST}:{port}/api"})
    os.environ.setdefault("PREFECT_SERVER_UI_API_URL", "/api")
    os.environ["PREFECT_SERVER_UI_ENABLED"] = str(with_ui)
    # Prefect would copy the UI's files within its own package, which may be read-only.
    home = os.environ.get("PREFECT_HOME") or "~/.prefect"
    if not os.access(sysconfig.get_path("purelib"), os.W_OK) or sys.platform == "win32":
        os.environ.setdefault("PREFECT_SERVER_UI_STATIC_DIRECTORY", str(Path(home, "ui").expanduser()))
    gc.set_threshold(COLLECT_AFTER)
    _serve(listener, with_ui, orphaned)


def _take_stdin() -> int:
    """On Windows, loading a DLL that looks at standard input hangs while another thread waits to read from it."""
    pipe, nothing = os.dup(sys.stdin.fileno()), os.open(os.devnull, os.O_RDONLY)
    os.dup2(nothing, sys.stdin.fileno())
    os.close(nothing)
    return pipe


def _follow_parent(pipe: int, orphaned: threading.Event) -> None:
    os.read(pipe, 1)
    orphaned.set()
    time.sleep(SHUTDOWN_SECONDS)
    os._exit(0)


def _serve(listener: socket.socket, with_ui: bool, orphaned: threading.Event) -> None:
    import uvicorn
    from filelock import FileLock
    from prefect.settings import get_current_settings

    from flows.runtime.server.middleware import repeating_when_busy
    from tasks.prefect_internals import server_app

    home = get_current_settings().home
    home.mkdir(parents=True, exist_ok=True)
    starting = FileLock(home / "cellform-server.lock")  # servers that start together would race on the migrations

    class Server(uvicorn.Server):
        async def startup(self, sockets: list[socket.socket] | None = None) -> None:
            with starting:
                await super().startup(sockets)

        async def on_tick(self, counter: int) -> bool:
            return orphaned.is_set() or await super().on_tick(counter)

    app = repeating_when_busy(server_app(with_services=with_ui))
    Server(uvicorn.Config(app, log_level="error", lifespan="on", timeout_keep_alive=60)).run([listener])
    os._exit(0)  # unloading Prefect takes a second, and there is nothing left to save


if __name__ == "__main__":
    main(int(sys.argv[1]), "ui" in sys.argv[2:])
