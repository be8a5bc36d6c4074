"""The two deployments that `cellform serve` serves. prefect.yaml has the same two for a work pool."""

from pathlib import Path
from typing import Any

from prefect.deployments.runner import RunnerDeployment
from prefect.schedules import Cron
from prefect.types.entrypoint import EntrypointType

from flows.replan import replan

SWEEP_FOLDER = "sweeps"


def nightly(name: str, parameters: dict[str, Any], cron: str, timezone: str) -> RunnerDeployment:
    """On a schedule. A run that falls due while the last is still going is skipped."""
    return _deployment(
        name,
        parameters | {"overlap": "skip"},
        description="Reads every plant afresh, solves those that changed, and publishes the results.",
        schedule=Cron(cron, timezone=timezone),
        tags=["cellform", "nightly"],
    )


def sweep(name: str, parameters: dict[str, Any]) -> RunnerDeployment:
    """On demand, one after another. It has a folder of its own, so that a what-if never replaces the night's rows."""
    return _deployment(
        name,
        parameters | {"out": str(Path(parameters["out"], SWEEP_FOLDER)), "overlap": "wait"},
        description="What if? Choose Run, then Custom run, and fill in the overrides to try.",
        tags=["cellform", "sweep"],
    )


def _deployment(name: str, parameters: dict[str, Any], **options: Any) -> RunnerDeployment:
    return RunnerDeployment.from_flow(
        replan,
        name=name,
        parameters=parameters,
        concurrency_limit=None,  # see flows.runtime.overlap. This also removes the limit of an earlier release
        entrypoint_type=EntrypointType.MODULE_PATH,
        **options,
    )
