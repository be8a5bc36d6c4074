from cellform.report import changes_since
from cellform.results.tables import alternatives_table, failed_table
from tests.planning.shop import SPLIT, TODAY, TWO_SAWS, outcome_of, shop
from tests.report.plants import outcome_with, timed_shop


def changes(before, after):
    return changes_since(alternatives_table("run", before), after)


def test_without_good_earlier_rows_of_the_plant_it_is_a_first_run():
    other_plant = alternatives_table("run", outcome_of(shop(name="other"), SPLIT))
    for previous in (None, other_plant, failed_table("run", "shop", "No file.")):
        found = changes_since(previous, outcome_of(shop(), SPLIT))
        assert (found.first_run, found.recommendation_changed) == (True, False)


def test_renumbered_cells_are_no_change():
    found = changes(outcome_of(shop(), SPLIT), outcome_of(shop(), {"1": SPLIT["2"], "2": SPLIT["1"]}))
    assert (found.recommendation_changed, found.summary, found.details) == (False, "Nothing has changed.", ())


def test_a_new_part_is_told_but_changes_no_recommendation():
    grown = shop(pairs=(*shop().pairs, ("fork", "Lathe")))
    found = changes(outcome_of(shop(), SPLIT), outcome_of(grown, SPLIT))
    assert not found.recommendation_changed
    assert {"1 new part: fork.", "Voids: 0 before, 1 now."} <= set(found.details)


def test_a_machine_that_stands_elsewhere_changes_the_recommendation():
    found = changes(outcome_of(shop(), SPLIT), outcome_of(shop(), SPLIT, TWO_SAWS))
    assert found.recommendation_changed
    assert found.details == (
        "Saw has another copy, in Drill cell.",
        "Exceptional elements: 2 before, 0 now.",
        "Voids: 0 before, 1 now.",
        "Setup cost: 1,000 before, 1,100 now.",
        "Scenarios: 1 new, 0 dropped.",
    )


def test_a_part_that_changes_family_changes_the_recommendation():
    rerouted = shop(pairs=(*(pair for pair in shop().pairs if pair[0] != "axle"), ("axle", "Mill")))
    found = changes(outcome_of(shop(), SPLIT), outcome_of(rerouted, SPLIT))
    assert found.recommendation_changed
    assert found.details[0] == "1 part changed family: axle."


def test_gaining_or_losing_a_recommendation_is_a_change():
    none, some = outcome_of(shop(), None), outcome_of(shop(), TODAY)
    pairs = [(none, some), (some, none), (none, none)]
    assert [changes(*pair).recommendation_changed for pair in pairs] == [True, True, False]


def test_another_verdict_on_the_same_layout_is_a_change():
    found = changes(outcome_of(timed_shop(), SPLIT), outcome_with("keep today"))
    assert found.recommendation_changed
    assert found.summary == 'The verdict was "build", and is now "keep today". The recommended layout is the same.'


def test_the_remainder_is_no_cell():
    left = {"1": ("Saw", "Lathe"), "2": ("Mill",), "Remainder": ("Drill",)}
    assert changes(outcome_of(shop(), left), outcome_of(shop(), left)).summary == "Nothing has changed."
    moved = changes(outcome_of(shop(), left), outcome_of(shop(), SPLIT)).details[0]
    assert moved == "Drill is in Mill cell instead of the remainder."
