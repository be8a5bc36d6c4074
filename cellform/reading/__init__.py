"""Reading plants as they are kept: settings, then sources, shapes and forms, then a checked `Plant`."""

from cellform.reading.building import build_plant
from cellform.reading.direct import InputWarning, ingest_patiently, read_layout, read_plant
from cellform.reading.files import TransientError
from cellform.reading.ingesting import ingest
from cellform.reading.plant_file import find_plants, load_settings
from cellform.reading.tables import Tables

__all__ = [
    "InputWarning",
    "Tables",
    "TransientError",
    "build_plant",
    "find_plants",
    "ingest",
    "ingest_patiently",
    "load_settings",
    "read_layout",
    "read_plant",
]
