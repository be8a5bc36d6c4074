"""How much work each part brings: its volume, its hours and the lots in which it travels."""

import math
from collections.abc import Iterable, Mapping
from functools import cached_property
from statistics import median_low
from typing import Literal

import numpy as np

from cellform.design import Cell, Design
from cellform.measures.capacity import exact
from cellform.plant import Plant

TripUnit = Literal["lots", "pieces", "parts"]


class Workload:
    """Arrays in the order of `Plant.incidence`, so shared machines are left out."""

    def __init__(self, plant: Plant) -> None:
        self.plant, self.incidence = plant, plant.incidence

    @cached_property
    def demand(self) -> np.ndarray | None:
        """[part]. None where no part has any."""
        demand = np.array([self.plant.demand.get(part, 0) for part in self.plant.parts], dtype=np.float64)
        return demand if demand.any() else None

    @cached_property
    def volume(self) -> np.ndarray:
        """[part]: its demand, or else 1."""
        return np.ones(len(self.plant.parts)) if self.demand is None else self.demand

    @cached_property
    def hours(self) -> np.ndarray | None:
        """[part, machine]. None where no operation takes any time."""
        if not self.plant.loads:
            return None
        hours, rows, columns = (
            np.zeros(self.incidence.uses.shape),
            self.incidence.part_index,
            self.incidence.machine_index,
        )
        for (part, machine), load in self.plant.loads.items():
            if machine in columns:
                hours[rows[part], columns[machine]] = load
        return hours if hours.any() else None

    @cached_property
    def work(self) -> np.ndarray:
        """[part]: its hours, else its demand, else 1."""
        return self.volume if self.hours is None else self.hours.sum(axis=1)

    @cached_property
    def overwork(self) -> float | None:
        """Where most machines have more work than all their hours: the work over the hours, of those."""
        plant, capacity = self.plant, self.plant.capacity
        counts = {machine: max(capacity.owned(machine), 1) for machine in plant.cell_machines}
        hours = {m: count * plant.available_hours[m] for m, count in counts.items() if m in plant.available_hours}
        over = [machine for machine in hours if capacity.load(machine) > hours[machine]]
        if 2 * sum(map(counts.__getitem__, over)) <= sum(counts.values()):
            return None
        return float(sum(map(capacity.load, over))) / sum(map(hours.__getitem__, over))

    @property
    def work_unit(self) -> str:
        return "hours" if self.hours is not None else "parts" if self.demand is None else "volume"

    @property
    def trip_unit(self) -> TripUnit:
        """What one trip carries. Money is per period, so a priced trip counts demand whatever the plant's weight."""
        plant = self.plant
        if plant.demand and any(plant.lot_sizes.values()):
            return "lots"
        return "pieces" if plant.weight == "demand" or (plant.demand and plant.costs.trip is not None) else "parts"

    @cached_property
    def journeys(self) -> list[float]:
        """[part]: how often its route is travelled."""
        return self.journeys_of(self.plant.demand)

    def journeys_of(self, demand: Mapping[str, float]) -> list[float]:
        """The same for any demand. A part without a lot size takes the median of the others."""
        plant = self.plant
        if self.trip_unit == "parts":
            return [1.0] * len(plant.parts)
        if self.trip_unit == "pieces":
            return [round(demand.get(part, 0), 4) for part in plant.parts]
        usual = median_low(size for size in plant.lot_sizes.values() if size)
        return [math.ceil(exact(demand.get(p, 0)) / exact(plant.lot_sizes.get(p) or usual)) for p in plant.parts]

    def rows(self, parts: Iterable[str]) -> list[int]:
        return [self.incidence.part_index[part] for part in parts]

    def columns(self, machines: Iterable[str]) -> list[int]:
        return [self.incidence.machine_index[machine] for machine in machines]

    def homes(self, design: Design) -> np.ndarray:
        """[part]: the number of its cell, or 0 for the remainder."""
        homes = np.zeros(len(self.plant.parts), dtype=np.int64)
        for cell in design.cells:
            homes[self.rows(cell.parts)] = cell.number
        return homes

    def share_of_work(self, parts: Iterable[str]) -> float:
        return float(self.work[self.rows(parts)].sum() / self.work.sum())

    def on_machines(self, parts: Iterable[str]) -> np.ndarray:
        """[machine]: the hours that these parts bring it, or else their volume."""
        rows = self.rows(parts)
        return self.volume[rows] @ self.incidence.uses[rows] if self.hours is None else self.hours[rows].sum(axis=0)

    def share_kept(self, cell: Cell) -> float:
        """Of its family's work on machines, the share that is done in the cell."""
        work = self.on_machines(cell.parts)
        return float(work[self.columns(cell.machines)].sum() / work.sum()) if work.any() else 1.0

    def complete(self, design: Design) -> np.ndarray:
        """[part]: whether it is in a cell that holds every machine it needs."""
        complete = np.zeros(len(self.plant.parts), dtype=np.bool_)
        for cell in design.cells:
            rows = self.rows(cell.parts)
            complete[rows] = (self.incidence.overlap(cell.machines) == self.incidence.operations)[rows]
        return complete

    def hours_inside_share(self, design: Design) -> float | None:
        """The share of all hours that are worked in the part's own cell."""
        if self.hours is None:
            return None
        blocks = (self.hours[self.rows(cell.parts)][:, self.columns(cell.machines)] for cell in design.cells)
        return round(float(sum(block.sum() for block in blocks) / self.hours.sum()), 12)

    def pairs_inside_share(self, design: Design) -> float:
        """The share of part-machine pairs that are not exceptional."""
        return 1 - design.exceptional_elements / max(int(self.incidence.operations.sum()), 1)
