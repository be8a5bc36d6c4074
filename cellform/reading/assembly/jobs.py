"""From the timed rows to each job's steps in order, and a dated log's months."""

import numpy as np
import pandas as pd

from cellform.operations import Month, Operations
from cellform.reading.assembly.loads import RowHours

FEWEST_DAYS, MOST_MONTHS = 7, 24
_DAY = 86_400_000  # milliseconds


def operations_of(rows: pd.DataFrame, timed: RowHours) -> Operations:
    """The rows name machine types, and their categories are sorted. The order of the rows does not matter.

    A log's bookings that follow one another on one type are one step. So are the machines that share an operation.
    """
    hours, blank = (timed.top / timed.bottom).astype(np.float64), pd.Series(np.nan, rows.index)
    part, machine = (rows[name].cat.codes.to_numpy(np.int64) for name in ("part", "machine"))
    names = rows["order"].cat.categories
    order = np.append(np.argsort(np.argsort(names.to_numpy())), -1)[rows["order"].cat.codes]
    has_orders, is_booked = bool((order >= 0).any()), bool(rows.get("run_time", blank).isna().all())
    start = rows.get("start", blank).to_numpy()
    is_dated, is_log = (has_orders or is_booked) and bool(np.isfinite(start).any()), has_orders and is_booked
    if is_dated and np.isfinite(start).all():
        sequence = start if is_log else rows["sequence"].to_numpy() if has_orders else machine
    else:
        sequence = rows["sequence"].to_numpy()
    sequence = np.nan_to_num(sequence, nan=-1.0)

    job_key = part * (len(names) + 1) + order
    by = np.lexsort((machine, sequence, job_key))
    opens_job = np.append(True, np.diff(job_key[by]) != 0)
    opens_step = opens_job | np.append(
        True, (np.diff(machine[by]) != 0) | ((np.diff(sequence[by]) != 0) & (not is_log))
    )
    step = np.empty(len(rows), dtype=np.int64)
    step[by] = np.cumsum(opens_step) - 1

    def by_step(values: np.ndarray) -> np.ndarray:
        return np.bincount(step, values).round(12)  # so that the order of adding leaves no trace

    follows_demand = np.where(rows.get("run_time", blank).notna() & (order < 0), timed.weight, np.nan)
    is_one_order = is_log | ((order >= 0) & rows.get("per_order", blank).eq(True).to_numpy())
    orders = np.where(is_one_order, 1, rows.get("setups", blank).fillna(0))
    return Operations(
        parts=tuple(rows["part"].cat.categories),
        machines=tuple(rows["machine"].cat.categories),
        part=part[by[opens_job]],
        orders=orders[by[opens_job]].astype(np.float64),
        job=np.cumsum(opens_job)[opens_step] - 1,
        machine=machine[by[opens_step]],
        hours=by_step(hours),
        run=by_step(rows.get("run_time", blank).to_numpy() * follows_demand),
        setup=by_step(rows["setup_time"].fillna(0).to_numpy() * follows_demand),
        is_log=is_log,
        months=_months(start, rows.get("end", blank).to_numpy(), step, hours) if is_dated else (),
    )


def _months(start: np.ndarray, end: np.ndarray, step: np.ndarray, hours: np.ndarray) -> tuple[Month, ...]:
    """A booking counts in the month of its start. The months with bookings share the period by their days."""
    dated = np.isfinite(start)
    start, end, step, hours = start[dated], np.where(np.isfinite(end), end, start)[dated], step[dated], hours[dated]
    months, month_of = np.unique(start.astype("datetime64[ms]").astype("datetime64[M]"), return_inverse=True)
    opens, closes = (each.astype("datetime64[ms]").astype(np.int64) for each in (months, months + 1))
    lengths = np.minimum(closes, end.max()) - np.maximum(opens, start.min())
    found = []
    for n in np.flatnonzero(lengths >= FEWEST_DAYS * _DAY)[-MOST_MONTHS:]:
        steps, position = np.unique(step[month_of == n], return_inverse=True)
        booked = np.bincount(position, hours[month_of == n]).round(12)
        found.append(Month(str(months[n]), float(lengths[n] / lengths.sum()), steps, booked))
    return tuple(found) if len(found) > 1 else ()
