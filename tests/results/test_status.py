import json

import pytest

from cellform.results.status import STATUS_FILE, RunFailure, date_in_words, plant_statuses, plants_from, status_bytes
from cellform.results.store import Store, new_run_id
from cellform.results.tables import failed_table
from tests.results.samples import save

FIRST, SECOND = "20260301T020000Z-00000000", "20260302T020500Z-00000000"


@pytest.fixture
def store(tmp_path):
    return Store(tmp_path)


def broken(name):
    return [lambda run_id: failed_table(run_id, name, "row 2 has no machine")]


def sources(read=True, **paths):
    return {
        "plants": {name: {"path": path, "input_hashes": {"r": "1"} if read else {}} for name, path in paths.items()}
    }


def failing(store):
    return {name for name, status in plant_statuses(store.folder).items() if status.failure}


def test_a_later_failure_is_dated_and_explained_until_the_plant_is_solved_again(store):
    save(store, "north", "south", run_id=FIRST)
    save(store, "south", failed=broken("north"), run_id=SECOND)
    north, south = plant_statuses(store.folder).values()
    assert north.warning == (
        "A later run, on Monday 2 March 2026, 02:05 UTC, failed. This is the result of Sunday 1 March 2026, 02:00 UTC."
    )
    assert north.failure.reason == "row 2 has no machine"
    assert (south.date, south.warning) == (date_in_words(SECOND), None)

    (store.folder / STATUS_FILE).write_bytes(status_bytes(plant_statuses(store.folder)))
    save(store, "south", keep_runs=1)
    assert SECOND not in store.run_ids() and plant_statuses(store.folder)["north"] == north
    written = json.loads((store.folder / STATUS_FILE).read_bytes())["plants"]["north"]
    assert written["later_failure"]["started"] == "2026-03-02T02:05:00+00:00"
    save(store, "north")
    assert failing(store) == set()


def test_a_plant_that_never_solved_is_listed_for_one_run(store):
    save(store, "south", failed=broken("typo"))
    assert "no earlier result" in plant_statuses(store.folder)["typo"].warning
    (store.folder / STATUS_FILE).write_bytes(status_bytes(plant_statuses(store.folder)))
    save(store, "south")
    assert list(plant_statuses(store.folder)) == ["south"]


def test_an_unreadable_input_fails_the_plants_that_came_from_it(store):
    save(store, "A", "B", "C", record=sources(A="/in/erp", B="/in/erp/plant.toml", C="/in/other"))
    save(store, failed=broken("erp"), record=sources(read=False, erp="/in/erp"))
    assert failing(store) == {"A", "B"}
    assert plants_from(store, ["/in"]) == ["A", "B", "C"] and plants_from(store, ["/elsewhere"]) == []


def test_a_failure_that_left_no_run_counts_and_a_damaged_file_does_not(store):
    save(store, "north")
    (store.folder / STATUS_FILE).write_text("[1")
    assert failing(store) == set()
    crash = RunFailure(new_run_id(), "killed")
    assert plant_statuses(store.folder, {"north": crash})["north"].failure == crash
