"""A whole sweep on 60×1000, as a user runs it: 8 cells of at most 12 machines, two limits on copies, three levels."""

from collections.abc import Sequence
from dataclasses import astuple

from benchmarks.harness import ABSENT, engine_parser, print_heading, print_row, shown
from benchmarks.instances import GENERATORS, sized
from cellform import Limits, Outcome, Plant, Scenario
from cellform.engine import warm_up
from cellform.solving import solve_all


def print_sweep(plant: Plant, scenarios: Sequence[Scenario], seconds: float, seed: int) -> Outcome:
    """Solve them in one time limit, and print each row with its bound."""
    warm_up()
    outcome = solve_all(plant, scenarios, time_limit=seconds, seed=seed)
    print(
        f"{plant.name}: {len(plant.cell_machines)} machines and {len(plant.parts)} parts, in {outcome.seconds:.0f} s.\n"
    )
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
    return outcome


def main(argv: Sequence[str] | None = None) -> None:
    parser = engine_parser(__doc__)
    parser.add_argument("--time-limit", type=float, help="seconds for the whole sweep (default 120; quick 5)")
    parser.add_argument("--generator", choices=GENERATORS, help="a generated plant of this kind, drawn from the seed")
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args(argv)
    limits = [Limits(cells=8, max_machines=12, copies=(1, most)) for most in (1, 2)]
    scenarios = [Scenario(each, level) for each in limits for level in (1, 0.95, 0.9)]
    plant = sized("60x1000", args.data, args.generator, args.seed).plant
    print_sweep(plant, scenarios, args.time_limit or (5 if args.quick else 120), args.seed)


if __name__ == "__main__":
    main()
