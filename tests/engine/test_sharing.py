from dataclasses import dataclass, fields, replace

import numpy as np
import pytest

from cellform import Limits, Plant
from cellform.engine.evidence import Evidence
from cellform.engine.problem import VOIDS, Goal, Problem
from cellform.engine.sharing import IS_AS_TIGHT, share
from tests.every_limit import LOOSE, TIGHTER

PLANT = Plant(
    "ring",
    tuple((f"P{j}", f"M{(j + step) % 4}") for j in range(4) for step in (0, 1)),
    setup_costs=dict.fromkeys(("M0", "M1", "M2", "M3"), 10),
    current_layout={"A": ("M0", "M1"), "B": ("M2", "M3")},
)


def after_sharing(giver, taker):
    """The bound and the number of designs that the taker gets."""
    holders = [(Problem(PLANT, limits), Evidence()) for limits in (giver, taker)]
    layout = np.array([[1, 1, 0, 0], [0, 0, 1, 1]], dtype=np.bool_)
    holders[0][1].add([holders[0][0].candidate(layout, np.array([0, 0, 1, 1]))])
    holders[0][1].prove(Goal(VOIDS), 1)
    share(holders)
    return holders[1][1].bound(Goal(VOIDS)), len(holders[1][1].front)


def test_every_limit_is_known_and_tried():
    assert {field.name for field in fields(Limits)} == set(IS_AS_TIGHT) == {"cells", *TIGHTER}


@pytest.mark.parametrize("name", TIGHTER)
def test_a_bound_passes_only_to_tighter_limits_and_a_design_wherever_it_fits(name):
    tight = replace(LOOSE, **{name: TIGHTER[name]})
    assert (after_sharing(LOOSE, tight), after_sharing(tight, LOOSE)) == ((1, 1), (0, 1))


def test_a_design_does_not_pass_to_limits_that_it_breaks():
    assert after_sharing(LOOSE, replace(LOOSE, min_machines=3)) == (1, 0)


def test_a_limit_that_sharing_does_not_know_stops_it():
    @dataclass(frozen=True, kw_only=True)
    class Longer(Limits):
        max_operators: int | None = None

    assert after_sharing(Longer(cells=2, max_operators=1), Longer(cells=2)) == (0, 0)
