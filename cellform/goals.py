"""What is asked for: scenarios, ideals and satisfaction levels."""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import Literal, get_args

from cellform.errors import InputError
from cellform.limits import Limits

Method = Literal["aspiration", "strict", "saving"]
NisKind = Literal["worst", "payoff"]


@dataclass(frozen=True)
class Scenario:
    """One row of the table. `lambda1` and `lambda2` are the least acceptable levels for the two objectives.

    `max_exceptional` is an absolute limit beside them, weighted by demand where the plant is.
    """

    limits: Limits
    lambda1: float = 0.0
    lambda2: float = 0.0
    method: Method = "aspiration"
    nis: NisKind = "worst"
    max_exceptional: float | None = None

    def __post_init__(self) -> None:
        problems = [
            f"{name} is {level}. Give a level from 0 to 1."
            for name, level in (("lambda1", self.lambda1), ("lambda2", self.lambda2))
            if not 0 <= level <= 1
        ]
        problems += [
            f'{name} is "{value}". Use {" or ".join(map(json.dumps, known))}.'
            for name, value, known in (("method", self.method, get_args(Method)), ("nis", self.nis, get_args(NisKind)))
            if value not in known
        ]
        if self.max_exceptional is not None and not 0 <= self.max_exceptional < math.inf:
            problems.append(f"max_exceptional is {self.max_exceptional}. Give 0 or more, or leave it out.")
        if problems:
            raise InputError(*problems)

    def describe(self) -> dict[str, str]:
        """Each setting in words, by its name."""
        levels = {"lambda1": f"λ1 ≥ {self.lambda1:.15g}", "lambda2": f"λ2 ≥ {self.lambda2:.15g}"}
        if self.max_exceptional is not None:
            levels["max_exceptional"] = f"max {self.max_exceptional:.15g} exceptional"
        return self.limits.describe() | levels | {"method": self.method, "nis": f"{self.nis} NIS"}


def labels(described: Sequence[Mapping[str, str]], always: Sequence[str] = ()) -> list[str]:
    """A short label for each description: the settings that differ among them, and those in `always`."""
    names = dict.fromkeys(name for words in described for name in words)
    shown = {name for name in names if len({words.get(name) for words in described}) > 1} | set(always)
    return [" · ".join(text for name, text in words.items() if name in shown) or words["cells"] for words in described]


def scenario_labels(described: Sequence[Mapping[str, str]]) -> list[str]:
    """`labels` for scenarios. Those of the `saving` method say so, and change no label of the others."""
    others = iter(labels([words for words in described if words["method"] != "saving"], always=["lambda1"]))
    among_all = labels(described, always=["lambda1", "method"])
    return [
        label if words["method"] == "saving" else next(others)
        for words, label in zip(described, among_all, strict=True)
    ]


@dataclass(frozen=True)
class Ideals:
    """The best (PIS) and worst (NIS) value of each objective within one set of limits, as far as they are known."""

    ee_pis: int
    ee_nis: int
    ve_pis: int
    ve_nis: int
    proven: bool


@lru_cache(maxsize=1 << 15)
def satisfaction(value: int, pis: int, nis: int) -> Fraction:
    """λ: 1 at the PIS, falling evenly to 0 at the NIS."""
    if nis == pis:
        return Fraction(1)
    return min(Fraction(1), max(Fraction(0), 1 - Fraction(value - pis, nis - pis)))


@lru_cache(maxsize=1 << 15)
def largest_acceptable(level: float, pis: int, nis: int) -> int | None:
    """The largest value whose λ is at least `level`, or None where every value is acceptable."""
    if level == 0 or nis == pis:
        return None
    return math.floor(pis + (1 - Fraction(str(level))) * (nis - pis))
