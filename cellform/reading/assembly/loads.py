"""From the times of rows to each part's hours on each machine, exactly."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np
import pandas as pd

from cellform.reading.sources.grid import Remarks, counted, place

TIMES = ("duration", "run_time", "setup_time")
TIME_COLUMNS = [f"{time}{kind}" for time in TIMES for kind in ("", "_text", "_exact")]
Ratios = tuple[np.ndarray, np.ndarray]  # numerators and denominators, as Python's integers of any size


def with_times(frame: pd.DataFrame, limits_design: bool, remarks: Remarks) -> pd.DataFrame:
    """The routings with `time`, `time_text`, `pieces` and `lot` where they give loads, and without times otherwise."""
    questions = list(dict.fromkeys(remarks.about_load))
    if "run_time" in frame and frame["run_time"].notna().any() and frame["demand"].isna().all():
        questions += remarks.about_demand or [
            f"{frame['source'].iloc[0]} has run times but no demand, so they give no load. Add a demand column, or a "
            "parts table with one."
        ]
    (remarks.problems if limits_design else remarks.warnings).extend(questions)
    given = [time for time in ("duration", "run_time") if time in frame and frame[time].notna().any()]
    if questions or not given:
        return frame.drop(columns=TIME_COLUMNS, errors="ignore")
    standard = frame["run_time"].notna() if "run_time" in frame else pd.Series(False, frame.index)
    time, text = frame[given[0]], frame[f"{given[0]}_text"]
    if len(given) == 2:
        time, text = time.fillna(frame["run_time"]), text.astype(object).fillna(frame["run_time_text"].astype(object))
    frame = frame.assign(time=time, time_text=text, pieces=0.0, lot=1.0)
    if "setup_time" not in frame:
        frame["setup_time"] = np.nan
    if not standard.any():
        return frame
    pieces = frame["first_demand"].where(frame["per_order"].eq(True), frame["part_demand"])
    set_up, lots = standard & (frame["setup_time"] > 0), pieces.where(pieces > 0, 1.0)
    if "lot_size" in frame:
        lots = frame["lot_size"].fillna(frame.groupby("part", observed=True)["lot_size"].transform("first"))
        frame = frame.drop(columns="setups", errors="ignore")
    elif set_up.any() and not frame["per_order"].eq(True).all() and "setups" not in frame:
        remarks.warnings.append(
            f"{place(frame[set_up])}: there are setup times but no lot sizes, so each operation is set up once in the "
            "period. Add a lot_size column."
        )
    if (blank := standard & frame["setup_time"].isna()).any() and not blank.all():
        remarks.notes.append(
            f"{place(frame[blank])}: a blank setup time is none, {counted(blank.sum(), 'row')} in all."
        )
    return frame.assign(pieces=pieces.where(standard, 0.0), lot=lots.where(set_up, 1.0))


class RowHours(NamedTuple):
    """Each row's hours as `top / bottom`, and the `weight` with which its standard times count."""

    top: np.ndarray
    bottom: np.ndarray
    weight: np.ndarray


def row_hours(rows: pd.DataFrame) -> RowHours:
    """For routings with times. A row whose time is faulty or missing has no hours."""
    sharers = rows["sharers"].fillna(1).to_numpy(np.int64) if "sharers" in rows else np.ones(len(rows), dtype=np.int64)
    top, bottom = _ratios(rows.get("duration_exact"), len(rows))
    usable = pd.Series(False, rows.index)
    if "run_time_exact" in rows:
        step = ["part", "order", "sequence", "machine", "run_time", "setup_time"]
        usable = (rows["sequence"].isna() | ~rows.duplicated(step)) & rows["pieces"].between(0, 1e15)
        pieces = _ratios(rows["pieces"].where(usable, 0.0), len(rows))
        lot = _ratios(rows["lot"].where(rows["lot"].between(1e-9, 1e15), 1e300), len(rows))
        lots = -(-pieces[0] * lot[1] // (pieces[1] * lot[0]))
        if "setups" in rows:  # one for each row of the orders table
            lots = lots * rows["setups"].fillna(1).to_numpy(np.int64).astype(object)
        run, setup = (_ratios(rows.get(f"{time}_exact"), len(rows)) for time in ("run_time", "setup_time"))
        below = pieces[1] * run[1] * setup[1]
        above = pieces[0] * run[0] * setup[1] + lots * setup[0] * pieces[1] * run[1]
        top, bottom = top * below + above * bottom, bottom * below
        # Where each order repeats the routing and the demand is the part's, the orders share that demand.
        orders = rows["order"].cat.codes.groupby(rows["part"].cat.codes).transform("nunique").to_numpy()
        sharers = sharers * np.where(rows["run_time"].notna() & ~rows["per_order"].eq(True), orders, 1)
    return RowHours(top, bottom * sharers.astype(object), usable.to_numpy() / sharers)


def loads_of(rows: pd.DataFrame, hours: RowHours) -> dict[tuple[str, str], Fraction]:
    """Hours by part and machine type, for rows that name types."""
    parts, machines = rows["part"].cat.categories.tolist(), rows["machine"].cat.categories.tolist()
    pairs = rows["part"].cat.codes.to_numpy(np.int64) * len(machines) + rows["machine"].cat.codes.to_numpy()
    order = np.argsort(pairs)
    distinct, starts = np.unique(pairs[order], return_index=True)
    keys = ((parts[pair // len(machines)], machines[pair % len(machines)]) for pair in distinct.tolist())
    return dict(zip(keys, _sums(hours.top[order], hours.bottom[order], starts), strict=True))


def _ratios(column: pd.Series | None, rows: int) -> Ratios:
    """A null is 0. A float is the decimal that it shows."""
    codes, distinct = (np.full(rows, -1), []) if column is None else pd.factorize(column)
    exact = [value if isinstance(value, Fraction) else Fraction(f"{value:.15g}") for value in distinct]
    tops, bottoms = [*(each.numerator for each in exact), 0], [*(each.denominator for each in exact), 1]
    return np.array(tops, dtype=object)[codes], np.array(bottoms, dtype=object)[codes]


def _sums(top: np.ndarray, bottom: np.ndarray, starts: np.ndarray) -> list[Fraction]:
    """Whole numbers add far faster than fractions, so they share a denominator unless that grows out of hand."""
    common = 1
    for denominator in set(bottom):
        if (common := math.lcm(common, denominator)).bit_length() > 256:
            return np.add.reduceat(np.array(list(map(Fraction, top, bottom)), dtype=object), starts).tolist()
    totals = np.add.reduceat(top * (common // bottom), starts).tolist()
    fractions = {total: Fraction(total, common) for total in set(totals)}
    return [fractions[total] for total in totals]
