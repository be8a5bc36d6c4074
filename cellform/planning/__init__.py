"""From a table of alternatives to a decision: today's layout, the steps away from it, and what to recommend."""

from cellform.planning.bottlenecks import Bottleneck, SharedCandidate, bottlenecks, shared_candidates
from cellform.planning.choices import Choice, choices, layout_names
from cellform.planning.current import Gain, cell_names, evaluate, gain, today
from cellform.planning.recommending import Recommendation, recommend
from cellform.planning.travel import trips
from cellform.planning.way import Step, steps

__all__ = [
    "Bottleneck",
    "Choice",
    "Gain",
    "Recommendation",
    "SharedCandidate",
    "Step",
    "bottlenecks",
    "cell_names",
    "choices",
    "evaluate",
    "gain",
    "layout_names",
    "recommend",
    "shared_candidates",
    "steps",
    "today",
    "trips",
]
