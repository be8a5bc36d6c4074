"""`cellform export`: one scenario's model as a file for other solvers."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from cellform.errors import InputError
from cellform.goals import labels
from flows.cli.options import add_input_flags, add_sweep_flags, overrides_from

_MOST_LISTED = 40


def register(subparsers: argparse._SubParsersAction) -> None:
    """Add the command."""
    parser = subparsers.add_parser(
        "export",
        help="write a scenario's model as LP or MPS",
        description="Write one scenario's model for another solver. It minimises the method's first objective. "
        "A level above 0 becomes a limit on its objective, for which the ideals are solved first.",
    )
    parser.add_argument(
        "source", metavar="PLANT", type=Path, help="A plant's folder, its plant.toml, or a routing file."
    )
    parser.add_argument("file", metavar="FILE", type=Path, help="The file to write, ending in .lp or .mps.")
    parser.add_argument("--scenario", metavar="N", help="A scenario's number or label, where the sweep has several.")
    parser.add_argument("--plant", dest="plant_name", metavar="NAME", help="A plant's name, where PLANT holds several.")
    add_input_flags(parser)
    add_sweep_flags(parser)
    parser.set_defaults(handler=export)


def export(args: argparse.Namespace) -> int:
    """Write the model, and say what it holds."""
    from cellform.exporting import check_export, export_model
    from cellform.obstacles import obstacle, require_inputs
    from cellform.reading import load_settings, read_plant
    from cellform.results.terminal import printable
    from cellform.solving import solve
    from cellform.sweep import plan_scenarios

    overrides, warnings = overrides_from(args), list[str]()
    settings = load_settings(args.source, overrides)
    plant = read_plant(args.source, overrides, name=args.plant_name, warn=warnings.append)
    sys.stderr.writelines(printable(f"Warning: {warning}") + "\n" for warning in warnings)
    planned, _ = plan_scenarios(plant, settings)
    scenarios = [each for each in planned if each.method != "saving"] or planned
    scenario = scenarios[_chosen(labels([each.describe() for each in scenarios]), args.scenario)]
    require_inputs(plant, scenario.limits)
    if reason := obstacle(plant, scenario.limits):
        raise InputError(reason)
    check_export(args.file, plant, scenario)
    ideals = None
    if scenario.lambda1 or scenario.lambda2:
        print(f"Solving the ideals, for at most {settings.time_limit:g} s.", flush=True)
        result = solve(
            plant, scenario.limits, lambda1=0, nis=scenario.nis, time_limit=settings.time_limit, seed=settings.seed
        )
        if (ideals := result.ideals) is None:
            raise InputError(f"{result.reason}", "With --lambda1 0 --lambda2 0 the model needs no ideals.")
        print(
            f"Exceptional elements range from {ideals.ee_pis:,} to {ideals.ee_nis:,}, and voids from {ideals.ve_pis:,} "
            f"to {ideals.ve_nis:,} ({'proven' if ideals.proven else 'as found, not proven'})."
        )
    export_model(args.file, plant, scenario, ideals)
    print(printable(f"Wrote {args.file}: {plant.name} · {' · '.join(scenario.describe().values())}"))
    return 0


def _chosen(names: Sequence[str], wanted: str | None) -> int:
    """The position of the scenario that is named, numbered or alone."""
    from cellform.results.terminal import printable

    numbers = [str(number) for number in range(1, len(names) + 1)]
    for known in (names, numbers):
        if wanted in known:
            return known.index(wanted)
    if wanted is None and len(names) == 1:
        return 0
    fault = f"There are {len(names):,} scenarios." if wanted is None else f'There is no scenario "{wanted}".'
    listed = [printable(f"{number:>4}  {name}") for number, name in zip(numbers, names[:_MOST_LISTED], strict=False)]
    more = [f"      and {len(names) - _MOST_LISTED:,} more"] if len(names) > _MOST_LISTED else []
    raise InputError(f"{fault} Choose one with --scenario N:", *listed, *more)
