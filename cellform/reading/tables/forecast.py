"""A forecast: a part column, and one column of demand for each case."""

import re
from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd

from cellform.errors import InputError
from cellform.reading.checks.rules import MAX_FIGURE
from cellform.reading.sources.grid import Remarks, place, quoted, where
from cellform.reading.tables.headers import DESCRIPTIONS, TOTAL, header_key, match
from cellform.reading.tables.sheets import which_sheet
from cellform.reading.tables.spelling import misspelling_of, respelt, spelt_like
from cellform.reading.tables.table import Table
from cellform.reading.values.numbers import read_figures
from cellform.settings import Settings

MOST_CASES, MOST_SHOWN = 24, 10
OTHER_PERIOD = 3  # a case with so many times today's demand, or so small a share of it, is doubted
FORECAST = re.compile(r"forecast|outlook|prognos|prévision|prevision", re.I)
PERIOD = re.compile(r"(fiscal)?year|month|quarter|period|date|jahr")
NO_DEMAND = re.compile(r"(unit|sales|list)?(price|cost|value|weight)s?|unit|uom|family|customer")


def read_forecast(tables: Sequence[Table], decimal: str | None, remarks: Remarks) -> pd.DataFrame:
    """`source`, `row`, `part`, perhaps `plant`, and then `case` and `demand`: a row for each part in each case."""
    table, *others = [each for each in tables if FORECAST.search(each.grid.label)] or tables
    if others:
        raise InputError(which_sheet([each.grid for each in (table, *others)], "forecast", True))
    table.refuse_shifted_rows()
    keys = {role: table.text(at) for role in ("part", "plant") if (at := table.take(role)) is not None}
    own, cases = table.frame(**keys), [position for position in table.free_columns() if _is_case(table, position)]
    names = [table.headers[position] for position in cases]
    problems = [*table.remarks.problems, *_shape_faults(table, own, list(keys), names)]
    if problems:
        raise InputError(*problems)
    frames = []
    for position, name in zip(cases, names, strict=True):
        values, question = read_figures(table, position, decimal)
        problems += [question] if question else []
        problems += [
            f'{place(own.iloc[row:])}: the forecast "{name}" of part "{keys["part"][row]}" is '
            f'"{table.text(position)[row]}". Give a demand of 0 or more, or leave it blank to keep today\'s.'
            for row in np.flatnonzero((values < 0) | (values > MAX_FIGURE))[:MOST_SHOWN]
        ]
        frames.append(own.assign(case=name, demand=values))
    if problems:
        raise InputError(*problems[: 2 * MOST_SHOWN])
    table.also_used.update(cases)
    table.describe(f"a forecast for {quoted(names, MOST_CASES)}")
    table.remarks.columns.clear()
    remarks.add(table.remarks)
    return pd.concat(frames, ignore_index=True)


def _is_case(table: Table, position: int) -> bool:
    """A column of figures is one, unless its header says that they are something else."""
    header, column = table.headers[position], table.text(position)
    key = header_key(header)
    if not header or TOTAL.fullmatch(header) or key in DESCRIPTIONS or NO_DEMAND.fullmatch(key):
        return False
    if any(match(header, role) for role in ("part", "lot_size")):
        return False
    says_demand = re.search(r"\d", header) or FORECAST.search(header) or match(header, "demand")
    figures, filled = where(column, re.compile(r"\W*\d").match).sum(), column.notna().sum()
    return bool(filled and says_demand) or 2 * figures > filled


def _shape_faults(table: Table, own: pd.DataFrame, keys: list[str], names: list[str]) -> list[str]:
    layout = "Give one row for each part, and one column of demand for each case, such as a year."
    if not names:
        return [f"{table.source} has no column of demand among {quoted(list(filter(None, table.headers)))}. {layout}"]
    if len(twice := own[own.duplicated(keys) & own["part"].notna()]):
        return [f'{place(twice)}: part "{twice["part"].iloc[0]}" has a second row. {layout}']
    if period := next((name for name in names if PERIOD.fullmatch(header_key(name))), None):
        return [f'{table.source} has a column "{period}". {layout}']
    if len(names) > MOST_CASES:
        return [f"{table.source} has {len(names):,} cases, and the limit is {MOST_CASES}. Keep those that matter."]
    if repeated := sorted({name for name in names if names.count(name) > 1}):
        return [f"{table.source} has several columns headed {quoted(repeated)}. Give each case a name of its own."]
    if len(blank := own[own["part"].isna()]):
        return [f"{place(blank)}: the part is blank. Name it."]
    return []


def cases_of(
    rows: pd.DataFrame,
    routings: pd.DataFrame,
    parts: Collection[str],
    elsewhere: Collection[str],
    settings: Settings,
    remarks: Remarks,
) -> dict[str, dict[str, float]]:
    """One plant's cases. The parts that are made `elsewhere` in the export are not missed here."""
    if settings.similar_names == "merge":
        rows = rows.assign(part=respelt(rows["part"], spelt_like(rows["part"].cat.categories, parts)))
    is_own, source = rows["part"].isin(parts), rows["source"].cat.categories[0]
    if len(new := rows[~is_own & ~rows["part"].isin(elsewhere)]):
        unrouted = list(new["part"].unique())
        meant = misspelling_of(unrouted[0], sorted(set(parts) - set(rows["part"]))[:1000])
        guess = f' Did you mean "{meant}"?' if meant else ""
        if len(new) == len(rows):
            remarks.problems.append(
                f"{place(new)}: the forecast matches no part. It has {quoted(unrouted, 3)}, and the routings have "
                f"{quoted(sorted(parts), 3)}. Name the parts as the routings do.{guess}"
            )
        else:
            remarks.warnings.append(
                f"{place(new)}: there is no routing for {quoted(unrouted)}, so the forecast leaves that work out. "
                f"Add a new part's routing with a demand of 0.{guess}"
            )
    rows = rows[is_own & rows["demand"].notna()]
    if rows.empty:
        return {}
    today = routings.groupby("part", observed=True)["part_demand"].first().dropna()
    if today.empty:
        remarks.warnings.append(f"{source} is not used, as the routings have no demand to compare it with. Add one.")
        return {}
    cases = {
        str(case): dict(sorted(zip(own["part"].tolist(), own["demand"].tolist(), strict=True)))
        for case, own in rows.groupby("case", sort=False)
    }
    totals = {case: (pd.Series(demand).combine_first(today).sum(), today.sum()) for case, demand in cases.items()}
    if odd := [case for case, (then, now) in totals.items() if max(then, now) > OTHER_PERIOD * min(then, now)]:
        then, now = totals[odd[0]]
        remarks.warnings.append(
            f'{source}: the demand of "{odd[0]}" is {then:,.0f} in all, against {now:,.0f} today. Each case must '
            "cover as long a period as today's demand does."
        )
    return cases
