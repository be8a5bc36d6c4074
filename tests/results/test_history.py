from functools import partial
from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq
import pytest

from cellform import InputError
from cellform.results import read_results
from cellform.results.schemas import ALTERNATIVES, FRONT
from cellform.results.store import Store, new_run_id
from cellform.results.tables import failed_table
from tests.results.samples import save

FORMAT_1 = Path(__file__).parent / "format_1"


def runs_in(frame):
    return list(frame[["run_id", "plant"]].drop_duplicates().itertuples(index=False, name=None))


def test_the_newest_the_history_and_one_run(tmp_path):
    store = Store(tmp_path)
    first = save(store, "north", "south")
    second = save(store, "south", failed=[partial(failed_table, plant_name="north", reason="No file.")])
    assert runs_in(read_results(tmp_path).alternatives) == [(first, "north"), (second, "south")]
    alternatives, front = read_results(str(tmp_path), history=True)
    assert runs_in(alternatives) == [(first, "north"), (first, "south"), (second, "south"), (second, "north")]
    assert runs_in(front) == runs_in(alternatives)[:3]
    for one_run in (read_results(tmp_path, run_id=second), read_results(store.run_folder(second))):
        assert runs_in(one_run.alternatives) == [(second, "south"), (second, "north")]
        assert runs_in(one_run.front) == [(second, "south")]


def test_whole_numbers_stay_whole_beside_absent_ones(tmp_path):
    save(Store(tmp_path), "north")
    alternatives = read_results(tmp_path).alternatives
    assert alternatives["voids"].tolist() == [1, 2, pd.NA]
    assert list(alternatives["layout"][0][0]["parts"]) == ["007", "NA"]


def test_what_is_not_there_is_explained(tmp_path):
    with pytest.raises(InputError, match="There are no results in"):
        read_results(tmp_path / "missing")
    assert not (tmp_path / "missing").exists()
    save(Store(tmp_path), "north")
    with pytest.raises(InputError, match="There is no run"):
        read_results(tmp_path, run_id=new_run_id())


def test_a_stored_result_of_format_1_still_reads():
    alternatives, front = read_results(FORMAT_1)
    assert alternatives["status"].tolist() == ["optimal", "feasible", "infeasible"]
    assert alternatives["setup_cost"].tolist()[:2] == [1000.5, 1300.5]
    assert front["voids"].tolist() == [1, 2, 1]


@pytest.mark.parametrize(("name", "schema"), [("alternatives.parquet", ALTERNATIVES), ("front.parquet", FRONT)])
def test_the_schemas_start_with_those_of_format_1(name, schema):
    stored = list(pq.read_schema(FORMAT_1 / name))
    assert stored == list(schema)[: len(stored)]
