"""cellform and the printed model agree on the ideals, and on the design chosen with all its tie-breaks."""

from random import Random

import pytest

import cellform
from cellform import Limits, Plant
from cellform.engine.clock import Clock
from cellform.goals import largest_acceptable
from cellform.paper_model import ORDER, printed_model, solve_printed
from tests.brute_force import score_of


@pytest.mark.parametrize(("seed", "method"), [(0, "aspiration"), (1, "strict")])
def test_the_ideals_and_the_chosen_design(seed, method):
    rng = Random(seed)
    machines = list("ABCDEF")
    pairs = tuple((f"P{j}", machine) for j in range(7) for machine in rng.sample(machines, rng.randint(2, 3)))
    plant = Plant("p", pairs, machines=tuple(machines), setup_costs={m: rng.randint(1, 9) * 50 for m in machines})
    limits = Limits(cells=2, cell_sizes=(4, 3), copies=(1, 2), duplication_budget=500)
    result = cellform.solve(plant, limits, lambda1=0.9, lambda2=0.3, method=method)

    model = printed_model(plant, limits)
    ends = [(figure, greatest) for figure in ("exceptional", "voids") for greatest in (False, True)]
    solved = [solve_printed(model, plant, [figure], Clock(60), greatest=greatest) for figure, greatest in ends]
    assert {end.status for end in solved} == {"optimal"}
    assert result.ideals == cellform.Ideals(*(end.value for end in solved), proven=True)

    max_exceptional = largest_acceptable(0.9, solved[0].value, solved[1].value)
    max_voids = largest_acceptable(0.3, solved[2].value, solved[3].value)
    model = printed_model(plant, limits, max_exceptional=max_exceptional, max_voids=max_voids)
    printed = solve_printed(model, plant, ORDER[method], Clock(60))
    assert result.status == printed.status == "optimal"
    assert score_of(plant, limits, result.design) == score_of(plant, limits, printed.design)
