"""What `run` and `serve` share: their flags, the flow's parameters, and quiet libraries."""

import argparse
import logging
import os
import sys
from pathlib import Path
from typing import Any

from cellform.engine import start_compiling
from cellform.errors import InputError
from flows.cli.options import add_flags, add_input_flags, add_sweep_flags, overrides_from


def add_run_flags(parser: argparse.ArgumentParser) -> None:
    """The plants, the results folder, and every flag that shapes a run."""
    parser.add_argument(
        "plants", nargs="+", metavar="PLANT", help="A plant folder, plant.toml or routing file, or a folder of plants."
    )
    parser.add_argument("--out", default="results", metavar="DIR", help="The results folder. Default: results.")
    add_input_flags(parser)
    add_sweep_flags(parser)
    group = parser.add_argument_group("running")
    group.add_argument("--workers", type=_count, metavar="N", help="Solves that run at once. Default: the cores.")
    group.add_argument("--dask", metavar="ADDRESS", help="Solve on the Dask cluster with this scheduler.")
    group.add_argument("--refresh", action="store_true", help="Solve afresh, ignoring the cache.")
    add_flags(group)
    group.add_argument("--keep-runs", type=_count, metavar="N", help="Keep only the newest N runs. Default: all.")
    group.add_argument("--verbose", action="store_true", help="Show Prefect's log, with any tracebacks.")


def flow_parameters(args: argparse.Namespace) -> dict[str, Any]:
    """The arguments of `flows.replan.replan`, with paths that hold from any folder."""
    from cellform.reading import find_plants

    find_plants(args.plants)  # refuses a database URL, whose password must not reach the server as a parameter
    return {
        "plants": [str(Path(plant).expanduser().absolute()) for plant in args.plants],
        "overrides": overrides_from(args).model_dump(mode="json", exclude_defaults=True),
        "out": str(Path(args.out).expanduser().absolute()),
        "refresh": args.refresh,
        "workers": args.workers,
        "dask": args.dask,
        "keep_runs": args.keep_runs,
    }


def require_a_plant(args: argparse.Namespace) -> None:
    """Where no plant's settings even load, say so now, and spare the wait for a server."""
    from cellform.reading import find_plants, load_settings

    paths, problems = find_plants(args.plants), []
    for path in paths:
        try:
            load_settings(path, overrides_from(args))
            return
        except InputError as error:
            problems += [f"{path}: " * (len(paths) > 1) + problem for problem in error.problems]
        except KeyboardInterrupt:
            raise
        except BaseException:  # the flow reports it, as this plant's failure alone
            return
    raise InputError(*problems)


def prepare_process(args: argparse.Namespace) -> None:
    """What must happen before Prefect is imported. A first run's kernels compile while it starts."""
    from flows.runtime.folders import ensure_writable_folders

    if note := ensure_writable_folders(Path(args.out)):
        print(note, file=sys.stderr)
    start_compiling()
    if not args.verbose:
        _silence_libraries()


def _silence_libraries() -> None:
    """Keep logs and warnings off the console, here and in child processes. The UI still gets the logs."""
    for handler in ("CONSOLE", "DEBUG"):
        os.environ.setdefault(f"PREFECT_LOGGING_HANDLERS_{handler}_LEVEL", "CRITICAL")
    os.environ.setdefault("PREFECT_LOGGING_LOGGERS_PREFECT_TASK_RUNS_LEVEL", "WARNING")  # not a line for every task
    os.environ.setdefault("DASK_LOGGING__DISTRIBUTED", "critical")
    os.environ.setdefault("PYTHONWARNINGS", "ignore")
    logging.captureWarnings(True)


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f'"{text}" is not a whole number of 1 or more')
    return int(text)
