"""From a table of alternatives to a decision: what each layout would mean on the floor, and which to build."""

from cellform.families import Families
from cellform.floor.homes import evaluate, today, todays_families, todays_layout
from cellform.floor.stages import Stage
from cellform.floor.steps import Step, machine_steps
from cellform.floor.trips import FromTo, Place, Traveller, trips
from cellform.planning.advice.choices import Choice, choices, layout_names
from cellform.planning.advice.reasons import Comparison
from cellform.planning.advice.recommendation import Advice, Recommendation, advise, recommend
from cellform.planning.layouts.assessment import Assessment, Baseline, assess, cell_names, steps
from cellform.planning.layouts.bottlenecks import Bottleneck, bottlenecks
from cellform.planning.layouts.cell_sheets import CellSheet, Station
from cellform.planning.layouts.figures import TITLES, Gain, figure_text, figures, gain
from cellform.planning.layouts.naming import EarlierLayouts
from cellform.planning.shared_machines import SharedCandidate, shared_candidates

__all__ = [
    "TITLES",
    "Advice",
    "Assessment",
    "Baseline",
    "Bottleneck",
    "CellSheet",
    "Choice",
    "Comparison",
    "EarlierLayouts",
    "Families",
    "FromTo",
    "Gain",
    "Place",
    "Recommendation",
    "SharedCandidate",
    "Stage",
    "Station",
    "Step",
    "Traveller",
    "advise",
    "assess",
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
    "todays_layout",
    "trips",
]
