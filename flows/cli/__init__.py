"""The `cellform` command."""

import argparse
import importlib
import os
import sys
from collections.abc import Sequence

from cellform.errors import InputError
from flows.cli.parser import Parser
from flows.runtime.exit_codes import BAD_INPUT, FAILED, INTERRUPTED

COMMANDS = ("init", "run", "check", "example", "show", "evaluate", "adopt", "export", "serve")


def build_parser() -> argparse.ArgumentParser:
    """The parser of every subcommand."""
    parser = Parser(
        prog="cellform",
        description="Group machines into cells and parts into families, from routings.",
        epilog="To try it: cellform example plants && cellform run plants/machine-shop. "
        "For a plant of your own, begin with cellform init.",
    )
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name in COMMANDS:
        importlib.import_module(f"flows.cli.commands.{name}").register(subparsers)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run one subcommand and return its exit code."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # a console without λ or ≥ must not end the run
    args = build_parser().parse_args(argv)
    try:
        return args.handler(args)
    except InputError as error:
        print(error, file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        print("Stopped.", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:  # as in `cellform show | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return FAILED
    except OSError as error:
        print(f"{error.filename}: {error.strerror}." if error.filename else error, file=sys.stderr)
        return FAILED
