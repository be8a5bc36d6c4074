"""From a PLANT path to a problem that is ready to solve."""

import pyarrow as pa
from prefect import Task, task
from prefect.blocks.system import Secret
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import State, TaskRun

import expectations
from cellform import InputError, Plant, reading
from cellform.hints import hints
from cellform.settings import Settings
from cellform.sweep import blocked_limits, plan_scenarios, reserve_scenarios, second_look
from tasks import artifacts
from tasks.cache import Cache, cache_key
from tasks.records import Problem

RETRY_SECONDS = [1.0, 4.0, 10.0]


def _is_transient(_task: Task, _run: TaskRun, state: State) -> bool:
    return isinstance(state.data, reading.TransientError)


def load_secret(name: str) -> str:
    """The value of a Prefect Secret block."""
    try:
        return str(Secret.load(name, _sync=True).get())  # type: ignore[call-arg, union-attr]
    except ValueError as error:
        raise InputError(f'url_secret: Prefect has no Secret block named "{name}". Create it under Blocks.') from error


@task(
    name="ingest",
    task_run_name="{settings.name} · ingest",
    cache_policy=NO_CACHE,
    persist_result=False,
    retries=len(RETRY_SECONDS),
    retry_delay_seconds=RETRY_SECONDS,
    retry_condition_fn=_is_transient,
)
def ingest(settings: Settings) -> list[reading.Tables]:
    """Read the inputs afresh: one set of tables for each plant in them."""
    return reading.ingest(settings, secret=load_secret)


@task(name="validate", task_run_name="{tables.name} · validate", cache_policy=NO_CACHE, persist_result=False)
def validate(tables: reading.Tables, settings: Settings, cache: Cache) -> list[str]:
    """Run the input suites and return their warnings. Raises InputError with every problem."""
    key = cache_key("validation", tables.name, sorted(tables.input_hashes.items()), settings.model_dump_json())
    validation = cache.read(key) or expectations.validate_inputs(tables)
    artifacts.show_validation(tables.name, validation)
    if not validation.ok:
        raise InputError(*validation.problems)
    cache.write(key, validation)
    return list(validation.warnings)


@task(name="incidence", task_run_name="{tables.name} · incidence matrix", cache_policy=NO_CACHE, persist_result=False)
def build_problem(tables: reading.Tables, settings: Settings, previous: pa.Table) -> Problem:
    """Build the matrix and the scenarios. Raises InputError if the export has shrunk, or no scenario can hold."""
    plant = reading.build_plant(tables)
    if not settings.allow_shrink:
        _refuse_shrunken(plant, previous)
    scenarios, notes = plan_scenarios(plant, settings)
    blocked = tuple(blocked_limits(plant, scenarios))
    found = hints(plant)
    said = (*notes, *found.notes), (*blocked, *found.warnings)
    reserve = (*reserve_scenarios(settings, scenarios), *second_look(plant, settings, scenarios))
    return Problem(plant, tuple(scenarios), settings.time_limit, settings.seed, *said, reserve)


def _refuse_shrunken(plant: Plant, previous: pa.Table) -> None:
    before = max(previous["part_count"].drop_null().to_pylist(), default=0)
    if 2 * len(plant.parts) < before:
        raise InputError(
            f"The routings have {len(plant.parts):,} parts, and the last good result had {before:,}. The export may be "
            "cut short, so that result stays. If the loss is real, run once with --allow-shrink, or set "
            "allow_shrink = true in plant.toml."
        )
