"""The declared shape of the two result tables."""

from typing import Any

import pyarrow as pa

from cellform.figures import FIGURES, Figure
from cellform.results.meanings import MEANINGS

FORMAT_VERSION = 3
VERSION_KEY = b"cellform.format_version"

_TEXT, _WHOLE, _NUMBER, _FLAG = pa.string(), pa.int64(), pa.float64(), pa.bool_()

Column = tuple[Any, ...]  # name, type, and False where it is never null

_IDENTITY = [(name, _TEXT, False) for name in ("run_id", "plant", "scenario")]
_STATUS = ("status", _TEXT, False)
_LIMITS = [
    ("cells", _WHOLE),
    ("max_machines", _WHOLE),
    ("cell_sizes", pa.list_(_WHOLE)),
    ("budget", _NUMBER),
    ("duplication_budget", _NUMBER),
    ("min_copies", _WHOLE),
    ("max_copies", _WHOLE),
    ("max_moves", _WHOLE),
]
_SHOP_LIMITS = [("remainder", _FLAG), ("min_machines", _WHOLE), ("min_parts", _WHOLE), ("max_investment", _NUMBER)]
_VIABLE = ("only_viable", _FLAG)
_GOALS = [("lambda1_min", _NUMBER), ("lambda2_min", _NUMBER), ("method", _TEXT), ("nis", _TEXT)]
_PLANT = [("weight", _TEXT), ("weight_scale", _WHOLE), ("part_count", _WHOLE), ("machine_count", _WHOLE)]
_IDEALS = [("ee_pis", _WHOLE), ("ee_nis", _WHOLE), ("ve_pis", _WHOLE), ("ve_nis", _WHOLE), ("ideals_proven", _FLAG)]
_PROOF = [("bound", _WHOLE), ("gap", _NUMBER), ("reason", _TEXT)]
_LEVELS = [("lambda1", _NUMBER), ("lambda2", _NUMBER)]
_ADVICE = [("recommended", _FLAG, False), ("recommendation", _TEXT), ("seconds", _NUMBER), ("layout_name", _TEXT)]
_CELL = [("cell", _WHOLE), ("machines", pa.list_(_TEXT)), ("parts", pa.list_(_TEXT))]
_LAYOUT = [("cell_names", pa.list_(_TEXT)), ("layout", pa.list_(pa.struct(_CELL)))]
_STATION = [("cell", _WHOLE), ("machine", _TEXT), ("count", _WHOLE), ("names", pa.list_(_TEXT)), ("bought", _WHOLE)]
_STATIONS = ("stations", pa.list_(pa.struct([*_STATION, ("utilisation", _NUMBER), ("overloaded", _FLAG)])))
_TERMS = [("horizon", _NUMBER), ("period", _TEXT), ("currency", _TEXT)]
_SHARED = pa.struct([("machine", _TEXT), ("names", pa.list_(_TEXT)), ("area", _TEXT)])
_AREAS = [("cell_areas", pa.list_(_TEXT)), ("shared_areas", pa.list_(_SHARED))]
_STAGE = pa.struct([("cell", _WHOLE), ("cost", _NUMBER), ("all_trips", _NUMBER), ("saving", _NUMBER)])
_PLACED = [("name", _TEXT), ("machine", _TEXT), ("cell", _WHOLE), *((n, _NUMBER) for n in ("x", "y", "width", "depth"))]
_POSITIONS = ("positions", pa.list_(pa.struct([*_PLACED, *((n, _FLAG) for n in ("moved", "turned", "new", "fixed"))])))
_LOADS = pa.list_(pa.struct([("machine", _TEXT), ("area", _TEXT), ("utilisation", _NUMBER)]))
_CASE_FIGURES = ("work", "hours_inside_share", "trips", "today_trips", "lead_time", "today_lead_time")
_CASE = [("name", _TEXT), ("kind", _TEXT), *((name, _NUMBER) for name in _CASE_FIGURES), ("overloads", _LOADS)]
_OUTLOOK = [("today_overloads", _LOADS), ("outlook", pa.list_(pa.struct([*_CASE, ("today_overloads", _LOADS)])))]


def _figures(since: int, *, of_queues: bool = False, of_plan: bool = False) -> list[Column]:
    """The figures that a format added, then today's, and then the gains."""

    def column(figure: Figure, prefix: str = "") -> Column:
        return prefix + figure.name, {"count": _WHOLE, "flag": _FLAG}.get(figure.kind, _NUMBER)

    added = [it for it in FIGURES.values() if (it.since, it.of_queues, it.of_plan) == (since, of_queues, of_plan)]
    today = [column(figure, "today_") for figure in added if figure.better]
    return [*map(column, added), *today, *(column(figure, "gain_") for figure in added if figure.gain)]


_SCORES, _OTHER_FIGURES = _figures(1)[:4], _figures(1)[4:]
_ASKED = [*_IDENTITY, *_LIMITS, *_GOALS, *_PLANT, *_IDEALS]
# Each format adds its columns at the end, so that a reader by position is not misled.
_ALTERNATIVES = {
    1: [*_ASKED, _STATUS, *_PROOF, *_SCORES, *_LEVELS, *_OTHER_FIGURES, *_ADVICE, *_LAYOUT],
    2: [*_SHOP_LIMITS, *_figures(2), ("families", _TEXT), ("verdict", _TEXT), _STATIONS],
    3: [*_TERMS, *_AREAS, ("net_saving_bound", _NUMBER), ("stages", pa.list_(_STAGE)), *_figures(3), _VIABLE],
}
_ALTERNATIVES[3] += [*_figures(3, of_queues=True), *_OUTLOOK, *_figures(3, of_plan=True), _POSITIONS]
_FRONT = {
    1: [*_IDENTITY, *_LIMITS, *_PLANT, _STATUS, *_figures(1), *_LAYOUT],
    2: [*_SHOP_LIMITS, *_figures(2)],
    3: [*_TERMS, *_AREAS, *_figures(3), _VIABLE],
}

ADDED_IN = {column[0]: version for version, columns in _ALTERNATIVES.items() for column in columns}
"""The format that added each column."""

ALTERNATIVES, FRONT = (
    pa.schema(
        [
            pa.field(*column, metadata={"description": MEANINGS[column[0]]})
            for columns in formats.values()
            for column in columns
        ],
        metadata={VERSION_KEY: str(FORMAT_VERSION)},
    )
    for formats in (_ALTERNATIVES, _FRONT)
)
