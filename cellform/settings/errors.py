"""Pydantic's errors, reworded as messages that name the key, the value and the remedy."""

import json
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from cellform.errors import InputError
from cellform.names import did_you_mean
from cellform.settings.toml_errors import plain_number

M = TypeVar("M", bound=BaseModel)
REMEDIES = {
    "int_parsing": "Give a whole number",
    "int_from_float": "Give a whole number",
    "int_type": "Give a whole number",
    "float_parsing": "Give a plain number, such as 32000 or 0.9",
    "float_type": "Give a number",
    "finite_number": "Give a finite number",
    "greater_than": "Give a number above {gt:g}",
    "greater_than_equal": "Give {ge:g} or more",
    "less_than": "Give a number below {lt:,}",
    "less_than_equal": "Give at most {le:,g}",
    "literal_error": "Use {expected}",
    "string_type": "Give text in quotes",
    "string_too_short": "Give a value, or leave it out",
    "string_too_long": "Give a single character",
    "bool_parsing": "Use true or false",
    "tuple_type": "Give a list in square brackets",
    "too_short": "Give at least one name",
    "dict_type": "Give a section, with its keys below it",
    "model_type": "Give a section, with its keys below it",
    "value_error": "{error}",
}


def validated(model: type[M], values: Mapping[str, Any], name_key: Callable[[Sequence[str]], str]) -> M:
    """The model, or an InputError with every problem. `name_key` says where a path of keys was written."""
    try:
        return model.model_validate(values)
    except ValidationError as error:
        faults = error.errors()
    raise InputError(*dict.fromkeys(_message(model, fault, name_key) for fault in faults))


def _message(model: type[BaseModel], fault: Mapping[str, Any], name_key: Callable[[Sequence[str]], str]) -> str:
    keys = [key for key in fault["loc"] if isinstance(key, str)]
    where = name_key(keys)
    if fault["type"] == "missing":
        example = 30 if keys[0] == "floor" else f'"{keys[-1]}.csv"'
        return f"{where} is missing. Add a line such as {keys[-1]} = {example}."
    if fault["type"] == "extra_forbidden":
        return f"{where} is not a setting.{_nearest_key(model, keys)}"
    remedy = REMEDIES[fault["type"]].format(**fault.get("ctx", {})) if fault["type"] in REMEDIES else fault["msg"]
    if fault["type"] == "literal_error":
        remedy = remedy.replace("'", '"')
    if fault["type"] == "float_parsing" and "%" in fault["input"] and (meant := plain_number(keys[-1], fault["input"])):
        remedy = f"Write it as {meant}"
    value = json.dumps(fault["input"], ensure_ascii=False, default=str)
    if isinstance(fault["input"], dict) or "://" in value or keys[-1].startswith("url"):
        return f"{where} cannot be used. {remedy}."
    return f"{where} is {value}. {remedy}."


def _sections(model: type[BaseModel]) -> dict[str, type[BaseModel]]:
    return {
        name: kind
        for name, field in model.model_fields.items()
        for kind in (field.annotation, *get_args(field.annotation))
        if isinstance(kind, type) and issubclass(kind, BaseModel)
    }


def _nearest_key(model: type[BaseModel], keys: Sequence[str]) -> str:
    sections = _sections(model)
    here = sections[keys[0]] if len(keys) > 1 else model
    if keys[-1] in model.model_fields:
        return " Move it to the top of the file, above the first [section]."
    for name, section in sections.items():
        if keys[-1] in section.model_fields and not (name == "columns" and did_you_mean(keys[-1], here.model_fields)):
            return f" Move it under [{name}]."
    return did_you_mean(keys[-1], here.model_fields) or f" The keys here are {', '.join(here.model_fields)}."
