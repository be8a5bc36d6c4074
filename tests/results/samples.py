"""Small outcomes written out by hand, so that the tests of results need no solving."""

from cellform import Alternative, Cell, Design, Front, Ideals, Limits, Outcome, Plant, Result, Scenario
from cellform.results.store import new_run_id
from cellform.results.tables import alternatives_table, front_table

ROUTES = {"007": ("Saw", "Lathe"), "NA": ("Saw", "Lathe", "Mill"), "Gear": ("Mill", "Drill"), "Hub": ("Drill",)}
REASON = "λ2 ≥ 1 cannot be reached together with λ1 ≥ 1. Lower lambda2 to 0.77, or lambda1 to 0.87."
ONE_COPY = Limits(cells=2, max_machines=3, budget=1500.5)
TWO_COPIES = Limits(cells=2, max_machines=3, budget=1500.5, copies=(1, 2))


def outcome(name="shop", **facts):
    """Three scenarios: one proven, one with a gap and one infeasible."""
    pairs = tuple((part, machine) for part, route in ROUTES.items() for machine in route)
    plant = Plant(name, pairs, setup_costs={"Saw": 100, "Lathe": 200.5, "Mill": 300, "Drill": 400}, **facts)
    second = Cell(2, ("Drill", "Mill"), ("Gear", "Hub"))
    single = Design.of(plant, [Cell(1, ("Lathe", "Saw"), ("007", "NA")), second])
    double = Design.of(plant, [Cell(1, ("Lathe", "Mill", "Saw"), ("007", "NA")), second])
    ideals = Ideals(0, 8, 1, 10, proven=False)
    proven = Result(
        status="optimal", design=single, value=1, bound=1, ideals=Ideals(1, 7, 1, 9, True), lambda1=1, lambda2=1
    )
    open_gap = Result(status="feasible", design=double, value=2, bound=1, ideals=ideals, lambda1=1, lambda2=8 / 9)
    alternatives = (
        Alternative("copies 1:1 · λ2 ≥ 0.5", Scenario(ONE_COPY, 1, 0.5), proven),
        Alternative("copies 1:2 · λ2 ≥ 0.5", Scenario(TWO_COPIES, 1, 0.5), open_gap),
        Alternative("copies 1:2 · λ2 ≥ 1", Scenario(TWO_COPIES, 1, 1), Result(status="infeasible", reason=REASON)),
    )
    fronts = (
        Front("copies 1:1", ONE_COPY, (single,), (True,)),
        Front("copies 1:2", TWO_COPIES, (double, single), (False, True)),
    )
    return Outcome(plant, alternatives, fronts, seconds=1.5)


def save(store, *names, failed=(), **options):
    """Store a run of the sample under each name, with the tables in `failed` beside it. Gives the run's id."""
    run_id, outcomes = options.pop("run_id", None) or new_run_id(), [outcome(name) for name in names]
    alternatives = [alternatives_table(run_id, each) for each in outcomes] + [table(run_id) for table in failed]
    store.save(run_id, alternatives, [front_table(run_id, each) for each in outcomes], **options)
    return run_id


def cited(store):
    """The run of each plant at the top level. Fails unless both tables agree."""
    of_alternatives, of_front = ({(r["plant"], r["run_id"]) for r in table.to_pylist()} for table in store.newest())
    assert of_alternatives == of_front
    assert len(dict(of_front)) == len(of_front)
    return dict(of_front)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}
