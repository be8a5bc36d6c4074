"""The flags, and the form of the Prefect deployment."""

from typing import Annotated, Any

from pydantic import (
    ConfigDict,
    Field,
    ValidationInfo,
    WithJsonSchema,
    field_validator,
)

from cellform.goals import Method, NisKind
from cellform.plant import Weight
from cellform.settings.values import (
    Alternatives,
    Amount,
    Copies,
    Count,
    DateOrder,
    DecimalMark,
    Encoding,
    Level,
    MatrixRows,
    Model,
    Moves,
    Name,
    Positive,
    Seconds,
    Seed,
    Shape,
    Share,
    SimilarNames,
    TimeUnitName,
    listed,
)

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


def _as_form(schema: dict[str, Any]) -> None:
    """Prefect's form orders fields by `position`, and would show `X | None` as a choice of two types.

    Prefect accepts a null for any field without a default, as long as its `enum` does.
    """
    names = dict.fromkeys([*EVERYDAY, *schema["properties"]])
    schema["properties"] = {name: schema["properties"][name] for name in names}
    for position, field in enumerate(schema["properties"].values()):
        kinds = [kind for kind in field.pop("anyOf", ()) if kind != {"type": "null"}]
        if kinds == [{"type": "boolean"}]:  # a bare switch would send false though nobody touched it
            field["anyOf"] = [{"const": None, "title": "as in plant.toml"}, {"type": "boolean", "title": "set"}]
            field["description"] += " Write true or false, or leave null."
        elif kinds:
            field.update(*kinds)
            field.pop("default")
            field.update({"enum": [*field["enum"], None]} if "enum" in field else {})
        field.update(position=position, title=field["title"].capitalize())


class Overrides(Model):
    """What the flags or the Prefect form replace. What is left empty stays as in plant.toml."""

    model_config = ConfigDict(json_schema_extra=_as_form)

    cells: list[Count] = Field(default=[], description="Numbers of cells to try.")
    max_machines: list[Count] = Field(default=[], description="The most machines in a cell.")
    max_investment: list[Amount] = Field(default=[], description="The most to spend on machines. 0 buys nothing.")
    max_moves: list[Moves] = Field(default=[], description="The most machines moved, bought or retired.")
    remainder: list[bool] = Field(default=[], description="Whether a machine type or a part may be in no cell.")
    shared_machines: list[Name] = Field(default=[], description="Machines that stay outside all cells.")
    weight: Weight | None = Field(default=None, description="An exceptional element counts 1, or its part's demand.")
    min_machines: list[Count] = Field(default=[], description="The fewest machine types in a cell.")
    min_parts: list[Count] = Field(default=[], description="The fewest parts in a cell.")
    copies: list[Copies] = Field(
        default=[], description="The least and most cells that hold a machine type, such as 1:2."
    )
    budget: list[Amount] = Field(default=[], description="The most that all placed machines may cost.")
    duplication_budget: list[Amount] = Field(default=[], description="The most that extra copies may cost.")
    available_hours: Positive | None = Field(default=None, description="Hours of one machine in the period.")
    max_utilisation: Share | None = Field(default=None, description="The usable share of those hours. Default: 0.85.")
    trip_cost: Amount | None = Field(default=None, description="What one trip between cells costs.")
    move_cost: Amount | None = Field(default=None, description="What moving one machine costs.")
    horizon: Positive | None = Field(default=None, description="The number of periods over which a saving counts.")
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
    allow_shrink: bool | None = Field(default=None, description="Accept an export that has lost most of its parts.")
    machines: Name | None = Field(default=None, description="File of machines, with their costs, counts and hours.")
    current_layout: Name | None = Field(default=None, description="File of today's layout: machine, cell.")
    parts: Name | None = Field(default=None, description="File of parts: demand, lot size, description, routing id.")
    orders: Name | None = Field(default=None, description="File of orders, whose quantities add up to the demand.")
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
    time_unit: TimeUnitName | None = Field(default=None, description="Unit of times that do not say their own.")
    date_order: DateOrder | None = Field(default=None, description="How to read a date such as 03/04/2025.")
    machine_type_column: str | None = Field(default=None, description="Header of the column that pools machines.")
    run_time_column: str | None = Field(default=None, description="Header of the time for one piece.")
    duration_column: str | None = Field(default=None, description="Header of the time that a log's row took.")
    alternatives: Alternatives | None = Field(
        default=None, description="For an operation with several machines, or a part with several routings."
    )
    header: bool | None = Field(default=None, description="Whether the routings have a header row.")
    insist: bool | None = Field(default=None, description="Accept a reading that does not look like a plant.")

    @field_validator("*", mode="before")
    @classmethod
    def _one_value_as_list(cls, value: Any, info: ValidationInfo) -> Any:
        if cls.model_fields[str(info.field_name)].default != []:
            return value
        return [] if value is None else listed(value)
