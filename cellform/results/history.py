"""Reading stored results: the newest, one run's, or all of them."""

from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import pyarrow as pa

from cellform.errors import InputError
from cellform.results.schemas import ALTERNATIVES, FRONT
from cellform.results.store import ALTERNATIVES_FILE, Store, StoredTables
from cellform.results.tables import joined

if TYPE_CHECKING:
    import pandas as pd


class Results(NamedTuple):
    """The two result tables as data frames. Whole numbers stay whole, with `pandas.NA` where they are absent."""

    alternatives: "pd.DataFrame"
    front: "pd.DataFrame"


def read_results(folder: str | Path, *, history: bool = False, run_id: str | None = None) -> Results:
    """The newest good result of each plant in a results folder, or the tables of one folder under its runs/.

    Args:
        history: give the rows of every stored run instead, oldest first, failures included.
        run_id: give the rows of this run instead.
    """
    import pandas as pd

    nullable = {pa.int64(): pd.Int64Dtype(), pa.bool_(): pd.BooleanDtype()}
    tables = read_tables(folder, history=history, run_id=run_id)
    return Results(*(table.to_pandas(types_mapper=nullable.get) for table in tables))


def read_tables(folder: str | Path, *, history: bool = False, run_id: str | None = None) -> StoredTables:
    """What `read_results` gives, as Arrow tables."""
    store = Store(folder)
    if history and run_id is not None:
        raise InputError("Ask for the history or for one run, not both.")
    run_ids = store.run_ids()
    if not run_ids and not (store.folder / ALTERNATIVES_FILE).is_file():
        raise InputError(f"There are no results in {folder}. Give the folder that `cellform run --out` wrote.")
    if run_id is not None:
        try:
            return store.run(run_id)
        except FileNotFoundError:
            raise InputError(f"There is no run {run_id} in {folder}. `cellform show --runs` lists them.") from None
    if not history or not run_ids:
        return store.newest()
    runs = []
    for stored in run_ids:
        with suppress(FileNotFoundError):  # another process may remove old runs meanwhile
            runs.append(store.run(stored))
    return StoredTables(
        joined((run.alternatives for run in runs), ALTERNATIVES), joined((run.front for run in runs), FRONT)
    )
