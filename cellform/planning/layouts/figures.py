"""The figures by which layouts are compared, with their titles."""

from cellform.design import Design
from cellform.limits import amount_text
from cellform.planning.layouts.trips import trips
from cellform.plant import Plant

TITLES = {
    "exceptional_elements": "Exceptional elements",
    "weighted_exceptional_elements": "Weighted by demand",
    "voids": "Voids",
    "efficacy": "Grouping efficacy",
    "trips": "Trips between cells",
    "setup_cost": "Setup cost",
    "machines_duplicated": "Duplicates",
    "moves": "Moves",
}


def figures(plant: Plant, design: Design) -> dict[str, float]:
    """Those of `TITLES` that are known for this plant, in that order."""
    values = vars(design) | {"weighted_exceptional_elements": design.weighted_exceptional}
    values["trips"] = trips(plant, design)
    return {key: values[key] for key in TITLES if values[key] is not None}


def figure_text(value: float, key: str = "") -> str:
    """A figure for reading: efficacy as a percentage, the others with thousands separators."""
    return f"{value:.1%}" if key == "efficacy" else amount_text(round(value, 4))
