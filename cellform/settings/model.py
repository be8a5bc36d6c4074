"""Every setting, declared once. Those marked with a `Flag` also make the flags and the Prefect form."""

from dataclasses import fields
from pathlib import Path
from typing import Annotated, Any

from pydantic import (
    Field,
    SecretStr,
    StringConstraints,
    create_model,
    model_validator,
)

from cellform.costs import Costs
from cellform.goals import Method, NisKind
from cellform.plant import Weight
from cellform.values import (
    Alternatives,
    Amount,
    Copies,
    Count,
    DateOrder,
    DecimalMark,
    Encoding,
    Flag,
    Groups,
    Hours,
    Level,
    MatrixRows,
    Model,
    Moves,
    Name,
    OneOrMore,
    Positive,
    Rectangles,
    Seconds,
    Seed,
    Shape,
    Share,
    SimilarNames,
    TimeUnitName,
)


class Source(Model):
    """Where a table is: in files, or behind a SQL query. A bare path or list of paths stands for `path`."""

    path: OneOrMore[Name] = ()
    sheet: Annotated[Name | None, Flag("Sheet that holds the routings.", "NAME")] = None
    encoding: Annotated[Encoding | None, Flag("Encoding of text files, such as cp1252.", "NAME", every_table=True)] = (
        None
    )
    separator: Annotated[str, StringConstraints(min_length=1, max_length=1)] | None = None
    decimal: Annotated[DecimalMark | None, Flag("Decimal mark of costs and demand.", "MARK", every_table=True)] = None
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

    shape: Annotated[Shape | None, Flag("How the routings are laid out.")] = None
    matrix_rows: Annotated[MatrixRows | None, Flag("What the rows of an incidence matrix are.")] = None
    route_separator: Annotated[
        Annotated[str, StringConstraints(min_length=1)] | None,
        Flag("What stands between the machines of a route in one cell.", "TEXT"),
    ] = None
    skip_blank_machines: bool = False
    header: Annotated[bool | None, Flag("Whether the routings have a header row. Default: as it looks.")] = None


class Columns(Model):
    """The header of each column that is not recognised. An empty string says that there is no such column."""

    part: Annotated[Name | None, Flag("Header of the part column.", "NAME", "part_column")] = None
    machine: Annotated[Name | None, Flag("Header of the machine column.", "NAME", "machine_column")] = None
    route: str | None = None
    sequence: Annotated[str | None, Flag("Header of the operation numbers.", "NAME", "sequence_column")] = None
    demand: Annotated[str | None, Flag("Header of the demand column.", "NAME", "demand_column")] = None
    quantity: str | None = None
    order: str | None = None
    plant: Annotated[
        str | None, Flag("Header of the column that splits the export into plants.", "NAME", "plant_column")
    ] = None
    setup_cost: str | None = None
    min_copies: str | None = None
    max_copies: str | None = None
    cell: Name | None = None
    description: str | None = None
    run_time: Annotated[str | None, Flag("Header of the time for one piece.", "NAME", "run_time_column")] = None
    run_time_unit: str | None = None
    run_time_per: str | None = None
    setup_time: str | None = None
    setup_time_unit: str | None = None
    lot_size: str | None = None
    duration: Annotated[str | None, Flag("Header of the time that a log's row took.", "NAME", "duration_column")] = None
    start: str | None = None
    end: str | None = None
    lifecycle: str | None = None
    machine_type: Annotated[
        str | None, Flag("Header of the column that pools machines.", "NAME", "machine_type_column")
    ] = None
    count: str | None = None
    available_hours: str | None = None
    move_cost: str | None = None
    machine_name: str | None = None
    routing: str | None = None
    alternative: str | None = None
    width: str | None = None
    depth: str | None = None
    fixed: str | None = None
    x: str | None = None
    y: str | None = None
    turned: str | None = None


class Sweep(Model):
    """The values to try. The scenarios are their product. `cell_sizes` is one value per cell, and is not swept."""

    cells: Annotated[OneOrMore[Count], Flag("Numbers of cells to try.", "N")] = ()
    max_machines: Annotated[OneOrMore[Count], Flag("The most machines in a cell.", "N")] = ()
    cell_sizes: OneOrMore[Count] = ()
    copies: Annotated[
        OneOrMore[Copies], Flag("The least and most cells that hold a machine type, such as 1:2.", "MIN:MAX")
    ] = ()
    budget: Annotated[OneOrMore[Amount], Flag("The most that all placed machines may cost.", "X")] = ()
    duplication_budget: Annotated[OneOrMore[Amount], Flag("The most that extra copies may cost.", "X")] = ()
    max_moves: Annotated[OneOrMore[Moves], Flag("The most machines moved, bought or retired.", "N")] = ()
    remainder: Annotated[OneOrMore[bool], Flag("Whether a machine type or a part may be in no cell.")] = ()
    min_machines: Annotated[OneOrMore[Count], Flag("The fewest machine types in a cell.", "N")] = ()
    min_parts: Annotated[OneOrMore[Count], Flag("The fewest parts in a cell.", "N")] = ()
    max_investment: Annotated[OneOrMore[Amount], Flag("The most to spend on machines. 0 buys nothing.", "X")] = ()
    only_viable: Annotated[OneOrMore[bool], Flag("Whether only layouts that could be run as cells count.")] = ()
    lambda1: Annotated[OneOrMore[Level], Flag("Least satisfaction with exceptional elements, from 0 to 1.", "X")] = ()
    lambda2: Annotated[OneOrMore[Level], Flag("Least satisfaction with voids, from 0 to 1.", "X")] = ()
    method: Annotated[
        OneOrMore[Method],
        Flag("aspiration: fewest voids first. strict: fewest exceptional first. saving: most money saved."),
    ] = ()
    nis: Annotated[OneOrMore[NisKind], Flag("Satisfaction 0 is the worst design, or the far end of the front.")] = ()


class HallSettings(Model):
    """The hall, along x and y. Rectangles are [x0, y0, x1, y1], and the unit is only a label."""

    width: Positive
    depth: Positive
    unit: Name = "m"
    aisles: Rectangles = ()
    blocked: Rectangles = ()

    @model_validator(mode="after")
    def _within_the_hall(self) -> "HallSettings":
        for box in (*self.aisles, *self.blocked):
            if box[2] > self.width or box[3] > self.depth:
                hall = f"{self.width:g} wide and {self.depth:g} deep"
                raise ValueError(f"[{', '.join(f'{n:g}' for n in box)}] reaches outside the hall, which is {hall}")
        return self


_RATES: dict[str, Any] = {rate.name: (rate.type, rate.default) for rate in fields(Costs)}
CostRates: Any = create_model("CostRates", __base__=Model, __module__=__name__, __doc__=Costs.__doc__, **_RATES)


class Settings(Model):
    """All of plant.toml."""

    name: Name
    routings: RoutingSource
    machines: Annotated[Source | None, Flag("File of machines, with their costs, counts and hours.", "FILE")] = None
    current_layout: Annotated[Source | None, Flag("File of today's layout: machine, cell.", "FILE")] = None
    time_limit: Annotated[
        Seconds, Flag("Seconds for all of one plant's solving. Default: 120.", "SECONDS", group="solving")
    ] = 120.0
    seed: Annotated[Seed, Flag("Seed of the search. Default: 0.", "N", group="solving")] = 0
    weight: Annotated[Weight, Flag("An exceptional element counts 1, or its part's demand.")] = "count"
    shared_machines: Annotated[OneOrMore[Name], Flag("Machines that stay outside all cells.", "NAME")] = ()
    together: Groups = ()
    apart: Groups = ()
    similar_names: Annotated[SimilarNames, Flag("For names that differ only in case or spacing.")] = "ask"
    allow_shrink: Annotated[bool, Flag("Accept an export that has lost most of its parts.", group="running")] = False
    columns: Columns = Columns()
    sweep: Sweep = Sweep()
    machine_types: dict[Name, Annotated[OneOrMore[Name], Field(min_length=1)]] = Field(default={})
    time_unit: Annotated[TimeUnitName | None, Flag("Unit of times that do not say their own.")] = None
    run_time_per: Count | None = None
    date_order: Annotated[DateOrder | None, Flag("How to read a date such as 03/04/2025.")] = None
    available_hours: Annotated[Positive | None, Flag("Hours of one machine in the period.", "HOURS")] = None
    max_utilisation: Annotated[Share, Flag("The usable share of those hours. Default: 0.85.", "X")] = 0.85
    costs: CostRates = CostRates()
    parts: Annotated[Source | None, Flag("File of parts: demand, lot size, description, routing id.", "FILE")] = None
    orders: Annotated[Source | None, Flag("File of orders, whose quantities add up to the demand.", "FILE")] = None
    alternatives: Annotated[
        Alternatives, Flag("For an operation with several machines, or a part with several routings.")
    ] = "ask"
    skip_blank_times: Annotated[bool, Flag("Leave out the rows that have no time.")] = False
    insist: Annotated[bool, Flag("Accept a reading that does not look like a plant.")] = False
    forecast: Annotated[Source | None, Flag("File of parts, with a column of demand for each case.", "FILE")] = None
    trip_time: Annotated[Hours, Flag("Hours that a lot loses on one trip between areas. Default: 0.", "HOURS")] = 0.0
    floor: HallSettings | None = None
