"""What one demand does to one shop: the loads, the trips, and the time that a lot takes."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from cellform.queueing.demand import Demand, releases
from cellform.queueing.shop import Load, Shop


class LeadTime(NamedTuple):
    """A lot's mean working hours on machines, in queues and on trips."""

    work: float
    queues: float
    trips: float

    @property
    def total(self) -> float:
        return round(sum(self), 6)


class Traffic:
    """The plant must give available hours. `cellform.figures` defines the figures. What is unknown is None."""

    def __init__(self, shop: Shop, demand: Demand) -> None:
        self.shop, self.demand, self._plant, self._steps = shop, demand, shop.plant, demand.operations
        self._own = shop.own_stations(self._steps.part[self._steps.job], self._steps.machine)

    @cached_property
    def utilisation(self) -> tuple[np.ndarray, np.ndarray]:
        """[station]: from its own area's parts, and that of its whole type. Other parts go where there is room."""
        return self._utilisation(self.demand.hours, self._own)

    @cached_property
    def loads(self) -> list[Load]:
        """Busiest first: each type as a whole, and each station that is busier than its type."""
        shop, (own, whole) = self.shop, self.utilisation
        known = np.flatnonzero(np.isfinite(shop.hours[shop.types])).tolist()
        found = {shop.load(station, whole[station], of_type=True) for station in known}
        found |= {shop.load(station, own[station]) for station in known if own[station] > whole[station] + 1e-9}
        return sorted(found, key=lambda load: (-load.utilisation, load.station))

    @property
    def overloads(self) -> list[Load]:
        """Those of `loads` above `max_utilisation`."""
        return [load for load in self.loads if load.utilisation > self._plant.max_utilisation]

    @property
    def has_room_elsewhere(self) -> bool:
        """Whether a station is overloaded although its type is not."""
        own, whole = (each.round(9) > self._plant.max_utilisation for each in self.utilisation)
        return bool((own & ~whole).any())

    @property
    def headroom(self) -> float | None:
        busiest = self.loads[0].utilisation
        return round(self._plant.max_utilisation / busiest - 1, 6) if busiest else None

    @property
    def hours_inside_share(self) -> float | None:
        """Shared machines are left out."""
        is_shared = np.isin(self._plant.machines, self._plant.shared_machines)[self._steps.machine]
        total = self.demand.hours[~is_shared].sum()
        return (
            round(float(self.demand.hours[self._in_cell >= 0].sum() / total), 9) if total and self.shop.names else None
        )

    @property
    def trips(self) -> float | None:
        return (
            None if self.shop.trips is None else round(float(self.demand.lots @ self.shop.trips[self._steps.part]), 6)
        )

    @property
    def trips_of_a_lot(self) -> float:
        return (self.trips or 0) / float(self.demand.lots.sum())

    @cached_property
    def waits(self) -> np.ndarray | None:
        """[station]: the hours that the mean lot of the whole shop waits there. None where queues grow without end."""
        shop, demand, steps = self.shop, self.demand, self._steps
        works = (demand.hours, demand.lot_hours * demand.lots[steps.job])  # they differ in a month
        if not demand.has_lots or not demand.lots.any():
            return None
        if any(np.max(self._utilisation(hours, self._in_cell)) > 1 - 1e-9 for hours in works):
            return None
        from cellform.engine import queues  # Numba takes a second to load, which only plants with times should pay

        ends, own = np.cumsum(shop.sizes), self._in_cell
        first, last = (np.searchsorted(shop.types, steps.machine, side) for side in ("left", "right"))
        low, high = (ends - shop.sizes)[np.where(own < 0, first, own)], ends[np.where(own < 0, last - 1, own)]
        high = np.where(np.isfinite(shop.hours[steps.machine]), high, low)
        network = queues.Network(self._durations, low, high, np.append(np.diff(steps.job) != 0, True))
        times, first_steps = releases(demand)
        waited = queues.waits(network, int(ends[-1]), times * shop.working_hours, first_steps)
        return np.add.reduceat(waited, ends - shop.sizes) / np.count_nonzero(times > 0)

    @cached_property
    def lead_time(self) -> LeadTime | None:
        if self.waits is None:
            return None
        work = self._durations @ self.demand.lots[self._steps.job] / self.demand.lots.sum()
        parts = (work, self.waits.sum(), self.trips_of_a_lot * self._plant.trip_time)
        return LeadTime(*(round(float(hours), 6) for hours in parts))

    @property
    def total_lead_time(self) -> float | None:
        return self.lead_time and self.lead_time.total

    @property
    def wip(self) -> float | None:
        """By Little's law."""
        rate = float(self.demand.lots.sum()) / (self.demand.periods * self.shop.working_hours)
        return self.lead_time and round(rate * self.lead_time.total, 6)

    def worst_station(self, before: "Traffic") -> int:
        """The busiest, if its queue has no end. Else where lots wait most, in the type whose queues have grown most."""
        if self.waits is None or before.waits is None:
            own, whole = self.utilisation
            return int(np.lexsort((own, np.maximum(own, whole)))[-1])
        grown = np.bincount(self.shop.types, self.waits) - np.bincount(before.shop.types, before.waits)
        return int(np.argmax(np.where(self.shop.types == grown.argmax(), self.waits, -1)))

    @cached_property
    def _in_cell(self) -> np.ndarray:
        """[step]: its station in the part's own cell, or else −1."""
        return np.where(self.shop.areas[self._own] > 0, self._own, -1)

    @cached_property
    def _durations(self) -> np.ndarray:
        """[step], on the shop's clock: a machine that works half of the shop's hours takes twice as long."""
        pace = np.where(np.isfinite(self.shop.hours), self.shop.working_hours / self.shop.hours, 1)
        return self.demand.lot_hours * pace[self._steps.machine]

    def _utilisation(self, hours: np.ndarray, own: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        shop = self.shop
        available = shop.sizes * shop.hours[shop.types] * self.demand.periods
        of_types = np.bincount(self._steps.machine, hours, len(shop.hours)) / np.bincount(shop.types, available)
        return np.bincount(own + 1, hours, len(available) + 1)[1:] / available, of_types[shop.types]
