"""Reading plants as they are kept: settings, then sources, shapes and forms, then a checked `Plant`."""

from cellform.reading.assembly.ingestion import ingest
from cellform.reading.assembly.plant_tables import Tables
from cellform.reading.builder import build_plant
from cellform.reading.plant_file import find_plants, load_settings
from cellform.reading.reader import InputWarning, ingest_patiently, read_layout, read_plant
from cellform.reading.sources.files import TransientError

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
