import math
from itertools import combinations

import pytest

from cellform.planning import choices, today
from cellform.report.drawing.trade_off import BADGE, BOTTOM, LEFT, RIGHT, TOP, Axis, plot
from cellform.report.proof import proof_text
from tests.planning.shop import DEMAND, SPLIT, TODAY, TWO_SAWS, outcome_of, random_layout, random_plant, shop


@pytest.mark.parametrize("values", [[0], [0, 0], [3, 4], [0.5, 0.75], [2896, 2900], [0, 7e11]])
def test_an_axis_holds_every_marked_value_and_has_a_few_ticks(values):
    axis = Axis.around("Voids", values, [1e15], LEFT, RIGHT)
    assert all(LEFT < axis.pixel(value) < RIGHT for value in values)
    assert 2 <= len(axis.ticks()) <= 10


def test_a_bound_lies_along_the_methods_first_objective_in_the_units_shown():
    plant = shop(demand=DEMAND, weight="demand", current_layout=TODAY)
    strict = outcome_of(plant, SPLIT, bound=505, method="strict")  # demand is counted in tenths
    chart = plot(strict, choices(strict), today(plant))
    assert chart.marks[0].point == (chart.x.pixel(110.5), chart.y.pixel(0))
    assert chart.marks[0].bound == (chart.x.pixel(50.5), chart.y.pixel(0))
    assert chart.today == (chart.x.pixel(116.5), chart.y.pixel(3))

    aspiration = outcome_of(plant, TODAY, bound=1)
    chart = plot(aspiration, choices(aspiration), None)
    assert chart.marks[0].bound == (chart.x.pixel(116.5), chart.y.pixel(1))


def test_letters_stay_apart_and_inside_the_plot_where_layouts_crowd():
    plant = random_plant(1, 8, 12)
    outcome = outcome_of(plant, *(random_layout(plant, seed, 2) for seed in range(40)))
    badges = [mark.badge for mark in plot(outcome, choices(outcome), None).marks]
    assert min(math.dist(*pair) for pair in combinations(badges, 2)) >= 2 * BADGE
    assert all(LEFT < x < RIGHT and TOP < y < BOTTOM for x, y in badges)


def test_only_a_proven_layout_is_called_proven():
    def text(layout, **result):
        return proof_text(shop(), outcome_of(shop(), layout, **result).alternatives[0])

    assert text(TWO_SAWS).startswith("Proven: no layout within these limits")
    assert "at most 0 exceptional elements has fewer voids" in text(TWO_SAWS)
    assert "Not proven best: it has 3 voids" in text(TODAY, bound=2)
    assert "fewer than 2 voids (gap 33.3%)" in text(TODAY, bound=2)
    assert "ideals behind its λ levels are the best found, not proven" in text(TODAY, bound=2)
    assert "at most 3 voids has fewer than 4 exceptional elements" in text(TODAY, bound=4, method="strict")
    assert "before any useful bound" in text(TODAY, bound=0)
