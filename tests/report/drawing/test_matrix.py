import pytest

from cellform import Cell, Design
from cellform.planning import evaluate
from cellform.report.drawing.matrix import Block, arrange
from tests.planning.shop import SPLIT, TWO_SAWS, random_layout, random_plant, shop


def drawn(layout):
    matrix = arrange(shop(), evaluate(shop(), layout), {1: "1", 2: "2"})
    marks = 1 * matrix.inside + 2 * matrix.exceptional + 3 * matrix.voids
    return [
        f"{machine:6}" + "".join(".#xo"[mark] for mark in row)
        for machine, row in zip(matrix.machines, marks, strict=True)
    ]


def test_the_matrix_is_block_diagonal():
    assert drawn(SPLIT) == ["Lathe ##...", "Saw   ##.xx", "Drill ..###", "Mill  ..###"]


def test_a_duplicate_has_a_row_in_each_of_its_cells():
    assert drawn(TWO_SAWS) == ["Lathe ##...", "Saw   ##...", "Drill ..###", "Mill  ..###", "Saw   ..##o"]


def test_a_machine_in_no_cell_has_a_row_below_the_blocks():
    assert drawn({"1": ("Saw",), "2": ("Mill", "Drill")})[-1] == "Lathe xx..."


def test_the_remainder_comes_last_and_all_of_its_entries_are_exceptional():
    design = Design.of(shop(), [Cell(1, ("Saw", "Lathe"), ("axle", "bolt")), Cell(2, ("Mill",), ("case", "dial"))])
    matrix = arrange(shop(), design)
    assert (matrix.machines[-1], matrix.parts[-1], matrix.remainder) == (
        "Drill",
        "edge",
        Block("Remainder", 3, 4, 1, 1),
    )
    assert (matrix.exceptional[:, -1].sum(), matrix.exceptional.sum(), matrix.voids.sum()) == (3, 6, 0)


@pytest.mark.parametrize("seed", range(20))
def test_the_marks_add_up_to_the_designs_figures(seed):
    plant = random_plant(seed, 9, 14)
    design = evaluate(plant, random_layout(plant, seed, 5))
    matrix = arrange(plant, design)
    assert (matrix.exceptional.sum(), matrix.voids.sum()) == (design.exceptional_elements, design.voids)
    assert matrix.inside.sum() + matrix.exceptional.sum() == len(plant.pairs)
