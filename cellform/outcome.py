"""What solving gives back."""

from dataclasses import dataclass
from typing import Literal

from cellform.design import Design
from cellform.floor.plan import FloorPlan
from cellform.goals import Ideals, Scenario
from cellform.limits import Limits
from cellform.plant import Plant

Status = Literal["optimal", "feasible", "infeasible", "unknown", "failed"]


@dataclass(frozen=True, kw_only=True)
class Result:
    """The answer to one scenario. What is absent is None.

    Attributes:
        status: `optimal` and `infeasible` are proven, `feasible` has a gap, `unknown` has neither design nor proof.
        value: the design's first objective: voids for `aspiration`, `Design.exceptional_score` for `strict`.
        bound: a proven lower bound on `value`.
        reason: why there is no design, and what would work.
        lambda1, lambda2: the levels that the design reaches under `ideals`.
        net_saving, net_saving_bound: for `saving`, in place of `value` and `bound`. No viable layout within the limits
            and levels saves more than the bound.
        whole_cost: for `saving`, the design's trips over the horizon and its project.
    """

    status: Status
    design: Design | None = None
    value: int | None = None
    bound: int | None = None
    reason: str | None = None
    ideals: Ideals | None = None
    lambda1: float | None = None
    lambda2: float | None = None
    seconds: float = 0.0
    net_saving: float | None = None
    net_saving_bound: float | None = None
    whole_cost: float | None = None

    @property
    def gap(self) -> float | None:
        """(value − bound) / value. For `saving`, what could still be saved over the whole cost."""
        if self.net_saving is not None and self.net_saving_bound is not None:
            return min((self.net_saving_bound - self.net_saving) / self.whole_cost, 1.0) if self.whole_cost else 0.0
        if self.value is None or self.bound is None:
            return None
        return (self.value - self.bound) / self.value if self.value != self.bound else 0.0


@dataclass(frozen=True)
class Alternative:
    """A scenario and its answer, under a label that is unique within the plant."""

    label: str
    scenario: Scenario
    result: Result
    is_second_look: bool = False  # whether the run added it, as nothing that was asked for gave good cells


@dataclass(frozen=True)
class Front:
    """The non-dominated designs found within one set of limits, fewest exceptional elements first.

    `proven[i]` says that no design at all dominates `designs[i]`.
    """

    label: str
    limits: Limits
    designs: tuple[Design, ...]
    proven: tuple[bool, ...]


@dataclass(frozen=True)
class Outcome:
    """Everything solved for one plant. `seconds` is the wall time of the solving."""

    plant: Plant
    alternatives: tuple[Alternative, ...]
    fronts: tuple[Front, ...]
    seconds: float
    looked_twice: bool = False  # whether the run took a second look, even one that added no row
    plans: tuple[FloorPlan, ...] = ()  # of the best layouts, and of rearranging without cells
