"""`cellform check`: read and validate a plant without solving it."""

import argparse
import json
import sys
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from cellform.errors import InputError
from flows.cli.options import add_input_flags, add_sweep_flags, overrides_from
from flows.runtime.exit_codes import BAD_INPUT

if TYPE_CHECKING:
    from cellform.plant import Plant
    from cellform.reading import Tables
    from cellform.settings import Settings


@dataclass
class Findings:
    """What checking one plant gave. `plant` is None where the input has problems."""

    name: str
    plant: "Plant | None" = None
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)


def register(subparsers: argparse._SubParsersAction) -> None:
    """Add the command."""
    parser = subparsers.add_parser(
        "check",
        help="read and validate a plant, without solving",
        description="Say how a plant is read, and list every problem in it. Nothing is solved or written.",
    )
    parser.add_argument(
        "plant", metavar="PLANT", help="A plant folder, plant.toml or routing file, or a folder of plants."
    )
    parser.add_argument("--json", action="store_true", help="Print the plant as read. All else goes to standard error.")
    add_input_flags(parser)
    add_sweep_flags(parser)
    parser.set_defaults(handler=check)


def check(args: argparse.Namespace) -> int:
    """Check each plant. With --json, several plants are printed as one object, by name."""
    from cellform.reading import find_plants, ingest_patiently, load_settings

    overrides, checked = overrides_from(args), []
    for path in find_plants([args.plant]):
        try:
            settings = load_settings(path, overrides)
            checked += [_examine(tables, settings) for tables in ingest_patiently(settings, secret=_secret)]
        except InputError as error:
            checked.append(Findings(path.name or str(path), problems=list(error.problems)))
    for findings in checked:
        _print(findings, sys.stderr if args.json else sys.stdout)
    if any(findings.problems for findings in checked):
        return BAD_INPUT
    if args.json:
        plants = {findings.name: _as_json(findings.plant) for findings in checked if findings.plant}
        document = plants if len(checked) > 1 else plants[checked[0].name]
        print(json.dumps(document, ensure_ascii=(sys.stdout.encoding or "").lower() != "utf-8"))
    return 0


def _examine(tables: "Tables", settings: "Settings") -> Findings:
    from cellform.reading import build_plant
    from cellform.reading.summary import understood
    from expectations import validate_inputs

    validation = validate_inputs(tables)
    findings = Findings(tables.name, None, list(tables.notes), list(validation.warnings), list(validation.problems))
    if validation.ok:
        try:
            findings.plant = build_plant(tables)
            findings.notes += understood(findings.plant, tables.unused_columns)
            _examine_limits(findings.plant, settings, findings)
        except InputError as error:
            findings.problems += error.problems
    return findings


def _examine_limits(plant: "Plant", settings: "Settings", findings: Findings) -> None:
    """Limits that cannot hold are a problem only when no scenario is left."""

    from cellform.hints import hints
    from cellform.sweep import blocked_limits, plan_scenarios

    scenarios, notes = plan_scenarios(plant, settings)
    findings.notes += notes
    findings.warnings += blocked_limits(plant, scenarios)
    findings.notes.append(f"{len(scenarios):,} scenario{'s' * (len(scenarios) != 1)} to solve.")
    found = hints(plant)
    findings.notes += found.notes
    findings.warnings += found.warnings


def _secret(name: str) -> str:
    """Prefect is loaded only for a Secret block, and no server is started for it."""
    from prefect.settings import get_current_settings

    from tasks.reading import load_secret

    if not get_current_settings().api.url:
        raise InputError("url_secret needs a running Prefect server. Set PREFECT_API_URL, or use url_env instead.")
    try:
        return load_secret(name)
    except InputError:
        raise
    except Exception as error:
        raise InputError(
            f"url_secret: Prefect did not answer ({type(error).__name__}). Check PREFECT_API_URL."
        ) from None


def _print(findings: Findings, stream: Any) -> None:
    from cellform.results.terminal import printable

    if plant := findings.plant:
        size = f"{len(plant.parts):,} parts, {len(plant.machines):,} machines, {len(plant.pairs):,} part-machine pairs"
        print(printable(f"{findings.name}: {size}"), file=stream)
    for line in [*findings.notes, *(f"Warning: {warning}" for warning in findings.warnings)]:
        print("  " + printable(line), file=stream)
    if not findings.problems:
        print("  The input passed every check.", file=stream)
        return
    stream.flush()
    count = len(findings.problems)
    for line in [f"{findings.name}: {count} problem{'s' * (count != 1)}", *(f"  {text}" for text in findings.problems)]:
        print(printable(line), file=sys.stderr)


def _as_json(plant: "Plant") -> dict[str, Any]:
    """Loads are there only where the plant has times."""
    document = {name: getattr(plant, name) for name in ("machines", "parts", "pairs", "setup_costs")}
    if plant.loads:
        needed = {machine: plant.capacity.needed(machine) for machine in plant.machines}
        document["load_hours"] = {machine: float(plant.capacity.load(machine)) for machine in plant.machines}
        document["machines_needed"] = {machine: count for machine, count in needed.items() if count is not None}
    return document
