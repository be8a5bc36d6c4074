"""From settings to each plant's tables."""

import copy
from collections.abc import Callable, Collection, Sequence

import pandas as pd

from cellform.errors import InputError
from cellform.reading.assembly.cleaning import clean_machines, clean_routings
from cellform.reading.assembly.dataset import Dataset, read_dataset
from cellform.reading.assembly.plant_tables import Tables
from cellform.reading.sources import sizes
from cellform.reading.sources.grid import counted, place, quoted
from cellform.reading.tables.layout import cells_of
from cellform.reading.tables.machines import as_routed
from cellform.reading.tables.spelling import respelt, spelt_like, usual_spellings
from cellform.settings import Settings


def ingest(settings: Settings, *, secret: Callable[[str], str] | None = None) -> list[Tables]:
    """The tables of each plant: several where a plant column splits the export. `secret` resolves `url_secret`.

    Raises InputError where the routings cannot be understood at all, and TransientError where a source may come back.
    Every other fault stays in the tables, so that validation reports all of them at once.
    """
    dataset = read_dataset(settings, secret)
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
    routings = clean_routings(rows, settings, remarks)
    idle_parts = sorted(dataset.idle_parts - set(routings["part"].cat.categories))
    idle_machines = sorted(dataset.idle_machines - set(routings["machine"].cat.categories))
    used = {*routings["machine"].cat.categories, *idle_machines}
    sources = list(dataset.routings["source"].cat.categories) or ["The export"]
    source = sources[0] if len(sources) == 1 else f"The export ({quoted(sources, 3)})"
    sizes.require_at_most(source, len(used), sizes.MAX_MACHINES, "machine types", "Is that the machine column?")
    sizes.require_at_most(source, routings["part"].nunique() + len(idle_parts), sizes.MAX_PARTS, "parts")
    for kind, idle in (("Part", idle_parts), ("Machine", idle_machines)):
        remarks.warnings += [f"{kind} {quoted(idle)} has no operation, but still gets a cell."] * bool(idle)

    # Rules and a layout that serve several plants may name the machines of the others.
    foreign = set(dataset.routings["machine"].cat.categories) - used if key else set()
    shared = tuple(machine for machine in settings.shared_machines if machine not in foreign)
    machines, listed, catalogue, machines_source = None, None, [], ""
    if dataset.machines is not None:
        own = as_routed(_own_rows(dataset.machines, key, settings), used, remarks)
        catalogue, machines_source = list(own["machine"].dropna()), " or ".join(own["source"].cat.categories)
        machines = clean_machines(own[~own["machine"].isin([*foreign, *shared])], used, settings, remarks)
        if "setup_cost" in own:
            listed = tuple(sorted({*catalogue, *machines["machine"].dropna(), *shared}))
    layout = {}
    if dataset.placements is not None and used:
        own = _own_rows(dataset.placements, key, settings)
        own = own if "plant" in own else own[~own["machine"].isin(foreign)]
        if own.empty and "plant" in own:
            remarks.warnings.append(f'The current layout has no rows for plant "{name}", so it has none.')
        else:
            layout = cells_of(own, used, shared, {*catalogue, *foreign}, remarks, settings.similar_names == "merge")
    return Tables(
        name=name,
        routings=routings,
        machines=machines,
        listed_machines=listed,
        machines_source=machines_source,
        routings_source=source,
        idle_parts=tuple(idle_parts),
        idle_machines=tuple(idle_machines),
        current_layout=layout,
        weight=settings.weight,
        shared_machines=shared,
        together=_own_groups(settings.together, foreign),
        apart=_own_groups(settings.apart, foreign),
        notes=tuple(remarks.notes),
        warnings=tuple(dict.fromkeys(remarks.warnings)),
        problems=tuple(remarks.problems),
        input_hashes=dict(dataset.hashes),
    )


def _own_groups(groups: Sequence[tuple[str, ...]], foreign: Collection[str]) -> tuple[tuple[str, ...], ...]:
    own = ((group, tuple(machine for machine in group if machine not in foreign)) for group in groups)
    return tuple(kept for group, kept in own if kept == group or len(kept) > 1)
