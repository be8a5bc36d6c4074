"""A layout with its machines and families fixed, as stations that any demand can be put through."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import median_low
from typing import NamedTuple

import numpy as np

from cellform.floor.trips import Routes
from cellform.phrases import cell_phrase
from cellform.plant import Plant


class Load(NamedTuple):
    """The share of its hours that a station works. With no `area`, it is all machines of the type."""

    machine: str
    area: str | None
    utilisation: float

    @property
    def station(self) -> str:
        return self.machine + (f" in {cell_phrase(self.area)}" if self.area else "")

    def __str__(self) -> str:
        return f"{self.station} ({self.utilisation:.0%})"


@dataclass(frozen=True, eq=False)
class Shop:
    """A station is a type's machines in one area. Areas go by their cells' numbers, and 0 is none of them.

    Attributes:
        counts: the machines of each station, by type and area.
        homes: [part], its area.
        names: of the areas. Empty where each type is pooled.
        trips: [part], those of one lot. None where routes are unknown.
    """

    plant: Plant
    counts: Mapping[tuple[str, int], int]
    homes: np.ndarray
    names: Mapping[int, str]
    trips: np.ndarray | None

    @classmethod
    def pooled(cls, plant: Plant, routes: Routes) -> "Shop":
        """Each type's machines together, as a department of their own."""
        trips = np.array([max(len(stops) - 1, 0) for stops in routes.stops]) if plant.routes else None
        return cls.of(plant, {}, np.zeros(len(plant.parts), dtype=np.int64), {}, trips)

    @classmethod
    def of(
        cls,
        plant: Plant,
        counts: Mapping[tuple[str, int], int],
        homes: np.ndarray,
        names: Mapping[int, str],
        trips: np.ndarray | None,
    ) -> "Shop":
        """A type that `counts` lacks is pooled outside the cells, as the shared machines are."""
        placed = {machine for machine, _ in counts}
        rest = {(m, 0): max(plant.capacity.owned(m), 1) for m in plant.machines if m not in placed}
        return cls(plant, {**counts, **rest}, homes, names, trips)

    def with_another(self, station: tuple[str, int]) -> "Shop":
        return replace(self, counts={**self.counts, station: self.counts[station] + 1})

    @cached_property
    def stations(self) -> list[tuple[str, int]]:
        """By type, and then in an order that does not depend on how the cells are numbered."""
        first_part = dict(zip(*(each.tolist() for each in np.unique(self.homes, return_index=True)), strict=True))
        return sorted(self.counts, key=lambda it: (it[0], first_part.get(it[1], -1) if it[1] else -2, self.counts[it]))

    @cached_property
    def types(self) -> np.ndarray:
        """[station]: a position in `Plant.machines`."""
        position = {machine: i for i, machine in enumerate(self.plant.machines)}
        return np.array([position[machine] for machine, _ in self.stations], dtype=np.int64)

    @cached_property
    def sizes(self) -> np.ndarray:
        """[station]: its machines."""
        return np.array([self.counts[station] for station in self.stations], dtype=np.int64)

    @cached_property
    def areas(self) -> np.ndarray:
        """[station]."""
        return np.array([area for _, area in self.stations], dtype=np.int64)

    @cached_property
    def hours(self) -> np.ndarray:
        """[type]: those of one machine in a period. Infinite where they are not known."""
        return np.array([self.plant.available_hours.get(m, np.inf) for m in self.plant.machines], dtype=np.float64)

    @cached_property
    def working_hours(self) -> float:
        """The shop's own clock: a period's hours of the median type."""
        return float(median_low(self.hours[np.isfinite(self.hours)].tolist()))

    def own_stations(self, parts: np.ndarray, types: np.ndarray) -> np.ndarray:
        """For each of these parts, the station of that type in its own area, or else −1."""
        table = np.full((max(self.homes.max(), self.areas.max()) + 1, len(self.plant.machines)), -1, dtype=np.int64)
        table[self.areas, self.types] = np.arange(len(self.stations))
        return table[self.homes[parts], types]

    def load(self, station: int, utilisation: float, *, of_type: bool = False) -> Load:
        """That of a station, or of its whole type. A type's only station is called by its area."""
        machine, area = self.stations[station]
        is_unplaced = machine in self.plant.shared_machines or (of_type and machine in self.split_types)
        return Load(machine, None if is_unplaced else self.names.get(area), round(float(utilisation), 9))

    @cached_property
    def split_types(self) -> set[str]:
        """Those with several stations."""
        return {machine for machine, count in Counter(machine for machine, _ in self.counts).items() if count > 1}
