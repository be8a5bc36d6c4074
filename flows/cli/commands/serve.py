"""`cellform serve`: the nightly deployment and the on-demand sweep, until stopped."""

import argparse
import re
from datetime import datetime
from zoneinfo import available_timezones

from cellform.errors import InputError
from cellform.names import did_you_mean
from flows.cli.run_options import add_run_flags, flow_parameters, prepare_process, require_a_plant
from flows.runtime import exit_codes, signals


def register(subparsers: argparse._SubParsersAction) -> None:
    parser = subparsers.add_parser(
        "serve",
        help="run plants on a schedule, watched in the Prefect UI",
        description="Serve a nightly deployment and an on-demand sweep, on the configured server or a local one.",
    )
    group = parser.add_argument_group("schedule")
    group.add_argument("--cron", default="0 2 * * *", metavar="EXPR", help='When to run. Default: "0 2 * * *", 02:00.')
    group.add_argument("--timezone", metavar="ZONE", help="Such as Europe/Berlin. Default: this machine's.")
    group.add_argument("--port", type=int, default=4200, metavar="N", help="Of the local server. Default: 4200.")
    group.add_argument("--name", help="Call the deployments NAME-nightly and NAME-sweep, to serve several sets.")
    add_run_flags(parser)
    parser.set_defaults(handler=serve)


def serve(args: argparse.Namespace) -> int:
    """Serve until Ctrl-C or SIGTERM, which also cancels a run in progress."""
    prepare_process(args)
    from tzlocal import get_localzone_name

    from cellform.results.store import Store

    parameters, timezone = flow_parameters(args), args.timezone or get_localzone_name() or "UTC"
    first = _first_run(args.cron, timezone)
    if not 0 <= args.port < 2**16:
        raise InputError(f"--port is {args.port}. Give a port from 1 to 65535, or 0 for any free one.")
    if args.name and not re.fullmatch(r"\w[\w -]*", args.name):
        raise InputError(f'--name is "{args.name}". Use letters, digits, spaces and hyphens.')
    require_a_plant(args)
    Store(args.out).prepare()
    prefix = f"{args.name}-" if args.name else ""
    with signals.on_signals():
        print("Starting Prefect", flush=True)
        from flows.runtime.server.connection import prefect_server

        with prefect_server(port=args.port, with_ui=True) as server:
            from flows import deployments
            from flows.runtime.server import runner
            from flows.runtime.server.diagnosis import websocket_warning

            if warning := websocket_warning():
                print(warning, flush=True)
            served = [
                deployments.nightly(f"{prefix}nightly", parameters, args.cron, timezone),
                deployments.sweep(f"{prefix}sweep", parameters),
            ]
            banner = [
                f"Prefect UI  {server.ui_url}",
                f"Nightly     cellform/{served[0].name}, on {args.cron} ({timezone}), from {first:%Y-%m-%d %H:%M}",
                f"On demand   cellform/{served[1].name}",
                f"Results     {parameters['out']}",
                "Serving. Ctrl-C stops it.",
            ]
            runner.serve(served, server, "\n".join(banner), verbose=args.verbose)
    print("Stopped.")
    signals.exit_soon(exit_codes.FINISHED, seconds=0.2)  # unloading the libraries would take seconds
    return exit_codes.FINISHED


def _first_run(cron: str, timezone: str) -> datetime:
    from tasks.prefect_internals import first_due

    if timezone not in available_timezones():
        remedy = did_you_mean(timezone, available_timezones()) or " Give a name such as Europe/Berlin or UTC."
        raise InputError(f'--timezone "{timezone}" is not known.{remedy}')
    try:
        return first_due(cron, timezone)
    except (ValueError, IndexError) as error:
        raise InputError(
            f'--cron "{cron}" is not a schedule that ever falls due. '
            'Give minute, hour, day, month and weekday in quotes, such as "0 2 * * *".'
        ) from error
