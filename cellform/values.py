"""The kinds of value that settings take, and the mark that gives a setting a flag and a field in the form."""

import codecs
import re
from dataclasses import dataclass
from typing import Annotated, Any, Literal, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    StringConstraints,
)

Shape = Literal["operations", "routes", "matrix", "literature", "jobshop"]
Alternatives = Literal["ask", "first", "all"]
MatrixRows = Literal["parts", "machines"]
DecimalMark = Literal[".", ","]
SimilarNames = Literal["ask", "merge", "keep"]
TimeUnitName = Literal["seconds", "minutes", "hours"]
Period = Literal["year", "quarter", "month", "week", "day"]
DateOrder = Literal["day-first", "month-first"]
T = TypeVar("T")


@dataclass(frozen=True)
class Flag:
    """Annotate a setting with this, and a flag and the Prefect form can replace it.

    Attributes:
        metavar: what the help calls its value. Choices and switches need none.
        name: that of the override, where it is not the setting's own.
        group: the commands' group of flags that it is in. Those under [sweep] have their own.
        every_table: whether it is set for all tables, and not for the routings alone.
    """

    help: str
    metavar: str | None = None
    name: str | None = None
    group: Literal["input", "solving", "running"] = "input"
    every_table: bool = False


def optional(description: str, default: object = None) -> Any:
    """The field of a setting that may be left out, with what the manual says of it."""
    return Field(default=default, description=description)


def copies_range(copies: str) -> tuple[int, int]:
    """(1, 2) for "1:2", and (2, 2) for "2"."""
    found = re.fullmatch(r"\s*(\d+)\s*(?::\s*(\d+)\s*)?", copies)
    if not found or not 1 <= int(found[1]) <= int(found[2] or found[1]):
        raise ValueError('Give the least and the most as text, with 1 ≤ least ≤ most, such as "1:2"')
    return int(found[1]), int(found[2] or found[1])


def _copies_text(value: Any) -> str:
    # A bare number is refused because `copies = [1, 2]` could mean 1:2, or 1:1 and then 2:2.
    text = str(value) if isinstance(value, str) or value == 1 else ""
    return "{}:{}".format(*copies_range(text))


def listed(value: Any) -> Any:
    """One value may be written without brackets."""
    if isinstance(value, list | tuple):
        return value
    return (value,)


def _grouped(value: Any) -> Any:
    """One group may be written without the outer brackets."""
    groups = listed(value)
    return (groups,) if groups and not any(isinstance(group, list | tuple) for group in groups) else groups


def _rectangle(corners: tuple[float, ...]) -> tuple[float, ...]:
    if len(corners) != 4 or corners[0] == corners[2] or corners[1] == corners[3]:
        raise ValueError("Give two opposite corners of a rectangle, as [x0, y0, x1, y1]")
    (x0, x1), (y0, y1) = sorted(corners[::2]), sorted(corners[1::2])
    return x0, y0, x1, y1


def _no_boolean(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("Give a number")
    return value


def _currency(text: str) -> str:
    if len(text) > 8 or not text.isprintable() or any(map(str.isdigit, text)):
        raise ValueError('Give a sign or a short name without digits, such as "€" or "EUR"')
    return text


def _known_encoding(name: str) -> str:
    try:
        "a".encode(name)
    except LookupError:
        raise ValueError('Name an encoding such as "utf-8", "cp1252", "cp1251" or "shift_jis"') from None
    return codecs.lookup(name).name


Number = BeforeValidator(_no_boolean)
Count = Annotated[int, Field(ge=1, le=100_000), Number]
Moves = Annotated[int, Field(ge=0, le=1_000_000), Number]
Seed = Annotated[int, Field(ge=0, lt=2**32), Number]
Amount = Annotated[float, Field(ge=0, allow_inf_nan=False), Number]
Seconds = Annotated[float, Field(gt=0, allow_inf_nan=False), Number]
Positive = Annotated[float, Field(gt=0, le=1e12), Number]
Hours = Annotated[float, Field(ge=0, le=1e6), Number]
Share = Annotated[float, Field(gt=0, le=1), Number]
Level = Annotated[float, Field(ge=0, le=1), Number]
Copies = Annotated[str, BeforeValidator(_copies_text)]
Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1)]
Currency = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1), AfterValidator(_currency)]
Encoding = Annotated[str, AfterValidator(_known_encoding)]
OneOrMore = Annotated[tuple[T, ...], BeforeValidator(listed)]
Rectangles = Annotated[tuple[Annotated[tuple[Amount, ...], AfterValidator(_rectangle)], ...], BeforeValidator(_grouped)]
Groups = Annotated[tuple[tuple[Name, ...], ...], BeforeValidator(_grouped)]


class Model(BaseModel):
    """Frozen, and strict about unknown keys. Errors leave out the input, which may hold a password."""

    model_config = ConfigDict(frozen=True, extra="forbid", hide_input_in_errors=True, coerce_numbers_to_str=True)
