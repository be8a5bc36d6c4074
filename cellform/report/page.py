"""report.html: one file, with no script and nothing to fetch."""

import shlex
from collections.abc import Iterable, Mapping
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from cellform.names import natural_order
from cellform.outcome import Outcome
from cellform.planning import TITLES, figure_text, phrases
from cellform.report import proof
from cellform.report.changes import changes_since
from cellform.report.drawing import trade_off
from cellform.report.drawing.matrix import mark_path
from cellform.report.sections import PlantSection

if TYPE_CHECKING:
    import pyarrow as pa

PAGE_BYTES = 4_500_000
SCENARIO_ROWS = 2_000
FEW_PLANTS = 3


def write_report(
    path: str | Path,
    outcomes: Iterable[Outcome],
    *,
    run_id: str,
    previous: "Mapping[str, pa.Table] | None" = None,
    failures: Mapping[str, str] | None = None,
) -> None:
    """Write the report of a run.

    Args:
        previous: each plant's rows of the last run's alternatives table, by plant name.
        failures: why a plant has no outcome, by plant name.
    """
    sections = [PlantSection(o, changes_since((previous or {}).get(o.plant.name), o)) for o in outcomes]
    sections.sort(key=lambda section: natural_order(section.plant.name))
    shared = {
        "run_id": run_id,
        "several": len(sections) + len(failures or {}) > 1,
        "unfolded": len(sections) <= FEW_PLANTS,
        "most_scenarios": min(300, max(24, SCENARIO_ROWS // max(len(sections), 1))),
    }
    plants = [
        _render_plant(section, shared | {"anchor": f"plant-{number}"}, PAGE_BYTES // len(sections))
        for number, section in enumerate(sections, start=1)
    ]
    page = _render("page.html", shared | {"sections": sections, "plants": plants, "failures": failures or {}})
    Path(path).write_bytes(_encoded(page))


def _render_plant(section: PlantSection, shared: dict[str, object], room: int) -> Markup:
    """Draw the recommended layout, then today's and the others for as long as they fit into `room` bytes."""
    context = shared | {"section": section, "plant": section.plant}
    room -= len(_encoded(_render("plant.html", context | {"drawn": {}})))
    drawn: dict[str, Markup] = {}
    for layout in filter(None, [*section.layouts[:1], section.today, *section.layouts[1:]]):
        html = _render("layout.html", context | {"layout": layout, "recommended": not drawn and bool(layout.choice)})
        room -= len(_encoded(html))
        if room < 0 and drawn:
            break
        drawn[layout.choice.name if layout.choice else "today"] = html
    return _render("plant.html", context | {"drawn": drawn})


def _render(template: str, context: Mapping[str, object]) -> Markup:
    return Markup(_templates().get_template(template).render(context))


def _encoded(html: str) -> bytes:
    return html.encode(errors="replace")


def _adopt_command(run_id: str, plant_name: str | None, layout: str) -> str:
    plant = "" if plant_name is None else f" --plant={shlex.quote(plant_name)}"
    return f"cellform adopt RESULTS --run {run_id}{plant} --layout {layout}"


@cache
def _templates() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "figure": figure_text,
        "counted": phrases.counted,
        "cell_title": phrases.cell_title,
        "some_of": phrases.some_of,
        "marks": mark_path,
        "natural": lambda names: sorted(names, key=natural_order),
    }
    environment.globals |= {"TITLES": TITLES, "frame": trade_off, "proof": proof, "adopt_command": _adopt_command}
    return environment
