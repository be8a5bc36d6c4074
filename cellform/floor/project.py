"""What it costs to go from today's floor to another, and what that saves."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property

from cellform.floor.distance import distance
from cellform.floor.inventory import move_cost
from cellform.floor.model import Floor
from cellform.floor.premises import Premises
from cellform.measures.money import from_millionths, millionths


@dataclass(frozen=True)
class Project:
    """`cellform.figures` defines the figures. What is unknown is None."""

    premises: Premises
    floor: Floor

    @cached_property
    def all_trips(self) -> float | None:
        return self.premises.routes.total(self.floor) if self.floor.plant.routes else None

    @property
    def trips_saved(self) -> float | None:
        before, after = self.premises.trips, self.all_trips
        return None if before is None or after is None else round(before - after, 6)

    @cached_property
    def distance(self) -> float | None:
        return distance(self.premises.routes, self.floor)

    @property
    def distance_saving(self) -> float | None:
        """The money that a floor plan's shorter distances save in a period."""
        price, before = self.floor.plant.costs.distance, self.premises.distance
        return None if price is None or before is None or self.distance is None else (before - self.distance) * price

    @cached_property
    def moved(self) -> Counter[str]:
        """By type."""
        return Counter(one.type for one in self.floor.machines if self.floor.is_moved(one))

    @cached_property
    def bought(self) -> Counter[str]:
        """By type."""
        return Counter(one.type for one in self.floor.machines if one.supply == "bought")

    @property
    def unpriced_moves(self) -> list[str]:
        return [machine for machine in self.moved if move_cost(self.floor.plant, machine) is None]

    @property
    def unpriced_purchases(self) -> list[str]:
        return [machine for machine in self.bought if machine not in self.floor.plant.setup_costs]

    @property
    def move_cost(self) -> float | None:
        return None if self.premises.design is None or self.unpriced_moves else from_millionths(self._moving)

    @property
    def investment(self) -> float | None:
        return None if self.unpriced_purchases else from_millionths(self._buying)

    @cached_property
    def known_cost(self) -> float:
        """Of the moves and purchases that have a price."""
        return from_millionths(self._moving + self._buying)

    @property
    def cost(self) -> float | None:
        return None if self.move_cost is None or self.unpriced_purchases else self.known_cost

    @property
    def saving(self) -> float | None:
        """Per period. Negative where it has more trips than today. Drawing new borders alone saves nothing."""
        price = self.floor.plant.costs.trip
        parts = [None if price is None or self.trips_saved is None else self.trips_saved * price, self.distance_saving]
        if parts == [None, None]:
            return None
        total = round(sum(filter(None, parts)), 6) + 0.0
        return min(total, 0.0) if self.distance is not None and not (self.moved or self.bought) else total

    @property
    def payback(self) -> float | None:
        """In periods. None where it saves nothing."""
        return None if self.cost is None or not self.saving or self.saving < 0 else self.cost / self.saving

    @property
    def margin(self) -> float | None:
        """The saving over the horizon less the known costs: the most that the unknown ones may come to."""
        horizon = self.floor.plant.costs.horizon
        return None if horizon is None or self.saving is None else round(self.saving * horizon - self.known_cost, 6)

    @property
    def net_saving(self) -> float | None:
        return None if self.cost is None else self.margin

    @property
    def break_even_trip_cost(self) -> float | None:
        """The cost of a trip below which it does not pay within the horizon."""
        horizon, saved = self.floor.plant.costs.horizon, self.trips_saved
        if self.cost is None or horizon is None or not saved or saved < 0:
            return None
        return max(self.cost - (self.distance_saving or 0) * horizon, 0) / saved / horizon

    @cached_property
    def _moving(self) -> int:
        return sum(millionths(move_cost(self.floor.plant, machine) or 0) * n for machine, n in self.moved.items())

    @property
    def _buying(self) -> int:
        return sum(millionths(self.floor.plant.setup_costs.get(machine, 0)) * n for machine, n in self.bought.items())
