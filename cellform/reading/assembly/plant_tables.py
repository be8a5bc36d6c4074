"""One plant's input, tidied but not yet judged."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

import pandas as pd

from cellform.plant import Costs, Weight
from cellform.reading.assembly.drawing import Drawing
from cellform.reading.values.dates import as_datetime


@dataclass(frozen=True, eq=False)
class Tables:
    """The frames that the suites check, and all else that makes a plant. It holds no connection details.

    Both frames have `source` and `row`, as the user sees them. Names are categorical text, null where blank. A figure
    is a float, NaN where blank and infinite where it is no number, with what was written in `<figure>_text`.

    Attributes:
        routings: `part`, `machine`, `order`, `sequence` and `demand`, one row per operation. For comparison there are
            `usual_part` and `usual_machine`, the commonest spellings; `first_demand`, the first figure given for the
            same part or order; and `part_demand`, the part's total. Where times give loads, there are `time`, a row's
            duration or run time in hours; `setup_time`; and the `pieces` and `lot` that they are multiplied by.
        machines: `machine`, `setup_cost`, `min_copies`, `max_copies`, `count`, `available_hours` and `move_cost`,
            and `type_cost`, the setup cost of the machine's type. Shared machines count as costing nothing.
        listed_machines: where there are costs, every name that needs none or has a row in the machines table.
        notes: what was done, such as which columns were taken.
        warnings: what may be wrong, but does not stop a run.
        problems: faults that are not those of a value in a frame.
        input_hashes: the SHA-256 of each file, and of each query's rows.
        machine_types: each type's members. The frames keep the members' names, and the layout and rules name types.
        needed: which of "costs" and "loads" a limit depends on. A fault in one that none needs is only a warning.
        columns: the headers that were taken in the routings, by their keys in [columns].
        unused_columns: the other headers, by source.
        layout_rows: the names in each area of today's layout, as often as they are listed.
    """

    name: str
    routings: pd.DataFrame = field(repr=False)
    machines: pd.DataFrame | None = field(repr=False)
    listed_machines: tuple[str, ...] | None = field(repr=False)
    machines_source: str
    routings_source: str
    idle_parts: tuple[str, ...]
    idle_machines: tuple[str, ...]
    current_layout: Mapping[str, tuple[str, ...]]
    weight: Weight
    shared_machines: tuple[str, ...]
    together: tuple[tuple[str, ...], ...]
    apart: tuple[tuple[str, ...], ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    problems: tuple[str, ...]
    input_hashes: Mapping[str, str]
    machine_types: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    current_cells: Mapping[str, str] = field(default_factory=dict)
    available_hours: float | None = None
    max_utilisation: float = 0.85
    costs: Costs = field(default=Costs())
    needed: frozenset[str] = frozenset({"costs"})
    columns: Mapping[str, str] = field(default_factory=dict)
    unused_columns: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    layout_rows: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    trip_time: float = 0.0
    forecast: Mapping[str, Mapping[str, float]] = field(default_factory=dict, repr=False)
    drawing: Drawing = field(default_factory=Drawing, repr=False)

    @property
    def span(self) -> tuple[datetime, datetime] | None:
        """A log's first start and last end."""
        if "end" not in self.routings:
            return None
        rows = self.routings[(self.routings["end"] - self.routings["start"]).between(0, 1e15)]
        return (as_datetime(rows["start"].min()), as_datetime(rows["end"].max())) if len(rows) else None

    def frames(self) -> dict[str, pd.DataFrame]:
        """Each frame that there is, by the name of its suite."""
        return {"routings": self.routings} | ({} if self.machines is None else {"machines": self.machines})

    def _has(self, figure: str) -> bool:
        return self.machines is not None and bool(self.machines[figure].notna().any())

    def parameters(self) -> dict[str, Any]:
        """The values that the suites leave open. None switches a check off."""
        return {
            "listed_machines": None if self.listed_machines is None else list(self.listed_machines),
            "share_with_demand": 1.0 if self.weight == "demand" and self.routings["demand"].notna().any() else None,
            "share_with_cost": None if self.listed_machines is None else 1.0,
            "share_with_time": 1.0 if "time" in self.routings else None,
            "share_with_lot_size": 1.0 if "lot_size" in self.routings else None,
            "machine_counts": list(range(1001)) if self._has("count") else None,
            "share_with_hours": 1.0 if self._has("available_hours") else None,
            "share_with_move_cost": 1.0 if self._has("move_cost") else None,
            "copy_counts": list(range(1, 1001)),
        }
