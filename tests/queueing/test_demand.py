"""Other demand on fixed machines and families, against counts that are made here."""

from collections import Counter
from dataclasses import replace
from datetime import datetime, timedelta

import pytest

from cellform import read_plant
from cellform.planning import Baseline
from tests.planning.loaded_shop import random_case
from tests.queueing.shops import SPLIT, assessed, bookings, write_log, write_routings


@pytest.mark.parametrize("seed", range(20))
def test_headroom_is_the_growth_at_which_the_first_station_overloads(seed):
    plant, _ = random_case(seed)

    def is_overloaded(growth):
        grown = replace(plant, available_hours={m: hours / growth for m, hours in plant.available_hours.items()})
        stations = Baseline(grown).today.stations if Baseline(grown).today.design == today.design else None
        return stations and any(station.overloaded for held in stations.values() for station in held.values())

    today = Baseline(plant).today
    assert bool(today.traffic.overloads) == is_overloaded(1) == (today.headroom < 0)
    assert is_overloaded((1 + today.headroom) * 1.001) is not False  # None where other hours break a tie otherwise
    assert is_overloaded((1 + today.headroom) * 0.999) is not True


@pytest.mark.parametrize(("today", "then"), [(1000, 1255), (0, 1255), (1000, 0)])
def test_a_forecast_case_is_what_an_export_with_that_demand_would_give(tmp_path, today, then):
    plant = replace(read_plant(write_routings(tmp_path, today)), forecast={"2030": {"a": then}})
    case, later = assessed(plant, SPLIT).outlook[1], Baseline(read_plant(write_routings(tmp_path, then)))
    own = 0.3 * then + -(-then // 10) + 400
    assert case.loads[0].utilisation == pytest.approx(max(own, 800) / 1000)
    assert [load.utilisation for load in case.overloads] == pytest.approx(
        [own / 1000, (own + 800) / 2000] * (own > 850)
    )
    assert case.today_lead_time == later.traffic.total_lead_time and case.today_trips == -(-then // 10) + 300
    assert (case.trips, case.hours_inside_share) == (0, 1)


def test_a_log_has_an_order_for_a_lot_and_its_months_are_what_was_booked_in_them(tmp_path):
    layout, rows = assessed(read_plant(write_log(tmp_path)), SPLIT), list(bookings(3))
    assert layout.traffic.lead_time.work == pytest.approx(sum(row[4] for row in rows) / 210)
    assert len(layout.plant.operations.hours) == 2 * 210  # two bookings on lathes are one operation
    booked = Counter()
    for _, part, machine, start, hours in rows:
        booked[f"{start:%Y-%m}", part in "ab", machine[:5]] += hours
    span = max(start + timedelta(hours=hours) for *_, start, hours in rows) - datetime(2024, 1, 1)
    for case, days in zip(layout.outlook[1:3], (31, 29), strict=True):
        busiest = max(booked[case.name, family, "Lathe"] for family in (False, True))
        assert case.loads[0].utilisation == pytest.approx(busiest / (2160 * timedelta(days) / span))
    assert [case.name for case in layout.outlook] == ["Now", "2024-01", "2024-02", "2024-03"]
    assert assessed(read_plant(write_log(tmp_path, shuffled=True)), SPLIT).outlook == layout.outlook


def test_two_visits_to_one_type_keep_their_own_times(tmp_path):
    routings = write_routings(tmp_path) / "routings.csv"
    routings.write_text(routings.read_text() + "\na,30,Lathe,1000,10,0,0.01")
    plant = read_plant(tmp_path)
    assert assessed(plant).traffic.demand.lot_hours[:3].tolist() == [4, 1, 0.1]
    halved = replace(plant, loads={pair: hours / 2 for pair, hours in plant.loads.items()})
    assert assessed(halved).traffic.demand.lot_hours[:3].tolist() == [1.025, 0.5, 1.025]
