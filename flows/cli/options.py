"""The flags that several commands share. Their values are checked by the settings model, as plant.toml's are."""

from argparse import ArgumentParser, BooleanOptionalAction, Namespace
from pathlib import Path

from cellform.settings import Overrides
from cellform.settings.errors import validated

INPUT_FLAGS = {
    "machines": "FILE",
    "current_layout": "FILE",
    "parts": "FILE",
    "orders": "FILE",
    "part_column": "NAME",
    "machine_column": "NAME",
    "sequence_column": "NAME",
    "demand_column": "NAME",
    "plant_column": "NAME",
    "machine_type_column": "NAME",
    "run_time_column": "NAME",
    "duration_column": "NAME",
    "sheet": "NAME",
    "shape": "{operations,routes,matrix,literature,jobshop}",
    "matrix_rows": "{parts,machines}",
    "route_separator": "TEXT",
    "encoding": "NAME",
    "decimal": "MARK",
    "similar_names": "{ask,merge,keep}",
    "alternatives": "{ask,first,all}",
    "weight": "{count,demand}",
    "time_unit": "{seconds,minutes,hours}",
    "date_order": "{day-first,month-first}",
    "available_hours": "HOURS",
    "max_utilisation": "X",
    "trip_cost": "X",
    "move_cost": "X",
    "horizon": "PERIODS",
}
SWEEP_FLAGS = {
    "cells": "N",
    "max_machines": "N",
    "copies": "MIN:MAX",
    "budget": "X",
    "duplication_budget": "X",
    "max_moves": "N",
    "min_machines": "N",
    "min_parts": "N",
    "max_investment": "X",
    "lambda1": "X",
    "lambda2": "X",
    "method": "{aspiration,strict}",
    "nis": "{worst,payoff}",
}


def add_input_flags(parser: ArgumentParser) -> None:
    """Flags that say how to read the plant."""
    group = parser.add_argument_group("input", "These replace the values in plant.toml.")
    for name, metavar in INPUT_FLAGS.items():
        group.add_argument(_flag(name), metavar=metavar, help=_help(name))
    group.add_argument("--header", action=BooleanOptionalAction, help=f"{_help('header')} Default: as it looks.")
    group.add_argument("--insist", action="store_const", const=True, help=_help("insist"))
    shared = "shared_machines"
    group.add_argument(_flag(shared), dest=shared, action="append", metavar="NAME", help=f"{_help(shared)} Repeat it.")


def add_sweep_flags(parser: ArgumentParser) -> None:
    """Flags that say what to solve, with --time-limit and --seed."""
    group = parser.add_argument_group("sweep", "Repeat a flag to try several values: --cells 3 --cells 4.")
    for name, metavar in SWEEP_FLAGS.items():
        group.add_argument(_flag(name), action="append", metavar=metavar, help=_help(name))
    group.add_argument(
        "--remainder", action="append", nargs="?", const="true", metavar="{true,false}", help=_help("remainder")
    )
    group = parser.add_argument_group("solving")
    group.add_argument("--time-limit", metavar="SECONDS", help=f"{_help('time_limit')} Default: 120.")
    group.add_argument("--seed", metavar="N", help=f"{_help('seed')} Default: 0.")


def overrides_from(args: Namespace) -> Overrides:
    """The flags that were given. Paths become absolute, so that they hold wherever the flow runs."""
    given = {name: value for name, value in vars(args).items() if name in Overrides.model_fields and value is not None}
    if given.get("allow_shrink") is False:
        del given["allow_shrink"]
    overrides = validated(Overrides, given, name_key=lambda keys: _flag(keys[0]))
    files = {name: getattr(overrides, name) for name, metavar in INPUT_FLAGS.items() if metavar == "FILE"}
    return overrides.model_copy(
        update={name: str(Path(path).expanduser().absolute()) for name, path in files.items() if path}
    )


def _flag(name: str) -> str:
    return "--shared-machine" if name == "shared_machines" else "--" + name.replace("_", "-")


def _help(name: str) -> str:
    return str(Overrides.model_fields[name].description)
