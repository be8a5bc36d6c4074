from functools import partial

import pytest

from cellform.results.store import Store
from cellform.results.tables import failed_table
from flows.cli import main
from tests.results.samples import save

BROKEN_NORTH = partial(failed_table, plant_name="north", reason="routings.csv is empty.")


@pytest.fixture
def show(tmp_path, capsys):
    def run(*flags):
        code, printed = main(["show", str(tmp_path), *flags]), capsys.readouterr()
        return code, " ".join((printed.out + printed.err).split())

    return run


@pytest.fixture
def runs(tmp_path):
    store = Store(tmp_path)
    return save(store, "north", "south"), save(store, "south", failed=[BROKEN_NORTH])


def test_the_newest_results_say_which_run_each_plant_is_from(show, runs):
    code, text = show()
    assert (code, text.count("Recommended")) == (0, 2)
    assert text.endswith(f"From run {runs[0]}: north From run {runs[1]}: south")


def test_the_runs_and_the_failure_in_one_of_them(show, runs):
    assert show("--runs")[1].endswith(f"{runs[1]} south: 1 optimal, 1 feasible, 1 infeasible north: 1 failed")
    assert show("--run", runs[1], "--plant", "north") == (
        0,
        f"north Failed. routings.csv is empty. From run {runs[1]}.",
    )


def test_a_layout_and_the_front(show, runs):
    text = show("--plant", "north", "--layout", "a")[1]
    assert "Lathe cell Machines (3): Lathe, Mill, Saw Parts (2): 007, NA" in text
    assert "Drill cell Machines (2): Drill, Mill (1 to buy)" in text
    assert "copies 1:2 2 feasible 0 2 80.0% 1,300 1 300 yes 3 optimal 1 1" in show("--plant", "north", "--front")[1]


@pytest.mark.parametrize(
    ("flags", "remedy"),
    [
        (["--plant", "nort"], 'Did you mean "north"?'),
        (["--layout", "A"], "Choose one with --plant."),
        (["--plant", "north", "--layout", "Z"], "The layouts are: A, B."),
        (["--run", "../.."], "is not a run id."),
    ],
)
def test_a_wrong_choice_is_explained(show, runs, flags, remedy):
    code, text = show(*flags)
    assert code == 2
    assert remedy in text


def test_a_folder_without_a_good_result_is_explained(show, tmp_path):
    assert "There are no results" in show()[1]
    save(Store(tmp_path), failed=[BROKEN_NORTH])
    assert "has a good result yet" in show()[1]
