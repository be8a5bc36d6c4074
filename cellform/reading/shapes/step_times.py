"""Run times in routes that are written across: Op1, Time1, Op2, Time2."""

import re
from typing import Any

import numpy as np
import pandas as pd

from cellform.reading.sources.grid import texts
from cellform.reading.tables.table import Table, has_role
from cellform.reading.tables.time_headers import HOURS_IN, TimeUnit, time_role
from cellform.reading.values.times import Times, read_times
from cellform.settings import Settings


def step_times(table: Table, steps: list[int], stops: np.ndarray, settings: Settings) -> dict[str, Any]:
    """The run time columns for each of the `stops`, a mask by row and step, if each step is followed by its time."""
    positions = [position + 1 for position in steps]
    counted = any(has_role(table.headers, role, table.columns) for role in ("demand", "quantity"))
    if not counted or table.columns.run_time == "" or positions[-1] >= len(table.headers):
        return {}
    bare = (
        re.sub(r"(?i)^(op|operation|step|stage)?\W*\d+|(?<=[a-z])\W?\d\d?\b", " ", table.headers[p]) for p in positions
    )
    if any(time_role(header) not in ("run_time", "time") for header in bare):
        return {}
    default = TimeUnit(HOURS_IN[settings.time_unit] if settings.time_unit else None, settings.run_time_per)
    columns = [read_times(table, position, default, settings.routings.decimal, None) for position in positions]
    table.remarks.about_load += [times.question for times in columns if times.question][:1]
    table.also_used.update(positions)
    starts = np.cumsum([0, *(len(times.hours) for times in columns)])
    codes = np.array([times.codes + start for times, start in zip(columns, starts, strict=False)]).T[stops]
    joined = Times(codes, [hours for times in columns for hours in times.hours])
    written = np.array(
        [table.headers[p] + ' "' + pd.Series(table.text(p)).astype(object).fillna("") + '"' for p in positions]
    )
    return {"run_time": joined.floats(), "run_time_text": texts(written.T[stops]), "run_time_exact": joined.exact()}
