"""The model's own figures of a design, which need no assessment."""

from dataclasses import dataclass

from cellform.design import Design
from cellform.figures import FIGURES
from cellform.floor.trips import trips
from cellform.limits import amount_text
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


@dataclass(frozen=True)
class Gain:
    """How much of each figure a design saves. Negative where it has more; None where the figure is unknown."""

    exceptional_elements: int
    weighted_exceptional: float | None
    voids: int


def gain(before: Design, after: Design) -> Gain:
    """What changing from `before` to `after` saves."""
    weighted = None
    if before.weighted_exceptional is not None and after.weighted_exceptional is not None:
        weighted = round(before.weighted_exceptional - after.weighted_exceptional, 6)
    return Gain(before.exceptional_elements - after.exceptional_elements, weighted, before.voids - after.voids)
