from cellform.planning import advise
from cellform.planning.advice.glance import glance
from cellform.plant import Costs
from tests.planning.loaded_shop import CELLS, lathe_shop, outcome_with
from tests.queueing.shops import SPLIT, two_lathes

DEPARTMENTS = {"Turning": ("Lathe",), "Cutting": ("Drill", "Mill")}


def points(plant, cells):
    return dict(glance(advise(outcome_with(plant, cells))))


def test_a_layout_to_build_gets_a_line_for_its_money_cells_lead_time_and_growth():
    forecast = {"2030": {"a": 90}, "2031": {"a": 120}}
    said = points(two_lathes(current_layout=DEPARTMENTS, costs=Costs(9, 900, 3, "year", "€"), forecast=forecast), SPLIT)
    assert said["Cost"] == (  # 400 trips a year are saved, by moving two machines
        "It costs €1,800, pays back in 6 months and leaves €9,000 after 3 years. "
        "It stops paying if a trip costs less than €1.50."
    )
    assert said["Cells"] == "With 2 cells, 100% of the volume is made wholly in one cell, against 0% today."
    assert (
        said["Lead time"].startswith("A lot takes 13 h, against 8") and "Queues grow most at Lathe" in said["Lead time"]
    )
    assert said["Growth"] == (
        "Demand can grow by 6% before a station is overloaded. The forecast overloads it in 2031."
    )


def test_an_unknown_price_is_not_left_to_the_small_print():
    assert "only if moving 3 machines costs less than" in points(lathe_shop(costs=Costs(10, None, 2)), CELLS)["Cost"]


def test_a_station_that_is_overloaded_already_is_named():
    plant = two_lathes(current_layout=DEPARTMENTS, costs=Costs(9, 1, 3), max_utilisation=0.6)
    assert points(plant, SPLIT)["Growth"].startswith("Demand would have to fall by 25% to bring Lathe in ")


def test_a_layout_that_is_not_advised_gets_only_the_reasons_against_it():
    said = points(two_lathes(current_layout=DEPARTMENTS, costs=Costs(1, 900, 3)), SPLIT)
    assert list(said) == ["Why"] and said["Why"].startswith("No change pays for itself within 3 periods.")
