"""`cellform init`: write a first plant.toml for a routing file."""

import argparse
import shlex
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from cellform.errors import InputError
from flows.cli.options import add_input_flags, overrides_from

if TYPE_CHECKING:
    from cellform.init.plant_toml import Entry


def register(subparsers: argparse._SubParsersAction) -> None:
    """Add the command."""
    parser = subparsers.add_parser(
        "init",
        help="write a plant.toml for your routings",
        description="Write a plant.toml that is ready to run. It proposes the columns, machine types, shared machines, "
        "hours and a sweep that buys nothing, each with its reason.",
    )
    parser.add_argument("routings", metavar="ROUTINGS", help="A routing file or a shop-floor log.")
    parser.add_argument(
        "--out",
        metavar="DIR",
        type=Path,
        required=True,
        help="The plant's folder. A plant.toml there is never replaced.",
    )
    add_input_flags(parser)
    parser.set_defaults(handler=init)


def init(args: argparse.Namespace) -> int:
    """Write the file, say what was guessed, and read it back as a run would."""
    from cellform.init.draft import draft_plant
    from cellform.results.terminal import printable

    draft = draft_plant(args.routings, args.out, overrides_from(args))
    draft.write()
    print(
        *map(printable, [f"Wrote {draft.file}, with these guesses:", *_guesses(draft.entries), ""]),
        sep="\n",
        flush=True,
    )
    try:
        sys.stderr.writelines(printable(f"Warning: {warning}") + "\n" for warning in _warnings(draft.file))
    except InputError as error:
        raise InputError(*error.problems, f"Mend these, or change {draft.file}, before you run it.") from None
    print(printable(f"Correct any that are wrong, then: cellform run {shlex.quote(draft.file.parent.as_posix())}"))
    return 0


def _guesses(entries: Sequence["Entry"]) -> Iterator[str]:
    if columns := [str(entry) for entry in entries if entry.table == "columns"]:
        yield from ("", "[columns]", f"  {', '.join(columns)}")
    table = None
    for entry in entries:
        if entry.why and (entry.active or entry.table == "machine_types"):
            if entry.table != table:
                table = entry.table
                yield from ("", f"[{table}]" if table else "The plant")
            yield from (f"  {entry}", f"      {entry.why}")


def _warnings(file: Path) -> list[str]:
    from cellform.reading import build_plant, ingest_patiently, load_settings
    from cellform.sweep import blocked_limits, plan_scenarios

    settings, found = load_settings(file), []
    for tables in ingest_patiently(settings):
        plant = build_plant(tables)
        found += [*tables.warnings, *blocked_limits(plant, plan_scenarios(plant, settings)[0])]
    return list(dict.fromkeys(found))
