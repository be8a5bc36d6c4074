from cellform import Cell, Design
from cellform.planning import evaluate
from cellform.report.drawing.product_quantity import MOST_BARS, RIGHT, TOP, product_quantity
from tests.planning.shop import DEMAND, SPLIT, random_layout, random_plant, shop


def test_each_part_has_a_bar_in_its_areas_colour_and_the_few_that_make_the_volume_are_counted():
    design = Design.of(shop(), [Cell(1, ("Saw", "Lathe"), ("axle", "bolt")), Cell(2, ("Mill",), ("case", "dial"))])
    chart = product_quantity(DEMAND | {"dial": 12}, design)
    assert {number: path.count("M") for number, path in chart.bars.items()} == {0: 1, 1: 2, 2: 2}
    assert (chart.few, chart.share, chart.running[-1]) == (3, 25 / 28, (RIGHT, TOP))


def test_without_demand_there_is_no_chart():
    assert product_quantity({}, evaluate(shop(), SPLIT)) is None
    assert product_quantity(dict.fromkeys(DEMAND, 0), evaluate(shop(), SPLIT)) is None


def test_thousands_of_parts_share_the_bars():
    plant = random_plant(0, 8, 2000)
    chart = product_quantity(dict.fromkeys(plant.parts, 0.5), evaluate(plant, random_layout(plant, 0, 2)))
    assert (sum(path.count("M") for path in chart.bars.values()), chart.few) == (MOST_BARS, 1600)
