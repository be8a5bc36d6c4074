"""One model of the settings, for plant.toml, the flags and the Prefect form."""

import codecs
import re
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    SecretStr,
    StringConstraints,
    ValidationInfo,
    field_validator,
    model_validator,
)

from cellform.goals import Method, NisKind
from cellform.plant import Weight

Shape = Literal["operations", "routes", "matrix", "literature"]
MatrixRows = Literal["parts", "machines"]
DecimalMark = Literal[".", ","]
SimilarNames = Literal["ask", "merge", "keep"]
T = TypeVar("T")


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


def _listed(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return value
    return (value,)


def _grouped(value: Any) -> Any:
    """One group may be written without the outer brackets."""
    groups = _listed(value)
    return (groups,) if groups and not any(isinstance(group, list | tuple) for group in groups) else groups


def _no_boolean(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("Give a number")
    return value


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
Level = Annotated[float, Field(ge=0, le=1), Number]
Copies = Annotated[str, BeforeValidator(_copies_text)]
Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1)]
Encoding = Annotated[str, AfterValidator(_known_encoding)]
OneOrMore = Annotated[tuple[T, ...], BeforeValidator(_listed)]
Groups = Annotated[tuple[tuple[Name, ...], ...], BeforeValidator(_grouped)]


class Model(BaseModel):
    """Frozen, and strict about unknown keys. Errors leave out the input, which may hold a password."""

    model_config = ConfigDict(frozen=True, extra="forbid", hide_input_in_errors=True, coerce_numbers_to_str=True)


class Source(Model):
    """Where a table is: in files, or behind a SQL query. A bare path or list of paths stands for `path`."""

    path: OneOrMore[Name] = ()
    sheet: Name | None = None
    encoding: Encoding | None = None
    separator: Annotated[str, StringConstraints(min_length=1, max_length=1)] | None = None
    decimal: DecimalMark | None = None
    query: Name | None = None
    url: SecretStr | None = None
    url_env: Name | None = None
    url_secret: Name | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_path(cls, value: Any) -> Any:
        if isinstance(value, Path):
            return {"path": str(value)}
        return {"path": value} if isinstance(value, str | list | tuple) else value

    @model_validator(mode="after")
    def _files_or_query(self) -> "Source":
        urls = sum(url is not None for url in (self.url, self.url_env, self.url_secret))
        if any("://" in text for text in (*self.path, self.url_env or "", self.url_secret or "")):
            raise ValueError("Give a database URL as url, or put it in a variable named by url_env, and add a query")
        if bool(self.path) == bool(self.query) or urls != bool(self.query):
            raise ValueError("Give either a path, or a query with one of url, url_env and url_secret")
        return self


class RoutingSource(Source):
    """Where the routings are, and how they are laid out where that is not evident."""

    shape: Shape | None = None
    matrix_rows: MatrixRows | None = None
    route_separator: Annotated[str, StringConstraints(min_length=1)] | None = None
    skip_blank_machines: bool = False


class Columns(Model):
    """The header of each column that is not recognised. An empty string says that there is no such column."""

    part: Name | None = None
    machine: Name | None = None
    route: str | None = None
    sequence: str | None = None
    demand: str | None = None
    quantity: str | None = None
    order: str | None = None
    plant: str | None = None
    setup_cost: str | None = None
    min_copies: str | None = None
    max_copies: str | None = None
    cell: Name | None = None


class Sweep(Model):
    """The values to try. The scenarios are their product. `cell_sizes` is one value per cell, and is not swept."""

    cells: OneOrMore[Count] = ()
    max_machines: OneOrMore[Count] = ()
    cell_sizes: OneOrMore[Count] = ()
    copies: OneOrMore[Copies] = ()
    budget: OneOrMore[Amount] = ()
    duplication_budget: OneOrMore[Amount] = ()
    max_moves: OneOrMore[Moves] = ()
    remainder: OneOrMore[bool] = ()
    min_machines: OneOrMore[Count] = ()
    min_parts: OneOrMore[Count] = ()
    max_investment: OneOrMore[Amount] = ()
    lambda1: OneOrMore[Level] = ()
    lambda2: OneOrMore[Level] = ()
    method: OneOrMore[Method] = ()
    nis: OneOrMore[NisKind] = ()


class Settings(Model):
    """All of plant.toml."""

    name: Name
    routings: RoutingSource
    machines: Source | None = None
    current_layout: Source | None = None
    time_limit: Seconds = 120.0
    seed: Seed = 0
    weight: Weight = "count"
    shared_machines: OneOrMore[Name] = ()
    together: Groups = ()
    apart: Groups = ()
    similar_names: SimilarNames = "ask"
    allow_shrink: bool = False
    columns: Columns = Columns()
    sweep: Sweep = Sweep()


class Overrides(Model):
    """What the flags or the Prefect form replace. What is left empty stays as in plant.toml."""

    cells: list[Count] = Field(default=[], description="Numbers of cells to try.")
    max_machines: list[Count] = Field(default=[], description="The most machines in a cell.")
    copies: list[Copies] = Field(
        default=[], description="The least and most cells that hold a machine type, such as 1:2."
    )
    budget: list[Amount] = Field(default=[], description="The most that all placed machines may cost.")
    duplication_budget: list[Amount] = Field(default=[], description="The most that extra copies may cost.")
    max_moves: list[Moves] = Field(default=[], description="The most machines moved, bought or retired.")
    remainder: list[bool] = Field(default=[], description="Whether a machine type or a part may be in no cell.")
    min_machines: list[Count] = Field(default=[], description="The fewest machine types in a cell.")
    min_parts: list[Count] = Field(default=[], description="The fewest parts in a cell.")
    max_investment: list[Amount] = Field(default=[], description="The most to spend on machines. 0 buys nothing.")
    lambda1: list[Level] = Field(default=[], description="Least satisfaction with exceptional elements, from 0 to 1.")
    lambda2: list[Level] = Field(default=[], description="Least satisfaction with voids, from 0 to 1.")
    method: list[Method] = Field(
        default=[], description="aspiration: fewest voids first. strict: fewest exceptional first."
    )
    nis: list[NisKind] = Field(
        default=[], description="Satisfaction 0 is the worst design, or the far end of the front."
    )
    time_limit: Seconds | None = Field(default=None, description="Seconds for all of one plant's solving.")
    seed: Seed | None = Field(default=None, description="Seed of the search.")
    weight: Weight | None = Field(default=None, description="An exceptional element counts 1, or its part's demand.")
    shared_machines: list[Name] = Field(default=[], description="Machines that stay outside all cells.")
    allow_shrink: bool | None = Field(default=None, description="Accept an export that has lost most of its parts.")
    machines: Name | None = Field(default=None, description="File of machines, with their setup costs.")
    current_layout: Name | None = Field(default=None, description="File of today's layout: machine, cell.")
    part_column: Name | None = Field(default=None, description="Header of the part column.")
    machine_column: Name | None = Field(default=None, description="Header of the machine column.")
    sequence_column: str | None = Field(default=None, description="Header of the operation numbers.")
    demand_column: str | None = Field(default=None, description="Header of the demand column.")
    plant_column: str | None = Field(
        default=None, description="Header of the column that splits the export into plants."
    )
    sheet: Name | None = Field(default=None, description="Sheet that holds the routings.")
    shape: Shape | None = Field(default=None, description="How the routings are laid out.")
    matrix_rows: MatrixRows | None = Field(default=None, description="What the rows of an incidence matrix are.")
    route_separator: str | None = Field(
        default=None, description="What stands between the machines of a route in one cell."
    )
    encoding: Encoding | None = Field(default=None, description="Encoding of text files, such as cp1252.")
    decimal: DecimalMark | None = Field(default=None, description="Decimal mark of costs and demand.")
    similar_names: SimilarNames | None = Field(
        default=None, description="For names that differ only in case or spacing."
    )

    @field_validator("*", mode="before")
    @classmethod
    def _one_value_as_list(cls, value: Any, info: ValidationInfo) -> Any:
        if cls.model_fields[str(info.field_name)].default != []:
            return value
        return [] if value is None else _listed(value)
