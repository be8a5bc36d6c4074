"""Today's drawing: the hall, each machine's footprint and position, and what is wrong with them."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np
import pandas as pd

from cellform.hall import Footprint, Hall, Spot, Standing, overlap
from cellform.reading.assembly.machine_types import Types, type_by_member
from cellform.reading.sources.grid import Remarks, quoted
from cellform.reading.tables.machines import as_routed
from cellform.reading.tables.spelling import loosely
from cellform.settings import Settings

MOST_SHOWN, LONGEST = 10, 1e12


@dataclass(frozen=True)
class Drawing:
    """As in `Plant`. `adrift` says which fixed machines have no position, which matters only for today's layout."""

    hall: Hall | None = None
    footprints: Mapping[str, Footprint] = field(default_factory=dict)
    positions: tuple[Standing, ...] = ()
    fixed: tuple[str, ...] = ()
    adrift: tuple[str, ...] = ()


def read_drawing(
    machines: pd.DataFrame | None,
    placements: pd.DataFrame | None,
    layout: Mapping[str, tuple[str, ...]],
    used: Collection[str],
    types: Types,
    settings: Settings,
    remarks: Remarks,
) -> Drawing:
    """`machines` has this plant's rows, and `layout` is what its `placements` gave."""
    rows = [] if machines is None else machines.dropna(subset=["machine"]).to_dict("records")
    fixed = tuple(row["machine"] for row in rows if row.get("fixed") == 1)
    if settings.floor is None:
        return Drawing(fixed=fixed)
    hall, type_of, problems = Hall(**dict(settings.floor)), type_by_member(types), list[str]()
    kinds = sorted({type_of.get(name, name) for name in used})
    footprints = _footprints(rows, kinds, types, hall, problems, remarks)
    found = list(_positions(placements, layout, problems)) if placements is not None and not problems else []
    boxes = [row.spot.box(footprints.get(row.name) or footprints[type_of[row.name]]) for _, row in found]
    problems += [
        f'{where}: "{row.name}" at {row.spot} reaches outside the hall, which is {hall.width:g} by {hall.depth:g} '
        f"{hall.unit}. Give the machine's centre, measured from the hall's corner in that unit."
        for (where, row), box in zip(found, boxes, strict=True)
        if not hall.holds(box)
    ]
    remarks.problems += problems[:MOST_SHOWN]
    remarks.problems += [f"{len(problems) - MOST_SHOWN:,} more machines have such faults."] * (
        len(problems) > MOST_SHOWN
    )
    names = [row.name for _, row in found]
    if not problems and found:
        source, drawn = found[0][0].rpartition(", row")[0], list(zip(names, boxes, strict=True))
        clashes = [f'"{a}" overlaps "{b}"' for (a, one), (b, other) in combinations(drawn, 2) if overlap(one, other)]
        for what, areas in (("an aisle", hall.aisles), ("a blocked area", hall.blocked)):
            clashes += [f'"{name}" is on {what}' for name, box in drawn if any(overlap(box, it) for it in areas)]
        if clashes:
            more = f", and there are {len(clashes) - 5:,} more such faults" * (len(clashes) > 5)
            remedy = "Check the positions and the footprints, as a plan moves machines to mend this."
            remarks.warnings.append(f"{source}: {', '.join(clashes[:5])}{more}. {remedy}")
        if missing := sorted({name for held in layout.values() for name in held} - set(names)):
            remarks.warnings.append(f"{source} has no position for {quoted(missing)}, so today's distance is unknown.")
    placed = {*names, *(type_of.get(name) for name in names)}
    adrift = [] if problems else [name for name in fixed if name not in placed]
    remedy = "Give its x and y in today's layout, or clear its mark under fixed."
    faults = tuple(f'Machine "{name}" is fixed, but has no position. {remedy}' for name in adrift[:MOST_SHOWN])
    return Drawing(hall, footprints, () if problems else tuple(row for _, row in found), fixed, faults)


def _footprints(
    rows: list[dict], kinds: list[str], types: Types, hall: Hall, problems: list[str], remarks: Remarks
) -> dict[str, Footprint]:
    """A type without a row of its own takes its largest member's, and else the median."""
    found: dict[str, Footprint] = {}
    for row in rows:
        where, size = f"{row['source']}, row {row['row']}", (row.get("width", np.nan), row.get("depth", np.nan))
        name = f'machine "{row["machine"]}"'
        if np.isinf(row.get("fixed", 0)):
            problems.append(f'{where}: fixed is "{row["fixed_text"]}" for {name}. Write yes or no.')
        if bad := [role for role in ("width", "depth") if row.get(role, 1) <= 0 or row.get(role, 1) > LONGEST]:
            problems.append(f'{where}: the {bad[0]} of {name} is "{row[f"{bad[0]}_text"]}". Give a length above 0.')
        elif not np.isnan(size).any() and not hall.has_room_for(size):
            problems.append(
                f"{where}: {name} is {size[0]:g} by {size[1]:g}, too large for the hall of {hall.width:g} by "
                f"{hall.depth:g} {hall.unit}. Give both in that unit."
            )
        elif not np.isnan(size).any():
            found[row["machine"]] = size
    if not found and not problems:
        problems.append("[floor] needs the machines' footprints. Give the machines table a width and a depth column.")
    usual = sorted(found.values(), key=np.prod)[len(found) // 2] if found else (1.0, 1.0)
    medians = tuple(np.median(list(found.values()) or [usual], axis=0).tolist())
    usual = (medians[0], medians[1]) if hall.has_room_for((medians[0], medians[1])) else usual
    own = {kind: [found[name] for name in types.get(kind, ()) if name in found] for kind in kinds if kind not in found}
    if (unsized := [kind for kind, sizes in own.items() if not sizes]) and not problems:
        remarks.warnings.append(
            f"{rows[0]['source']} has no footprint for {quoted(unsized)}, so the median is taken: {usual[0]:g} by "
            f"{usual[1]:g} {hall.unit}."
        )
    return dict(sorted((found | {kind: max(sizes, key=np.prod, default=usual) for kind, sizes in own.items()}).items()))


def _positions(
    placements: pd.DataFrame, layout: Mapping[str, tuple[str, ...]], problems: list[str]
) -> Iterator[tuple[str, Standing]]:
    """Each with its file and row. A machine that the layout leaves out has been warned of."""
    listed = {(loosely(name), loosely(area)): (name, area) for area, held in layout.items() for name in held}
    listed |= {(name, loosely(area)): (name, area) for name, area in listed.values()}
    names = {name for name, _ in listed.values()}
    for row in as_routed(placements, names, Remarks()).dropna(subset=["machine"]).to_dict("records"):
        where, area = (
            f"{row['source']}, row {row['row']}",
            loosely(row["cell"] if pd.notna(row["cell"]) else "Remainder"),
        )
        x, y, turned = row.get("x", np.nan), row.get("y", np.nan), row.get("turned", 0)
        known = listed.get((row["machine"], area)) or listed.get((loosely(row["machine"]), area))
        if known is None or (np.isnan(x) and np.isnan(y)):
            continue
        if bad := [role for role, value in (("x", x), ("y", y)) if not np.isfinite(value)]:
            text = row.get(f"{bad[0]}_text")
            problems.append(f'{where}: {bad[0]} of "{known[0]}" is "{text if pd.notna(text) else ""}". Give a number.')
        elif np.isinf(turned):
            problems.append(f'{where}: "{known[0]}" is turned by "{row["turned_text"]}". Write yes, no, 0 or 90.')
        else:
            yield where, Standing(*known, Spot(x, y, turned == 1))
