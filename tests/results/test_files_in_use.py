"""Windows cannot replace a file that is open, nor rename its folder. That rule is mocked here."""

import errno
import os

import pytest

from cellform import InputError
from cellform.results import files
from cellform.results.store import Store
from cellform.results.store_errors import FilesInUse, TableInUse
from tests.results.samples import cited, save


@pytest.fixture
def store(tmp_path):
    return Store(tmp_path / "results")


def save_with_views(store, text, **options):
    attachments = [store.folder.parent / name for name in ("alternatives.xlsx", "report.html")]
    for path in attachments:
        path.write_text(text)
    return save(store, "north", attachments=attachments, **options)


def test_an_open_workbook_holds_back_nothing_else(store, opened):
    save_with_views(store, "old")
    opened.add(store.folder / "alternatives.xlsx")
    with pytest.raises(FilesInUse, match=r"alternatives\.xlsx is open in Excel") as caught:
        save_with_views(store, "new", keep_runs=1)
    [run_id] = store.run_ids()
    assert f"The new one is {store.run_folder(run_id) / 'alternatives.xlsx'}." in str(caught.value)
    assert cited(store) == {"north": run_id} and (store.folder / "report.html").read_text() == "new"


def test_an_open_table_is_named_and_the_old_result_stays_whole(store, opened):
    first = save_with_views(store, "old")
    opened.add(store.folder / "alternatives.parquet")
    with pytest.raises(TableInUse, match=r"alternatives\.parquet: it is open .* This run is whole in"):
        save_with_views(store, "new")
    assert cited(store) == {"north": first} and (store.folder / "report.html").read_text() == "old"


def test_an_old_run_with_an_open_file_is_removed_later(store, opened):
    first = save_with_views(store, "old")
    opened.add(store.run_folder(first) / "alternatives.xlsx")
    second = save_with_views(store, "new", keep_runs=1)
    assert store.run_ids() == [first, second]
    opened.clear()
    third = save_with_views(store, "new", keep_runs=1)
    assert store.run_ids() == [third]


def test_a_file_that_is_open_for_a_moment_is_waited_for(store, opened, monkeypatch):
    opened.add(store.folder / "alternatives.parquet")
    monkeypatch.setattr(files.time, "sleep", lambda _: opened.clear())
    run_id = save(store, "north")
    assert cited(store) == {"north": run_id}


def test_a_folder_that_denies_writes_is_tried_once(store, monkeypatch):
    attempts = []

    def denied(path, *_):
        attempts.append(path)
        raise PermissionError(errno.EACCES, "Access is denied")

    with monkeypatch.context() as patch, pytest.raises(InputError, match="Choose another --out"):
        patch.setattr(os, "open", denied)
        store.prepare()
    assert len(attempts) == 1
