"""Operations that list several machines, and parts that have several routings."""

import json
import os
import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from cellform.errors import InputError
from cellform.names import natural_order
from cellform.reading.assembly.cleaning import leave_out, loss
from cellform.reading.sources.grid import Remarks, counted, place, quoted, texts
from cellform.reading.values.appearance import machine_lists
from cellform.settings import Settings

CHOOSE = (
    "cellform does not choose among them. Take each first one with --alternatives first, or count them all with "
    "--alternatives all (alternatives in plant.toml)."
)
FIRST = "Taking the first"
USUAL = re.compile(r"|primary|main|standard|std|default|preferred|base", re.I)
FLAG = re.compile(r"[xyn]|yes|no|true|false", re.I)


def without_alternatives(
    frame: pd.DataFrame, type_of: Mapping[str, str], settings: Settings, remarks: Remarks
) -> pd.DataFrame:
    """One machine on each row, with `sharers`, the rows that share an operation's load. Raises InputError to ask."""
    questions: list[str] = []
    frame = _one_routing(frame, settings, questions, remarks)
    frame = _listed_apart(frame) if not settings.insist or settings.alternatives != "ask" else frame
    if "option" in frame:
        frame = _one_machine(frame, type_of, settings, questions, remarks)
    if questions:
        raise InputError(*questions, *remarks.problems)
    return _one_row_per_step(frame, type_of, settings, remarks)


def _keys(frame: pd.DataFrame, *more: str) -> list[pd.Series]:
    columns = (frame[name] for name in ("plant", "part", *more) if name in frame)
    return [column.cat.codes if column.dtype == "category" else column for column in columns]


def _one_routing(frame: pd.DataFrame, settings: Settings, questions: list[str], remarks: Remarks) -> pd.DataFrame:
    if "route_row" in frame and settings.alternatives == "first":
        frame = frame[~(frame["route_row"] > frame["route_row"].groupby(_keys(frame)).transform("min"))]
    if "alternative" not in frame:
        return frame
    names = [*frame["alternative"].cat.categories, ""]
    ranked = sorted(names, key=lambda name: (not USUAL.fullmatch(name), natural_order(name)))
    rank = pd.Series(pd.Index(ranked).get_indexer(pd.Index(names))[frame["alternative"].cat.codes], frame.index)
    later = (rank > rank.groupby(_keys(frame)).transform("min")) & frame["part"].notna()
    if not later.any():
        return frame
    rows = frame[later]
    found = (
        f'{place(rows)}: "{rows["alternative_header"].iloc[0]}" gives several routings for '
        f"{quoted(list(rows['part'].unique()), 3)}."
    )
    if settings.alternatives == "ask" and not settings.insist:
        questions.append(f"{found} These are alternatives, and {CHOOSE}{loss(frame, later, FIRST)}")
    elif settings.alternatives == "first":
        return leave_out(frame, later, f"{found} The first of each is taken.", remarks)
    remarks.notes.append(f"{found} All count, and share the part's load evenly.")
    if all(map(FLAG.fullmatch, names[:-1])):  # a mark on single operations, which then share their number
        return frame
    return frame.assign(order=texts(rank))


def _listed_apart(frame: pd.DataFrame) -> pd.DataFrame:
    """A row for each machine in a list, with its place in it as `option`."""
    names = frame["machine"].cat.categories
    lists = machine_lists(names)
    if lists and "only_stop" in frame:  # a whole route under another separator has had its own warning
        whole = set(frame.loc[frame["only_stop"].eq(True), "machine"])
        lists = {name: listed for name, listed in lists.items() if not (";" in name and name in whole)}
    if not lists:
        return frame
    options = [*(lists.get(name, (name,)) for name in names), ("",)]
    sizes, codes = np.array(list(map(len, options))), frame["machine"].cat.codes.to_numpy()
    rows = np.repeat(np.arange(len(frame)), sizes[codes])
    option = np.arange(len(rows)) - np.repeat(np.cumsum(sizes[codes]) - sizes[codes], sizes[codes])
    flat = texts(np.array([name for listed in options for name in listed], dtype=object))
    machines = flat[(np.cumsum(sizes) - sizes)[codes][rows] + option]
    return frame.iloc[rows].assign(machine=machines, option=option).reset_index(drop=True)


def _one_machine(
    frame: pd.DataFrame, type_of: Mapping[str, str], settings: Settings, questions: list[str], remarks: Remarks
) -> pd.DataFrame:
    """A list of machines of one type leaves nothing to choose."""
    operation = (frame["option"].fillna(0) == 0).cumsum()
    types = frame["machine"].astype(object).map(lambda name: type_of.get(name, name))
    open_choice = types.groupby(operation).transform("nunique") > 1
    frame = frame.assign(sharers=operation.groupby(operation).transform("size"))
    if not open_choice.any():
        return frame
    rows, later = frame[open_choice], open_choice & (frame["option"] != 0)
    example = quoted(list(frame.loc[operation == operation[open_choice].iloc[0], "machine"]))
    among = quoted(sorted(rows["machine"].dropna().unique(), key=natural_order))
    kind = "this flexible job-shop instance lists" if "instance" in frame else "an operation lists"
    found = (
        f"{place(rows)}: {kind} several machines, {example}, on "
        f"{counted(operation[open_choice].nunique(), 'operation')} in all. These are alternatives among {among}"
    )
    if settings.alternatives == "ask":
        groups = set(frame["machine"].astype(object).dropna().groupby(operation).agg(frozenset))
        questions.append(f"{found}, and {CHOOSE}{loss(frame, later, FIRST)}{_proposal(groups)}")
    elif settings.alternatives == "first":
        frame = frame.assign(sharers=frame["sharers"].mask(open_choice, 1))
        return leave_out(frame, later, f"{found}. The first of each is taken.", remarks)
    remarks.notes.append(f"{found}. All count, and share the operation's load evenly.")
    return frame


def _proposal(groups: set[frozenset[str]]) -> str:
    """Machines are interchangeable if they are always listed together."""
    if sum(map(len, groups)) > len(frozenset().union(*groups)):
        return ""
    lists = sorted(sorted(group, key=natural_order) for group in groups if len(group) > 1)
    stems = [os.path.commonprefix(names).rstrip("0123456789 -_#") for names in lists]  # noqa: RUF071
    taken = frozenset().union(*groups)
    types = {
        stem if len(stem) > 2 and stems.count(stem) == 1 and stem not in taken else f"{names[0]} group": names
        for stem, names in zip(stems, lists, strict=True)
    }
    table = ", ".join(
        f"{json.dumps(k, ensure_ascii=False)} = {json.dumps(v, ensure_ascii=False)}" for k, v in types.items()
    )
    return f" They are always listed together, so better pool them in plant.toml: machine_types = {{ {table} }}"


def _one_row_per_step(
    frame: pd.DataFrame, type_of: Mapping[str, str], settings: Settings, remarks: Remarks
) -> pd.DataFrame:
    """Rows of one operation number may be alternatives, or machines that work together. So by default all count."""
    if "sequence" not in frame or ("order" in frame and frame["order"].notna().any()) or frame["sequence"].isna().any():
        return frame
    step = frame.groupby(_keys(frame, "sequence"), sort=False).ngroup()
    if step.max() + 1 >= len(frame):
        return frame
    machine = frame["machine"].cat.codes
    named = (machine >= 0) & frame["part"].notna() & ~(frame.get("sharers", pd.Series(1, frame.index)) > 1)
    machines = machine.where(named).groupby(step).transform("nunique")
    kinds = pd.Series(
        pd.factorize(np.array([*(type_of.get(m, m) for m in frame["machine"].cat.categories), ""]))[0][machine],
        frame.index,
    ).where(named)
    second = named & (kinds != kinds.groupby(step).transform("first"))
    shares = named & (machines > 1)
    if second.any() and settings.alternatives == "first":
        said = f"{place(frame[second])}: left out as an alternative, {counted(second.sum(), 'row')} in all."
        return _one_row_per_step(leave_out(frame, second, said, remarks), type_of, settings, remarks)
    if second.any() and settings.alternatives == "ask":
        first = frame[second].iloc[0]
        remarks.warnings.append(
            f'{place(frame[second])}: operation {first["sequence"]:g} of part "{first["part"]}" is on a second '
            f'machine, "{first["machine"]}" ({counted(second.sum(), "such row")}). Both count in full. If they are '
            f"alternatives, use --alternatives first or --alternatives all.{loss(frame, second, FIRST)}"
        )
        shares &= ~second.groupby(step).transform("any")
    return frame.assign(sharers=machines.where(shares, frame.get("sharers", 1)))
