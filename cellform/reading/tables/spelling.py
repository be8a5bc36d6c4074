"""Names that differ only in case or spacing."""

import difflib
import re
import unicodedata
from collections.abc import Iterable

import numpy as np
import pandas as pd

from cellform.reading.sources.grid import texts


def loosely(name: str) -> str:
    """The same for `Lathe 2`, `LATHE  2`, `Lathe2`, and their full-width forms."""
    return "".join(unicodedata.normalize("NFKC", name).casefold().split())


def usual_spellings(column: pd.Series) -> dict[str, str]:
    """For each rarer spelling of a name, the commonest one. The order of the rows does not matter."""
    counts = column.value_counts()
    usual: dict[str, str] = {}
    counts = counts[counts > 0]
    names = [name for _, name in sorted(zip((-counts).tolist(), counts.index.tolist(), strict=True))]
    return {name: usual[key] for name in names if usual.setdefault(key := loosely(name), name) != name}


def spelt_like(names: Iterable[str], known: Iterable[str]) -> dict[str, str]:
    """For each of `names` that is not known as it stands, the known name that it loosely equals."""
    known = set(known)
    by_key = {loosely(name): name for name in sorted(known)}
    return {name: by_key[loosely(name)] for name in names if name not in known and loosely(name) in by_key}


def misspelling_of(name: str, known: Iterable[str]) -> str | None:
    """The known name that this one nearly equals. `Lathe 3` is another machine than `Lathe 2`, and no misspelling."""

    def numbers(text: str) -> list[str]:
        return [digits.lstrip("0") for digits in re.findall(r"\d+", text)]

    def letters(text: str) -> str:
        return "".join(filter(str.isalpha, loosely(text)))

    alike = {letters(other): other for other in sorted(known) if numbers(other) == numbers(name)}
    nearest = difflib.get_close_matches(letters(name), alike, n=1, cutoff=0.85)
    return alike[nearest[0]] if nearest else None


def respelt(column: pd.Series, spellings: dict[str, str]) -> pd.Categorical:
    """The categorical column with those names replaced."""
    values = pd.Categorical(column)
    if not spellings:
        return values
    names = texts(np.array([*values.categories, None], dtype=object), lambda name: spellings.get(str(name), str(name)))
    return names[values.codes]
