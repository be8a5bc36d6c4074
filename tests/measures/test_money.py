from dataclasses import replace

import pytest

import cellform
from cellform import InputError, Limits, Plant

PAIRS = (("a", "X"), ("a", "Y"), ("b", "Y"), ("b", "Z"))


def priced(*costs):
    return Plant("money", PAIRS, setup_costs=dict(zip("XYZ", costs, strict=False)))


def test_a_cost_with_float_dust_is_within_its_round_budget():
    result = cellform.solve(priced(1500 * 1.1, 2000, 3000), Limits(cells=2, budget=6650))
    assert (result.status, result.design.setup_cost) == ("optimal", 6650)


@pytest.mark.parametrize("costs", [(3e12, 3e12, 0.333331), (1e13, 1e13, 1), (1e15, 0.000001, 7)])
def test_any_costs_do_without_a_budget(costs):
    result = cellform.solve(priced(*costs), Limits(cells=2, copies=(1, 2)), method="strict")
    assert (result.status, result.value) == ("optimal", 0)
    assert result.design.setup_cost == pytest.approx(sum(costs) + costs[1])


def test_large_round_costs_keep_a_budget_exactly():
    limits = [Limits(cells=2, copies=(1, 2), budget=budget) for budget in (3e13 + 1, 3e13)]
    assert [cellform.solve(priced(1e13, 1e13, 1), each, method="strict").value for each in limits] == [0, 1]


def test_money_past_the_limits_is_refused_with_the_limit():
    with pytest.raises(InputError, match=r"too many digits to keep budget exactly.*Round the costs"):
        cellform.solve(priced(3e12, 3e12, 0.333331), Limits(cells=2, budget=7e12))
    with pytest.raises(InputError, match="the limit is 1,000,000,000,000,000"):
        priced(1e16, 1, 1)


def test_a_missing_cost_stops_only_a_limit_that_needs_it():
    plant = priced(10, 20)
    design = cellform.solve(plant, Limits(cells=2, copies=(1, 2), max_investment=0)).design
    assert (design.setup_cost, design.investment) == (None, 0)
    for limit in ({"budget": 100}, {"duplication_budget": 0}, {"max_investment": 5}):
        with pytest.raises(InputError, match='Add one for "Z"'):
            cellform.solve(plant, Limits(cells=2, **limit))


def test_a_budget_one_cent_short_of_what_the_moves_leave_is_infeasible():
    today = {"1": ("X", "Y"), "2": ("Y", "Z")}
    plant = replace(priced(812_345.67, 734_567.89, 656_789.01), current_layout=today)
    limits = [Limits(cells=2, copies=(1, 2), max_moves=0, budget=budget) for budget in (2_938_270.46, 2_938_270.45)]
    assert [cellform.solve(plant, each, time_limit=20).status for each in limits] == ["optimal", "infeasible"]
