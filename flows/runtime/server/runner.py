"""Serving deployments until a signal arrives."""

import asyncio
import os
import signal
import sys
import threading
from collections.abc import Sequence
from contextlib import redirect_stdout
from contextvars import copy_context
from multiprocessing import resource_tracker
from pathlib import Path
from types import FrameType
from typing import cast
from uuid import UUID

from prefect.deployments.runner import RunnerDeployment
from prefect.runner import Runner

from flows.runtime import exit_codes, recovery, signals
from flows.runtime.server.connection import Server
from flows.runtime.server.run_log import RunLog

POLL_SECONDS = 4


def serve(deployments: Sequence[RunnerDeployment], server: Server, banner: str, *, verbose: bool) -> None:
    """Start each run in a process of its own. Stopping cancels the runs in progress and pauses the schedule.

    Raises OSError if the server is lost, so that a service manager can restart us.
    """
    runners, names = [], {}
    for deployment in deployments:  # a runner each, so that queued sweeps never hold up a night
        may_skip = deployment.parameters["overlap"] == "skip"  # which takes a second process
        runners.append(Runner(f"cellform-{deployment.name}", query_seconds=POLL_SECONDS, limit=1 + may_skip))
        names[cast(UUID, runners[-1].add_deployment(deployment))] = deployment.name
    if missed := recovery.close_missed_runs(list(names)):
        banner = f"{missed + 1:,} scheduled runs were missed. One catches up now.\n{banner}"
    out, log, stopped = sys.stdout, RunLog(names), threading.Event()
    recovery.close_abandoned_runs(list(names))

    def stop(_signal: int, _frame: FrameType | None) -> None:
        signals.exit_soon(exit_codes.FINISHED, seconds=10)
        stopped.set()
        for runner in runners:
            if not runner.stopping:
                runner.handle_sigterm()

    async def main() -> None:
        serving = asyncio.gather(*(runner.start() for runner in runners))
        while not (all(runner.started for runner in runners) or serving.done()):
            await asyncio.sleep(0.05)
        for number in signals.stop_signals():
            signal.signal(number, stop)
        if not serving.done():
            print(banner, file=out, flush=True)
            log.report(record_crashes=False)  # those of the recovery, which has recorded them
            threading.Thread(target=copy_context().run, args=(log.follow, stopped), daemon=True).start()
        while server.is_alive() and not serving.done():
            await asyncio.sleep(0.2)  # which also wakes this thread to handle a signal
        if not serving.done():
            signals.exit_soon(exit_codes.FAILED)
            raise OSError("The local Prefect server has ended. Start cellform serve again.")
        if error := serving.exception():
            signals.exit_soon(exit_codes.FAILED)
            while isinstance(error, BaseExceptionGroup):
                error = error.exceptions[0]
            raise OSError(f"Serving has ended. {server.explain(error)}")

    _shield_children_from_ctrl_c()
    with Path(os.devnull).open("w", encoding="utf-8") as nowhere, redirect_stdout(out if verbose else nowhere):
        asyncio.run(main())  # the runner prints tracebacks whenever the server is away for a few seconds
    log.report()


def _shield_children_from_ctrl_c() -> None:
    """The terminal would signal each run too, in the middle of anything. Only the runner is to cancel them.

    Children inherit this thread's signal mask. An idle thread without it receives the signal for this process.
    """
    if sys.platform != "win32":
        resource_tracker.ensure_running()  # starting it later would undo the mask
        threading.Thread(target=threading.Event().wait, daemon=True).start()
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
