"""The paper's 12 ideals and 12 scenarios, all proven: cellform against the printed model on HiGHS."""

import time
from collections.abc import Sequence
from pathlib import Path
from statistics import median

import cellform
from benchmarks.harness import engine_parser, print_heading, print_row
from cellform import Limits, Plant, Result, Scenario
from cellform.engine import warm_up
from cellform.engine.clock import Clock
from cellform.goals import largest_acceptable
from cellform.paper_model import ORDER, printed_model, solve_printed
from cellform.solving import solve_all

PAPER = Path(__file__).parents[1] / "data" / "paper"
AMPLE_SECONDS = 3600
REPEATS = 5

Answer = tuple[object, ...]


def answer(result: Result, ideals: Sequence[int | None]) -> Answer:
    design = result.design
    return (*ideals, result.status, design and (design.exceptional_elements, design.voids))


def by_cellform(plant: Plant, scenarios: list[Scenario], workers: int) -> list[Answer]:
    """It also proves the fronts, and breaks ties by cost."""
    answers = []
    for alternative in solve_all(plant, scenarios, time_limit=AMPLE_SECONDS, workers=workers).alternatives:
        ideals = alternative.result.ideals
        assert ideals is not None and ideals.proven
        answers.append(answer(alternative.result, (ideals.ee_pis, ideals.ee_nis, ideals.ve_pis, ideals.ve_nis)))
    return answers


def by_printed_model(plant: Plant, scenarios: list[Scenario]) -> list[Answer]:
    """It solves only the two objectives, which spares it the tie-breaks."""
    ideals, answers = {}, []
    for limits in dict.fromkeys(scenario.limits for scenario in scenarios):
        model = printed_model(plant, limits)
        ideals[limits] = [
            solve_printed(model, plant, [figure], Clock(AMPLE_SECONDS), greatest=greatest).value or 0
            for figure in ("exceptional", "voids")
            for greatest in (False, True)
        ]
    for scenario in scenarios:
        ee_pis, ee_nis, ve_pis, ve_nis = ideals[scenario.limits]
        model = printed_model(
            plant,
            scenario.limits,
            max_exceptional=largest_acceptable(scenario.lambda1, ee_pis, ee_nis),
            max_voids=largest_acceptable(scenario.lambda2, ve_pis, ve_nis),
        )
        result = solve_printed(model, plant, ORDER[scenario.method][:2], Clock(AMPLE_SECONDS))
        answers.append(answer(result, ideals[scenario.limits]))
    return answers


def main(argv: Sequence[str] | None = None) -> None:
    quick = engine_parser(__doc__).parse_args(argv).quick
    plant = cellform.read_plant(PAPER)
    scenarios = [
        Scenario(Limits(cells=3, max_machines=6, budget=32_000, copies=(1, most)), level, 0.7)
        for most in ([1] if quick else [1, 2, 3])
        for level in ([0.9] if quick else [1, 0.9, 0.8, 0.7])
    ]
    warm_up()
    print(f"Scenarios: {len(scenarios)}, with their ideals. For cellform, the median of {REPEATS} runs.\n")
    print_heading("Solver", "Threads", "Seconds", "Times faster", "Same answers")
    started = time.perf_counter()
    reference = by_printed_model(plant, scenarios)
    baseline = time.perf_counter() - started
    print_row("printed model, HiGHS", 1, f"{baseline:.1f}", 1, "")
    for workers in (1, 2):
        seconds, same = [], True
        for _ in range(REPEATS):
            started = time.perf_counter()
            same &= by_cellform(plant, scenarios, workers) == reference
            seconds.append(time.perf_counter() - started)
        print_row(
            "cellform", workers, f"{median(seconds):.2f}", f"{baseline / median(seconds):.0f}", "yes" if same else "NO"
        )


if __name__ == "__main__":
    main()
