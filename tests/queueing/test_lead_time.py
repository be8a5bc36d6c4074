"""Lead time against queueing theory, and against a simulation in SimPy that shares no code with it."""

import math
import random
from collections import Counter
from dataclasses import replace
from statistics import fmean

import pytest
import simpy

from cellform import Cell
from tests.queueing.shops import SPLIT, assessed, shop_of, two_lathes


def one_station(times, machines, busy):
    """A part for each time, all made equally often."""
    jobs = {f"p{n}": (1, [("Lathe", time)]) for n, time in enumerate(times)}
    return assessed(shop_of(jobs, {"Lathe": machines}, sum(times) / machines / busy))


@pytest.mark.parametrize(("machines", "busy"), [(1, 0.5), (1, 0.85), (2, 0.8), (5, 0.85), (12, 0.7)])
def test_the_wait_is_erlangs_for_m_m_c(machines, busy):
    times = [-math.log(1 - (n + 0.5) / 2000) for n in range(2000)]
    load = machines * busy
    all_busy = load**machines / math.factorial(machines) / (1 - busy)
    waiting = all_busy / (all_busy + sum(load**k / math.factorial(k) for k in range(machines)))
    layout = one_station(times, machines, busy)
    assert layout.traffic.lead_time.queues == pytest.approx(waiting / (machines - load), rel=0.04)
    assert layout.wip == pytest.approx(load + waiting * busy / (1 - busy), rel=0.03)


@pytest.mark.parametrize("times", [[2], [1, 2, 3], [1] * 19 + [40]])
@pytest.mark.parametrize("busy", [0.3, 0.85])
def test_the_wait_is_pollaczek_and_khinchines_for_m_g_1(times, busy):
    wait = busy / (1 - busy) * fmean(time**2 for time in times) / fmean(times) / 2
    hours = one_station(times, 1, busy).traffic.lead_time
    assert hours == (pytest.approx(fmean(times)), pytest.approx(wait, rel=0.05), 0)


def simulated(jobs, machines, homes, hours, periods):
    """`machines` has the cell of each machine of each type. A lot joins the queue that will be worked off first."""
    shop, rng, leads = simpy.Environment(), random.Random(1), []
    resources = {m: [simpy.Resource(shop) for _ in cells] for m, cells in machines.items()}
    booked = Counter()

    def lot(part):
        released = shop.now
        for machine, time in jobs[part][1]:
            own = [one for one, cell in zip(resources[machine], machines[machine], strict=True) if cell == homes[part]]
            chosen = min(own or resources[machine], key=booked.__getitem__)
            booked[chosen] = max(booked[chosen], shop.now) + time
            with chosen.request() as turn:
                yield turn
                yield shop.timeout(time)
        leads.append(shop.now - released)

    def orders(part):
        while True:
            yield shop.timeout(rng.expovariate(jobs[part][0] / hours))
            shop.process(lot(part))

    for part in jobs:
        shop.process(orders(part))
    shop.run(hours * periods)
    return fmean(leads)


@pytest.mark.parametrize("seed", range(4))
def test_random_shops_loaded_to_85_per_cent_agree_with_simpy(seed):
    rng, types = random.Random(seed), [f"T{n}" for n in range(6)]
    times = {(part, m): rng.choice([0.5, 1, 2, 6]) for part in range(24) for m in types}
    routes = {part: rng.choices(types, k=rng.randint(1, 5)) for part in range(24)}
    jobs = {f"p{p}": (rng.randint(5, 40), [(m, times[p, m]) for m in route]) for p, route in routes.items()}
    homes, held = {part: 1 + n % 3 for n, part in enumerate(jobs)}, [types[:3], types[2:5], [types[0], *types[3:]]]
    cells = [Cell(k, tuple(held[k - 1]), tuple(p for p in jobs if homes[p] == k)) for k in (1, 2, 3)]
    counts = {m: sum(m in each for each in held) + rng.randint(0, 1) for m in types}
    hours = 1e4 * assessed(shop_of(jobs, counts, 1e4), cells).traffic.loads[0].utilisation / 0.8499
    layout = assessed(shop_of(jobs, counts, hours), cells)
    machines = {m: [k for k, it in layout.stations.items() if m in it for _ in range(it[m].count)] for m in types}
    assert layout.lead_time == pytest.approx(simulated(jobs, machines, homes, hours, 150), rel=0.1)
    pooled = {m: [0] * count for m, count in counts.items()}
    assert layout.today_lead_time == pytest.approx(simulated(jobs, pooled, homes, hours, 150), rel=0.1)


def test_trips_add_their_time_and_the_numbers_of_the_cells_change_nothing():
    departments = {"Turning": ("Lathe",), "Cutting": ("Drill", "Mill")}
    plain, timed = (assessed(two_lathes(current_layout=departments, trip_time=time), SPLIT) for time in (0, 3))
    assert (timed.lead_time, timed.today_lead_time) == (plain.lead_time, pytest.approx(plain.today_lead_time + 3))
    assert plain.lead_time == pytest.approx(5 + 4 * 0.8 / 0.2 / 2, rel=0.03)  # M/D/1, and no queue behind it
    swapped = [Cell(3 - cell.number, cell.machines, cell.parts) for cell in SPLIT]
    assert assessed(two_lathes(current_layout=departments), swapped).lead_time == plain.lead_time


def test_a_station_with_more_work_than_hours_has_no_lead_time():
    layout = assessed(two_lathes(hours=5), SPLIT)
    assert (layout.lead_time, layout.wip, layout.today_lead_time) == (None, None, None)
    assert layout.headroom == pytest.approx(-0.15)


def test_a_machine_with_fewer_hours_is_slower_and_one_with_unknown_hours_has_no_queue():
    jobs = {"p": (100, [("Saw", 1), ("Mill", 1), ("Oven", 30), ("Press", 1)])}
    hours = {"Saw": 2000, "Mill": 2000, "Press": 1000}
    layout = assessed(shop_of(jobs, dict.fromkeys([*hours, "Oven"], 1), available_hours=hours))
    assert layout.traffic.lead_time.work == 34 and layout.traffic.lead_time.queues < 0.2


@pytest.mark.parametrize("missing", ["loads", "available_hours", "lot_sizes"])
def test_what_is_missing_gives_no_figure(missing):
    layout = assessed(replace(two_lathes(), **{missing: {}}), SPLIT)
    assert (layout.lead_time, layout.wip, layout.today_lead_time) == (None, None, None)
    assert layout.headroom == (0.0625 if missing == "lot_sizes" else None)
