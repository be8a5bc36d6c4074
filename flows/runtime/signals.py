"""Ending the process promptly when it is asked to stop."""

import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from types import FrameType

from flows.runtime.exit_codes import INTERRUPTED

GRACE_SECONDS = 3.5  # the embedded server needs up to one more, and all must be gone within five


def exit_soon(code: int = INTERRUPTED, seconds: float = GRACE_SECONDS, last_words: str = "") -> None:
    """End the process after `seconds` if it is still there, as a compile or a database query cannot be interrupted."""
    timer = threading.Timer(seconds, exit_now, [code, last_words])
    timer.daemon = True
    timer.start()


def exit_now(code: int, last_words: str = "") -> None:
    """End the process without waiting for its threads. Every file is written so as to survive that."""
    with suppress(OSError, ValueError):
        if sys.stderr.isatty():
            os.write(sys.stderr.fileno(), b"\x1b[?25h")  # the progress display hides the cursor
        if last_words:
            os.write(sys.stderr.fileno(), last_words.encode())
        sys.stdout.flush()
    os._exit(code)


def stop_signals() -> list[signal.Signals]:
    """Ctrl-C, SIGTERM, and a closed terminal or Ctrl-Break."""
    if sys.platform == "win32":
        return [signal.SIGINT, signal.SIGTERM, signal.SIGBREAK]
    hang_up = signal.getsignal(signal.SIGHUP) != signal.SIG_IGN  # nohup stays nohup
    return [signal.SIGINT, signal.SIGTERM, *[signal.SIGHUP] * hang_up]


@contextmanager
def on_signals() -> Iterator[None]:
    """Make the first signal to stop a KeyboardInterrupt, with a deadline. Later ones change nothing."""
    stopping = threading.Event()

    def stop(_signal: int, _frame: FrameType | None) -> None:
        if not stopping.is_set():
            stopping.set()
            exit_soon(last_words="Stopped.\n")
            raise KeyboardInterrupt

    before = {number: signal.signal(number, stop) for number in stop_signals()}
    try:
        yield
    except Exception as error:  # an interrupted import can surface as almost any error
        if stopping.is_set():
            raise KeyboardInterrupt from error
        raise
    finally:
        if not stopping.is_set():
            for number, handler in before.items():
                signal.signal(number, handler)
