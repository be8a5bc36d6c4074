"""The Prefect server: finding or starting one, and serving deployments on it."""
