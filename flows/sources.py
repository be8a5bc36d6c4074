"""From the PLANT arguments to named plants, each read or with the reason why it could not be."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from cellform import InputError, reading
from cellform.settings import Overrides
from tasks.arguments import quoted
from tasks.reading import ingest
from tasks.records import Failure, Source


def expand(plants: Sequence[str]) -> list[Path]:
    """Every plant's own path, once. One that names no plant is kept, to fail by itself when it is read."""
    paths: list[Path] = []
    for plant in plants:
        try:
            paths += reading.find_plants([plant])
        except (InputError, OSError):
            paths.append(Path(plant))
    return list(dict.fromkeys(path.expanduser().absolute() for path in paths))


def read_sources(path: Path, overrides: Overrides) -> list[Source]:
    """The plants at a path: several where a plant column splits the export."""
    source = Source(path.parent.name if path.name == "plant.toml" else path.stem or str(path), path)
    try:
        settings = reading.load_settings(path, overrides)
        source = replace(source, name=settings.name, settings=settings)
        return [replace(source, name=tables.name, tables=tables) for tables in ingest(quoted(settings))]
    except BaseException as error:  # a panic in a compiled reader is no Exception. Signals reach only the main thread
        return [replace(source, failure=Failure.of(error))]


def by_name(sources: Iterable[Source]) -> dict[str, Source]:
    """Results are kept by name, so plants that share one all fail: neither may pass for the other."""
    named: dict[str, list[Source]] = {}
    for source in sources:
        named.setdefault(source.name, []).append(source)
    return {name: found[0] if len(found) == 1 else _clash(name, found) for name, found in named.items()}


def _clash(name: str, sources: list[Source]) -> Source:
    paths = " and ".join(str(source.path) for source in sources)
    problems = [f'{paths} share the name "{name}". Give each its own name in plant.toml.']
    problems += [source.failure.message for source in sources if source.failure]
    return Source(name, sources[0].path, failure=Failure("\n".join(problems), bad_input=True))
