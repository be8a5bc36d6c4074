"""From machine types in cells to real machines: which one stands where, with as few of them moved as possible."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from itertools import zip_longest

from cellform.floor.homes import todays_layout
from cellform.floor.model import Machine
from cellform.hall import Standing
from cellform.names import natural_order
from cellform.plant import REMAINDER, Plant

Needs = Mapping[str, Mapping[int, int]]
"""By type, the machines that each cell which holds it needs, by the cell's number."""


def move_cost(plant: Plant, machine: str) -> float | None:
    """Of one machine of the type."""
    return plant.move_costs.get(machine, plant.costs.move)


def unowned(plant: Plant) -> dict[str, int]:
    """By type, how many more machines today's layout lists than the plant is said to own, as after `adopt`."""
    listed = Counter(plant.type_of.get(name, name) for held in todays_layout(plant).values() for name in held)
    return {m: extra for m in plant.cell_machines if (extra := listed[m] - plant.capacity.owned(m)) > 0}


def as_listed(plant: Plant, layout: Mapping[int, Collection[str]], needs: Needs) -> Needs:
    """The machines that a layout lists, by area. Those of a type that it leaves over go where they are needed most."""
    listed = Counter((plant.type_of.get(name, name), number) for number, held in layout.items() for name in held)
    found = {}
    for machine, needed in needs.items():
        counts = found[machine] = {number: listed[machine, number] for number in needed}
        spare = plant.capacity.owned(machine) - sum(counts.values())
        if outside := min(listed[machine, 0], max(spare, 0)):
            counts[0] = outside
        for _ in range(spare - outside):
            shortest = max(needed, key=lambda number: needed[number] / counts[number])
            counts[shortest] += counts[shortest] < needed[shortest]
    return found


def with_spots(machines: Sequence[Machine], rows: list[Standing]) -> list[Machine]:
    """Each with the spot of the row that has its name, or else its type and area. Those rows are used up."""
    found = list(machines)
    for is_own in (True, False) if rows else ():
        for n, one in enumerate(found):
            fitting = (it for it in rows if (it.name == one.name if is_own else it[:2] == (one.type, one.origin)))
            if one.stands is None and (row := next(fitting, None)):
                rows.remove(row)
                found[n] = replace(one, stands=row.spot)
    return found


class Inventory:
    """The plant's real machines. `needed_today` is what today's cells need, by type and the cell's name.

    Attributes:
        stock: by type, the machines owned, as they stand today.
        standing: by type, how many stand in each of today's areas, and under None how many have no place.
        uncertain: the types for which today's layout does not say how many stand in each of their areas.
    """

    def __init__(self, plant: Plant, needed_today: Mapping[str, Mapping[str, int]]) -> None:
        self._plant, self._holders = plant, {machine: list[str]() for machine in plant.machines}
        for area, held in plant.current_layout.items():
            for machine in held:
                self._holders[machine].append(area)
        self._unclaimed = list(plant.positions)
        self.stock = {
            machine: with_spots(self._stock(machine, needed_today.get(machine, {})), self._unclaimed)
            for machine in sorted(plant.machines, key=natural_order)
        }
        self.standing = {machine: Counter(one.origin for one in stock) for machine, stock in self.stock.items()}
        self.uncertain = {
            machine
            for machine, stock in self.stock.items()
            if 1 < len(self._holders[machine]) < len(stock)
            and machine not in plant.current_counts
            and not any(one.stands for one in stock)
            and any(one.origin and one.name not in plant.current_cells for one in stock)
        }

    def as_they_stand(self) -> tuple[Machine, ...]:
        """Today's machines. An area that is listed with a type has one, even if the plant is said to own fewer."""
        return tuple(one for machine in self.stock for one in self.listed(machine))

    def listed(self, machine: str) -> list[Machine]:
        """Those of `as_they_stand` that are of this type."""
        unequipped = (area for area in self._holders[machine] if not self.standing[machine][area])
        return self.stock[machine] + with_spots([Machine(machine, origin=a) for a in unequipped], [*self._unclaimed])

    def allocate(
        self,
        machine: str,
        needed: Mapping[int, int],
        site_of: Mapping[int, str],
        work: Mapping[int, float],
        given: Mapping[str, int],
    ) -> list[Machine]:
        """The type's machines and those to buy, each in its cell. A type that no cell holds goes to the remainder.

        Args:
            needed, site_of, work: for the cells that hold the type, by their numbers. `work` says how busy it is there.
            given: the cell of each machine that the user's own layout names.
        """
        if not needed:
            return [replace(one, area=0) for one in self.stock[machine]]
        continued = {site_of[number]: number for number in needed if number in site_of}
        placed = [replace(one, area=given[one.name]) for one in self.stock[machine] if one.name and one.name in given]
        free = [one for one in self.stock[machine] if one.name not in given]
        if machine in self.uncertain:
            free = _where_needed(free, {area: needed[number] for area, number in continued.items()})
        counts, to_buy = Counter(one.area for one in placed), self._plant.capacity.to_buy(machine, needed.values())

        def place(one: Machine, number: int) -> None:
            placed.append(replace(one, area=number))
            counts[number] += 1

        def fill(most: Mapping[int, int]) -> None:
            """From those that stand there, and then from the others: first those that must leave anyway."""
            nonlocal to_buy
            for one in list(free):
                if (home := continued.get(one.origin or "")) and counts[home] < most[home]:
                    free.remove(one)
                    place(one, home)
            for _, number in sorted((nth, k) for k, count in most.items() for nth in range(counts[k], count)):
                spare = min(free, key=reluctance, default=None)
                if spare and not (to_buy and is_needed(spare)):
                    free.remove(spare)
                    place(spare, number)
                else:
                    place(Machine(machine, supply="bought" if to_buy else "lacking"), number)
                    to_buy = max(to_buy - 1, 0)

        def is_needed(one: Machine) -> bool:
            """Whether its own cell would lack it."""
            home = continued.get(one.origin or "")
            return bool(home and counts[home] + sum(other.origin == one.origin for other in free) <= needed[home])

        def reluctance(one: Machine) -> tuple[bool, bool, bool]:
            return is_needed(one), one.origin == REMAINDER, one.origin in continued

        fill(dict.fromkeys(needed, 1))
        fill(needed)
        for one in sorted(free, key=reluctance, reverse=True):  # the spares
            if one.origin in continued or one.origin == REMAINDER:
                place(one, continued.get(one.origin or "", 0))
            else:
                place(one, max(needed, key=lambda number: work[number] / counts[number]))
        return placed

    def _stock(self, machine: str, wanted: Mapping[str, int]) -> list[Machine]:
        """A layout that names only the type does not say how many stand in each of its areas.

        Each then has one, and the others are taken to be where they are `wanted`.
        """
        plant, holders = self._plant, self._holders[machine]
        members = plant.machine_types.get(machine, ())
        placed = {name: area for name in members if (area := plant.current_cells.get(name)) in holders}
        in_order = sorted(members, key=lambda name: (name not in placed, natural_order(name)))
        owned, stock, have = plant.capacity.owned(machine), list[Machine](), Counter[str | None]()
        for name, _ in zip_longest(in_order[:owned], range(owned)):
            empty = [holder for holder in holders if not have[holder]]
            short = [holder for holder, count in wanted.items() if have[holder] < count]
            likely = [] if name and placed else [*short, *wanted, *holders]
            stock.append(Machine(machine, name, placed.get(name) or next(iter([*empty, *likely]), None)))
            have[stock[-1].origin] += 1
        return stock


def _where_needed(stock: list[Machine], needed: Mapping[str, int]) -> list[Machine]:
    """The same machines, with those in these areas taken to stand as the areas need them."""
    have, found = Counter(one.origin for one in stock), []
    for one in reversed(stock):
        short = next((area for area, count in needed.items() if have[area] < count), None)
        if short and have[one.origin] > needed.get(one.origin or "", len(stock)):
            have.update({one.origin: -1, short: 1})
            one = replace(one, origin=short)
        found.append(one)
    return found[::-1]
