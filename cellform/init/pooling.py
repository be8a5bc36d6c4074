"""Which machines look interchangeable, by their names alone. A wrong pool does more harm than a missed one."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import permutations

from cellform.init.machine_names import MachineName, machine_names
from cellform.names import natural_order

HIGHEST_COUNT = 12
WIDEST_SERIES = 10


@dataclass(frozen=True)
class Pool:
    """Machines under one name. With a `doubt`, they are only pointed out, and stay apart."""

    name: str
    members: tuple[str, ...]
    doubt: str | None = None


def pools(machines: Collection[str]) -> list[Pool]:
    """The groups of two or more machines whose names differ only in which one of a kind they are."""
    kinds: dict[tuple[str, ...], list[MachineName]] = defaultdict(list)
    read = machine_names(sorted(machines, key=natural_order))
    highest = _plant_wide_series(read)
    for name in read:
        if not name.is_code:
            kinds[name.key].append(name)
    found, taken = [], {machine.casefold() for machine in machines}
    for kind in kinds.values():
        for members, doubt in _judged(kind, len(machines), len(kinds), highest):
            names = tuple(member.name for member in members)
            title = Counter(member.kind for member in members).most_common(1)[0][0]
            while title.casefold() in taken - {name.casefold() for name in names}:
                title += " group"
            taken.add(title.casefold())
            found.append(Pool(title, names, doubt))
    return sorted(found, key=lambda pool: natural_order(pool.name))


def _plant_wide_series(names: list[MachineName]) -> int | None:
    """Its highest number, where one runs through the whole plant: distinct numbers of two digits, few of them round."""
    numbers = [name.number for name in names if name.number is not None]
    distinct = len(set(numbers)) == len(numbers) >= max(5, 0.8 * len(names))
    if distinct and max(numbers) < 100 and sum(number % 5 == 0 for number in numbers) <= len(numbers) / 3:
        return max(numbers)
    return None


def _judged(
    kind: list[MachineName], machines: int, kinds: int, highest: int | None
) -> Iterator[tuple[list[MachineName], str | None]]:
    if len(kind) < 2:
        return
    if any(name.model for name in kind):
        yield kind, "their numbers may be different models"
    elif kind[0].is_vague:
        yield kind, "their names do not say what they do"
    elif not kind[0].is_plain and len(kind) > (machines / 2 if kinds == 1 else max(5, 0.7 * machines)):
        yield kind, "most machines are called so, and the word may mean any machine"
    elif _are_other_words(kind):
        yield kind, "words that differ in their ending may mean different things"
    else:
        counted = _counted(kind, highest or max(HIGHEST_COUNT, min(machines, 49)))
        is_pool = len(counted) > 1 and (highest or _may_count(counted))
        yield (counted, None) if is_pool else (kind, "their numbers may be sizes")


def _are_other_words(kind: list[MachineName]) -> bool:
    """As "Plate" and "Plating" are. "Grinder 1" and "Grinding 2" share one series of numbers, and so are one kind."""
    return any(
        one.words != other.words and (one.name == one.kind or (one.number is not None and one.number == other.number))
        for one, other in permutations(kind, 2)
    )


def _may_count(kind: list[MachineName]) -> bool:
    """Low numbers that start late and skip, as in "Drill 6" and "Drill 8", are as likely to be sizes."""
    numbers = {name.number or 1 for name in kind}
    return not 2 < min(numbers) < 100 or max(numbers) - min(numbers) < len(numbers)


def _counted(kind: list[MachineName], highest: int) -> list[MachineName]:
    """Those whose numbers count machines: low ones such as 1 and 2, or a close series such as 101, 102 and 104."""
    numbers = {name.number for name in kind if name.number is not None}
    low = {number for number in numbers if number <= highest}
    for series in (numbers, low, numbers - low):
        close = len(series) > 1 and max(series) - min(series) < max(WIDEST_SERIES * (min(series) > 99), 2 * len(series))
        if (close or series <= low) and any(number % 5 for number in series):
            counted = [name for name in kind if name.number in series or (name.number is None and series & low)]
            if len(counted) > 1:
                return counted
    return [name for name in kind if name.number is None]
