"""Serving deployments until a signal arrives."""

import asyncio
import signal
import threading
from collections.abc import Callable, Sequence
from multiprocessing import resource_tracker
from types import FrameType

from prefect.deployments.runner import RunnerDeployment
from prefect.runner import Runner

from flows.runtime import exit_codes, signals
from flows.runtime.server.connection import Server

POLL_SECONDS = 3


def serve(deployments: Sequence[RunnerDeployment], server: Server, ready: Callable[[], None]) -> None:
    """Start each run in a process of its own. Stopping cancels the runs in progress and pauses the schedule.

    Raises OSError if our own server dies, so that a service manager can restart both.
    """
    runner = Runner("cellform", query_seconds=POLL_SECONDS)
    for deployment in deployments:
        runner.add_deployment(deployment)

    def stop(_signal: int, _frame: FrameType | None) -> None:
        signals.exit_soon(exit_codes.FINISHED, seconds=10)
        if not runner.stopping:
            runner.handle_sigterm()

    async def watch_server() -> None:
        while server.is_alive():
            await asyncio.sleep(0.2)  # which also wakes this thread to handle a signal

    async def main() -> None:
        serving, watching = asyncio.create_task(runner.start()), asyncio.create_task(watch_server())
        while not (runner.started or serving.done()):
            await asyncio.sleep(0.05)
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, stop)
        ready()
        await asyncio.wait([serving, watching], return_when=asyncio.FIRST_COMPLETED)
        if not serving.done():
            signals.exit_soon(exit_codes.FAILED)
            raise OSError("The local Prefect server has ended. Start cellform serve again.")
        await serving

    _shield_children_from_ctrl_c()
    asyncio.run(main())


def _shield_children_from_ctrl_c() -> None:
    """The terminal would signal each run too, in the middle of anything. Only the runner is to cancel them.

    Children inherit this thread's signal mask. An idle thread without it receives the signal for this process.
    """
    if hasattr(signal, "pthread_sigmask"):
        resource_tracker.ensure_running()  # starting it later would undo the mask
        threading.Thread(target=threading.Event().wait, daemon=True).start()
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
