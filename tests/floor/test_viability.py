import random

import pytest

from cellform import Cell, Design, Plant
from cellform.planning import assess, evaluate
from tests.planning.loaded_shop import CELLS, lathe_shop, random_case


def rules(plant, cells):
    return [flaw.rule for flaw in assess(plant, Design.of(plant, cells)).broken_rules]


def test_viable_agrees_with_a_plain_reading_of_the_rules():
    seen = set()
    for seed in range(150):
        plant, design = random_case(seed)
        if random.Random(seed).random() < 0.8:
            design = evaluate(plant, {"Remainder": ()} | {str(cell.number): cell.machines for cell in design.cells})
        loads = {pair: hours for pair, hours in plant.loads.items() if pair[1] != "Wash"}
        total, cells = sum(loads.values()), design.cells
        shares = [sum(hours for (part, _), hours in loads.items() if part in cell.parts) / total for cell in cells]
        inside = sum(loads.get((part, m), 0) for cell in cells for part in cell.parts for m in cell.machines)
        expected = (
            all(1 <= 5 * len(cells) * share <= 4 * len(cells) for share in shares)
            and 3 * inside >= 2 * total
            and all(any((p, m) in loads for p in cell.parts) for cell in cells for m in cell.machines)
            and all(any((p, m) in loads for m in cell.machines) for cell in cells for p in cell.parts)
        )
        assert assess(plant, design).viable == expected
        seen.add(expected)
    assert seen == {True, False}


@pytest.mark.parametrize(
    ("cells", "broken"),
    [
        (CELLS, []),
        ([Cell(1, ("Grinder", "Lathe", "Mill"), ("axle", "bolt", "case", "dial"))], ["one cell"]),
        ([CELLS[0], Cell(2, ("Lathe",), ("case", "dial", "edge"))], ["one machine"]),
        ([CELLS[0], Cell(2, ("Lathe", "Mill", "Press"), ("case", "dial"))], ["idle machine"]),
        ([CELLS[0], Cell(2, ("Lathe", "Mill"), ("case",))], ["leaky"]),
        (
            [Cell(1, ("Grinder", "Mill"), ("axle", "case", "edge")), Cell(2, ("Lathe", "Mill"), ("bolt", "dial"))],
            ["leaky", "stray part"],
        ),
    ],
)
def test_each_rule_is_told_apart(cells, broken):
    assert rules(lathe_shop(), cells) == broken


@pytest.mark.parametrize(
    ("volumes", "broken"),
    [((0.8, 0.1, 0.1), []), ((0.81, 0.1, 0.09), ["too large"]), ((0.7, 0.09, 0.21), ["too small"])],
)
def test_a_share_exactly_at_its_limit_is_viable(volumes, broken):
    pairs = [("a", "A1"), ("a", "A2"), ("b", "B1"), ("b", "B2"), ("c", "C")]
    plant = Plant("shop", tuple(pairs), demand=dict(zip("abc", volumes, strict=True)))
    assert rules(plant, [Cell(1, ("A1", "A2"), ("a",)), Cell(2, ("B1", "B2"), ("b",))]) == broken


def test_two_thirds_of_the_pairs_inside_are_enough():
    pairs = [("a", "A1"), ("a", "A2"), ("b", "B1"), ("b", "B2"), ("a", "C"), ("b", "C")]
    cells = [Cell(1, ("A1", "A2"), ("a",)), Cell(2, ("B1", "B2"), ("b",))]
    assert rules(Plant("shop", tuple(pairs)), cells) == []
    assert rules(Plant("shop", (*pairs, ("a", "D"))), cells) == ["leaky"]
