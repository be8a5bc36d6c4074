"""From a table of alternatives to a decision: today's layout, the steps away from it, and what to recommend."""

from cellform.planning.advice.choices import Choice, choices, layout_names
from cellform.planning.advice.recommendation import Recommendation, recommend
from cellform.planning.layouts.bottlenecks import Bottleneck, bottlenecks
from cellform.planning.layouts.evaluation import Gain, cell_names, evaluate, gain, today
from cellform.planning.layouts.figures import TITLES, figure_text, figures
from cellform.planning.layouts.steps import Step, machine_steps, steps, todays_families
from cellform.planning.layouts.trips import trips
from cellform.planning.shared_machines import SharedCandidate, shared_candidates

__all__ = [
    "TITLES",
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
    "figure_text",
    "figures",
    "gain",
    "layout_names",
    "machine_steps",
    "recommend",
    "shared_candidates",
    "steps",
    "today",
    "todays_families",
    "trips",
]
