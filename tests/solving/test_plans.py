from dataclasses import replace

from cellform import Cell
from cellform.hall import Hall
from cellform.plant import Costs
from cellform.solving.plans import plan_jobs
from tests.planning.loaded_shop import outcome_with
from tests.queueing.shops import shop_of

ROUTES = {"a": ("Lathe", "Drill"), "b": ("Lathe", "Mill"), "c": ("Press", "Welder"), "odd": ("Lathe", "Press")}
POOLED = (Cell(1, ("Drill", "Lathe", "Mill"), ("a", "b")), Cell(2, ("Press", "Welder"), ("c",)))
SPLIT = tuple(Cell(n, tuple(sorted(ROUTES[part])), (part,)) for n, part in enumerate("abc", start=1))


def with_the_odd_part_in_each(cells):
    return [[replace(it, parts=(*it.parts, "odd")) if it is home else it for it in cells] for home in cells]


def test_where_the_richest_layouts_have_long_queues_half_the_plans_go_to_those_without():
    jobs = {part: (1 if part == "odd" else 200, [(first, 4.2), (then, 2)]) for part, (first, then) in ROUTES.items()}
    counts = {machine: 1 + (machine == "Lathe") for route in ROUTES.values() for machine in route}
    today = {"Turning": ("Lathe", "Press"), "Cutting": ("Drill", "Welder"), "Milling": ("Mill",)}
    plant = shop_of(jobs, counts, current_layout=today, costs=Costs(9, 1, 3), move_costs={"Mill": 900})
    plant = replace(plant, hall=Hall(20, 20), footprints=dict.fromkeys(counts, (2, 2)))
    outcome = outcome_with(plant, *with_the_odd_part_in_each(SPLIT), *with_the_odd_part_in_each(POOLED))
    plans = [job.run() for job in plan_jobs(outcome, time_limit=2, seed=0, workers=1, overhead=0)]
    assert [len(plan.design.cells) for plan in plans] == [3, 3, 2, 2]
