"""The declared shape of the two result tables. docs/results.md explains each column."""

import pyarrow as pa

FORMAT_VERSION = 2
VERSION_KEY = b"cellform.format_version"

_TEXT, _WHOLE, _NUMBER, _FLAG = pa.string(), pa.int64(), pa.float64(), pa.bool_()

_IDENTITY = [pa.field(name, _TEXT, nullable=False) for name in ("run_id", "plant", "scenario")]
_STATUS = pa.field("status", _TEXT, nullable=False)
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
_GOALS = [("lambda1_min", _NUMBER), ("lambda2_min", _NUMBER), ("method", _TEXT), ("nis", _TEXT)]
_PLANT = [("weight", _TEXT), ("weight_scale", _WHOLE), ("part_count", _WHOLE), ("machine_count", _WHOLE)]
_IDEALS = [("ee_pis", _WHOLE), ("ee_nis", _WHOLE), ("ve_pis", _WHOLE), ("ve_nis", _WHOLE), ("ideals_proven", _FLAG)]
_PROOF = [("bound", _WHOLE), ("gap", _NUMBER), ("reason", _TEXT)]
_SCORES = [
    ("exceptional_elements", _WHOLE),
    ("weighted_exceptional_elements", _NUMBER),
    ("voids", _WHOLE),
    ("trips", _NUMBER),
]
_FIGURES = [
    ("efficacy", _NUMBER),
    ("setup_cost", _NUMBER),
    ("machines_selected", _WHOLE),
    ("machines_duplicated", _WHOLE),
    ("moves", _WHOLE),
]
_AGAINST_TODAY = [(f"{prefix}_{name}", kind) for prefix in ("today", "gain") for name, kind in _SCORES]
_ADVICE = [pa.field("recommended", _FLAG, nullable=False), ("recommendation", _TEXT)]
_CELL_NAMES = ("cell_names", pa.list_(_TEXT))
_LAYOUT = (
    "layout",
    pa.list_(pa.struct([("cell", _WHOLE), ("machines", pa.list_(_TEXT)), ("parts", pa.list_(_TEXT))])),
)
_SHOP_LIMITS = [("remainder", _FLAG), ("min_machines", _WHOLE), ("min_parts", _WHOLE), ("max_investment", _NUMBER)]
ASSESSED = {
    "complete_parts": _WHOLE,
    "complete_share": _NUMBER,
    "hours_inside_share": _NUMBER,
    "machines_moved": _WHOLE,
    "machines_bought": _WHOLE,
    "investment": _NUMBER,
    "project_cost": _NUMBER,
    "saving": _NUMBER,
    "payback": _NUMBER,
    "viable": _FLAG,
}
_SHARES_TODAY = [("today_complete_share", _NUMBER), ("today_hours_inside_share", _NUMBER)]
_VERDICT = [("families", _TEXT), ("verdict", _TEXT)]
_STATION = [("cell", _WHOLE), ("machine", _TEXT), ("count", _WHOLE), ("names", pa.list_(_TEXT)), ("bought", _WHOLE)]
_STATIONS = ("stations", pa.list_(pa.struct([*_STATION, ("utilisation", _NUMBER), ("overloaded", _FLAG)])))
# Each format adds its columns at the end, so that a reader by position is not misled.
_DESIGN_2 = [*_SHOP_LIMITS, *ASSESSED.items(), *_SHARES_TODAY]
ADDED_IN_FORMAT_2 = frozenset(name for name, _ in (*_DESIGN_2, *_VERDICT, _STATIONS))
_METADATA = {VERSION_KEY: str(FORMAT_VERSION)}

ALTERNATIVES = pa.schema(
    [
        *_IDENTITY,
        *_LIMITS,
        *_GOALS,
        *_PLANT,
        *_IDEALS,
        _STATUS,
        *_PROOF,
        *_SCORES,
        ("lambda1", _NUMBER),
        ("lambda2", _NUMBER),
        *_FIGURES,
        *_AGAINST_TODAY,
        *_ADVICE,
        ("seconds", _NUMBER),
        ("layout_name", _TEXT),
        _CELL_NAMES,
        _LAYOUT,
        *_DESIGN_2,
        *_VERDICT,
        _STATIONS,
    ],
    metadata=_METADATA,
)
FRONT = pa.schema(
    [*_IDENTITY, *_LIMITS, *_PLANT, _STATUS, *_SCORES, *_FIGURES, *_AGAINST_TODAY, _CELL_NAMES, _LAYOUT, *_DESIGN_2],
    metadata=_METADATA,
)
