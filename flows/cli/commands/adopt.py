"""`cellform adopt`: save a chosen alternative as the plant's next current layout."""

import argparse
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cellform.errors import InputError
from cellform.names import did_you_mean

if TYPE_CHECKING:
    import pyarrow as pa

    from cellform.adoption.layout_file import Adoption


def register(subparsers: argparse._SubParsersAction) -> None:
    """Add the command."""
    parser = subparsers.add_parser(
        "adopt",
        help="save an alternative as the next current_layout",
        description="Save the recommended layout, or another, as the plant's current_layout. "
        "Where the verdict was against that layout, name it with --layout. "
        "A file that is replaced is kept beside it as a backup.",
    )
    parser.add_argument("folder", metavar="DIR", type=Path, help="The folder that `cellform run --out` wrote.")
    parser.add_argument("--plant", metavar="NAME", help="The plant, where the results hold several.")
    parser.add_argument("--run", metavar="RUN_ID", help="Take the layout from this run instead of the newest results.")
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument("--layout", metavar="LETTER", help="This layout instead of the recommended one.")
    choice.add_argument("--scenario", metavar="LABEL", help="This scenario's layout instead of the recommended one.")
    parser.add_argument(
        "--to", metavar="FILE", type=Path, help="Only write this .csv or .xlsx file; change no setting."
    )
    parser.set_defaults(handler=adopt)


def adopt(args: argparse.Namespace) -> int:
    """Save the layout, and say what was written and kept."""
    from cellform.adoption.layout_file import save_layout
    from cellform.results.history import read_tables
    from cellform.results.tables import drawn_rows, floor_plan
    from cellform.results.terminal import printable

    row = _chosen_row(_plant_rows(read_tables(args.folder, run_id=args.run).alternatives, args.plant), args)
    if not (args.layout or args.scenario or args.to):
        _refuse_unadvised(row)
    if args.to:
        saved = save_layout(args.to.expanduser(), floor_plan(row), drawn_rows(row))
    else:
        saved = _adopt_in_place(args.folder, row)
    lines = [f"Saved layout {row['layout_name']} of {row['plant']} ({row['scenario']}) in {saved.file}."]
    if saved.edited:
        lines.append(f"{saved.edited} now names it as current_layout.")
    lines += [f"The earlier version is kept as {backup}." for backup in saved.backups]
    if saved.in_use:
        lines.append("The next run starts from it. With --max-moves 0, it only assigns parts.")
    else:
        lines.append("To start from it, give it as --current-layout, or as current_layout in plant.toml.")
    print("\n".join(map(printable, [*lines, *_cautions(row)])))
    return 0


def _refuse_unadvised(row: dict[str, Any]) -> None:
    """The recommended row is only the best that was found, where the verdict is not to build it."""
    from cellform.results.tables import headline_of

    stands = row["machines_moved"] == 0 and not (row["moves"] and row["machines_bought"])
    if row["verdict"] not in (None, "build") and not stands:
        raise InputError(
            f"The verdict was: {headline_of(row)} Nothing is changed. "
            f"To make that today's layout all the same, give --layout {row['layout_name']}."
        )


def _cautions(row: dict[str, Any]) -> Iterator[str]:
    from cellform.phrases import some_of
    from cellform.results.tables import headline_of

    if row["verdict"] not in (None, "build"):
        yield f"The verdict was: {headline_of(row)}"
    elif row["viable"] is False:
        yield "This layout is not viable. The report says why."
    if row["today_distance"] is not None and not row["positions"]:
        yield "This layout has no floor plan. Give the machines that move their new x and y in the file."
    if bought := sorted({station["machine"] for station in row["stations"] or () if station["bought"]}):
        yield f"It buys {some_of(bought, 5)}. Where the plant gives a count or names its machines, add the new ones."


def _plant_rows(table: "pa.Table", name: str | None) -> "pa.Table":
    from cellform.phrases import some_of
    from cellform.results.tables import plants_of, rows_of

    plants = plants_of(table)
    if not plants:
        raise InputError("No plant has a good result yet, so there is nothing to adopt.")
    if name is None and len(plants) > 1:
        raise InputError(f"The results hold the plants {some_of(plants, 10)}. Choose one with --plant.")
    if name is not None and name not in plants:
        remedy = did_you_mean(name, plants) or f" They hold {some_of(plants, 10)}."
        raise InputError(f'The results hold no plant "{name}".{remedy}')
    return rows_of(table, plants[0] if name is None else name)


def _chosen_row(table: "pa.Table", args: argparse.Namespace) -> dict[str, Any]:
    from cellform.phrases import some_of

    letters = sorted(set(table["layout_name"].drop_null().to_pylist()), key=lambda name: (len(name), name))
    if not letters:
        raise InputError("No scenario has a layout, so there is nothing to adopt. `cellform show` says why.")
    column: str = "recommended"
    wanted: str | bool = True
    if args.layout is not None:
        column, wanted = "layout_name", args.layout.upper()
    elif args.scenario is not None:
        column, wanted = "scenario", args.scenario
    values = table[column].to_pylist()
    remedy = f"Choose a layout with --layout: there are {some_of(letters, 26)}."
    if wanted not in values:
        asked = f'scenario "{wanted}".{did_you_mean(args.scenario, values)}' if args.scenario else f'layout "{wanted}".'
        raise InputError(f"There is no {asked} {remedy}")
    row = table.slice(values.index(wanted), 1).to_pylist()[0]
    if not row["layout"]:
        raise InputError(f'Scenario "{row["scenario"]}" is {row["status"]}, so it has no layout. {remedy}')
    return row


def _adopt_in_place(folder: Path, row: dict[str, Any]) -> "Adoption":
    """The run's record says where the plant is, and which other plants come from the same export."""
    from cellform.adoption import layout_file
    from cellform.results.store import Store
    from cellform.results.tables import drawn_rows, floor_plan

    remedy = "Name the file to write with --to."
    try:
        paths = {name: plant["path"] for name, plant in Store(folder).record(row["run_id"])["plants"].items()}
        path = paths.pop(row["plant"])
    except (OSError, KeyError, ValueError):
        raise InputError(f"Run {row['run_id']} has no record of where its plant is. {remedy}") from None
    if not Path(path).exists():
        raise InputError(f"The plant was read from {path}, which is no longer there. {remedy}")
    siblings = [name for name, other in paths.items() if other == path]
    return layout_file.adopt(Path(path), row["plant"], floor_plan(row), siblings, drawn_rows(row))
