"""A plant: which part visits which machine, and what else is known about it."""

import hashlib
import json
import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import astuple, dataclass, field, fields
from fractions import Fraction
from functools import cached_property
from itertools import combinations
from typing import Literal

from cellform.costs import Costs as Costs
from cellform.errors import InputError
from cellform.hall import Footprint, Hall, Standing
from cellform.measures.capacity import Capacity, exact
from cellform.measures.incidence import Incidence
from cellform.measures.money import LARGEST_AMOUNT
from cellform.names import did_you_mean, natural_order
from cellform.operations import Operations

Weight = Literal["count", "demand"]

REMAINDER = "Remainder"
"""What layouts call the area outside all cells."""


@dataclass(frozen=True)
class Plant:
    """The facts of one plant. Names are text, and are kept sorted so that the order of the input never matters.

    Attributes:
        pairs: (part, machine) for each machine that a part visits.
        parts, machines: filled in from `pairs`. Give them only to add names that occur in no pair.
        setup_costs: the cost of placing one copy of a machine. It lacks those that are unknown.
        demand: how many of each part are made. Empty where unknown.
        routes: each part's machines in the order visited, with repeats. Empty where the order is unknown.
        min_copies, max_copies: limits for single machines, which replace those of `Limits.copies`.
        current_layout: today's cells, as cell name to machines. `REMAINDER` names those in no cell.
        weight: whether an exceptional element counts 1 or its part's demand.
        shared_machines: machines that stay outside all cells and count in no objective or budget.
        together: groups of machines that are always in the same cells.
        apart: groups of machines of which no two share a cell.
        machine_types: the names of a type's machines, where several are pooled. All else here speaks of types.
        counts: machines owned. For the default, see `Capacity.owned`.
        loads: hours of work in the period, by (part, machine). Empty where times are unknown.
        available_hours, max_utilisation: one machine's hours in the period, and their usable share.
        move_costs: the cost of moving one machine, in place of `costs.move`.
        lot_sizes, descriptions: by part, where known.
        current_cells: today's cell of each named member of a type.
        current_counts: by type and area, how many stand there today, for types whose machines have no names.
        trip_time: the hours that a lot loses on one trip between areas.
        forecast: by the name of each case, the demand of those parts that it changes.
        operations: the `loads` step by step. Without them, a part's visits to one type share its load evenly.
        hall, footprints, positions: for a floor plan. A footprint is by a machine's own name, or else by its type.
        fixed: the types and named machines that may never move.
    """

    name: str
    pairs: tuple[tuple[str, str], ...] = field(repr=False)
    parts: tuple[str, ...] = field(default=(), repr=False)
    machines: tuple[str, ...] = ()
    setup_costs: Mapping[str, float] = field(default_factory=dict, repr=False)
    demand: Mapping[str, float] = field(default_factory=dict, repr=False)
    routes: Mapping[str, tuple[str, ...]] = field(default_factory=dict, repr=False)
    min_copies: Mapping[str, int] = field(default_factory=dict, repr=False)
    max_copies: Mapping[str, int] = field(default_factory=dict, repr=False)
    current_layout: Mapping[str, tuple[str, ...]] = field(default_factory=dict, repr=False)
    weight: Weight = "count"
    shared_machines: tuple[str, ...] = ()
    together: tuple[tuple[str, ...], ...] = ()
    apart: tuple[tuple[str, ...], ...] = ()
    machine_types: Mapping[str, tuple[str, ...]] = field(default_factory=dict, repr=False)
    counts: Mapping[str, int] = field(default_factory=dict, repr=False)
    loads: Mapping[tuple[str, str], Fraction] = field(default_factory=dict, repr=False)
    available_hours: Mapping[str, float] = field(default_factory=dict, repr=False)
    max_utilisation: float = field(default=0.85, repr=False)
    move_costs: Mapping[str, float] = field(default_factory=dict, repr=False)
    lot_sizes: Mapping[str, float] = field(default_factory=dict, repr=False)
    descriptions: Mapping[str, str] = field(default_factory=dict, repr=False)
    costs: Costs = field(default=Costs(), repr=False)
    current_cells: Mapping[str, str] = field(default_factory=dict, repr=False)
    current_counts: Mapping[str, Mapping[str, int]] = field(default_factory=dict, repr=False)
    trip_time: float = field(default=0.0, repr=False)
    forecast: Mapping[str, Mapping[str, float]] = field(default_factory=dict, repr=False)
    operations: Operations | None = field(default=None, repr=False, compare=False)
    hall: Hall | None = field(default=None, repr=False)
    footprints: Mapping[str, Footprint] = field(default_factory=dict, repr=False)
    positions: tuple[Standing, ...] = field(default=(), repr=False)
    fixed: tuple[str, ...] = field(default=(), repr=False)

    def __post_init__(self) -> None:
        pairs = sorted(dict.fromkeys((part, machine) for part, machine in self.pairs))
        cells = sorted(self.current_layout, key=natural_order)
        tidy = {
            "pairs": tuple(pairs),
            "parts": tuple(sorted({*self.parts, *(part for part, _ in pairs)})),
            "machines": tuple(sorted({*self.machines, *(machine for _, machine in pairs)})),
            "current_layout": {cell: tuple(sorted(set(self.current_layout[cell]))) for cell in cells},
            "shared_machines": tuple(sorted(set(self.shared_machines))),
            "positions": tuple(sorted(self.positions)),
            "fixed": tuple(sorted(set(self.fixed))),
            "together": tuple(sorted({tuple(sorted(set(group))) for group in self.together})),
            "apart": tuple(sorted({tuple(sorted(set(group))) for group in self.apart})),
        }
        for name, value in tidy.items():
            object.__setattr__(self, name, value)
        if problems := [*self._unknown_machines(), *self._bad_figures(), *self._bad_loads(), *self._bad_rules()]:
            raise InputError(*problems)
        object.__setattr__(self, "loads", {pair: exact(hours) for pair, hours in self.loads.items()})

    @cached_property
    def cell_machines(self) -> tuple[str, ...]:
        """The machines that go into cells: all but the shared ones."""
        return tuple(machine for machine in self.machines if machine not in self.shared_machines)

    @cached_property
    def type_of(self) -> dict[str, str]:
        """By the name of each member of a type."""
        return {name: machine for machine, members in self.machine_types.items() for name in members}

    @cached_property
    def incidence(self) -> Incidence:
        """The part-machine matrix over `cell_machines`."""
        return Incidence(self.parts, self.cell_machines, self.pairs, self.demand if self.weight == "demand" else None)

    @cached_property
    def capacity(self) -> Capacity:
        """Loads against hours and counts."""
        standing = Counter(machine for held in self.current_layout.values() for machine in held)
        drawn = Counter(self.type_of.get(row.name, row.name) for row in self.positions)
        owned = {m: max(len(self.machine_types.get(m, ())), standing[m], drawn[m], 1) for m in self.machines}
        usable = {m: exact(hours) * exact(self.max_utilisation) for m, hours in self.available_hours.items()}
        return Capacity(self.parts, self.loads, usable, owned | dict(self.counts))

    @cached_property
    def inseparable(self) -> tuple[tuple[str, ...], ...]:
        """`cell_machines`, partitioned into the groups that `together` ties, directly or through one another."""
        group_of = {machine: frozenset([machine]) for machine in self.cell_machines}
        for group in self.together:
            merged = frozenset().union(*(group_of.get(machine, ()) for machine in group))
            group_of.update(dict.fromkeys(merged, merged))
        return tuple(sorted({tuple(sorted(group)) for group in group_of.values()}))

    @cached_property
    def fingerprint(self) -> str:
        """A hash of everything but the name, and what only the advice on lead time and other demand uses."""
        left_out = ("name", "trip_time", "forecast", "operations")
        content = {f.name: getattr(self, f.name) for f in fields(self) if f.name not in left_out}
        content["loads"] = [str(self.loads.get(pair, 0)) for pair in self.pairs] if self.loads else []
        content["costs"], content["hall"] = astuple(self.costs), repr(self.hall)
        return hashlib.sha256(json.dumps(content, sort_keys=True, default=float).encode()).hexdigest()

    def copies_of(self, machine: str, default: tuple[int, int]) -> tuple[int, int]:
        """The least and most copies of a machine. Its own limit wins, and pushes a default that is in its way."""
        least, most = self.min_copies.get(machine), self.max_copies.get(machine)
        if least is None:
            least = default[0] if most is None else min(default[0], most)
        return least, max(default[1], least) if most is None else most

    def _unknown_machines(self) -> Iterator[str]:
        named = {
            "shared_machines": [self.shared_machines],
            "together": self.together,
            "apart": self.apart,
            "current_layout": self.current_layout.values(),
        }
        for setting, groups in named.items():
            for machine in sorted({machine for group in groups for machine in group} - set(self.machines)):
                remedy = did_you_mean(machine, self.machines) or " Remove it, or correct its name."
                yield f'{setting}: machine "{machine}" is not in the routings.{remedy}'

    def _bad_figures(self) -> Iterator[str]:
        if not self.pairs:
            yield "The plant has no routings. Give at least one part and its machine."
        if self.weight not in ("count", "demand"):
            yield f'weight is "{self.weight}". Use "count" or "demand".'
        for figure, costs in (("setup cost", self.setup_costs), ("move cost", self.move_costs)):
            yield from _missing(figure, "machine", tuple(m for m in self.cell_machines if m in costs), costs)
            for machine in (m for m in self.cell_machines if LARGEST_AMOUNT < costs.get(m, 0) < math.inf):
                yield (
                    f'The {figure} of machine "{machine}" is {costs[machine]:g}, and the limit is '
                    f"{LARGEST_AMOUNT:,}. Give all money in a larger unit, such as thousands."
                )
        if self.weight == "demand" and not self.demand:
            yield 'weight = "demand" needs a demand for each part. Add a demand column to the routings.'
        elif self.weight == "demand":
            yield from _missing("demand", "part", self.parts, self.demand)
        for machine in self.cell_machines:
            least, most = self.copies_of(machine, (1, 1))
            if not 1 <= least <= most:
                yield f'Machine "{machine}" has copies {least}:{most}. They need 1 ≤ min_copies ≤ max_copies.'

    def _bad_loads(self) -> Iterator[str]:
        if not 0 < self.max_utilisation <= 1:
            yield f"max_utilisation is {self.max_utilisation}. Give a share above 0 and at most 1, such as 0.85."
        for machine, hours in self.available_hours.items():
            if not 0 < hours < math.inf:
                yield f'The available hours of machine "{machine}" are {hours}. Give a number above 0.'
        for machine, count in self.counts.items():
            if not (0 <= count < math.inf and count == int(count)):
                yield f'The count of machine "{machine}" is {count}. Give a whole number of 0 or more.'
        if not 0 <= self.trip_time < math.inf:
            yield f"trip_time is {self.trip_time}. Give the hours of one trip, 0 or more."
        for case, demand in self.forecast.items():
            yield from _missing(f'forecast "{case}"', "part", tuple(demand), demand)
        routed = set(self.pairs) if self.loads else set()
        bad = [(pair, hours) for pair, hours in self.loads.items() if pair not in routed or not _is_amount(hours)]
        for (part, machine), load in bad[:10]:
            yield f'The load of part "{part}" on "{machine}" is {load}. Give 0 hours or more, on a machine it visits.'

    def _bad_rules(self) -> Iterator[str]:
        if self.hall and (unsized := [machine for machine in self.machines if machine not in self.footprints]):
            yield f"A hall needs a footprint for every type, and {unsized[:10]} have none."
        if self.machines and not self.cell_machines:
            yield "Every machine is in shared_machines, which leaves none to put in a cell. Share fewer."
        for setting, groups in (("together", self.together), ("apart", self.apart)):
            for group in groups:
                if len(group) < 2:
                    yield f"{setting}: the group {list(group)} needs at least two different machines."
                for machine in sorted(set(group) & set(self.shared_machines)):
                    yield f'{setting}: "{machine}" is shared, so it is in no cell. Remove it from one of the two.'
        for first, second in sorted({pair for group in self.apart for pair in combinations(group, 2)}):
            if any(first in group and second in group for group in self.inseparable):
                yield f'"{first}" and "{second}" must stay both together and apart. Drop one of the rules.'


def _is_amount(hours: float | Fraction) -> bool:
    """Fractions are slow to compare, and a plant may have a million."""
    return hours.numerator >= 0 if isinstance(hours, Fraction) else 0 <= hours < math.inf


def _missing(figure: str, kind: str, names: tuple[str, ...], values: Mapping[str, float]) -> Iterator[str]:
    bad = [name for name in names if not 0 <= values.get(name, -1) < math.inf]
    for name in bad[:10]:
        yield f'The {figure} of {kind} "{name}" is {values.get(name, "missing")}. Give a number of 0 or more.'
    if len(bad) > 10:
        yield f"{len(bad) - 10:,} more {kind}s have no usable {figure}."
