import json
from functools import partial

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from cellform import InputError
from cellform.results.files import safe_name
from cellform.results.schemas import ALTERNATIVES, VERSION_KEY
from cellform.results.store import Store, new_run_id
from cellform.results.tables import alternatives_table, failed_table
from tests.results.samples import cited, contents, outcome, save

BROKEN_NORTH = partial(failed_table, plant_name="north", reason="routings.csv is empty.")
HOSTILE_NAMES = ["../../etc", "/etc/passwd", "..", "", "CON", "a/b", "a\\b", "a b", "A B", "車間", "工場", "x" * 999]


def partly_failed_north(run_id):
    rows = alternatives_table(run_id, outcome("north")).to_pylist()
    return pa.Table.from_pylist([*rows[:2], rows[2] | {"status": "failed"}], ALTERNATIVES)


@pytest.fixture
def store(tmp_path):
    return Store(tmp_path / "out")


def test_a_run_keeps_its_tables_record_and_attachments(store, tmp_path):
    (tmp_path / "report.html").write_text("<p>first</p>")
    plants = {"north": {"input_hashes": {"routings.csv": "ab12"}, "path": tmp_path}}
    run_id = save(store, "north", record={"plants": plants}, attachments=[tmp_path / "report.html"])
    files = contents(store.run_folder(run_id))
    record = json.loads(files.pop("run.json"))
    assert record["plants"] == {"north": {"input_hashes": {"routings.csv": "ab12"}, "path": str(tmp_path)}}
    assert (record["run_id"], record["format_version"], record["versions"]["pyarrow"]) == (run_id, 3, pa.__version__)
    assert sorted(files) == ["alternatives.parquet", "front.parquet", "report.html"]
    assert files == {name: (store.folder / name).read_bytes() for name in files}
    assert pq.read_schema(store.folder / "front.parquet").metadata[VERSION_KEY] == b"3"


def test_a_run_replaces_its_own_plants_and_touches_no_earlier_run(store):
    first = save(store, "south", "north")
    before = contents(store.run_folder(first))
    second = save(store, "north", "east")
    assert cited(store) == {"east": second, "north": second, "south": first}
    assert [len(table) for table in store.newest()] == [9, 9]
    assert contents(store.run_folder(first)) == before


def test_a_failed_plant_keeps_its_last_good_rows(store):
    first = save(store, "north", "south")
    second = save(store, "south", failed=[BROKEN_NORTH])
    assert cited(store) == {"north": first, "south": second}
    assert store.run(second).alternatives.to_pylist()[-1]["reason"] == "routings.csv is empty."


def test_a_run_that_only_fails_leaves_the_top_level_and_its_report(store, tmp_path):
    report = tmp_path / "report.html"
    report.write_text("good")
    save(store, "north", attachments=[report])
    before = contents(store.folder)
    report.write_text("failed")
    run_id = save(store, failed=[BROKEN_NORTH], attachments=[report])
    assert contents(store.folder) == before
    assert (store.run_folder(run_id) / "report.html").read_text() == "failed"


def test_a_partly_failed_result_never_replaces_a_whole_one(store):
    for _ in range(2):
        partly = save(store, failed=[partly_failed_north])
        assert store.newest().alternatives["run_id"].to_pylist() == [partly] * 3
    whole = save(store, "north")
    save(store, failed=[partly_failed_north])
    assert cited(store) == {"north": whole}


def test_saving_again_does_not_change_the_run(store):
    run_id = save(store, "north")
    before = contents(store.run_folder(run_id))
    save(store, "south", run_id=run_id)
    assert contents(store.run_folder(run_id)) == before
    assert cited(store) == {"north": run_id}


def test_retention_is_off_by_default_and_spares_cited_runs_and_foreign_folders(store):
    runs = [save(store, "south"), *(save(store, "north") for _ in range(3))]
    assert store.run_ids() == runs
    (store.folder / "runs" / "0 notes").mkdir()
    (store.folder / "runs" / "0 notes" / "run.json").write_text("mine")
    last = save(store, failed=[BROKEN_NORTH], keep_runs=1)
    assert store.run_ids() == [runs[0], runs[3], last]
    assert (store.folder / "runs" / "0 notes" / "run.json").read_text() == "mine"
    with pytest.raises(InputError, match="keep_runs is 0"):
        save(store, "north", keep_runs=0)


def test_no_name_leads_outside_the_folder(store, tmp_path):
    run_id = save(store, *HOSTILE_NAMES)
    assert cited(store) == dict.fromkeys(HOSTILE_NAMES, run_id)
    assert [path.name for path in tmp_path.iterdir()] == ["out"]
    names = {safe_name(name) for name in HOSTILE_NAMES}
    assert len(names) == len(HOSTILE_NAMES)
    assert all(len(name) < 60 and name.isascii() and name.replace("-", "").isalnum() for name in names)
    with pytest.raises(InputError, match="is not a run id"):
        save(store, "north", run_id="../outside")


@pytest.mark.parametrize(
    ("write", "message"),
    [
        (lambda path: path.write_text("part,machine"), "cannot be read"),
        (lambda path: pq.write_table(pa.table({"plant": ["mine"]}), path), "not a table that cellform wrote"),
        (lambda path: pq.write_table(ALTERNATIVES.with_metadata({VERSION_KEY: "4"}).empty_table(), path), "version 4"),
    ],
)
def test_a_foreign_table_is_refused_early_and_never_overwritten(store, write, message):
    store.prepare()
    write(store.folder / "alternatives.parquet")
    before = (store.folder / "alternatives.parquet").read_bytes()
    with pytest.raises(InputError, match=message):
        store.prepare()
    with pytest.raises(InputError, match=message):
        save(store, "north")
    assert (store.folder / "alternatives.parquet").read_bytes() == before
    assert len(store.run_ids()) == 1


def test_a_file_in_place_of_the_folder_is_refused_early(store):
    store.folder.write_text("mine")
    with pytest.raises(InputError, match="Choose another --out"):
        store.prepare()


def test_run_ids_sort_by_time():
    ids = [new_run_id() for _ in range(200)]
    assert [run_id[:-3] for run_id in ids] == sorted(run_id[:-3] for run_id in ids)
