"""plant.toml. The flags and the Prefect form override it, with the same kinds of value."""

from cellform.settings.columns import Columns
from cellform.settings.model import CostRates, RoutingSource, Settings, Source, Sweep
from cellform.settings.overrides import Overrides
from cellform.values import Model, copies_range

__all__ = ["Columns", "CostRates", "Model", "Overrides", "RoutingSource", "Settings", "Source", "Sweep", "copies_range"]
