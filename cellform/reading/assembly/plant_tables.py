"""One plant's input, tidied but not yet judged."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from cellform.plant import Weight


@dataclass(frozen=True, eq=False)
class Tables:
    """The frames that the suites check, and all else that makes a plant. It holds no connection details.

    Both frames have `source` and `row`, as the user sees them. Names are categorical text, null where blank. A figure
    is a float, NaN where blank and infinite where it is no number, with what was written in `<figure>_text`.

    Attributes:
        routings: `part`, `machine`, `order`, `sequence` and `demand`, one row per operation. For comparison there are
            `usual_part` and `usual_machine`, the commonest spellings; `first_demand`, the first figure given for the
            same part or order; and `part_demand`, the part's total.
        machines: `machine`, `setup_cost`, `min_copies` and `max_copies` of the machines that go into cells.
        listed_machines: where there are costs, every name that needs none or has a row in the machines table.
        notes: what was done, such as which columns were taken.
        warnings: what may be wrong, but does not stop a run.
        problems: faults that are not those of a value in a frame.
        input_hashes: the SHA-256 of each file, and of each query's rows.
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

    def frames(self) -> dict[str, pd.DataFrame]:
        """Each frame that there is, by the name of its suite."""
        return {"routings": self.routings} | ({} if self.machines is None else {"machines": self.machines})

    def parameters(self) -> dict[str, Any]:
        """The values that the suites leave open. None switches a check off."""
        return {
            "listed_machines": None if self.listed_machines is None else list(self.listed_machines),
            "share_with_demand": 1.0 if self.weight == "demand" and self.routings["demand"].notna().any() else None,
            "share_with_cost": None if self.listed_machines is None else 1.0,
            "copy_counts": list(range(1, 1001)),
        }
