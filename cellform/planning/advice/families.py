"""Whether the routings hold natural families: their best efficacy against that of the same routings shuffled."""

import zlib
from dataclasses import dataclass
from functools import lru_cache
from statistics import mean
from typing import Literal

import numpy as np

from cellform.plant import Plant

CLEAR, WEAK = 1.3, 1.08
SHUFFLES = 5
MOST_PARTS = 240
_ROUNDS, _SWAP_ROUNDS = 7, 24

Strength = Literal["clear", "weak", "none"]
_FINDINGS: dict[Strength, str] = {
    "clear": "The routings fall into clear families",
    "weak": "The routings fall into weak families",
    "none": "The routings show no natural families",
}


@dataclass(frozen=True)
class Families:
    """The best efficacy that a quick search finds, and what the same search finds in each shuffle."""

    efficacy: float
    shuffled: tuple[float, ...]

    @property
    def strength(self) -> Strength:
        if self.efficacy <= max(*self.shuffled, WEAK * mean(self.shuffled)):
            return "none"
        return "clear" if self.efficacy >= CLEAR * mean(self.shuffled) else "weak"

    def __str__(self) -> str:
        return f"{_FINDINGS[self.strength]}: they group {self._margin} the same routings shuffled at random."

    @property
    def _margin(self) -> str:
        return (
            "about as well as"
            if self.strength == "none"
            else f"{self.efficacy / mean(self.shuffled) - 1:.0%} better than"
        )


def families(plant: Plant, cells: int) -> Families:
    """The same on every run. A large plant is judged by a sample, drawn by name so that new parts hardly change it."""
    uses = plant.incidence.uses
    rows = sorted(
        np.flatnonzero(uses.any(axis=1)), key=lambda row: zlib.crc32(plant.parts[row].encode(errors="replace"))
    )
    sample = uses[sorted(rows[:MOST_PARTS])]
    sample = sample[:, sample.any(axis=0)]
    return _measured(sample.tobytes(), sample.shape, max(cells, 2)) if rows else Families(0.0, (0.0,))


@lru_cache(maxsize=256)
def _measured(content: bytes, shape: tuple[int, int], cells: int) -> Families:
    uses, rng = np.frombuffer(content, dtype=np.bool_).reshape(shape), np.random.default_rng(0)
    others = [shuffled(uses, rng) for _ in range(SHUFFLES)]
    return Families(best_efficacy(uses, cells, rng), tuple(best_efficacy(other, cells, rng) for other in others))


def shuffled(uses: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Swap the machines of random pairs, so that each part and machine keeps its number of pairs."""
    uses = uses.copy()
    parts, machines = np.nonzero(uses)
    for _ in range(_SWAP_ROUNDS):
        couples = rng.permutation(len(parts))[: len(parts) // 2 * 2].reshape(2, -1)
        couples = couples[:, ~uses[parts[couples], machines[couples[::-1]]].any(axis=0)]
        made = parts[couples] * uses.shape[1] + machines[couples[::-1]]
        couples = couples[:, (np.bincount(made.ravel())[made] == 1).all(axis=0)]  # two swaps may want one pair
        uses[parts[couples], machines[couples]] = False
        machines[couples] = machines[couples[::-1]]
        uses[parts[couples], machines[couples]] = True
    return uses


def best_efficacy(uses: np.ndarray, cells: int, rng: np.random.Generator) -> float:
    """With at most `cells` cells. Parts and machines take turns to choose their best cell, from many starts at once."""
    matrix, pairs = uses.astype(np.float32), int(uses.sum())
    starts = min(max(10_000 // (len(matrix) * cells), 8), 48)  # so that the effort hardly grows with the plant
    seeds = rng.integers(len(matrix), size=(starts, cells))
    overlap = matrix[seeds] @ matrix.T / matrix.sum(axis=1)[seeds][:, :, None] ** 0.5
    families = _members((overlap + rng.random(overlap.shape) / 4).argmax(axis=1), cells)
    efficacy, best = np.full(starts, 0.3), 0.0
    for _ in range(_ROUNDS):
        groups = _choose(families @ matrix, families.sum(axis=2), efficacy)
        overlap = groups @ matrix.T
        families = _choose(overlap, groups.sum(axis=2), efficacy)
        inside, area = (overlap * families).sum(axis=(1, 2)), groups.sum(axis=2) * families.sum(axis=2)
        efficacy = inside.astype(np.float64) / (pairs + area.sum(axis=1) - inside)
        no_remainder = (groups.any(axis=2) == families.any(axis=2)).all(axis=1)
        best = max(best, float(efficacy[no_remainder].max(initial=0)))
    return best


def _choose(inside: np.ndarray, sizes: np.ndarray, efficacy: np.ndarray) -> np.ndarray:
    """`inside[start, cell, chooser]`. A pair inside raises efficacy, and a void costs the efficacy reached so far."""
    price = efficacy.astype(np.float32)[:, None, None]
    merit = inside * (1 + price) - np.where(sizes > 0, sizes * price[:, 0], np.inf)[:, :, None]
    return _members(merit.argmax(axis=1), inside.shape[1])


def _members(homes: np.ndarray, cells: int) -> np.ndarray:
    return (homes[:, None, :] == np.arange(cells)[:, None]).astype(np.float32)
