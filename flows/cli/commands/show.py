"""`cellform show`: stored results in the terminal."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from cellform.errors import InputError
from cellform.names import did_you_mean

if TYPE_CHECKING:
    import pyarrow as pa


def register(subparsers: argparse._SubParsersAction) -> None:
    """Add the command."""
    parser = subparsers.add_parser(
        "show", help="print stored results", description="Print the newest good result of each plant, or one run's."
    )
    parser.add_argument("folder", metavar="DIR", type=Path, help="The folder that `cellform run --out` wrote.")
    parser.add_argument("--plant", metavar="NAME", help="Only this plant.")
    parser.add_argument("--run", metavar="RUN_ID", help="This run instead of the newest results.")
    view = parser.add_mutually_exclusive_group()
    view.add_argument("--layout", metavar="LETTER", help="The machines and parts in each cell of this layout.")
    view.add_argument("--front", action="store_true", help="Every non-dominated design instead of the alternatives.")
    view.add_argument("--runs", action="store_true", help="List the stored runs.")
    parser.set_defaults(handler=show)


def show(args: argparse.Namespace) -> int:
    """Print what was asked for."""
    from rich.console import Console

    from cellform.results import terminal
    from cellform.results.history import read_tables
    from cellform.results.status import plant_statuses
    from cellform.results.tables import plants_of, rows_of

    console = Console()
    alternatives, front = read_tables(args.folder, history=args.runs and not args.run, run_id=args.run)
    plants = plants_of(alternatives)
    if not plants:
        raise InputError(f"No plant in {args.folder} has a good result yet. Add --runs, then --run RUN_ID, to see why.")
    if args.plant is not None:
        if args.plant not in plants:
            remedy = did_you_mean(args.plant, plants) or f" It has: {', '.join(plants)}."
            raise InputError(terminal.printable(f'{args.folder} has no plant "{args.plant}".{remedy}'))
        alternatives, front = rows_of(alternatives, args.plant), rows_of(front, args.plant)
    statuses = {} if args.run or args.runs else plant_statuses(args.folder)
    if args.runs:
        terminal.print_runs(alternatives, console)
    elif args.layout is not None:
        row = _row_with_layout(alternatives, args.layout)
        terminal.print_status(statuses.get(row["plant"]), console)
        terminal.print_layout(row, console)
    elif args.front and not len(front):
        terminal.say(console, "No design was found, so there is no front. Leave out --front to see why.")
    elif args.front:
        terminal.print_fronts(front, console, statuses)
    else:
        terminal.print_alternatives(alternatives, console, statuses)
        for name in (name for name in statuses if name not in plants and args.plant is None):
            terminal.say(console, f"{name} has no result yet.", "bold")
            terminal.print_status(statuses[name], console)
        terminal.print_sources(alternatives, console)
    return 0


def _row_with_layout(table: "pa.Table", letter: str) -> dict:
    from cellform.phrases import some_of

    plants, letters = table["plant"].unique().to_pylist(), table["layout_name"].to_pylist()
    if len(plants) > 1:
        raise InputError(f"{some_of(plants, 10)} each have their own layouts. Choose one with --plant.")
    if letter.upper() not in letters:
        known = ", ".join(sorted(filter(None, set(letters)))) or "none, as no scenario has a design"
        raise InputError(f'There is no layout "{letter}". The layouts are: {known}.')
    rows = table.filter([name == letter.upper() for name in letters]).to_pylist()
    return max(rows, key=lambda row: row["recommended"])
