"""One plant's rows, brought into the form that the rules check."""

import re
from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd

from cellform.phrases import listed
from cellform.reading.checks.rules import MAX_FIGURE
from cellform.reading.sources.grid import Remarks, counted, place, quoted, texts
from cellform.reading.tables.machines import FIGURES
from cellform.reading.tables.spelling import respelt, spelt_like, usual_spellings
from cellform.settings import Settings

NULL_WORDS = {"NULL", "null", "(null)", "\\N", "None", "nan", "NaN", "n/a", "N/A", "(blank)", "-"}
MANY_ROWS = 0.2


def with_columns(frame: pd.DataFrame, names: Collection[str], figures: Collection[str]) -> pd.DataFrame:
    """The frame, numbered from 0, with blank columns for those that the input lacks."""
    blank = pd.Categorical.from_codes(np.full(len(frame), -1, dtype=np.int8), pd.Index([], dtype=object))
    missing = dict.fromkeys([*names, *(f"{name}_text" for name in figures)], blank) | dict.fromkeys(figures, np.nan)
    frame = frame.assign(**{name: values for name, values in missing.items() if name not in frame})
    used = {name: frame[name].cat.remove_unused_categories() for name in ("part", "machine") if name in frame}
    return frame.assign(**used).reset_index(drop=True)


def loss(frame: pd.DataFrame, dropped: pd.Series, subject: str) -> str:
    """A sentence on what leaving out these rows would lose, where that is a machine, a part or many rows."""
    gone = {
        kind: sorted({*frame.loc[dropped, kind].dropna()} - {*frame.loc[~dropped, kind].unique()})
        for kind in ("machine", "part")
    }
    lost = [f"all work of {counted(len(names), kind)} ({quoted(names, 3)})" for kind, names in gone.items() if names]
    if not lost and dropped.mean() < MANY_ROWS:
        return ""
    return f" {subject} leaves out {listed([f'{dropped.sum():,} of the {len(frame):,} rows', *lost])}."


def leave_out(frame: pd.DataFrame, dropped: pd.Series, said: str, remarks: Remarks) -> pd.DataFrame:
    """The other rows. It is a note, or a warning where much is lost."""
    lost = loss(frame, dropped, "That")
    (remarks.warnings if lost else remarks.notes).append(said + lost)
    return frame[~dropped]


def clean_routings(frame: pd.DataFrame, settings: Settings, remarks: Remarks) -> pd.DataFrame:
    """The routings of one plant, with the columns that `Tables` describes."""
    for what, is_skipped in (("machine", settings.routings.skip_blank_machines), ("time", settings.skip_blank_times)):
        columns = frame.columns.intersection(["machine"] if what == "machine" else ["duration", "run_time"])
        if is_skipped and (blank := frame[columns].isna().all(axis=1)).any() and (what == "machine" or not blank.all()):
            said = f"{place(frame[blank])}: left out for having no {what}, {counted(blank.sum(), 'row')} in all."
            frame = leave_out(frame, blank, said, remarks)
    frame = with_columns(frame, ["order"], ["sequence", "demand"])
    for kind in ("part", "machine"):
        spellings = usual_spellings(frame[kind])
        usual = respelt(frame[kind], spellings)
        if spellings and settings.similar_names != "ask":
            pairs = ", ".join(f'"{name}" and "{spellings[name]}"' for name in list(spellings)[:8])
            more = f", and {len(spellings) - 8:,} more" * (len(spellings) > 8)
            verb = "are taken as one" if settings.similar_names == "merge" else "are kept apart"
            remarks.warnings.append(f"These {kind} names differ only in case or spacing, and {verb}: {pairs}{more}.")
            frame[kind] = usual if settings.similar_names == "merge" else frame[kind]
        names = frame[kind].cat.categories
        frame[f"usual_{kind}"] = usual.set_categories(names) if settings.similar_names == "ask" else frame[kind]
        if len(names) and all(re.fullmatch(r"\d+\.0", name) for name in names):
            remarks.warnings.append(f'{place(frame)}: every {kind} name ends in ".0", as "{names[0]}". They stay so.')
        for name in sorted(NULL_WORDS.intersection(names)):
            fault = f'"{name}" is taken as the name of a {kind}. If it stands for a blank, fill it in'
            remarks.warnings.append(f"{place(frame[frame[kind] == name])}: {fault}.")
    _check_sequences(frame, remarks)
    return _with_demand(frame, settings, remarks)


def clean_machines(
    frame: pd.DataFrame, used: Collection[str], type_of: Mapping[str, str], settings: Settings, remarks: Remarks
) -> pd.DataFrame:
    """The rows of the `used` machines, and those without a name. Equal rows count once."""
    frame = with_columns(frame, [], FIGURES)
    unused = frame["machine"].notna() & ~frame["machine"].isin(list(used))
    for row in frame[unused].itertuples() if settings.similar_names == "ask" else ():
        twin = spelt_like([str(row.machine)], used).get(str(row.machine))
        if twin and (frame["machine"] == twin).any():
            fault = f'machine "{row.machine}" differs from "{twin}" only in case or spacing'
            remarks.problems.append(f"{row.source}, row {row.row}: {fault}. Keep one of the two rows.")
    if unused.any():
        names = quoted(list(frame.loc[unused, "machine"].unique()))
        remarks.warnings.append(
            f"{place(frame[unused])}: no routing uses {names}. An unused machine goes into no cell."
        )
    frame = frame[~unused].drop_duplicates(["machine", *FIGURES])
    frame = frame.assign(machine=texts(frame["machine"])).reset_index(drop=True)
    types = frame.groupby(respelt(frame["machine"], dict(type_of)).codes)
    for figure, taken in (("setup_cost", "highest"), ("move_cost", "highest"), ("available_hours", "average")):
        members = frame[frame["machine"].isin(list(type_of))]
        differing = members.groupby(members["machine"].astype(object).map(type_of))[figure].nunique() > 1
        if names := quoted(list(differing.index[differing])):
            remarks.notes.append(f"{frame['source'].iloc[0]}: {figure} differs within {names}, so the {taken} counts.")
    return frame.assign(type_cost=types["setup_cost"].transform("max"))


def _check_sequences(frame: pd.DataFrame, remarks: Remarks) -> None:
    blank = frame["sequence"].isna() & frame["machine"].notna()
    if blank.any() and frame["sequence"].notna().any():
        remarks.warnings.append(
            f"{place(frame[blank])}: the sequence is blank, on {counted(blank.sum(), 'row')} in all. "
            "Fill it in to get the trips between cells."
        )


def _with_demand(frame: pd.DataFrame, settings: Settings, remarks: Remarks) -> pd.DataFrame:
    (remarks.problems if settings.weight == "demand" else remarks.warnings).extend(remarks.about_demand)
    if frame["demand"].isna().all() or (remarks.about_demand and settings.weight != "demand"):
        return frame.assign(demand=np.nan, first_demand=np.nan, part_demand=np.nan)
    parts, demand = frame["part"].cat.codes, frame["demand"]
    orders = frame["order"].cat.codes.where(frame["per_order"].eq(True), -1)
    first = demand.where(demand.between(0, MAX_FIGURE)).groupby([parts, orders]).transform("first").where(parts >= 0)
    once = demand.groupby([parts, orders]).first()
    total = parts.map(once.sort_values().groupby(level=0).sum(min_count=1))  # sorted, so that row order cannot matter
    frame = frame.assign(
        first_demand=first.where(demand.between(0, MAX_FIGURE)), part_demand=total.where(parts >= 0, 0)
    )
    if settings.weight == "demand":
        return frame
    wrong = demand.notna() & (demand != frame["first_demand"]) & frame["incidental"].eq(True) & (parts >= 0)
    if wrong.any():
        fault = f'the quantity "{frame.loc[wrong, "demand_text"].iloc[0]}" is not one number for its part or order'
        remarks.warnings.append(f"{place(frame[wrong])}: {fault}, so the column is not used as demand.")
        return frame.assign(demand=np.nan, first_demand=np.nan, part_demand=np.nan)
    if (blank := frame["part_demand"].isna()).any():
        remarks.warnings.append(
            f'{place(frame[blank])}: part "{frame.loc[blank, "part"].iloc[0]}" has no demand. '
            "Weighting by demand needs one for every part."
        )
    return frame
