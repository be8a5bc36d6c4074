"""`cellform run`: solve plants and publish their alternatives."""

import argparse
import gc
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cellform.errors import InputError
from flows.cli.run_options import add_run_flags, flow_parameters, prepare_process, require_a_plant
from flows.runtime import exit_codes, signals
from flows.runtime.server.process import COLLECT_AFTER
from flows.runtime.watcher import WATCHER, Ending

if TYPE_CHECKING:
    from flows.cli.terminal import Terminal

SENDING_SECONDS, RECORDING_SECONDS, CONFIRMING_SECONDS, STOPPED_SECONDS = 60, 120, 15, 1


def register(subparsers: argparse._SubParsersAction) -> None:
    parser = subparsers.add_parser(
        "run",
        help="solve plants and write a table of alternatives",
        description="Solve each plant's scenarios, show the alternatives, and write them to the results folder.",
        epilog="Exit codes: 0 finished, 1 a plant or scenario failed, 2 bad input and nothing solved, 130 stopped.",
    )
    add_run_flags(parser)
    parser.set_defaults(handler=run)


def run(args: argparse.Namespace) -> int:
    """Run the flow on the configured Prefect server, or on an embedded one."""
    prepare_process(args)
    from cellform.results.store import Store
    from flows.cli.terminal import Terminal

    gc.set_threshold(COLLECT_AFTER)
    parameters = flow_parameters(args)
    with _failure_recorded(parameters):
        require_a_plant(args)
        Store(args.out).prepare()
        with signals.on_signals(), Terminal() as terminal:
            ending = _run_flow(parameters, terminal)
    terminal.print_ending(Path(args.out).expanduser())
    return _exit_code(ending)


@contextmanager
def _failure_recorded(parameters: dict[str, Any]) -> Iterator[None]:
    """A night that fails before its flow can say so must show in the results folder too."""
    try:
        yield
    except (InputError, OSError) as error:
        from cellform.results.store import ALTERNATIVES_FILE, Store, new_run_id

        if os.access(Path(parameters["out"], ALTERNATIVES_FILE), os.R_OK):
            from tasks.views import record_failed_run

            record_failed_run(Store(parameters["out"]), new_run_id(), parameters["plants"], str(error))
        raise


def _run_flow(parameters: dict[str, Any], terminal: "Terminal") -> Ending:
    terminal.status("Starting Prefect")
    from flows.runtime.server.connection import prefect_server

    with prefect_server(meanwhile=_load_libraries) as server:
        import httpx
        from prefect import tags
        from prefect.exceptions import PrefectException

        from flows.replan import replan
        from flows.runtime.server.backlog import wait_until_recorded

        terminal.status("Reading the input")
        watching = WATCHER.set(terminal)
        try:
            with tags("cellform"):
                state = replan(**parameters, return_state=True)
            reason = state.message
        except (httpx.HTTPError, PrefectException, RuntimeError) as error:
            reason = server.explain(error)
        finally:
            WATCHER.reset(watching)
        if terminal.ending is None:
            raise OSError(reason)
        if terminal.ending.cancelled:
            signals.exit_soon(seconds=2)
            wait_until_recorded(terminal.ending.flow_run_id, STOPPED_SECONDS, STOPPED_SECONDS)
        # A configured server goes on recording without us.
        elif not wait_until_recorded(
            terminal.ending.flow_run_id, SENDING_SECONDS, RECORDING_SECONDS if server.process else CONFIRMING_SECONDS
        ):
            terminal.warn("Prefect", "The server has not recorded this run's last task yet, so its UI may lack some.")
    return terminal.ending


def _load_libraries() -> None:
    """Use the seconds that the embedded server takes to start."""
    import flows.replan  # noqa: F401
    from expectations.runner import load_library

    load_library()


def _exit_code(ending: Ending) -> int:
    failures = list(filter(None, [ending.failure, *(result.failure for result in ending.results)]))
    if ending.cancelled:
        return exit_codes.INTERRUPTED
    if not failures:
        return exit_codes.FINISHED
    nothing_solved = not any(result.outcome for result in ending.results)
    return exit_codes.BAD_INPUT if nothing_solved and all(f.bad_input for f in failures) else exit_codes.FAILED
