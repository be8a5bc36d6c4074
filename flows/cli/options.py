"""The flags that several commands share. Their values are checked by the settings model, as plant.toml's are."""

from argparse import ArgumentParser, BooleanOptionalAction, Namespace, _ArgumentGroup
from pathlib import Path
from typing import Any, get_args

from cellform.settings import Overrides
from cellform.settings.errors import validated
from cellform.settings.overrides import OVERRIDES, Override


def add_input_flags(parser: ArgumentParser) -> None:
    """Flags that say how to read the plant."""
    add_flags(parser.add_argument_group("input", "These replace the values in plant.toml."))


def add_sweep_flags(parser: ArgumentParser) -> None:
    """Flags that say what to solve, with --time-limit and --seed."""
    add_flags(parser.add_argument_group("sweep", "Repeat a flag to try several values: --cells 3 --cells 4."))
    add_flags(parser.add_argument_group("solving"))


def add_flags(group: _ArgumentGroup) -> None:
    """The flags of the settings that belong in the group of this title."""
    for name, override in OVERRIDES.items():
        if group.title == ("sweep" if override.keys[0] == "sweep" else override.flag.group):
            repeat = " Repeat it." * (override.is_list and group.title != "sweep")
            group.add_argument(_flag(name), dest=name, help=override.help + repeat, **_manner(override))


def overrides_from(args: Namespace) -> Overrides:
    """The flags that were given. Paths become absolute, so that they hold wherever the flow runs."""
    given = {name: value for name, value in vars(args).items() if name in OVERRIDES and value is not None}
    overrides = validated(Overrides, given, name_key=lambda keys: _flag(keys[0]))
    files = {name: getattr(overrides, name) for name in given if OVERRIDES[name].is_table}
    return overrides.model_copy(update={name: str(Path(path).expanduser().absolute()) for name, path in files.items()})


def _flag(name: str) -> str:
    return "--shared-machine" if name == "shared_machines" else "--" + name.replace("_", "-")


def _manner(override: Override) -> dict[str, Any]:
    """How argparse takes it. A switch that is off by default can only be switched on."""
    if override.kind is bool and override.is_list:
        return {"action": "append", "nargs": "?", "const": "true", "metavar": "{true,false}"}
    if override.kind is bool:
        return (
            {"action": BooleanOptionalAction} if override.default is None else {"action": "store_const", "const": True}
        )
    metavar = override.flag.metavar or "{" + ",".join(get_args(override.kind)) + "}"
    return {"action": "append" if override.is_list else "store", "metavar": metavar}
