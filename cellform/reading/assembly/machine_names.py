"""Names from the machines table, in place of the ids that the routings use."""

import re
from collections import Counter
from collections.abc import Mapping

import pandas as pd

from cellform.reading.sources.grid import Remarks
from cellform.reading.values.appearance import share
from cellform.settings import Settings

ID = re.compile(r"(?!.*[a-z]{3}).*")
LONG_KNOWN = ("setup_cost", "min_copies", "max_copies")


def names_for_ids(listing: pd.DataFrame | None, settings: Settings, remarks: Remarks) -> dict[str, str]:
    """A name that two ids share keeps its id in brackets.

    Unless `machine_name` asks for names, a table of costs keeps its ids, by which stored results know the machines.
    """
    if listing is None or "alias" not in listing or settings.columns.machine_name == "":
        return {}
    rows = listing.dropna(subset=["machine", "alias"]).drop_duplicates("machine")
    names = {str(key): str(name) for key, name in zip(rows["machine"], rows["alias"], strict=True) if key != name}
    if not names or not (settings.columns.machine_name or share(names, ID) > 0.5):
        return {}
    source, header = rows["source"].iloc[0], rows["alias_header"].iloc[0]
    if not settings.columns.machine_name and len(listing.columns.intersection(LONG_KNOWN)):
        remarks.notes.append(f'{source}: to show machines by name, put machine_name = "{header}" under [columns].')
        return {}
    uses = Counter([*names.values(), *listing["machine"].cat.categories])
    names = {key: name if uses[name] == 1 else f"{name} ({key})" for key, name in names.items()}
    key, name = next(iter(names.items()))
    remarks.notes.append(f'{source}: machines go by their "{header}", so {key} is "{name}". Settings may use either.')
    return names


def renamed(settings: Settings, names: Mapping[str, str]) -> Settings:
    """The settings with each id replaced by its name."""

    def each(machines: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(names.get(machine, machine) for machine in machines)

    return settings.model_copy(
        update={
            "shared_machines": each(settings.shared_machines),
            "together": tuple(map(each, settings.together)),
            "apart": tuple(map(each, settings.apart)),
            "machine_types": {name: each(members) for name, members in settings.machine_types.items()},
        }
    )
