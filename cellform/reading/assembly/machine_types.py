"""Interchangeable machines, pooled into types."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence

import pandas as pd

from cellform.names import did_you_mean, natural_order
from cellform.reading.sources.grid import Remarks, place, quoted
from cellform.reading.tables.spelling import misspelling_of

Types = Mapping[str, tuple[str, ...]]


def type_by_member(types: Types) -> dict[str, str]:
    return {member: name for name, members in types.items() for member in members}


def pool(
    declared: Types, frames: Iterable[pd.DataFrame], used: Collection[str], foreign: Collection[str], remarks: Remarks
) -> dict[str, tuple[str, ...]]:
    """The types that this plant uses, from [machine_types] and from the frames' `machine_type` columns.

    A member without work is still owned. `foreign` machines are those of other plants in the same export.
    """
    type_of: dict[str, str] = {}
    listed = set(used)
    for frame in frames:
        listed |= set(frame["machine"].cat.categories)
        if "machine_type" not in frame:
            continue
        rows = frame.dropna(subset=["machine", "machine_type"]).drop_duplicates(["machine", "machine_type"])
        for index, (member, name) in enumerate(zip(rows["machine"], rows["machine_type"], strict=True)):
            if type_of.setdefault(member, name) != name:
                fault = f'machine "{member}" is of type "{name}" here, and "{type_of[member]}" on another row'
                remarks.problems.append(f"{place(rows.iloc[index:])}: {fault}. Give it one type.")
    seen: dict[str, str] = {}
    for name, members in declared.items():
        for member in members:
            if seen.setdefault(member, name) != name:
                fault = f'"{member}" is in both "{seen[member]}" and "{name}"'
                remarks.problems.append(f"machine_types: {fault}. Keep it in one.")
    type_of |= seen
    _check_strangers([member for member in seen if member not in {*listed, *foreign}], set(used) - set(seen), remarks)
    types: dict[str, list[str]] = {}
    for member in sorted(type_of.keys() - set(foreign), key=natural_order):
        types.setdefault(type_of[member], []).append(member)
    for name in types:
        if type_of.get(name, name) != name:
            fault = f'"{name}" is a type, and also a machine of type "{type_of[name]}"'
            remarks.problems.append(f"machine_types: {fault}. Rename the type.")
    return {name: tuple(members) for name, members in sorted(types.items()) if {name, *members} & set(used)}


def _check_strangers(strangers: Sequence[str], unpooled: Collection[str], remarks: Remarks) -> None:
    idle = []
    for member in strangers:
        if meant := misspelling_of(member, unpooled):
            remarks.problems.append(
                f'machine_types: machine "{member}" is not in the routings. Did you mean "{meant}"?'
            )
        else:
            idle.append(member)
    if idle:
        remedy = did_you_mean(idle[0], (m for m in unpooled if not re.search(r"\d", m))) or " Remove it if it is gone."
        remarks.warnings.append(f"machine_types: no routing uses {quoted(idle)}, which still counts as owned.{remedy}")


def shared_types(names: Sequence[str], types: Types, remarks: Remarks) -> tuple[str, ...]:
    """A type is shared whole, so naming only some of its members is a problem."""
    type_of = type_by_member(types)
    shared = tuple(dict.fromkeys(type_of.get(name, name) for name in names))
    for name in shared:
        if name not in names and (others := [member for member in types[name] if member not in names]):
            member = next(member for member in types[name] if member in names)
            remarks.problems.append(
                f'shared_machines: "{member}" is of type "{name}", together with {quoted(others)}. Share the whole '
                f'type as "{name}", or take "{member}" out of it.'
            )
    return shared


def groups_of_types(
    setting: str, groups: Sequence[tuple[str, ...]], types: Types, remarks: Remarks
) -> tuple[tuple[str, ...], ...]:
    """A rule that names a member holds for its whole type."""
    type_of, kept = type_by_member(types), []
    for group in groups:
        pooled = tuple(dict.fromkeys(type_of.get(name, name) for name in group))
        if len(pooled) < len(set(group)) and (setting == "apart" or len(pooled) == 1):
            remarks.problems.append(
                f"{setting}: {quoted(list(group))} include machines of one type, which are interchangeable. Name "
                "different types, or take one of the machines out of its type."
            )
            continue
        kept.append(pooled)
        remarks.notes += [
            f'{setting}: "{name}" stands for its whole type, "{type_of[name]}".'
            for name in group
            if type_of.get(name, name) != name
        ]
    return tuple(kept)


def type_figures(machines: pd.DataFrame | None, types: Types) -> dict[str, dict[str, float]]:
    """Each figure of the machines table by type. A type's own row outranks its members' rows.

    Members' counts add up, and their hours are averaged. For a cost or a number of copies the greatest holds.
    """
    figures: dict[str, dict[str, float]] = {}
    for figure in ("setup_cost", "move_cost", "min_copies", "max_copies", "count", "available_hours"):
        rows = [] if machines is None else machines[["machine", figure]].dropna().itertuples(index=False)
        figures[figure] = dict(sorted((str(name), float(value)) for name, value in rows))
    counts = dict(figures["count"])
    for name, members in types.items():
        for figure, values in figures.items():
            own = None if name in members else values.get(name)
            given = {member: values.pop(member) for member in members if member in values}
            if own is not None or not given:
                continue
            if figure == "count":
                values[name] = sum(given.get(member, 1) for member in members)
            elif figure == "available_hours" and len(set(given.values())) > 1:
                weights = {member: counts.get(member, 1) or 1 for member in given}
                values[name] = sum(given[member] * weights[member] for member in given) / sum(weights.values())
            else:
                values[name] = max(given.values())
    return figures
