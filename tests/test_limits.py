"""What each limit needs outside the engine."""

from dataclasses import replace

import pytest

from cellform import Alternative, InputError, Outcome, Plant, Result, Scenario
from cellform.results.schemas import FRONT
from cellform.results.tables import alternatives_table, limits_of
from cellform.settings import Sweep
from tests.every_limit import LOOSE, TIGHTER


@pytest.mark.parametrize("name", TIGHTER)
def test_it_can_be_asked_for_and_is_stored_under_a_label_of_its_own(name):
    limits = replace(LOOSE, **{name: TIGHTER[name]})
    assert name in Sweep.model_fields and name in {"copies", *FRONT.names}
    assert limits.describe() != LOOSE.describe()  # rows with one label would be stored as one
    row = Alternative("row", Scenario(limits), Result(status="unknown"))
    [stored] = alternatives_table("run", Outcome(Plant("shop", (("a", "Saw"),)), (row,), (), 0.0)).to_pylist()
    assert limits_of(stored) == limits


@pytest.mark.parametrize("name", TIGHTER)
def test_a_negative_value_is_refused(name):
    with pytest.raises(InputError, match=name):
        replace(LOOSE, **{name: (-1, -1) if isinstance(TIGHTER[name], tuple) else -1})
