"""`cellform evaluate`: score a layout of machines without solving anything."""

import argparse
import json
import sys
from collections.abc import Iterator
from dataclasses import asdict, replace
from typing import TYPE_CHECKING, Any

from cellform.limits import amount_text
from flows.cli.options import add_input_flags, overrides_from

if TYPE_CHECKING:
    from cellform.plant import Plant

MOST_BOTTLENECKS = 5


def register(subparsers: argparse._SubParsersAction) -> None:
    """Add the command."""
    parser = subparsers.add_parser(
        "evaluate",
        help="score a layout, such as today's",
        description="Score a layout, with each part in the cell that gives it the fewest exceptional elements and "
        "then the fewest voids. Where the plant has a current_layout, also show the gain over it and the steps.",
    )
    parser.add_argument("path", metavar="PLANT", help="A plant folder, plant.toml or routing file.")
    parser.add_argument("layout", metavar="LAYOUT", help="A table of machine, cell.")
    parser.add_argument("--plant", metavar="NAME", help="The plant, where the export holds several.")
    parser.add_argument("--json", action="store_true", help="Print JSON. Warnings go to standard error.")
    add_input_flags(parser)
    parser.set_defaults(handler=evaluate)


def evaluate(args: argparse.Namespace) -> int:
    """Print the layout's figures, cells and worst machines."""
    from cellform.reading import load_settings, read_plant
    from cellform.results.terminal import printable

    # The layout is read as a current layout is, so that every setting and flag holds for it too.
    overrides, warnings = overrides_from(args), list[str]()
    as_current = overrides_from(argparse.Namespace(**vars(args) | {"current_layout": args.layout}))
    scored = read_plant(args.path, as_current, name=args.plant, warn=warnings.append)
    today, own = (load_settings(args.path, given).current_layout for given in (overrides, as_current))
    plant = replace(scored, current_layout={})
    if today is not None and today != own:
        plant = read_plant(args.path, overrides, name=args.plant, warn=warnings.append)
    for warning in dict.fromkeys(warnings):
        print(printable(f"Warning: {warning}"), file=sys.stderr)

    score = _score(plant, dict(scored.current_layout))
    if args.json:
        print(json.dumps(score, ensure_ascii=(sys.stdout.encoding or "").lower() != "utf-8"))
    else:
        print("\n".join(map(printable, _lines(score))))
    return 0


def _score(plant: "Plant", layout: dict[str, tuple[str, ...]]) -> dict[str, Any]:
    from cellform import planning
    from cellform.planning.layouts.evaluation import working_cells
    from cellform.planning.layouts.figures import TITLES, figures

    design, today = planning.evaluate(plant, layout), planning.today(plant)
    names = dict(enumerate(working_cells(plant, layout), start=1))
    return {
        "plant": plant.name,
        **dict.fromkeys(TITLES) | figures(plant, design),
        "today": dict.fromkeys(TITLES) | figures(plant, today) if today else None,
        "cells": [{"cell": names[c.number], "machines": c.machines, "parts": c.parts} for c in design.cells],
        "bottlenecks": [asdict(b) | {"cell": names[b.cell]} for b in planning.bottlenecks(plant, design)],
        "steps": [asdict(step) | {"text": str(step)} for step in planning.steps(plant, design)],
    }


def _lines(score: dict[str, Any]) -> Iterator[str]:
    from cellform.planning.layouts.figures import TITLES, figure_text
    from cellform.planning.phrases import cell_phrase, cell_title, counted

    yield f"{score['plant']}: {counted(len(score['cells']), 'cell')}"
    for key, title in TITLES.items():
        if score[key] is not None:
            today = f"   today {figure_text(score['today'][key], key)}" if score["today"] and key != "moves" else ""
            yield f"  {title:22}{figure_text(score[key], key):>12}{today}"
    yield ""
    for cell in score["cells"]:
        yield f"{cell_title(cell['cell'])} ({counted(len(cell['parts']), 'part')}): {', '.join(cell['machines'])}"
    if score["bottlenecks"]:
        yield from ("", "Machines that cause most exceptional elements")
    for worst in score["bottlenecks"][:MOST_BOTTLENECKS]:
        price = "" if worst["cost"] is None else f" for {figure_text(worst['cost'])}"
        caused = _with_demand(worst["exceptional_elements"], worst["weighted_exceptional"])
        removed = _with_demand(worst["removed"], worst["weighted_removed"])
        yield f"  {worst['machine']}: {caused}. A copy in {cell_phrase(worst['cell'])} would remove {removed}{price}."
    if score["steps"]:
        moves = [f"  {step['text']}" for step in score["steps"] if step["action"] != "reassign"]
        yield from ("", "Steps from today", *moves, f"  Parts that change family: {len(score['steps']) - len(moves):,}")


def _with_demand(count: int, weighted: float | None) -> str:
    return f"{count:,}" if weighted is None else f"{count:,} ({amount_text(weighted)} by demand)"
