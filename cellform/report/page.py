"""report.html: one file, with no script and nothing to fetch."""

import re
from collections.abc import Iterable, Mapping
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from cellform import phrases
from cellform.figures import FIGURES, OVERVIEW
from cellform.names import natural_order
from cellform.outcome import Outcome
from cellform.planning import Advice, Place, figure_text
from cellform.planning.advice.timing import LEFT_OUT
from cellform.report import proof
from cellform.report.changes import changes_since
from cellform.report.drawing import floor_plan, flow_diagram, loads, product_quantity, trade_off
from cellform.report.drawing.matrix import mark_path
from cellform.report.sections import PlantSection, StoredSection
from cellform.results.status import PlantStatus
from cellform.results.tables import advice_on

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
    statuses: Mapping[str, PlantStatus] | None = None,
    stored: "Mapping[str, pa.Table] | None" = None,
    advice: Mapping[str, Advice | None] | None = None,
) -> None:
    """Write the report of a run. Each mapping is by plant name.

    Args:
        previous: each plant's rows of the last run's alternatives table.
        failures: why a plant has no result at all.
        statuses: the run that a result is from, and any later failure. By default it is from this run.
        stored: the rows of the plants that have a result, but no outcome.
        advice: that on each outcome, where it has been worked out already.
    """

    def status(name: str) -> PlantStatus:
        return (statuses or {}).get(name, PlantStatus(name, run_id))

    def section(outcome: Outcome) -> PlantSection:
        name = outcome.plant.name
        rows = (previous or {}).get(name)
        advised = (advice or {}).get(name) or advice_on(outcome, rows)
        changes = changes_since(rows, outcome, advised) if status(name).run_id == run_id else None
        return PlantSection(outcome, advised, status(name), changes)

    sections: list[PlantSection | StoredSection] = list(map(section, outcomes))
    sections += [StoredSection(rows, status(name)) for name, rows in (stored or {}).items()]
    sections.sort(key=lambda section: natural_order(section.name))
    shared = {
        "run_id": run_id,
        "several": len(sections) + len(failures or {}) > 1,
        "unfolded": len(sections) <= FEW_PLANTS,
        "most_scenarios": min(300, max(24, SCENARIO_ROWS // max(len(sections), 1))),
    }
    plants = [
        _render_plant(section, shared | {"section": section, "anchor": f"plant-{n}"}, PAGE_BYTES // len(sections))
        for n, section in enumerate(sections, start=1)
    ]
    whole = {"sections": sections, "plants": plants, "failures": failures or {}, "statuses": statuses or {}}
    Path(path).write_bytes(_encoded(_render("page.html", shared | whole)))


def _render_plant(section: PlantSection | StoredSection, shared: dict[str, object], room: int) -> Markup:
    """The answers, then as many matrices as fit into `room` bytes. If even the answers do not, the first two."""
    if isinstance(section, StoredSection):
        return _render("stored.html", shared)
    context = shared | {"plant": section.plant, "brief": False}
    room -= len(_encoded(_render("plant.html", context | {"drawn": {}})))
    if room < 0:
        return _render("plant.html", context | {"brief": True})
    drawn: dict[str, Markup] = {}
    for layout in filter(None, [*section.layouts[:1], section.today, *section.layouts[1:]]):
        html = _render("layout.html", context | {"layout": layout})
        if (room := room - len(_encoded(html))) < 0:
            break
        drawn[layout.letter] = html
    return _render("plant.html", context | {"drawn": drawn})


def _render(template: str, context: Mapping[str, object]) -> Markup:
    return Markup(_templates().get_template(template).render(context))


def _encoded(html: str) -> bytes:
    return html.encode(errors="replace")


def _with_commands(text: str) -> Markup:
    """Escaped, with a quoted command as code."""
    pieces = re.split(r"`(cellform [^`]*)`", text)
    return Markup().join(Markup("<code>{}</code>").format(p) if n % 2 else p for n, p in enumerate(pieces))


def _place_title(place: Place) -> str:
    return place.name if place.kind == "shared" else phrases.cell_title(place.name)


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
        "whole": lambda amount: "" if amount is None else phrases.rounded(amount),
        "share": lambda share: "" if share is None else phrases.percent(share),
        "commands": _with_commands,
        "place_title": _place_title,
        "cell_phrase": phrases.cell_phrase,
        "estimate": phrases.estimate,
        "money": phrases.money,
        "counted": phrases.counted,
        "cell_title": phrases.cell_title,
        "some_of": phrases.some_of,
        "marks": mark_path,
        "natural": lambda names: sorted(names, key=natural_order),
    }
    environment.globals |= {"proof": proof, "frame": trade_off, "overview": [FIGURES[name] for name in OVERVIEW]}
    environment.globals |= {"flow_frame": flow_diagram, "quantity_frame": product_quantity, "load_frame": loads}
    environment.globals |= {"floor_frame": floor_plan, "left_out_of_lead_time": LEFT_OUT}
    return environment
