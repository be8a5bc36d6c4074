"""Columns that fit the machines better than the one that was taken."""

import re
from collections.abc import Collection, Iterator

import pandas as pd

from cellform.reading.checks.plausibility import Evidence, name_evidence
from cellform.reading.sources.grid import quoted, texts
from cellform.reading.tables.headers import header_key, match
from cellform.reading.tables.table import Table
from cellform.reading.values import appearance
from cellform.reading.values.appearance import share

SAMPLE_ROWS, MOST_COLUMNS = 2000, 200
OF_THE_WORK = re.compile(
    r"op|activ|proc|task|step|desc|text|name|note|comm|remark|instr|work$|part|item|prod|tool(ing|s|no|id)?$|cutter|fixture|program|vorgang|ltxa"
)


def rival_evidence(table: Table, position: int, listed: Collection[str]) -> Iterator[Evidence]:
    """`listed` are the names in the machines table."""
    header, own = table.headers[position], _sample(table, position)
    names, claim = set(own.categories), match(header, "machine")
    vague = not claim or claim.tier > 0 or claim.word == "resource"
    unlike_machines = vague and not share(names, appearance.MACHINE_WORD, anywhere=True)
    parts = _sample(table, table.taken["part"]) if "part" in table.taken else own
    for other in (p for p in table.free_columns()[:MOST_COLUMNS] if p != position and table.headers[p]):
        column, rival = _sample(table, other), table.headers[other]
        values = set(column.categories)
        if len(values) < 2 or share(values, appearance.NUMBER) > 0.5 >= share(listed, appearance.NUMBER):
            continue
        better = f'"{rival}" ({quoted(sorted(values), 3)}) fits the machines better than "{header}" '
        better += f"({quoted(sorted(names), 3)})"
        remedy = f'Use --machine-column "{rival}", or machine = "{rival}" under [columns].'
        if listed and not names & set(listed) and len(values & set(listed)) >= 0.8 * len(values):
            yield Evidence(f"{table.source}: {better}, since the machines table lists them. {remedy}", True)
        elif (
            unlike_machines
            and not names & set(listed)
            and share(values, appearance.MACHINE_WORD, anywhere=True) >= 0.6
            and not OF_THE_WORK.match(header_key(rival))
            and (len(names) == len(own) or not _follows(column, own))  # an id of each row decides every column
            and not _follows(column, parts)
        ):
            yield Evidence(f"{table.source}: {better}. {remedy}", True)
        elif (
            unlike_machines
            and claim
            and claim.word == "resource"
            and _heads_places(rival)
            and not _follows(column, own)
        ):
            fault = f'"{header}" ({quoted(sorted(names), 3)}) moves between the values of "{rival}", as a worker would'
            yield Evidence(f"{table.source}: {fault}. Check that it holds the machines.", False)
        elif len(parts.categories) == len(parts) > 2 and len(values & names) > 0 and not column.equals(own):
            fault = f'the routes seem to go on from "{header}" into "{rival}"'
            remedy = "Head the columns of the route Op1, Op2 and so on."
            yield Evidence(f"{table.source}: {fault}. {remedy}", share(values, appearance.NUMBER) < 0.5)


def _heads_places(header: str) -> bool:
    claim = match(header, "machine")
    return bool(claim and claim.tier < 2)


def is_unfit(table: Table, position: int) -> bool:
    """Whether a column's values rule it out as the machines, so that another candidate need not be asked about."""
    column = _sample(table, position)
    if any(each.strong for each in name_evidence(table.source, table.headers[position], column)):
        return True
    return share(column.categories, appearance.STAFF) >= 0.6 or any(
        e.strong for e in rival_evidence(table, position, ())
    )


def _sample(table: Table, position: int) -> pd.Categorical:
    return texts(table.cells[:: max(1, len(table.cells) // SAMPLE_ROWS), position])


def _follows(column: pd.Categorical, key: pd.Categorical) -> bool:
    """Whether the key decides the column, which then only describes it."""
    pairs = pd.DataFrame({"key": key.codes, "value": column.codes}).query("value >= 0").drop_duplicates()
    return not pairs["key"].duplicated().any()
