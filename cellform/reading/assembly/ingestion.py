"""From settings to each plant's tables."""

import copy
from collections.abc import Callable, Collection, Sequence

import pandas as pd

from cellform.errors import InputError
from cellform.plant import REMAINDER, Costs
from cellform.reading.assembly.catalogue import read_catalogue
from cellform.reading.assembly.cleaning import clean_routings
from cellform.reading.assembly.dataset import Dataset, read_dataset
from cellform.reading.assembly.drawing import read_drawing
from cellform.reading.assembly.loads import with_times
from cellform.reading.assembly.machine_names import names_for_ids, renamed
from cellform.reading.assembly.machine_types import groups_of_types, pool, shared_types, type_by_member
from cellform.reading.assembly.plant_tables import Tables
from cellform.reading.sources import sizes
from cellform.reading.sources.grid import Remarks, counted, place, quoted, texts
from cellform.reading.tables.forecast import cases_of
from cellform.reading.tables.layout import by_type, cells_of
from cellform.reading.tables.machines import as_routed
from cellform.reading.tables.spelling import respelt, spelt_like, usual_spellings
from cellform.settings import Settings, Sweep


def ingest(settings: Settings, *, secret: Callable[[str], str] | None = None) -> list[Tables]:
    """The tables of each plant: several where a plant column splits the export. `secret` resolves `url_secret`.

    Raises InputError where the routings cannot be understood at all, and TransientError where a source may come back.
    Every other fault stays in the tables, so that validation reports all of them at once.
    """
    dataset = read_dataset(settings, secret)
    frames = [dataset.routings] if dataset.machines is None else [dataset.routings, dataset.machines]
    if settings.columns.machine_type and not any("machine_type" in frame for frame in frames):
        dataset.remarks.problems.append(
            f'machine_type: neither the machines table nor the routings have a column "{settings.columns.machine_type}"'
            ". Correct its name, or list the types under [machine_types]."
        )
    plants = _split(dataset, settings)
    return [_tables(dataset, settings, name, key, rows) for name, key, rows in plants]


def _split(dataset: Dataset, settings: Settings) -> list[tuple[str, str | None, pd.DataFrame]]:
    """Each plant's name, its value in the plant column, and its rows."""
    frame = dataset.routings
    if "plant" not in frame or frame.empty:
        return [(settings.name, None, frame)]
    if (blank := frame[frame["plant"].isna()]).size:
        remedy = 'Fill them in, or ignore the column with --plant-column "".'
        raise InputError(
            f"{place(blank)}: the plant is blank, on {counted(len(blank), 'row')} in all. {remedy}",
            *dataset.remarks.problems,
        )
    spellings = usual_spellings(frame["plant"])
    for name, usual in spellings.items():
        fault = (
            f'{place(frame[frame["plant"] == name])}: plant "{name}" differs from "{usual}" only in case or spacing.'
        )
        if settings.similar_names == "ask":
            raise InputError(f'{fault} Write them alike, or use --similar-names "merge" or "keep".')
        dataset.remarks.warnings.append(f'{fault} similar_names is "{settings.similar_names}".')
    if settings.similar_names == "merge":
        frame = frame.assign(plant=respelt(frame["plant"], spellings))
    groups = sorted(((str(name), rows) for name, rows in frame.groupby("plant", observed=True)), key=lambda g: g[0])
    keeps_name = len(groups) == 1 and not settings.columns.plant
    return [(settings.name if keeps_name else name, name, rows) for name, rows in groups]


def _own_rows(frame: pd.DataFrame, plant: str | None, settings: Settings) -> pd.DataFrame:
    """The rows for one plant, and those that name none. A table for several plants may serve routings of just one."""
    if "plant" not in frame:
        return frame
    names = list(frame["plant"].cat.categories)
    if plant is None and settings.name not in names:
        return frame
    own = [plant or settings.name, *spelt_like(names, [plant or settings.name])]
    return frame[frame["plant"].isna() | frame["plant"].isin(own)]


def _tables(dataset: Dataset, settings: Settings, name: str, key: str | None, rows: pd.DataFrame) -> Tables:
    remarks = copy.deepcopy(dataset.remarks)
    routed = {*rows["machine"].dropna().unique(), *dataset.idle_machines}
    listing = None if dataset.machines is None else _own_machines(dataset.machines, key, routed, settings, remarks)
    # Rules and a layout that serve several plants may name the machines of the others.
    foreign = set(dataset.routings["machine"].cat.categories) - routed if key else set()
    if (names := names_for_ids(listing, settings, remarks)) and listing is not None:
        rows, listing = (frame.assign(machine=respelt(frame["machine"], names)) for frame in (rows, listing))
        settings, foreign = renamed(settings, names), {names.get(machine, machine) for machine in foreign}
    routings = clean_routings(rows, settings, remarks)
    idle_parts = sorted(dataset.idle_parts - set(routings["part"].cat.categories))
    idle_machines = sorted({names.get(m, m) for m in dataset.idle_machines} - set(routings["machine"].cat.categories))
    used = {*routings["machine"].cat.categories, *idle_machines}
    sources = list(dataset.routings["source"].cat.categories) or ["The export"]
    source = sources[0] if len(sources) == 1 else f"The export ({quoted(sources, 3)})"
    sizes.require_at_most(source, len(used), sizes.MAX_MACHINES, "machine types", "Is that the machine column?")
    sizes.require_at_most(source, routings["part"].nunique() + len(idle_parts), sizes.MAX_PARTS, "parts")
    for kind, idle in (("Part", idle_parts), ("Machine", idle_machines)):
        remarks.warnings += [f"{kind} {quoted(idle)} has no operation, but still gets a cell."] * bool(idle)

    foreign -= used
    types = pool(settings.machine_types, [routings] if listing is None else [routings, listing], used, foreign, remarks)
    if key:
        foreign |= {name for name, members in settings.machine_types.items() if foreign & set(members)} - set(types)
    type_of = type_by_member(types)
    shared = shared_types([machine for machine in settings.shared_machines if machine not in foreign], types, remarks)
    catalogue = read_catalogue(listing, used, types, shared, foreign, settings, remarks)
    has_hours = bool(settings.available_hours) or catalogue.has_hours
    needed = {"costs"} if catalogue.misspelt or _needs_costs(settings.sweep) else set()
    needed |= {"loads"} if settings.sweep.max_investment and has_hours else set()
    routings = with_times(routings, "loads" in needed, remarks)
    if has_hours and "time" not in routings and not remarks.about_load:
        remarks.warnings.append(f"{source} gives no loads, so available_hours limits nothing. Add times to it.")
    layout, own = {}, None
    if dataset.placements is not None and used:
        own = _own_rows(dataset.placements, key, settings)
        own = own.assign(machine=respelt(own["machine"], names))
        own = own if "plant" in own else own[~own["machine"].isin(foreign)]
        if own.empty and "plant" in own:
            remarks.warnings.append(f'The current layout has no rows for plant "{name}", so it has none.')
        else:
            if "x" in own:  # a shared machine may lack a cell, and must not lose its position for that
                is_loose = own["cell"].isna() & own["x"].notna() & respelt(own["machine"], type_of).isin(shared)
                own = own.assign(cell=texts(own["cell"].astype(object).mask(is_loose, REMAINDER).fillna("")))
            merge = settings.similar_names == "merge"
            layout = cells_of(own, used, shared, {*catalogue.names, *foreign}, remarks, merge, types)
    drawing = read_drawing(catalogue.rows, own, layout, used, types, settings, remarks)
    forecast = {}
    if dataset.forecast is not None:
        parts = [*routings["part"].cat.categories, *idle_parts]
        others = set(dataset.routings["part"].cat.categories) if key else set()
        forecast = cases_of(_own_rows(dataset.forecast, key, settings), routings, parts, others, settings, remarks)
    rules = {
        rule: groups_of_types(rule, _own_groups(getattr(settings, rule), foreign), types, remarks)
        for rule in ("together", "apart")
    }
    return Tables(
        name=name,
        routings=routings,
        machines=catalogue.rows,
        listed_machines=catalogue.listed,
        machines_source=catalogue.source,
        routings_source=source,
        idle_parts=tuple(idle_parts),
        idle_machines=tuple(idle_machines),
        current_layout=by_type(layout, type_of),
        weight=settings.weight,
        shared_machines=shared,
        together=rules["together"],
        apart=rules["apart"],
        notes=tuple(remarks.notes),
        warnings=tuple(dict.fromkeys(remarks.warnings)),
        problems=tuple(remarks.problems),
        input_hashes=dict(dataset.hashes),
        machine_types=types,
        current_cells={member: cell for cell in reversed(layout) for member in layout[cell] if member in type_of},
        available_hours=settings.available_hours,
        max_utilisation=settings.max_utilisation,
        costs=Costs(**dict(settings.costs)),
        needed=frozenset(needed),
        columns=remarks.columns,
        unused_columns=remarks.unused_columns,
        layout_rows=layout,
        trip_time=settings.trip_time,
        drawing=drawing,
        forecast=forecast,
    )


def _own_machines(
    frame: pd.DataFrame, key: str | None, used: Collection[str], settings: Settings, remarks: Remarks
) -> pd.DataFrame:
    own = as_routed(_own_rows(frame, key, settings), used, remarks)
    own = own.assign(machine=own["machine"].cat.remove_unused_categories())
    if settings.similar_names == "merge":
        own["machine"] = respelt(own["machine"], spelt_like(own["machine"].cat.categories, used))
    return own


def _needs_costs(sweep: Sweep) -> bool:
    return bool(sweep.budget or sweep.duplication_budget or any(sweep.max_investment))


def _own_groups(groups: Sequence[tuple[str, ...]], foreign: Collection[str]) -> tuple[tuple[str, ...], ...]:
    own = ((group, tuple(machine for machine in group if machine not in foreign)) for group in groups)
    return tuple(kept for group, kept in own if kept == group or len(kept) > 1)
