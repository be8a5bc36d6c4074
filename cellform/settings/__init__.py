"""plant.toml. The flags and the Prefect form override it, with the same kinds of value."""

from pathlib import Path
from typing import Annotated, Any

from pydantic import (
    Field,
    SecretStr,
    StringConstraints,
    model_validator,
)

from cellform.goals import Method, NisKind
from cellform.plant import Weight
from cellform.settings.overrides import Overrides
from cellform.settings.values import (
    Alternatives,
    Amount,
    Copies,
    Count,
    DateOrder,
    DecimalMark,
    Encoding,
    Groups,
    Level,
    MatrixRows,
    Model,
    Moves,
    Name,
    OneOrMore,
    Positive,
    Seconds,
    Seed,
    Shape,
    Share,
    SimilarNames,
    TimeUnitName,
    copies_range,
)

__all__ = ["Columns", "CostRates", "Model", "Overrides", "RoutingSource", "Settings", "Source", "Sweep", "copies_range"]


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
    header: bool | None = None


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
    description: str | None = None
    run_time: str | None = None
    run_time_unit: str | None = None
    run_time_per: str | None = None
    setup_time: str | None = None
    setup_time_unit: str | None = None
    lot_size: str | None = None
    duration: str | None = None
    start: str | None = None
    end: str | None = None
    machine_type: str | None = None
    count: str | None = None
    available_hours: str | None = None
    move_cost: str | None = None
    machine_name: str | None = None
    routing: str | None = None
    alternative: str | None = None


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


class CostRates(Model):
    """What a trip between cells and moving a machine cost, and over how many periods a saving counts."""

    trip: Amount | None = None
    move: Amount | None = None
    horizon: Positive | None = None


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
    machine_types: dict[Name, Annotated[OneOrMore[Name], Field(min_length=1)]] = Field(default={})
    time_unit: TimeUnitName | None = None
    run_time_per: Count | None = None
    date_order: DateOrder | None = None
    available_hours: Positive | None = None
    max_utilisation: Share = 0.85
    costs: CostRates = CostRates()
    parts: Source | None = None
    orders: Source | None = None
    alternatives: Alternatives = "ask"
    insist: bool = False
