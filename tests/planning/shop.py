"""A shop small enough to score by hand, and outcomes made without the engine."""

import random
from dataclasses import replace

from cellform import Alternative, Front, Ideals, Limits, Outcome, Plant, Result, Scenario
from cellform.planning import evaluate

ROUTES = {
    "axle": ("Saw", "Lathe"),
    "bolt": ("Saw", "Lathe", "Saw"),
    "case": ("Mill", "Drill"),
    "dial": ("Saw", "Mill", "Drill"),
    "edge": ("Mill", "Saw", "Drill"),
}
TODAY = {"North": ("Saw", "Drill"), "South": ("Lathe", "Mill")}
SPLIT = {"1": ("Saw", "Lathe"), "2": ("Mill", "Drill")}  # 2 exceptional elements, no void
TWO_SAWS = {"1": ("Saw", "Lathe"), "2": ("Mill", "Drill", "Saw")}  # no exceptional element, 1 void
DEMAND = {"axle": 1, "bolt": 2, "case": 3, "dial": 100.5, "edge": 10}
HOSTILE = ("<b>A&B</b>", "=1+1", "$x$", "a|b[1]", "旋盤 1", "مخرطة", "007", '"><img src=x>', "{{ 7*7 }}", "<r>x</r>")


def shop(**changes):
    pairs = tuple((part, machine) for part, route in ROUTES.items() for machine in route)
    costs = {"Saw": 100, "Lathe": 200, "Mill": 300, "Drill": 400}
    return replace(Plant("shop", pairs, setup_costs=costs, routes=ROUTES), **changes)


def hostile_outcome():
    """Every name is one of HOSTILE: the plant's, the machines', the parts' and those of today's cells."""
    pairs = tuple((part, HOSTILE[(j + k) % len(HOSTILE)]) for j, part in enumerate(HOSTILE) for k in range(3))
    plant = Plant(HOSTILE[0], pairs, current_layout={HOSTILE[0]: HOSTILE[::2], HOSTILE[1]: HOSTILE[1::2]})
    return outcome_of(plant, {"1": HOSTILE[:5], "2": HOSTILE[4:]})


def outcome_of(plant, *layouts, bound=None, method="aspiration"):
    """One scenario for each layout, or an infeasible one for None. All are proven unless a bound is given."""
    alternatives, fronts = [], []
    for n, layout in enumerate(layouts, start=1):
        scenario = Scenario(Limits(cells=len(layout or "ab"), copies=(1, n)), method=method)
        result = Result(status="infeasible", reason="Raise max_machines to 3.")
        if layout:
            design = evaluate(plant, layout)
            value = design.voids if method == "aspiration" else design.exceptional_score
            result = Result(
                status="optimal" if bound is None else "feasible",
                design=design,
                value=value,
                bound=value if bound is None else bound,
                ideals=Ideals(0, 10**6, 0, 10**6, proven=bound is None),
                lambda1=1.0,
                lambda2=1.0,
            )
            fronts.append(Front(f"copies 1:{n}", scenario.limits, (design,), (bound is None,)))
        alternatives.append(Alternative(f"copies 1:{n}", scenario, result))
    return Outcome(plant, tuple(alternatives), tuple(fronts), 0.0)


def random_plant(seed, machines, parts):
    rng, names = random.Random(seed), [f"Machine {i}" for i in range(machines)]
    routes = {f"Part {j}": tuple(rng.choices(names, k=rng.randint(1, 10))) for j in range(parts)}
    pairs = tuple((part, machine) for part, route in routes.items() for machine in route)
    return Plant(f"plant {seed}", pairs, machines=tuple(names), routes=routes)


def random_layout(plant, seed, cells):
    """Every machine once, and a few twice."""
    rng = random.Random(seed)
    machines = rng.sample(plant.machines, len(plant.machines))
    return {str(k + 1): tuple({*machines[k::cells], *rng.sample(machines, rng.randint(0, 2))}) for k in range(cells)}


def write_shop(folder, settings=""):
    """The shop as a plant folder, without costs."""
    rows = [f"{part},{n},{m},{DEMAND[part]}\n" for part, route in ROUTES.items() for n, m in enumerate(route, 1)]
    (folder / "routings.csv").write_text("part,sequence,machine,demand\n" + "".join(rows))
    (folder / "plant.toml").write_text(f'# The shop\nname = "shop"\nroutings = "routings.csv"\n{settings}\n')
    return folder


def write_layout(file, layout):
    file.write_text("machine,cell\n" + "".join(f"{m},{cell}\n" for cell, held in layout.items() for m in held))
    return file
