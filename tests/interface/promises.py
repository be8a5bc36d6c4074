"""The interface as lines of text, one promise each. released.txt holds those of every release.

`python -m tests.interface.promises` adds today's to that file. It never removes one.
"""

import argparse
import dataclasses
import importlib
import inspect
import typing
from pathlib import Path

from pydantic import BaseModel

from cellform.settings import Overrides, Settings
from flows.cli import build_parser

RECORD = Path(__file__).with_name("released.txt")
PUBLIC_MODULES = [
    *("cellform", "cellform.design", "cellform.errors", "cellform.exporting", "cellform.goals", "cellform.limits"),
    *("cellform.outcome", "cellform.planning", "cellform.plant", "cellform.printed", "cellform.reading"),
    *("cellform.report", "cellform.results", "cellform.settings", "cellform.solving", "cellform.study"),
    *("cellform.drafting.draft", "cellform.init.draft", "cellform.paper_model", "flows.cli", "flows.replan"),
]


def released():
    return RECORD.read_text("utf-8").splitlines() if RECORD.exists() else []


def offered():
    """Today's promises."""
    return {*python_promises(), *command_promises(), *settings_promises()}


def python_promises():
    """Such as `python cellform:solve(plant, *, seed=)`, where `=` marks what may be left out."""
    for path in PUBLIC_MODULES:
        module = importlib.import_module(path)
        for name in getattr(module, "__all__", None) or _defined_in(module):
            thing = getattr(module, name)
            yield f"python {path}:{name}{_parameters(thing)}"
            if inspect.isclass(thing) and (
                path == "cellform" or name not in importlib.import_module("cellform").__all__
            ):
                for member in sorted(members(thing)):
                    yield f"python {path}:{name}.{member}{_parameters(getattr(thing, member, None))}"


def members(kind):
    """The public methods, properties and fields that the project gave a class."""
    own = [base for base in kind.__mro__ if base.__module__.startswith(("cellform", "flows"))]
    fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    names = {*fields, *(name for base in own for name in vars(base))}
    return {name for name in names if not name.startswith(("_", "model_"))}


def command_promises():
    """Such as `command run --out VALUE` and `command run runs with ARGUMENT`."""
    [commands] = [action for action in build_parser()._actions if isinstance(action, argparse._SubParsersAction)]
    for name, parser in commands.choices.items():
        for action in parser._actions:
            yield from (f"command {name} {flag}{' VALUE' * (action.nargs != 0)}" for flag in action.option_strings)
        arguments = [action for action in parser._actions if not action.option_strings]
        flags = [action.option_strings[-1] for action in parser._actions if action.option_strings and action.required]
        for count in range(sum(action.nargs not in ("*", "?") for action in arguments), len(arguments) + 1):
            yield " ".join([f"command {name} runs with", *["ARGUMENT"] * count, *flags]).removesuffix(" with")


def settings_promises():
    """Such as `setting sweep.cells` for plant.toml, and `override cells` for the flow."""
    for kind, model in (("setting", Settings), ("override", Overrides)):
        yield from (f"{kind} {key}" for key in _keys(model))


def _keys(model):
    for name, field in model.model_fields.items():
        yield name
        for kind in (field.annotation, *typing.get_args(field.annotation)):
            if inspect.isclass(kind) and not typing.get_origin(kind) and issubclass(kind, BaseModel):
                yield from (f"{name}.{key}" for key in _keys(kind))


def _defined_in(module):
    things = {name: getattr(thing, "fn", thing) for name, thing in vars(module).items() if not name.startswith("_")}
    return [name for name, thing in things.items() if callable(thing) and thing.__module__ == module.__name__]


def signature_of(thing):
    """None for what cannot be called, or does not say how. A flow has its function's."""
    try:
        return inspect.signature(getattr(thing, "fn", thing))
    except (TypeError, ValueError):
        return None


def _parameters(thing):
    if (signature := signature_of(thing)) is None:
        return ""
    words = []
    for parameter in signature.parameters.values():
        if parameter.kind is parameter.KEYWORD_ONLY and "*" not in words:
            words.append("*")
        if parameter.kind not in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
            words.append(parameter.name + "=" * (parameter.default is not parameter.empty))
    return f"({', '.join(words)})"


if __name__ == "__main__":
    added = offered() - set(released())
    RECORD.write_text("".join(f"{line}\n" for line in sorted({*released(), *added})), "utf-8", newline="\n")
    print(f"Added {len(added)} promises to {RECORD.name}.")
