"""Each format_N_folder holds the tables and record of a real run of that release, with the plants' paths shortened."""

import shutil
from pathlib import Path

import pyarrow.parquet as pq
import pytest

from cellform import InputError, Limits
from cellform.planning import advise
from cellform.results import read_results
from cellform.results.history import read_tables
from cellform.results.schemas import ADDED_IN, VERSION_KEY
from cellform.results.store import Store, new_run_id
from cellform.results.tables import alternatives_table, earlier_cells, limits_of, rows_of
from flows.cli import main
from tests.planning.loaded_shop import CELLS, lathe_shop, outcome_with
from tests.planning.shop import SPLIT, outcome_of, shop
from tests.results.samples import contents, save

FILES = ("alternatives.parquet", "front.parquet")


both_formats = pytest.mark.parametrize("version", [1, 2])


@pytest.fixture
def version():
    return 1


@pytest.fixture
def folder(tmp_path, version):
    return Path(shutil.copytree(Path(__file__).parent / f"format_{version}_folder", tmp_path / "results"))


@both_formats
def test_every_stored_value_is_read_and_the_new_columns_are_null(folder, version):
    for name, table in zip(FILES, read_tables(folder), strict=True):
        stored = pq.read_table(folder / name)
        assert stored.schema.metadata[VERSION_KEY] == b"%d" % version
        assert table.select(stored.column_names).to_pylist() == stored.to_pylist() != []
        added = table.drop_columns(stored.column_names)
        assert table.column_names[: stored.num_columns] == stored.column_names
        assert "all_trips" in added.column_names and min(map(ADDED_IN.get, added.column_names)) == version + 1
        assert all(column.null_count == len(table) for column in added.columns)
    limits = {"max_machines": 3, "copies": (1, 2), "remainder": True, "max_investment": 0} if version > 1 else {}
    assert limits_of(table.to_pylist()[0]) == Limits(cells=2, **limits)


@both_formats
def test_a_new_run_keeps_the_other_plant_and_leaves_the_old_run_as_it_is(folder, version):
    store = Store(folder)
    [old] = store.run_ids()
    files, before = contents(store.run_folder(old)), read_tables(folder)
    new = save(store, "south")
    for was, now in zip(before, read_tables(folder), strict=True):
        assert rows_of(now, "north").to_pylist() == rows_of(was, "north").to_pylist()
        assert set(rows_of(now, "south")["run_id"].to_pylist()) == {new}
    assert contents(store.run_folder(old)) == files
    history = read_results(folder, history=True).alternatives
    assert history[history.recommended].verdict.notna().tolist() == [version > 1, version > 1, True]


def test_the_commands_work_on_it(folder, tmp_path, capsys):
    for flags in ([], ["--front"], ["--runs"], ["--plant", "north", "--layout", "B"]):
        assert main(["show", str(folder), *flags]) == 0
    printed = " ".join(capsys.readouterr().out.split())
    assert "Recommended: row 2. Of the 2 layouts found" in printed
    assert "Machines (2): Lathe, Saw Parts (2): axle, bolt" in printed
    assert main(["adopt", str(folder), "--plant", "north", "--to", str(tmp_path / "next.csv")]) == 0
    assert len((tmp_path / "next.csv").read_text("utf-8-sig").splitlines()) == 1 + 5


def test_its_numbered_cells_get_names_in_the_next_run(folder):
    earlier = earlier_cells(read_tables(folder).alternatives, "south")
    assert advise(outcome_of(shop(), SPLIT), earlier).proposal.names[1] == "Lathe cell"


def test_a_table_that_lacks_a_column_of_its_own_format_is_refused(folder):
    pq.write_table(pq.read_table(folder / FILES[0]).drop_columns("voids"), folder / FILES[0])
    with pytest.raises(InputError, match="not a table that cellform wrote"):
        read_tables(folder)


@pytest.mark.parametrize("version", [2])
def test_an_earlier_saving_is_shown_with_a_caution_until_the_plant_is_run_again(folder, tmp_path, capsys):
    def shown(*flags):
        assert main(["show", str(folder), *flags]) == 0
        return " ".join(capsys.readouterr().out.split())

    caution = "Its trips and savings left out shared machines"
    assert shown().count(caution) == shown("--front").count(caution) == 2
    assert "Trips Move Cost Saving Viable" in shown() and caution in shown("--plant", "north", "--layout", "A")
    assert main(["adopt", str(folder), "--plant", "north", "--to", str(tmp_path / "next.csv")]) == 0
    run_id, outcome = new_run_id(), outcome_with(lathe_shop(name="south"), CELLS)
    Store(folder).save(run_id, [alternatives_table(run_id, outcome)], [])
    assert caution in shown("--plant", "north") and caution not in shown("--plant", "south")


def test_a_column_that_the_present_format_gained_later_is_read_as_null(tmp_path):
    save(Store(tmp_path), "shop")
    pq.write_table(pq.read_table(tmp_path / FILES[0]).drop_columns("net_saving"), tmp_path / FILES[0])
    assert read_results(tmp_path).alternatives.net_saving.isna().all()
