"""What makes a row wrong, and how to say so.

The suites in `expectations` state the same rules for Great Expectations, and borrow these messages by name. `failing`
lets the library refuse the same input without loading it. A test holds the two together.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from cellform.names import did_you_mean
from cellform.reading.assembly.plant_tables import Tables
from cellform.reading.sources.grid import where
from cellform.reading.tables.spelling import spelt_like

# #REF!, ####, 1.23457E+11, control codes. U+FFFD stands unescaped so that pandas can use Arrow's fast matcher.
DAMAGED = r"^#(?:N/A|[A-Z/0]+[!?])$|^#{3,}$|^\d(?:[.,]\d+)?E\+\d+$|[\x00-\x1f\x7f]|" + "\ufffd"
MOST_SHOWN = 20
MAX_FIGURE, MAX_SEQUENCE = 1e12, 1e15
Test = Callable[[pd.DataFrame, Mapping[str, Any]], Any]


@dataclass(frozen=True)
class Rule:
    """`message` is filled from the failing row. Rows that agree in all of `once_per` are reported once."""

    frame: str
    failing: Test
    message: str
    once_per: tuple[str, ...] = ()


def _blank(column: str, switch: str | None = None) -> Test:
    return lambda frame, given: frame[column].isna() & (switch is None or given[switch] is not None)


def _damaged(column: str) -> Test:
    return lambda frame, _: where(frame[column], re.compile(DAMAGED).search)


def _outside(column: str, most: float) -> Test:
    return lambda frame, _: (frame[column] < 0) | (frame[column] > most)


def _differs(column: str, other: str) -> Test:
    return lambda frame, _: frame[column].notna() & frame[other].notna() & (frame[column] != frame[other])


def _not_copies(column: str) -> Test:
    return lambda frame, given: frame[column].notna() & ~frame[column].isin(given["copy_counts"])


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
        "routings", _unlisted, 'machine "{machine}" is not in {machines_source}.{nearest}', ("machine",)
    ),
    "sequence_number": Rule(
        "routings",
        _outside("sequence", MAX_SEQUENCE),
        'sequence "{sequence_text}" is not an operation number. Correct it, or use --sequence-column "".',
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
        _blank("setup_cost", "share_with_cost"),
        'machine "{machine}" has no setup cost. Give one, 0 if it costs nothing.',
    ),
    "cost_number": Rule(
        "machines",
        _outside("setup_cost", MAX_FIGURE),
        f'the setup cost of machine "{{machine}}" is "{{setup_cost_text}}". {NUMBER}',
    ),
    **{
        f"{name}_whole": Rule(
            "machines",
            _not_copies(name),
            f'{name} of machine "{{machine}}" is "{{{name}_text}}". Give a whole number of 1 or more, or none.',
        )
        for name in ("min_copies", "max_copies")
    },
    "copies_ordered": Rule(
        "machines",
        lambda frame, _: frame["min_copies"] > frame["max_copies"],
        'machine "{machine}" has min_copies {min_copies_text}, above its max_copies {max_copies_text}. Change one.',
    ),
}


def no_rows(tables: Tables) -> str:
    """The message for an export that holds only its header."""
    return f"{tables.routings_source} has no routings below its header. Export it again, with the rows."


def row_problems(tables: Tables) -> list[str]:
    """A message for each row that breaks a rule."""
    frames, given = tables.frames(), tables.parameters()
    problems = [no_rows(tables)] * tables.routings.empty
    for rule in RULES.values():
        if (frame := frames.get(rule.frame)) is not None:
            problems += describe(rule, frame.index[np.asarray(rule.failing(frame, given))], tables)
    return problems


def describe(rule: Rule, rows: Sequence[int] | pd.Index, tables: Tables) -> list[str]:
    """The messages for the rows, given by their index in the rule's frame. A long list ends with a count."""
    failing = tables.frames()[rule.frame].loc[sorted(rows)]
    distinct = failing.drop_duplicates(list(rule.once_per)) if rule.once_per else failing
    messages = [
        f"{row['source']}, row {row['row']}: " + rule.message.format_map(_Fields(row, tables))
        for row in distinct.head(MOST_SHOWN).to_dict("records")
    ]
    if len(distinct) > MOST_SHOWN:
        last = distinct.iloc[-1]
        messages.append(
            f"{last['source']}: and {len(distinct) - MOST_SHOWN:,} more like that, up to row {last['row']}."
        )
    return messages


class _Fields(dict):
    """A row's values for a message, with those that are worked out only when one asks for them."""

    def __init__(self, row: Mapping[Any, Any], tables: Tables) -> None:
        super().__init__({name: "" if pd.isna(value) else value for name, value in row.items()})
        self.tables = tables

    def __missing__(self, name: str) -> str:
        if name == "figure":
            return ", ".join(text for column, text in self.items() if column.endswith("_text") and text)
        if name == "nearest":
            listed = self.tables.listed_machines or ()
            spare = spelt_like([self["machine"]], listed).values() or listed
            return did_you_mean(self["machine"], spare) or " Add it there, with its setup cost."
        return getattr(self.tables, name)
