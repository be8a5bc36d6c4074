"""Every setting, declared once. Those marked with a `Flag` also make the flags and the Prefect form.

The manual's list of settings is made from the flags' help and the others' descriptions.
"""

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
from cellform.settings.columns import Columns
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
    optional,
)


class Source(Model):
    """Where a table is: in files, or behind a SQL query. A bare path or list of paths stands for `path`."""

    path: OneOrMore[Name] = optional("A file, a pattern such as week-*.csv, or a list of them.", ())
    sheet: Annotated[Name | None, Flag("Sheet that holds the routings.", "NAME")] = None
    encoding: Annotated[Encoding | None, Flag("Encoding of text files, such as cp1252.", "NAME", every_table=True)] = (
        None
    )
    separator: Annotated[str, StringConstraints(min_length=1, max_length=1)] | None = optional(
        "The character between values."
    )
    decimal: Annotated[DecimalMark | None, Flag("Decimal mark of costs and demand.", "MARK", every_table=True)] = None
    query: Name | None = optional("A SQL query, in place of path. It needs a URL.")
    url: SecretStr | None = optional("The database's SQLAlchemy URL.")
    url_env: Name | None = optional("An environment variable that holds the URL.")
    url_secret: Name | None = optional("A Prefect Secret block that holds it. For check, set PREFECT_API_URL.")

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
    skip_blank_machines: bool = optional("Leave out routing rows without a machine, such as outside processing.", False)
    header: Annotated[bool | None, Flag("Whether the routings have a header row. Default: as it looks.")] = None


class Sweep(Model):
    """The values to try. The scenarios are their product. `cell_sizes` is one value per cell, and is not swept."""

    cells: Annotated[OneOrMore[Count], Flag("Numbers of cells to try.", "N")] = ()
    max_machines: Annotated[OneOrMore[Count], Flag("The most machine types in a cell.", "N")] = ()
    cell_sizes: OneOrMore[Count] = optional("The most machine types in each cell, as one list. It is not swept.", ())
    copies: Annotated[
        OneOrMore[Copies],
        Flag(
            "The fewest and most cells that may hold a machine type. Default: 1:1, or any with max_investment.",
            "MIN:MAX",
        ),
    ] = ()
    budget: Annotated[
        OneOrMore[Amount], Flag("The most that all placed machines may cost, first copies included.", "X")
    ] = ()
    duplication_budget: Annotated[OneOrMore[Amount], Flag("The most that extra copies may cost.", "X")] = ()
    max_moves: Annotated[
        OneOrMore[Moves], Flag("The most times that a machine type changes cell. It needs today's layout.", "N")
    ] = ()
    remainder: Annotated[OneOrMore[bool], Flag("Whether a machine type or a part may be in no cell.")] = ()
    min_machines: Annotated[OneOrMore[Count], Flag("The fewest machine types in a cell.", "N")] = ()
    min_parts: Annotated[OneOrMore[Count], Flag("The fewest parts in a cell.", "N")] = ()
    max_investment: Annotated[OneOrMore[Amount], Flag("The most to spend on machines. 0 buys nothing.", "X")] = ()
    only_viable: Annotated[OneOrMore[bool], Flag("Whether only layouts that could be run as cells count.")] = ()
    lambda1: Annotated[
        OneOrMore[Level],
        Flag("From 0 to 1. At 1 the least possible work leaves its cell. Lower gives smaller cells.", "X"),
    ] = ()
    lambda2: Annotated[
        OneOrMore[Level], Flag("From 0 to 1. At 1 cells hold the fewest machines that their parts do not use.", "X")
    ] = ()
    method: Annotated[
        OneOrMore[Method],
        Flag("aspiration seeks the fewest voids, strict the fewest exceptional elements, saving the most money."),
    ] = ()
    nis: Annotated[
        OneOrMore[NisKind],
        Flag("What a lambda of 0 stands for: the worst design, or with payoff the far end of the front."),
    ] = ()


class HallSettings(Model):
    """The hall, along x and y. Rectangles are [x0, y0, x1, y1], and the unit is only a label."""

    width: Positive = Field(description="The hall's length along x.")
    depth: Positive = Field(description="Its length along y.")
    unit: Name = optional("The unit of every length. It is only a label.", "m")
    aisles: Rectangles = optional("Rectangles that stay free, each as [x0, y0, x1, y1].", ())
    blocked: Rectangles = optional("Rectangles for offices, pillars and the like.", ())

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

    name: Name = Field(description="The plant's name in results. Default: that of its folder or file.")
    routings: RoutingSource = Field(description="File of routings: which part visits which machine.")
    machines: Annotated[Source | None, Flag("File of machines, with their costs, counts and hours.", "FILE")] = None
    current_layout: Annotated[Source | None, Flag("File of today's layout: machine, cell.", "FILE")] = None
    time_limit: Annotated[Seconds, Flag("Seconds for all of one plant's solving.", "SECONDS", group="solving")] = 120.0
    seed: Annotated[Seed, Flag("Seed of the search.", "N", group="solving")] = 0
    weight: Annotated[Weight, Flag("With demand, work that leaves its cell counts by its part's demand.")] = "count"
    shared_machines: Annotated[OneOrMore[Name], Flag("Machines that stay outside all cells.", "NAME")] = ()
    together: Groups = optional("Groups of machines that are always in the same cells.", ())
    apart: Groups = optional("Groups of machines of which no two share a cell.", ())
    similar_names: Annotated[SimilarNames, Flag("What to do with names that differ only in case or spacing.")] = "ask"
    allow_shrink: Annotated[bool, Flag("Accept an export that has lost over half its parts.", group="running")] = False
    columns: Columns = Columns()
    sweep: Sweep = Sweep()
    machine_types: dict[Name, Annotated[OneOrMore[Name], Field(min_length=1)]] = optional(
        "For each type, a list of its interchangeable machines.", {}
    )
    time_unit: Annotated[TimeUnitName | None, Flag("Unit of times that do not say their own.")] = None
    run_time_per: Count | None = optional("The pieces that a run time covers, where nothing else says it. Default: 1.")
    date_order: Annotated[DateOrder | None, Flag("How to read a date such as 03/04/2025.")] = None
    available_hours: Annotated[Positive | None, Flag("One machine's hours in the period of the demand.", "HOURS")] = (
        None
    )
    max_utilisation: Annotated[Share, Flag("The usable share of those hours.", "X")] = 0.85
    costs: CostRates = CostRates()
    parts: Annotated[Source | None, Flag("File of parts: demand, lot size, description, routing id.", "FILE")] = None
    orders: Annotated[Source | None, Flag("File of orders, whose quantities add up to the demand.", "FILE")] = None
    alternatives: Annotated[
        Alternatives, Flag("Which of an operation's alternative machines, or a part's routings, count.")
    ] = "ask"
    skip_blank_times: Annotated[bool, Flag("Leave out the rows that have no time.")] = False
    insist: Annotated[bool, Flag("Accept a reading that does not look like a plant.")] = False
    forecast: Annotated[Source | None, Flag("File of parts, with a column of demand for each case.", "FILE")] = None
    trip_time: Annotated[Hours, Flag("Hours that a lot loses on one trip between areas.", "HOURS")] = 0.0
    floor: HallSettings | None = None
