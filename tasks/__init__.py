"""Thin Prefect tasks, the cache, artifacts and events.

Importing this package switches library telemetry off, unless the environment says otherwise. Prefect reads its
settings once, on import, so this has to come first.
"""

import os

os.environ.setdefault("DO_NOT_TRACK", "1")
os.environ.setdefault("PREFECT_SERVER_ANALYTICS_ENABLED", "false")
os.environ.setdefault("PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY", "false")
os.environ.setdefault("GX_ANALYTICS_ENABLED", "false")
