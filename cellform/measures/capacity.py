"""Loads against hours: how many machines of a type the plant has, a cell needs and a layout buys."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from fractions import Fraction
from typing import NamedTuple, Protocol

import numpy as np

_MOST_TICKS = 2**60


class Ticks(NamedTuple):
    """One type's loads as whole numbers, in a unit of its own. Without times or hours it has no parts."""

    parts: np.ndarray  # positions in `Plant.parts`
    loads: np.ndarray
    capacity: int  # of one machine

    def machines_for(self, load: int) -> int:
        """A load exactly at capacity fits."""
        return -(-int(load) // self.capacity)


class Grouping(Protocol):
    """A cell, or with number 0 the remainder."""

    @property
    def number(self) -> int: ...
    @property
    def machines(self) -> Iterable[str]: ...
    @property
    def parts(self) -> Iterable[str]: ...


class Capacity:
    """One plant's loads and machines, by machine type. Hours are exact fractions."""

    def __init__(
        self,
        parts: Iterable[str],
        loads: Mapping[tuple[str, str], Fraction],
        usable_hours: Mapping[str, Fraction],
        owned: Mapping[str, int],
    ) -> None:
        self._index, self._usable, self._owned = {part: j for j, part in enumerate(parts)}, usable_hours, owned
        self._loads: dict[str, dict[str, Fraction]] = defaultdict(dict)
        for (part, machine), hours in loads.items():
            self._loads[machine][part] = hours
        self._ticks: dict[str, Ticks] = {}
        self._needed: dict[str, int] = {}

    def load(self, machine: str, parts: Iterable[str] | None = None) -> Fraction:
        """The hours that these parts, or all, take on the type."""
        loads = self._loads.get(machine, {})
        return sum(loads.values() if parts is None else (loads[part] for part in parts if part in loads), Fraction(0))

    def usable_hours(self, machine: str) -> Fraction | None:
        """Of one machine. None where its hours are unknown."""
        return self._usable.get(machine)

    def owned(self, machine: str) -> int:
        """Its count. Without one: its members, or the areas that hold it today where those are more, or else 1."""
        return self._owned.get(machine, 1)

    def needed(self, machine: str) -> int | None:
        """What the whole load needs. None without times or hours."""
        if not self._loads or machine not in self._usable:
            return None
        if machine not in self._needed:
            ticks = self.ticks(machine)
            self._needed[machine] = ticks.machines_for(ticks.loads.sum())
        return self._needed[machine]

    def has(self, machine: str) -> int:
        """What a layout may use without buying. A shortage that exists today is charged to no layout."""
        return max(self.owned(machine), self.needed(machine) or 0)

    def cells_served(self, machine: str) -> int:
        """How many cells can hold the type without buying. Each needs a real machine, and a shortage is none."""
        return min(max(self.owned(machine), 1), self.has(machine))

    def needed_by(self, machine: str, parts: Iterable[str]) -> int:
        """The machines of this type in a cell that holds it and makes these parts."""
        return self._needed_in(machine, self._membership(parts))

    def needs(self, cells: Iterable[Grouping]) -> dict[str, dict[int, int]]:
        """By type, the machines that each cell which holds it needs, by the cell's number."""
        needs: dict[str, dict[int, int]] = {}
        for cell in (cell for cell in cells if cell.number):
            members = self._membership(cell.parts if self._loads else ())
            for machine in cell.machines:
                needs.setdefault(machine, {})[cell.number] = self._needed_in(machine, members)
        return needs

    def to_buy(self, machine: str, needs: Collection[int]) -> int:
        """For cells that need so many machines of the type each."""
        return max(sum(needs) - self.has(machine), len(needs) - self.cells_served(machine), 0)

    def bought(self, cells: Iterable[Grouping]) -> dict[str, int]:
        """By type, what the cells need beyond what the plant has. The remainder, numbered 0, needs nothing."""
        needs = self.needs(cells)
        return {machine: count for machine in needs if (count := self.to_buy(machine, needs[machine].values()))}

    def ticks(self, machine: str) -> Ticks:
        """Exact, unless the loads' common denominator passes 60 bits. Each is then rounded down at the 60th."""
        if machine not in self._ticks:
            usable = self.usable_hours(machine)
            shares = {part: hours / usable for part, hours in self._loads.get(machine, {}).items()} if usable else {}
            most, capacity = _MOST_TICKS // (math.ceil(sum(map(float, shares.values()))) + 1), 1
            for denominator in {share.denominator for share in shares.values()}:
                if (capacity := math.lcm(capacity, denominator)) > most:
                    capacity = max(most, 1)
                    break
            self._ticks[machine] = Ticks(
                np.array([self._index[part] for part in shares], dtype=np.int64),
                np.array([s.numerator * capacity // s.denominator for s in shares.values()], dtype=np.int64),
                capacity,
            )
        return self._ticks[machine]

    def _membership(self, parts: Iterable[str]) -> np.ndarray:
        members = np.zeros(len(self._index), dtype=np.bool_)
        members[[self._index[part] for part in parts]] = True
        return members

    def _needed_in(self, machine: str, members: np.ndarray) -> int:
        ticks = self.ticks(machine)
        return max(ticks.machines_for(ticks.loads[members[ticks.parts]].sum()), 1)


def exact(number: float | Fraction) -> Fraction:
    """The number as it is written: 0.1 is a tenth."""
    return number if isinstance(number, Fraction) else Fraction(str(number))
