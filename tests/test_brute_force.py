"""The oracle is itself checked, against the plainest enumeration there is and a case worked by hand."""

from fractions import Fraction
from itertools import product

import pytest

from cellform import Limits, Plant
from tests import brute_force
from tests.brute_force import Score

PAIRS = (("a", "X"), ("a", "Y"), ("b", "Y"), ("c", "Y"), ("c", "Z"), ("d", "Z"))


def test_merging_equal_assignments_misses_no_score():
    plant, found = Plant("p", PAIRS), set()
    for homes, places in product(product(range(3), repeat=4), product(["0", "1", "2", "01", "02", "12"], repeat=3)):
        inside = {
            (p, m)
            for p, k in zip("abcd", homes, strict=True)
            for m, cells in zip("XYZ", places, strict=True)
            if str(k) in cells
        }
        if len(set(homes)) == len(set("".join(places))) == 3:
            found.add(Score(len(set(PAIRS) - inside), len(inside - set(PAIRS)), Fraction(0), len("".join(places))))
    assert brute_force.all_scores(plant, Limits(cells=3, copies=(1, 2))) == found


@pytest.mark.parametrize(
    ("layout", "moves"), [(["Z", "XY"], 0), (["X", "YZ"], 1), (["XY", "YZ"], 1), (["XYZ"], 1), (["X", "Y", "XZ"], 2)]
)
def test_moves_worked_by_hand(layout, moves):
    plant = Plant("p", PAIRS, current_layout={"1": ("X", "Y"), "2": ("Z",)})
    assert brute_force.moves(plant, [set(cell) for cell in layout]) == moves
