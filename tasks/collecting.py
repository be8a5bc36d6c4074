"""From outcomes to checked tables."""

import pyarrow as pa
from prefect import task
from prefect.cache_policies import NO_CACHE

from cellform import Outcome
from cellform.planning import Advice
from cellform.report import changes_since
from cellform.results.tables import advice_on, alternatives_table, front_table
from expectations.results import validate_results
from tasks.records import Failure, PlantResult, ResultsRejected


@task(name="advise", task_run_name="{outcome.plant.name} · advise", cache_policy=NO_CACHE, persist_result=False)
def advise(outcome: Outcome, previous: pa.Table) -> Advice | None:
    """Put each layout on the floor, and give the verdict. The tables, artifacts, report and workbook all use this."""
    return advice_on(outcome, previous)


@task(name="collect", task_run_name="{outcome.plant.name} · collect", cache_policy=NO_CACHE, persist_result=False)
def collect(run_id: str, outcome: Outcome, advice: Advice | None, previous: pa.Table, *, cached: bool) -> PlantResult:
    """One plant's rows. Raises ResultsRejected unless they pass the results suite, as a cached outcome already has."""
    alternatives = alternatives_table(run_id, outcome, advice)
    minds_floor = bool(outcome.plant.hall or outcome.plant.fixed)
    if not cached and (problems := validate_results(alternatives, minds_floor=minds_floor)):
        raise ResultsRejected("\n".join(["The result failed its checks and was not published.", *problems]))
    failed = [f"{row.label}: {row.result.reason}" for row in outcome.alternatives if row.result.status == "failed"]
    return PlantResult(
        name=outcome.plant.name,
        alternatives=alternatives,
        front=front_table(run_id, outcome, advice),
        outcome=outcome,
        advice=advice,
        changes=changes_since(previous if len(previous) else None, outcome, advice),
        failure=Failure("\n".join(failed)) if failed else None,
        cached=cached,
    )
