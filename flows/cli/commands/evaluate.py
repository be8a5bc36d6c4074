"""`cellform evaluate`: score a layout of machines without solving anything."""

import argparse
import json
import sys
import textwrap
from collections.abc import Iterator
from dataclasses import asdict, replace
from typing import TYPE_CHECKING, Any

from cellform.limits import amount_text
from flows.cli.options import add_input_flags, overrides_from

if TYPE_CHECKING:
    from cellform.planning import Assessment

MOST_BOTTLENECKS = 5
LONGEST_LINE = 120


def register(subparsers: argparse._SubParsersAction) -> None:
    """Add the command."""
    parser = subparsers.add_parser(
        "evaluate",
        help="score a layout, such as today's",
        description="Score a layout, with each part in the cell that gives it the fewest exceptional elements and "
        "then the fewest voids. Its machines stay as they are, and may be overloaded. Where the plant has a "
        "current_layout, also show the gain over it and the steps.",
    )
    parser.add_argument("path", metavar="PLANT", help="A plant folder, plant.toml or routing file.")
    parser.add_argument(
        "layout", metavar="LAYOUT", help="A table of machine, cell, and for a floor plan x, y and turned."
    )
    parser.add_argument("--plant", metavar="NAME", help="The plant, where the export holds several.")
    parser.add_argument("--json", action="store_true", help="Print JSON. Warnings go to standard error.")
    add_input_flags(parser)
    parser.set_defaults(handler=evaluate)


def evaluate(args: argparse.Namespace) -> int:
    """Print the layout's figures, cells and worst machines."""
    from cellform import planning
    from cellform.areas import working_cells
    from cellform.floor.plan import FloorPlan, as_drawn
    from cellform.reading import load_settings, read_plant
    from cellform.reading.reader import checked_plant, read_tables
    from cellform.results.terminal import printable

    # The layout is read as a current layout is, so that every setting and flag holds for it too.
    overrides = overrides_from(args)
    as_current = overrides_from(argparse.Namespace(**vars(args) | {"current_layout": args.layout}))
    tables = read_tables(args.path, as_current, args.plant)
    scored, warnings = checked_plant(replace(tables, drawing=replace(tables.drawing, adrift=())))
    today, own = (load_settings(args.path, given).current_layout for given in (overrides, as_current))
    plant = replace(scored, current_layout={}, current_cells={}, current_counts={}, positions=())
    if today is not None and today != own:
        plant = read_plant(args.path, overrides, name=args.plant, warn=warnings.append)
    for warning in dict.fromkeys(warnings):
        print(printable(f"Warning: {warning}"), file=sys.stderr)

    baseline, named = planning.Baseline(plant), planning.todays_layout(scored)
    design, premises = planning.evaluate(plant, named), baseline.premises
    numbers = {name: number for number, name in enumerate(working_cells(plant, named), start=1)}
    floor = as_drawn(premises.arrange(design, named), scored.positions, numbers) if scored.positions else None
    if scored.positions and floor is None:
        print("Warning: not every machine has a position in the layout, so it has no distance.", file=sys.stderr)
    plan = FloorPlan.of(premises.routes, floor, design) if floor else None
    layout = planning.Assessment(baseline, design, named, plan)
    if args.json:
        print(json.dumps(_score(layout, baseline.today), ensure_ascii=(sys.stdout.encoding or "").lower() != "utf-8"))
    else:
        print("\n".join(map(printable, _lines(layout, baseline.today))))
    return 0


def _score(layout: "Assessment", today: "Assessment | None") -> dict[str, Any]:
    from cellform.figures import FIGURES

    def all_figures(one: "Assessment") -> dict[str, Any]:
        return {name: figure.value(one) for name, figure in FIGURES.items()}

    names, stations = layout.names, {sheet.number: sheet.stations for sheet in layout.cells}
    areas = [
        {
            "cell": names[a.number],
            "machines": a.machines,
            "parts": a.parts,
            "stations": list(map(asdict, stations[a.number])),
        }
        for a in layout.design.areas
    ]
    return {
        "plant": layout.plant.name,
        **all_figures(layout),
        **{f"today_{name}": figure.todays(layout, today) for name, figure in FIGURES.items() if figure.of_queues},
        "today_distance": layout.today_distance,
        "positions": layout.positions and list(map(asdict, layout.positions)),
        "overloads": [load._asdict() for load in layout.traffic.overloads] if layout.traffic else None,
        "outlook": [case.as_row() for case in layout.outlook],
        "cell_areas": layout.cell_areas,
        "flaws": layout.flaws,
        "today": all_figures(today) if today else None,
        "cells": areas[: len(layout.design.cells)],
        "remainder": areas[-1] if layout.design.remainder else None,
        "bottlenecks": [asdict(b) | {"cell": names[b.cell]} for b in layout.bottlenecks],
        "steps": [asdict(step) | {"text": str(step)} for step in layout.steps] if today else [],
        "stages": [asdict(stage) | {"steps": list(map(str, stage.steps))} for stage in layout.stages] if today else [],
    }


def _lines(layout: "Assessment", today: "Assessment | None") -> Iterator[str]:
    from cellform.floor.stages import stage_table
    from cellform.phrases import cell_phrase, cell_site, cell_title, counted, rounded, station_text
    from cellform.planning.advice.reasons import overloads

    rest = " and a remainder" * bool(layout.design.remainder)
    viable = "viable" if layout.viable else "not viable"
    yield f"{layout.plant.name}: {counted(len(layout.design.cells), 'cell')}{rest}, {viable}"
    yield from (f"  {fault}" for fault in (*layout.flaws, *overloads(layout)))
    yield from (
        "",
        *(f"  {title:38}{own:>12}{f'   today {now}' * bool(now)}" for title, own, now in _figures(layout, today)),
        "",
    )
    for sheet in layout.cells:
        title = f"{cell_title(sheet.name)} ({counted(len(sheet.parts), 'part')}{cell_site(sheet.name, sheet.site)}):"
        machines = [station_text(vars(station)) for station in sheet.stations]
        line = f"{title} {', '.join(machines)}"
        yield from [line] if len(line) <= LONGEST_LINE else [title, *(f"  {machine}" for machine in machines)]
    yield from _outlook(layout)
    if layout.bottlenecks:
        yield from ("", "Machines that cause most exceptional elements")
    for worst in layout.bottlenecks[:MOST_BOTTLENECKS]:
        price = f" for {rounded(worst.cost)}" if worst.cost else " with no purchase" * (worst.cost == 0)
        removed = _with_demand(worst.removed, worst.weighted_removed)
        remedy = f" A copy in {cell_phrase(layout.names[worst.cell])} would remove {removed}{price}."
        caused = _with_demand(worst.exceptional_elements, worst.weighted_exceptional)
        yield f"  {worst.machine}: {caused}.{remedy * bool(worst.removed)}"
    if today and layout.steps:
        yield from ("", "Steps from today")
        headings, *lines = stage_table(layout.stages, layout.plant.costs) or [[]]
        for stage, texts in zip(layout.stages, lines, strict=True):
            so_far = (f"{heading}: {text}." for heading, text in zip(headings[2:], texts[2:], strict=True) if text)
            yield " ".join([f"  Stage {texts[0]}.", *so_far])
            yield from (f"    {step}" + (f": {rounded(step.cost)}" if step.cost else "") for step in stage.steps)
        yield f"  Parts that change family: {len(layout.steps) - len(layout.machine_steps):,}"


def _outlook(layout: "Assessment") -> Iterator[str]:
    from cellform.planning.advice import timing
    from cellform.queueing.cases import case_table

    if not layout.outlook:
        return
    yield from ("", "Will it hold?")
    for sentences in (
        timing.lead_time(layout),
        [timing.what_is_needed(layout) or timing.LEFT_OUT],
        timing.holding(layout),
    ):
        yield from textwrap.wrap(" ".join(sentences), LONGEST_LINE, initial_indent="  ", subsequent_indent="  ")
    table = case_table(layout.outlook) if len(layout.outlook) > 1 else []
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    yield from ("  ".join(["", *map(str.ljust, line, widths)]).rstrip() for line in table)


def _figures(layout: "Assessment", today: "Assessment | None") -> Iterator[tuple[str, str, str | None]]:
    """Title, the layout's figure and today's: the shop floor's first, and then the model's."""
    from cellform.planning import TITLES, figure_text, figures
    from cellform.planning.advice.reasons import comparison

    yield from ((row.title, row.proposal, row.today) for row in comparison(layout, today))
    own, now = figures(layout.plant, layout.design), figures(today.plant, today.design) if today else {}
    for key in ("exceptional_elements", "weighted_exceptional_elements", "voids", "efficacy"):
        if key in own:
            yield TITLES[key], figure_text(own[key], key), figure_text(now[key], key) if now else None


def _with_demand(count: int, weighted: float | None) -> str:
    return f"{count:,}" if weighted is None else f"{count:,} ({amount_text(weighted)} by demand)"
