"""Handing large values to a task."""

from typing import TypeVar, cast

from prefect.utilities.annotations import quote

Value = TypeVar("Value")


def quoted(value: Value) -> Value:
    """An argument that the task gets as it is. Prefect would otherwise walk through all of it, looking for futures."""
    return cast(Value, quote(value))
