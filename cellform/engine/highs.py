"""Hands Pyomo models to HiGHS in a way that is safe in threads."""

import math
import threading
from dataclasses import dataclass

import highspy
import numpy as np
import pyomo.environ as pyo
from pyomo.common.errors import InfeasibleConstraintException
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, LinearStandardFormInfo

from cellform.engine.clock import Clock

PYOMO_LOCK = threading.RLock()
"""Pyomo keeps global state, and its own HiGHS interfaces hang in threads. Hold this to build or compile a model."""


@dataclass(frozen=True)
class Solved:
    """How a solve ended. With `found`, the model's variables hold the best solution.

    `bound` is in the model's own sense, and infinite on the useless side where nothing is proven.
    """

    found: bool
    optimal: bool
    infeasible: bool
    bound: float


def new_solver() -> highspy.Highs:
    """A silent solver. `threads` must be the same in every solver of a process, or HiGHS refuses to run."""
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("threads", 1)
    return solver


def solve_model(model: pyo.ConcreteModel, clock: Clock, *, nodes: int | None = None, seed: int = 0) -> Solved:
    """Solve an integer model to a gap of 0, or until the clock, the node limit or `STOP` ends it."""
    with PYOMO_LOCK:
        sense = next(model.component_data_objects(pyo.Objective, active=True)).sense
        try:
            form = LinearStandardFormCompiler().write(model, format="MIXED_STANDARD_FORM")
        except InfeasibleConstraintException:  # one without variables
            return Solved(found=False, optimal=False, infeasible=True, bound=math.inf * sense)
        program = _program(form)
    solver = new_solver()
    solver.setOptionValue("mip_rel_gap", 0.0)
    solver.setOptionValue("time_limit", max(clock.left(), 1e-3))
    solver.setOptionValue("random_seed", seed % 2**31)
    if nodes is not None:
        solver.setOptionValue("mip_max_nodes", nodes)
    solver.cbMipInterrupt.subscribe(lambda event: event.interrupt(clock.expired()))
    solver.passModel(program)
    if solver.run() == highspy.HighsStatus.kError:
        return Solved(found=False, optimal=False, infeasible=False, bound=-math.inf * sense)
    status, info = solver.getModelStatus(), solver.getInfo()
    found = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    if found:
        for variable, value in zip(form.columns, solver.getSolution().col_value, strict=True):
            variable.set_value(value, skip_validation=True)
    infeasible = status == highspy.HighsModelStatus.kInfeasible
    return Solved(
        found=found,
        optimal=status == highspy.HighsModelStatus.kOptimal,
        infeasible=infeasible,
        bound=(math.inf if infeasible else info.mip_dual_bound) * sense,
    )


def _program(form: LinearStandardFormInfo) -> highspy.HighsLp:
    """The compiled form, which always minimises, as HiGHS takes it."""
    matrix, sides = form.A.tocsc(), np.asarray(form.rhs, dtype=float)
    kinds = np.array([row.bound_type for row in form.rows])
    program = highspy.HighsLp()
    program.num_row_, program.num_col_ = matrix.shape
    program.col_cost_ = form.c.toarray()[0]
    program.offset_ = float(form.c_offset[0])
    program.col_lower_ = [-math.inf if v.lb is None else v.lb for v in form.columns]
    program.col_upper_ = [math.inf if v.ub is None else v.ub for v in form.columns]
    program.integrality_ = [highspy.HighsVarType(int(v.is_integer())) for v in form.columns]
    program.row_lower_ = np.where(kinds <= 0, sides, -math.inf)
    program.row_upper_ = np.where(kinds >= 0, sides, math.inf)
    program.a_matrix_.start_ = matrix.indptr
    program.a_matrix_.index_ = matrix.indices
    program.a_matrix_.value_ = matrix.data
    return program
