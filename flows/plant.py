"""The subflow of one plant."""

from dataclasses import replace
from uuid import UUID

from prefect import flow, get_run_logger
from prefect.client.schemas.objects import State
from prefect.runtime import flow_run
from prefect.states import Cancelled, Completed, Failed

from cellform.results.tables import layouts_of
from flows.runtime import pool, run_context
from flows.stages import solve_in_stages
from tasks import artifacts, events
from tasks.arguments import quoted
from tasks.collecting import advise, collect
from tasks.plant_cache import PlantCache
from tasks.prefect_internals import without_tags
from tasks.reading import build_problem, validate
from tasks.records import Failure, PlantResult, ResultsRejected, Source


@flow(name="plan-plant", flow_run_name="{plant}", persist_result=False, validate_parameters=False)
def plan_plant(plant: str) -> State:
    """Validate one plant, solve its scenarios and check the result. It runs as a subflow of `replan`."""
    run = run_context.current()
    run.subflows[plant] = UUID(flow_run.id)
    try:
        with without_tags():
            result = _plan(run, run.sources[plant])
    except pool.Cancelled:
        if plant in run.cancelled_plants:
            _finish(run, PlantResult.failed(run.run_id, plant, Failure("It was cancelled in the Prefect UI.")))
        return Cancelled(message="Stopped. The next run reuses the solves that had finished.")
    except BaseException as error:  # a panic in compiled code is no Exception. Signals reach only the main thread
        result = PlantResult.failed(run.run_id, plant, Failure.of(error))
    finally:
        run.pool.withdraw(plant)
        del run.subflows[plant]
    _finish(run, result)
    if result.failure:
        get_run_logger().error("%s", result.failure.message)
        return Failed(message=result.headline())
    return Completed(name="Cached" if result.cached else "Completed", message=result.headline())


def _plan(run: run_context.RunContext, source: Source) -> PlantResult:
    if source.failure:
        return PlantResult.failed(run.run_id, source.name, source.failure)
    assert source.tables and source.settings
    previous = run.previous[source.name]

    run.watcher.progress(source.name, "checking the input", 0)
    warnings = validate(quoted(source.tables), quoted(source.settings), run.cache)
    problem = build_problem(quoted(source.tables), quoted(source.settings), previous)
    for note in [*source.tables.notes, *problem.notes]:
        get_run_logger().info("%s", note)
        run.watcher.note(source.name, note)
    for warning in [*warnings, *problem.obstacles]:
        get_run_logger().warning("%s", warning)
        run.watcher.warn(source.name, warning)

    cache = PlantCache(run.cache, problem, layouts_of(previous))
    if outcome := cache.answer():
        run.pool.withdraw(source.name)
        result = collect(run.run_id, quoted(outcome), advise(quoted(outcome), previous), previous, cached=True)
    else:
        outcome, timings = solve_in_stages(run, problem, cache)
        run.watcher.progress(source.name, "checking the result", 1)
        try:
            result = collect(run.run_id, quoted(outcome), advise(quoted(outcome), previous), previous, cached=False)
        except ResultsRejected:
            cache.forget_evidence()
            raise
        cache.keep_answer(outcome)
        result = replace(result, timings=timings)
    artifacts.show_result(result, problem.notes)
    return result


def _finish(run: run_context.RunContext, result: PlantResult) -> None:
    run.results[result.name] = result
    if result.outcome is None:
        artifacts.show_failure(result)
    if event := events.failure_event(run.run_id, result):
        run.outbox.send(event)
    run.watcher.finished(result)
