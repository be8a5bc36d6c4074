"""The pipeline: `replan` reads the `sources`, and runs a `plant` subflow for each, which solves in `stages`."""

import tasks  # noqa: F401  (switches telemetry off before anything here imports Prefect)
