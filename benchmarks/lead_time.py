"""What lead time, headroom and a forecast add to the advice and its table, on a plant of 91 types and 1,831 parts."""

import time
from collections.abc import Sequence
from dataclasses import replace

import cellform
from benchmarks.harness import engine_parser, print_heading, print_row
from benchmarks.instances import repeated, with_floor
from cellform import Outcome, Scenario
from cellform.engine import warm_up
from cellform.planning.layouts.assessment import Assessment, Baseline

CELL_COUNTS, LEVELS, GROWTH = (3, 4, 6, 8), (1, 0.97, 0.94), (1.03, 1.06, 1.09)


def seconds_of(outcome: Outcome) -> tuple[float, float, int]:
    """For the layouts' stations and trips, and then for all that rests on the queues. Last, the number of layouts."""
    start, baseline = time.perf_counter(), Baseline(outcome.plant)
    layouts = [Assessment(baseline, row.result.design) for row in outcome.alternatives if row.result.design]
    figures: list[object] = [(layout.stations, layout.all_trips) for layout in layouts]
    placed = time.perf_counter()
    figures += [layouts[0].outlook, *((layout.lead_time, layout.headroom) for layout in layouts)]
    return placed - start, time.perf_counter() - placed, sum(layout.lead_time is not None for layout in layouts)


def main(argv: Sequence[str] | None = None) -> None:
    args = engine_parser(__doc__).parse_args(argv)
    instance = with_floor(repeated(20, 100, 3) if args.quick else repeated(89, 1831, 4))
    plant = replace(instance.plant, available_hours=dict.fromkeys(instance.plant.machines, 500))
    forecast = {f"{growth:.0%}": {part: growth * n for part, n in plant.demand.items()} for growth in GROWTH}
    limits = [replace(instance.limits, cells=n, copies=(1, n), max_machines=None) for n in CELL_COUNTS]
    scenarios = [Scenario(each, level) for each in limits for level in LEVELS]
    warm_up()
    outcome = cellform.solve_all(replace(plant, forecast=forecast), scenarios, time_limit=3 if args.quick else 20)
    placing, queues, layouts = seconds_of(outcome)
    print_heading("Layouts simulated", "Solving, s", "Placing, s", "Queues, s", "Queues / solving")
    print_row(layouts, f"{outcome.seconds:.1f}", f"{placing:.2f}", f"{queues:.2f}", f"{queues / outcome.seconds:.1%}")


if __name__ == "__main__":
    main()
