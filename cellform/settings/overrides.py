"""The flags, and the form of the Prefect deployment. Both follow from the settings that are marked with a `Flag`."""

from collections.abc import Iterator
from typing import Annotated, Any, NamedTuple, get_args, get_origin

from pydantic import BaseModel, ConfigDict, Field, ValidationInfo, WithJsonSchema, create_model, field_validator

from cellform.settings.model import Settings, Source
from cellform.values import Flag, Model, Name, listed

EVERYDAY = (
    "cells",
    "max_machines",
    "max_investment",
    "max_moves",
    "remainder",
    "shared_machines",
    "weight",
    "time_limit",
)
Empty = Annotated[None, WithJsonSchema({"const": None, "title": "empty"})]
"""None for a flow's own parameters, which keep their default. The form then opens on the field itself."""
_AS_IN_THE_FILE = {"const": None, "title": "as in plant.toml"}


def _as_form(schema: dict[str, Any]) -> None:
    """Prefect's form orders fields by `position`, and would show `X | None` as a choice of two types.

    Prefect accepts a null for any field without a default, unless it has an `enum`. The form shows an `enum` that holds
    a null as a text box, so there the null is a choice of its own.
    """
    schema.pop("description", None)  # the flow's parameter has one
    names = dict.fromkeys([*EVERYDAY, *schema["properties"]])
    schema["properties"] = {name: schema["properties"][name] for name in names}
    for position, field in enumerate(schema["properties"].values()):
        kinds = [kind for kind in field.pop("anyOf", ()) if kind != {"type": "null"}]
        if kinds == [{"type": "boolean"}]:  # a bare switch would send false though nobody touched it
            field["anyOf"] = [_AS_IN_THE_FILE, {"type": "boolean", "title": "set"}]
            field["description"] += " Write true or false, or leave null."
        elif kinds:
            [kind] = kinds
            field.update({"anyOf": [kind | {"title": "choose"}, _AS_IN_THE_FILE]} if "enum" in kind else kind)
            field.pop("default")
        field.update(position=position, title=field["title"].capitalize())


def default_in_words(default: object) -> str:
    """` Default: 120.`, and nothing for a switch or for what is empty."""
    if isinstance(default, bool) or not isinstance(default, str | int | float):
        return ""
    return f" Default: {default if isinstance(default, str) else format(default, 'g')}."


class Override(NamedTuple):
    """A setting that can be replaced: its keys in plant.toml, the type of one value, and its default there."""

    keys: tuple[str, ...]
    flag: Flag
    kind: Any
    default: Any

    @property
    def is_list(self) -> bool:
        return self.default == ()

    @property
    def is_table(self) -> bool:
        return self.kind is Source

    @property
    def help(self) -> str:
        """With the default, where that is a word or a number."""
        return self.flag.help + default_in_words(self.default)

    def field(self) -> tuple[Any, Any]:
        """A table is replaced by the name of a file."""
        one: Any = Name if self.is_table else self.kind
        return list[one] if self.is_list else one | None, Field([] if self.is_list else None, description=self.help)


def _marked(model: type[BaseModel], *section: str) -> Iterator[Override]:
    for key, field in model.model_fields.items():
        kind: Any = field.annotation
        flags = [mark for mark in field.metadata if isinstance(mark, Flag)]
        checks = [mark for mark in field.metadata if mark not in flags]
        if flags and field.default in (None, ()) and get_origin(kind):  # `one | None`, or a tuple of them
            yield Override((*section, key), flags[0], get_args(kind)[0], field.default)
        elif flags:
            yield Override((*section, key), flags[0], Annotated[kind, *checks] if checks else kind, field.default)
        elif isinstance(kind, type) and issubclass(kind, BaseModel):
            yield from _marked(kind, key)


_IN_ORDER = sorted(_marked(Settings), key=lambda each: (not each.is_table, not each.is_list))
OVERRIDES = {each.flag.name or each.keys[-1]: each for each in _IN_ORDER}
"""By name. The tables come first, so that what holds for every table also reaches one that is replaced."""

_Fields: Any = create_model("_Fields", __base__=Model, **{name: each.field() for name, each in OVERRIDES.items()})  # type: ignore[call-overload]


class Overrides(_Fields):
    """What the flags or the Prefect form replace. What is left empty stays as in plant.toml."""

    model_config = ConfigDict(json_schema_extra=_as_form)

    @field_validator("*", mode="before")
    @classmethod
    def _one_value_as_list(cls, value: Any, info: ValidationInfo) -> Any:
        if cls.model_fields[str(info.field_name)].default != []:
            return value
        return [] if value is None else listed(value)
