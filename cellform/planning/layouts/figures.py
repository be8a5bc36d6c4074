"""The model's own figures of a design, which need no assessment."""

from cellform.design import Design
from cellform.figures import FIGURES
from cellform.limits import amount_text
from cellform.planning.layouts.trips import trips
from cellform.plant import Plant

_SCORES = ("exceptional_elements", "weighted_exceptional_elements", "voids", "efficacy", "trips", "setup_cost")
TITLES = {name: FIGURES[name].title for name in (*_SCORES, "machines_duplicated", "moves")}


def figures(plant: Plant, design: Design) -> dict[str, float]:
    """Those of `TITLES` that are known for this plant, in that order."""
    values = vars(design) | {"weighted_exceptional_elements": design.weighted_exceptional}
    values["trips"] = trips(plant, design)
    return {key: values[key] for key in TITLES if values[key] is not None}


def figure_text(value: float, key: str = "") -> str:
    """A figure for reading: efficacy as a percentage, the others with thousands separators."""
    return f"{value:.1%}" if key == "efficacy" else amount_text(round(value, 4))
