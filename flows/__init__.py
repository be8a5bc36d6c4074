"""Prefect flows, their deployments and the command line."""

import tasks  # noqa: F401  (switches telemetry off before anything here imports Prefect)
