"""What makes a row wrong, and in what words.

The suites in `expectations` state the same rules for Great Expectations, and borrow these messages by name. `failing`
lets the library refuse the same input without loading it. A test holds the two together.
"""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from cellform.reading.assembly.plant_tables import Tables
from cellform.reading.sources.grid import where

# #REF!, ####, 1.23457E+11, control codes. U+FFFD stands unescaped so that pandas can use Arrow's fast matcher.
DAMAGED = r"^#(?:N/A|[A-Z/0]+[!?])$|^#{3,}$|^\d(?:[.,]\d+)?E\+\d+$|[\x00-\x1f\x7f]|" + "\ufffd"
MAX_FIGURE, MAX_SEQUENCE, MAX_HOURS, LEAST = 1e12, 1e15, 1e9, 1e-9
Test = Callable[[pd.DataFrame, Mapping[str, Any]], Any]


@dataclass(frozen=True)
class Rule:
    """`message` is filled from the failing row. Rows that agree in all of `once_per` are reported once.

    A rule that `matters_for` "costs" or "loads" refuses only where a limit needs those, and otherwise warns.
    """

    frame: str
    failing: Test
    message: str
    once_per: tuple[str, ...] = ()
    matters_for: str | None = None

    def refuses(self, tables: Tables) -> bool:
        return self.matters_for is None or self.matters_for in tables.needed


def _when(switch: str | None, test: Test) -> Test:
    return lambda frame, given: test(frame, given) if switch is None or given[switch] else np.zeros(len(frame), bool)


def _blank(column: str, switch: str | None = None) -> Test:
    return _when(switch, lambda frame, _: frame[column].isna())


def _damaged(column: str) -> Test:
    return lambda frame, _: where(frame[column], re.compile(DAMAGED).search)


def _outside(column: str, most: float, least: float = 0, switch: str | None = None) -> Test:
    return _when(switch, lambda frame, _: (frame[column] < least) | (frame[column] > most))


def _differs(column: str, other: str) -> Test:
    return lambda frame, _: frame[column].notna() & frame[other].notna() & (frame[column] != frame[other])


def _not_among(column: str, values: str) -> Test:
    return lambda frame, given: frame[column].notna() & ~frame[column].isin(given[values] or ())


def _unlisted(frame: pd.DataFrame, given: Mapping[str, Any]) -> Any:
    listed = given["listed_machines"]
    return frame["machine"].notna() & ~frame["machine"].isin(listed or ()) & (listed is not None)


RESTORE = "is a spreadsheet error or was damaged on export. Restore the name, formatting its column as text."
RESPELL = 'only in case or spacing. Write them alike, or use --similar-names (or similar_names) "merge" or "keep".'
NUMBER = "Give a number from 0 to 10¹², written like the rest of its column."
RULES = {
    "part_given": Rule("routings", _blank("part"), 'machine "{machine}" has no part. Name it, or delete the row.'),
    "machine_given": Rule(
        "routings",
        _blank("machine"),
        'part "{part}" has no machine. Name it, delete the row, or set skip_blank_machines = true under [routings].',
    ),
    "part_intact": Rule("routings", _damaged("part"), f'part "{{part}}" {RESTORE}', ("part",)),
    "machine_intact": Rule("routings", _damaged("machine"), f'machine "{{machine}}" {RESTORE}', ("machine",)),
    "part_spelling": Rule(
        "routings",
        _differs("part", "usual_part"),
        f'part "{{part}}" differs from "{{usual_part}}" {RESPELL}',
        ("part",),
    ),
    "machine_spelling": Rule(
        "routings",
        _differs("machine", "usual_machine"),
        f'machine "{{machine}}" differs from "{{usual_machine}}" {RESPELL}',
        ("machine",),
    ),
    "machine_listed": Rule(
        "routings", _unlisted, 'machine "{machine}" is not in {machines_source}.{nearest}', ("machine",), "costs"
    ),
    "sequence_number": Rule(
        "routings",
        _outside("sequence", MAX_SEQUENCE),
        'sequence "{sequence_text}" is not an operation number. Correct it, or use --sequence-column "". '
        "Only start times can then give the order of operations.",
        ("sequence_text",),
    ),
    "demand_number": Rule(
        "routings",
        _outside("demand", MAX_FIGURE),
        f'the demand of part "{{part}}" is "{{demand_text}}". {NUMBER}',
        ("part", "demand_text"),
    ),
    "demand_agrees": Rule(
        "routings",
        _differs("demand", "first_demand"),
        'part "{part}" has demand {demand:.15g} here, and {first_demand:.15g} on an earlier row. Give one figure. '
        'If these are orders, name their column as order = "..." under [columns].',
        ("part", "demand"),
    ),
    "demand_given": Rule(
        "routings",
        _blank("part_demand", "share_with_demand"),
        'part "{part}" has no demand, which weight = "demand" needs. Give one, 0 if it is not made.',
        ("part",),
    ),
    "time_given": Rule(
        "routings",
        _blank("time", "share_with_time"),
        'part "{part}" has no time on "{machine}"{as_written}. Give one, 0 if it takes none.{skipping}',
        matters_for="loads",
    ),
    "time_number": Rule(
        "routings",
        _outside("time", MAX_HOURS, switch="share_with_time"),
        'the time of part "{part}" on "{machine}" {time_fault}',
        matters_for="loads",
    ),
    "setup_time_number": Rule(
        "routings",
        _outside("setup_time", MAX_HOURS, switch="share_with_time"),
        '{setup_time_text} of part "{part}" on "{machine}" is not a time of 0 or more. Correct it.',
        matters_for="loads",
    ),
    "pieces_given": Rule(
        "routings",
        _blank("pieces", "share_with_time"),
        'part "{part}" has a run time but no demand, so its load is unknown. Give one, 0 if it is not made.',
        ("part",),
        "loads",
    ),
    "lot_given": Rule(
        "routings",
        _blank("lot", "share_with_time"),
        'part "{part}" has a setup time but no lot size. Give one.',
        ("part",),
        "loads",
    ),
    "lot_size_number": Rule(
        "routings",
        _outside("lot_size", MAX_FIGURE, LEAST, "share_with_lot_size"),
        'the lot size of part "{part}" is "{lot_size_text}". Give a number above 0.',
        ("part", "lot_size_text"),
        "loads",
    ),
    "machine_named": Rule(
        "machines", _blank("machine"), 'the figure "{figure}" has no machine. Name it, or delete the row.'
    ),
    "machine_once": Rule(
        "machines",
        lambda frame, _: frame["machine"].notna() & frame["machine"].duplicated(keep=False),
        'machine "{machine}" is listed more than once with different figures, here "{figure}". Keep one row.',
    ),
    "cost_given": Rule(
        "machines",
        _blank("type_cost", "share_with_cost"),
        'machine "{machine}" has no setup cost. Give one, 0 if it costs nothing.',
        matters_for="costs",
    ),
    "cost_number": Rule(
        "machines",
        _outside("setup_cost", MAX_FIGURE),
        f'the setup cost of machine "{{machine}}" is "{{setup_cost_text}}". {NUMBER}',
    ),
    **{
        f"{name}_whole": Rule(
            "machines",
            _not_among(name, "copy_counts"),
            f'{name} of machine "{{machine}}" is "{{{name}_text}}". Give a whole number of 1 or more, or none.',
        )
        for name in ("min_copies", "max_copies")
    },
    "copies_ordered": Rule(
        "machines",
        lambda frame, _: frame["min_copies"] > frame["max_copies"],
        'machine "{machine}" has min_copies {min_copies_text}, above its max_copies {max_copies_text}. Change one.',
    ),
    "count_whole": Rule(
        "machines",
        _not_among("count", "machine_counts"),
        'the count of machine "{machine}" is "{count_text}". Give a whole number from 0 to 1,000, or none.',
    ),
    "hours_number": Rule(
        "machines",
        _outside("available_hours", MAX_HOURS, LEAST),
        'the available hours of machine "{machine}" are "{available_hours_text}". Give a number above 0, or none.',
    ),
    "move_cost_number": Rule(
        "machines",
        _outside("move_cost", MAX_FIGURE),
        f'the move cost of machine "{{machine}}" is "{{move_cost_text}}". {NUMBER}',
    ),
}
