from itertools import product

import highspy
import pytest

from cellform import Ideals, InputError, Limits, Plant, Scenario
from cellform.engine.highs import new_solver
from cellform.exporting import export_model
from tests import brute_force


def optimum_of(path):
    solver = new_solver()
    assert solver.readModel(str(path)) == highspy.HighsStatus.kOk
    solver.setOptionValue("mip_rel_gap", 0.0)
    solver.run()
    assert solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return round(solver.getInfo().objective_function_value)


@pytest.mark.parametrize(("name", "method"), list(product(["model.lp", "model.MPS"], ["aspiration", "strict"])))
def test_highs_reads_the_file_back_and_finds_the_scenarios_optimum(tmp_path, name, method):
    plant, limits, scores = brute_force.solved_case(0, "more_cells_than_today", "demand", "exact_budget")
    scenario = Scenario(limits, 0.1, 0.1, method, "payoff")
    best, unconstrained = brute_force.best(scores, scenario), brute_force.best(scores, Scenario(limits, method=method))
    assert best != unconstrained
    export_model(tmp_path / name, plant, scenario, Ideals(*brute_force.ideals(scores, "payoff"), proven=True))
    assert optimum_of(tmp_path / name) == brute_force.rank(best, method)[0]
    assert [path.name for path in tmp_path.iterdir()] == [name]


def test_an_absolute_limit_needs_no_ideals(tmp_path):
    plant, limits, scores = brute_force.solved_case(0, "more_cells_than_today", "demand", "exact_budget")
    second = brute_force.front(scores)[1]
    export_model(tmp_path / "model.lp", plant, Scenario(limits, max_exceptional=second.exceptional + 0.5))
    assert optimum_of(tmp_path / "model.lp") == second.voids


@pytest.mark.parametrize("name", ["model.lp", "model.mps"])
def test_any_name_stays_in_a_comment(tmp_path, name):
    plant = Plant("a\nend", (("<= 1\nbounds", "旋盤"), ("b", "Mill: 2"), ("b", "旋盤")))
    export_model(tmp_path / name, plant, Scenario(Limits(cells=2), method="strict"))
    assert optimum_of(tmp_path / name) == 1
    assert ' part 1 = "<= 1\\nbounds"\n' in (tmp_path / name).read_text("ascii")


def test_what_cannot_be_written_is_refused(tmp_path):
    plant = Plant("large", tuple((f"P{j}", f"M{j % 200}") for j in range(2000)))
    with pytest.raises(InputError, match=r"(?s)\.lp or \.mps.*no folder.*4,000,000 variables"):
        export_model(tmp_path / "missing" / "model.txt", plant, Scenario(Limits(cells=10)))
    with pytest.raises(InputError, match="measured against the ideals"):
        export_model(tmp_path / "model.lp", plant, Scenario(Limits(cells=2), lambda1=0.9))
    assert not list(tmp_path.iterdir())
