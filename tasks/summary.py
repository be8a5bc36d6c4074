"""The last task of every run: one summary across its plants."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from prefect import task
from prefect.cache_policies import NO_CACHE

from cellform.figures import FIGURES, OVERVIEW
from tasks import artifacts, markdown
from tasks.records import PlantResult

SUMMARY_KEY = "cellform-summary"
_FIGURES: dict[str, tuple[str, Callable[[Any], str]]] = {
    "verdict": ("Verdict", str),
    "layout_name": ("Layout", str),
    **{name: (FIGURES[name].title, FIGURES[name].text) for name in OVERVIEW},
}


@task(name="summary", task_run_name="summary", cache_policy=NO_CACHE, persist_result=False)
def summarise(message: str, results: Sequence[PlantResult], folder: Path | None) -> None:
    """A row for each plant with its verdict, and those that need attention first."""
    ordered = sorted(results, key=lambda result: (not result.failure, not _changed(result)))
    artifacts.show(
        SUMMARY_KEY,
        "Summary of all plants",
        f"**{markdown.text(message)}**",
        markdown.table(
            ["Plant", "State", *(heading for heading, _ in _FIGURES.values()), "Changed"], map(_row, ordered)
        ),
        markdown.bullets(f"{result.name}: {result.headline()}" for result in ordered),
        markdown.text(f"Files: {folder}") if folder else "",
    )


def _changed(result: PlantResult) -> bool:
    return bool(result.changes and result.changes.recommendation_changed)


def _row(result: PlantResult) -> list[object]:
    state = "FAILED" if result.failure else "cached" if result.cached else "solved"
    advised = result.alternatives.select(list(_FIGURES)).filter(result.alternatives["recommended"]).to_pylist()
    values: dict[str, Any] = advised[0] if advised else dict.fromkeys(_FIGURES)
    figures = (None if values[name] is None else text(values[name]) for name, (_, text) in _FIGURES.items())
    change = result.changes and ("first run" if result.changes.first_run else "YES" if _changed(result) else "no")
    return [result.name, state, *figures, change]
