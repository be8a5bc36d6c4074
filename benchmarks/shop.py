"""A whole sweep on a machine shop's operation log, in 4 cells of at most 12 machines: each row and its bound."""

from collections.abc import Sequence
from dataclasses import astuple

import cellform
from benchmarks.harness import ABSENT, engine_parser, print_heading, print_row, shown
from benchmarks.instances import generated
from cellform import Limits, Scenario
from cellform.engine import warm_up
from cellform.solving import solve_all


def main(argv: Sequence[str] | None = None) -> None:
    parser = engine_parser(__doc__)
    parser.add_argument("--time-limit", type=float, help="seconds for the whole sweep (default 300; quick 5)")
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args(argv)
    plant = cellform.read_plant(args.data / "real" / "production_log.csv") if args.data else generated(31, 43, 4).plant
    scenarios = [
        Scenario(Limits(cells=4, max_machines=12, copies=(1, most)), level, 0.3)
        for most in (1, 2)
        for level in (1, 0.9)
    ]
    warm_up()
    outcome = solve_all(plant, scenarios, time_limit=args.time_limit or (5 if args.quick else 300), seed=args.seed)
    print(f"{plant.name}: {len(plant.machines)} machines and {len(plant.parts)} parts, in {outcome.seconds:.0f} s.\n")
    print_heading("Scenario", "Status", "Ideals of EE; voids", "Ideals proven", "EE", "Voids", "Bound", "Gap", left=4)
    for alternative in outcome.alternatives:
        result, design, ideals = alternative.result, alternative.result.design, alternative.result.ideals
        print_row(
            alternative.label,
            result.status,
            "{} to {}; {} to {}".format(*astuple(ideals)) if ideals else ABSENT,
            "yes" if ideals and ideals.proven else "no",
            *map(shown, (design.exceptional_elements if design else None, result.value, result.bound)),
            shown(result.gap, ".1%"),
        )


if __name__ == "__main__":
    main()
