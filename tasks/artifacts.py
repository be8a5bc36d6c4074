"""What the Prefect UI shows of each plant. An artifact that cannot be made is logged, and fails nothing."""

import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any
from uuid import UUID

from prefect import get_run_logger
from prefect.artifacts import create_markdown_artifact, create_progress_artifact, update_progress_artifact

from cellform import Outcome
from cellform.figures import FIGURES
from cellform.floor.stages import stage_table
from cellform.goals import labels
from cellform.names import natural_order
from cellform.phrases import cell_title, counted, percent, station_text
from cellform.planning import Advice, CellSheet
from cellform.planning.advice.glance import glance
from cellform.planning.advice.timing import LEFT_OUT
from cellform.queueing.cases import case_table
from cellform.report import front_picture, matrix_picture
from cellform.report.drawing.floor_picture import floor_picture
from cellform.report.layouts import Layout
from cellform.results.columns import Column, figures_to_show
from cellform.results.files import slug
from expectations import Validation
from tasks import markdown
from tasks.records import PlantResult

PROGRESS_SECONDS = 5


class ProgressBar:
    """A progress artifact, of one plant or of the run, updated every few seconds."""

    def __init__(self, plant: str | None = None) -> None:
        self._key = f"{slug(plant)}-progress" if plant else "cellform-progress"
        self._id: UUID | None = None
        self._shown: tuple[int, str] | None = None
        self._next = 0.0

    def show(self, done: float, description: str) -> None:
        """`done` runs from 0 to 1. The end is always shown."""
        percent = int(100 * done)
        if (percent, description) == self._shown or (done < 1 and time.monotonic() < self._next):
            return
        self._shown, self._next = (percent, description), time.monotonic() + PROGRESS_SECONDS
        with _harmless():
            if self._id is None:
                self._id = create_progress_artifact(percent, self._key, description)  # type: ignore[assignment]
            else:
                update_progress_artifact(self._id, percent, description)


def show(key: str, description: str, *blocks: str) -> None:
    """One Markdown artifact. `description` is plain text."""
    with _harmless():
        create_markdown_artifact(markdown.page(*blocks), key, markdown.text(description))


def show_validation(plant: str, validation: Validation) -> None:
    """The problems and warnings, then every expectation and how it fared."""
    verdict = "The input passed." if validation.ok else "The input failed, so nothing was solved."
    checks = [
        (check.suite, check.description, "passed" if check.passed else "FAILED", len(check.rows) or None)
        for check in validation.checks
    ]
    _show_for(
        plant,
        "validation",
        f"**{verdict}**",
        markdown.bullets([*validation.problems, *(f"Warning: {text}" for text in validation.warnings)]),
        markdown.table(["Table", "Expectation", "Result", "Failing rows"], checks),
    )


def show_failure(result: PlantResult) -> None:
    """Why a plant has no result."""
    assert result.failure
    problems = markdown.bullets(result.failure.message.splitlines())
    _show_for(result.name, "failure", "**No new result. The last good one, if any, stays published.**", problems)


def show_result(result: PlantResult, notes: Sequence[str]) -> None:
    """The verdict with its cells and the alternatives, the ideals, and pictures of the front and of the layout."""
    assert result.outcome
    with _harmless():
        outcome, advice = result.outcome, result.advice
        _show_for(
            result.name,
            "alternatives",
            _verdict(advice) if advice else "",
            markdown.text(result.changes.summary) if result.changes else "",
            _alternatives(result.alternatives.drop_columns(["layout", "stations", "positions"]).to_pylist()),
            markdown.bullets(notes),
        )
        _show_for(result.name, "ideals", _ideals(outcome))
        if advice and outcome.plant.hall and (drawing := Layout(advice.proposal, advice.choice).floor_drawing):
            picture = floor_picture(
                drawing, f"Layout {advice.choice.name}, on the best plan found", outcome.plant.hall.unit
            )
            _show_for(result.name, "floor", markdown.picture("The floor plan", picture))
        if advice:
            _show_for(result.name, "front", markdown.picture("The trade-off", front_picture(outcome, advice)))
            matrix = markdown.picture("The block-diagonal matrix", matrix_picture(outcome.plant, advice.choice.design))
            _show_for(result.name, "matrix", f"**{markdown.text(advice.headline)}**", matrix)


def _verdict(advice: Advice) -> str:
    letter, proposal = f"Layout {advice.choice.name}", advice.proposal
    stages = stage_table(proposal.stages, proposal.plant.costs) if advice.verdict == "build" else []
    cases = case_table(proposal.outlook) if len(proposal.outlook) > 1 else []
    points = [*glance(advice), *(("Next", step) for step in advice.next_steps)]
    return markdown.page(
        f"**{markdown.text(advice.headline)}**",
        "\n".join(f"- **{topic}:** {markdown.text(text)}" for topic, text in points),
        markdown.table(
            ["Figure", "Today" if advice.today else "Pooled", letter],
            ((row.title, row.today, row.proposal) for row in advice.comparison),
        ),
        markdown.text(" ".join(advice.grounds)) * (advice.verdict == "build"),
        *(markdown.text(" ".join(sentences)) for sentences in (advice.timing, advice.holding)),
        markdown.table(cases[0], cases[1:]) if cases else "",
        markdown.text(LEFT_OUT) * bool(advice.timing),
        markdown.bullets(map(_cell, proposal.cells)),
        markdown.table(stages[0], stages[1:]) if len(stages) > 2 else "",
        markdown.text(f"Recommended: {advice.alternative.label}. {advice.why}"),
    )


def _cell(sheet: CellSheet) -> str:
    """A line of its own, as it is too wide for a table."""
    machines = ", ".join(station_text(vars(station) | {"names": ()}) for station in sheet.stations)
    family = f"{counted(len(sheet.parts), 'part')}, {percent(sheet.work_share)} of the work"
    return f"{cell_title(sheet.name)} ({family}): {machines or 'no machines'}"


def _alternatives(rows: list[dict[str, Any]]) -> str:
    """Each scenario with the model's figures, and then each layout with the shop floor's."""
    columns = [column for column in figures_to_show(rows) if column.name in FIGURES]
    model, floor = ([it for it in columns if bool(FIGURES[it.name].path) == of_model] for of_model in (True, False))

    def texts(row: dict[str, Any], shown: list[Column]) -> list[str | None]:
        return [row["layout_name"], *(None if row[name] is None else text(row[name]) for name, _, text in shown)]

    scenarios = (
        [row["scenario"], row["status"], f"{max(row['gap'], 0.001):.1%}" if row["gap"] else None, *texts(row, model)]
        for row in rows
    )
    layouts = {row["layout_name"]: texts(row, floor) for row in rows if row["layout_name"]}
    return markdown.page(
        markdown.table(["Scenario", "Status", "Gap", "Layout", *(column.heading for column in model)], scenarios),
        markdown.bullets(f"{row['scenario']}: {row['reason']}" for row in rows if row["reason"]),
        markdown.table(
            ["Layout", *(column.heading for column in floor)],
            map(layouts.__getitem__, sorted(layouts, key=natural_order)),
        ),
    )


def _ideals(outcome: Outcome) -> str:
    found = {(row.scenario.limits, row.scenario.nis): row.result.ideals for row in outcome.alternatives}
    names = labels([limits.describe() | {"nis": f"{nis} NIS"} for limits, nis in found])
    rows = [
        (name, ideals.ee_pis, ideals.ee_nis, ideals.ve_pis, ideals.ve_nis, "yes" if ideals.proven else "not all")
        for name, ideals in zip(names, found.values(), strict=True)
        if ideals
    ]
    headings = ["Limits", "Best EE (PIS)", "Worst EE (NIS)", "Best voids (PIS)", "Worst voids (NIS)", "Proven"]
    return markdown.table(headings, rows) or "No design was found, so there are no ideals."


def _show_for(plant: str, topic: str, *blocks: str) -> None:
    show(f"{slug(plant)}-{topic}", f"{plant}: {topic}", *blocks)


@contextmanager
def _harmless() -> Iterator[None]:
    try:
        yield
    except Exception:
        get_run_logger().warning("An artifact could not be made", exc_info=True)
