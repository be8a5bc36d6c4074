"""The Lagrangian relaxation: areas choose their units and parts, and units their copies, each on its own.

What ties them is priced instead. Each operation is done once, and each piece has one home. A unit stands in as many
cells as it has copies, and in the remainder only if one is left there. A type has the machines that its cells' loads
need. The cap on exceptional elements, the share inside and the allowances hold. Voids and idle machines are left out,
which can only lower the bound.
"""

from typing import Any, NamedTuple

import numpy as np

from cellform.engine.compiled import HUGE
from cellform.engine.problem.allowances import COST, INVESTMENT, MOVES, can_bind, limits_moves
from cellform.engine.proof.tolerance import tolerance
from cellform.engine.saving.bound.columns import Market, add_usage, empty_column, vacant_profit
from cellform.engine.saving.bound.pieces import MOST_UNITS, Duals, pieces_of, tabulate
from cellform.engine.saving.ledger import CELLS_SERVED, HAS, IN_REMAINDER, OWNED, UNPLACED, usual_cost
from cellform.engine.saving.question import Question


class Prices(NamedTuple):
    """All that follows from one vector of duals before any column is chosen.

    Attributes:
        constant: the bound, but for the profits of the columns and the vacant sites.
        vacant: [slot]: the profit of a site that no cell takes.
        slack: [unit, copies]: what so many copies cost beyond the unit's best number.
        extras: [tight type, copies]: its best number of machines beyond one for each copy.
        noise: the allowance for floating-point error.
    """

    duals: Duals
    market: Market
    constant: float
    vacant: np.ndarray
    slack: np.ndarray
    extras: np.ndarray
    noise: float


class Relaxation:
    """The duals are one vector, of which `parts` names the slices. Each stays within `lowest` and `highest`.

    A type's moves are at least those that must leave, and at least those that must arrive. `blend` mixes the two.
    """

    def __init__(self, question: Question, cap: int) -> None:
        shop, ledger = self.shop, self.ledger = question.shop, question.ledger
        pieces = self.pieces = pieces_of(shop, ledger)
        self._all_pairs = question.problem.total_weight
        self.cap = min(cap, self._all_pairs)
        self._allowances = [COST] * (COST in can_bind(shop)) + [INVESTMENT] * int(shop.allowance[INVESTMENT] < HUGE)
        self._column = empty_column(shop, pieces)
        self._of_unit = (ledger.unit == np.arange(shop.units)[:, None]).astype(np.float64)
        self._price_copies()

        stops_each = np.diff(pieces.stop_start)
        stop_costs, shared = np.repeat(pieces.trip_cost, stops_each), np.maximum(pieces.stops, MOST_UNITS) - MOST_UNITS
        self._is_priced = (pieces.stops < MOST_UNITS) | pieces.serves[:, shared].any(
            axis=0
        )  # else it is a run of its own
        self._fixed = stop_costs[~self._is_priced].sum() - pieces.trip_cost[stops_each > 0].sum()

        usual = usual_cost(ledger)
        of_users = [
            (pieces.trip_cost + usual)[((pieces.units == u) & (pieces.pairs > 0)).any(axis=1)].sum()
            for u in range(shop.units)
        ]
        per_unit = 0.1 * np.array(of_users) + 0.5 * self._of_unit @ ledger.move
        sections: dict[str, tuple[Any, float, float]] = {  # the scale of a step, the lowest and the highest
            "stops": ((stop_costs + 0.05 * usual) * self._is_priced, -np.inf, np.inf),
            "homes": (0.5 * (pieces.trip_cost + usual), -np.inf, np.inf),
            "copies": (per_unit, -np.inf, np.inf),
            "remainder": (per_unit, 0, np.inf),
            "extras": (per_unit[pieces.tight_units], 0, np.inf),
            "blend": (np.full(ledger.types, 0.5), 0, 1),
            "per_pair": ([usual / question.problem.mean_weight * (cap < self._all_pairs)], 0, np.inf),
            "per_share": ([usual * len(ledger.pair_types)], 0, np.inf),
            "per_addition": ([per_unit.mean() * limits_moves(shop)], 0, np.inf),
            "allowances": ([per_unit.mean()] * len(self._allowances), 0, np.inf),
        }
        sizes = [len(scale) for scale, _, _ in sections.values()]
        self.parts = {
            name: slice(end - size, end) for name, size, end in zip(sections, sizes, np.cumsum(sizes), strict=True)
        }
        self.scale = np.concatenate([scale for scale, _, _ in sections.values()])
        self.lowest, self.highest = (np.repeat([each[n] for each in sections.values()], sizes) for n in (1, 2))
        self.start = np.zeros(len(self.scale))
        """Duals at which no run earns anything, so that pricing is at its quickest."""
        self.start[self.parts["stops"]] = stop_costs / np.repeat(stops_each, stops_each) * self._is_priced

    def _price_copies(self) -> None:
        """For each of the two counts of moves, a type's cost by its copies, and what a cell in each site takes off."""
        shop, ledger = self.shop, self.ledger
        stock, move, price = ledger.stock.T[..., None], ledger.move[:, None], ledger.price[:, None]
        copies, standing = np.arange(shop.cells + 1), ledger.standing[: ledger.types]
        bought, leaving = np.maximum(copies - stock[CELLS_SERVED], 0), stock[OWNED] - stock[IN_REMAINDER]
        arrival = np.where(price < 0, move, np.minimum(move, price)) * (stock[OWNED] > 0)
        costs = np.array([move * leaving + 0 * copies, arrival * (copies - bought)]) + np.maximum(price, 0) * bought
        costs[:, :, :1] = move * (leaving - stock[UNPLACED])
        self._costs, self._credits = costs, np.array([move * standing, arrival * (standing > 0)])
        self._barred = np.where((shop.least[:-1, None] <= copies) & (copies <= shop.most[:-1, None]), 0, np.inf)
        self._left_over = (self._of_unit @ ((stock[IN_REMAINDER] > 0) & (copies < stock[OWNED])) > 0) | (copies == 0)
        usage = shop.usage[:-1, : len(copies), self._allowances].astype(np.float64)
        steps = np.maximum(np.diff(usage, axis=1), 0)
        step = steps.sum(axis=(0, 1)) / np.maximum(np.count_nonzero(steps, axis=(0, 1)), 1)
        scale = np.maximum(np.minimum(step, shop.allowance[self._allowances]), 1)
        self._usage, self._allowed = usage / scale, shop.allowance[self._allowances] / scale
        self._price_extras(arrival[:, 0], scale[-1] if INVESTMENT in self._allowances else np.inf)

    def _price_extras(self, arrival: np.ndarray, per_charge: float) -> None:
        """For the tight types: what machines beyond one for each copy buy, and what bringing them to a site costs."""
        shop, ledger, tight = self.shop, self.ledger, self.pieces.tight
        extras = self._extras = np.arange(np.ceil(self.pieces.loads.sum(axis=1).max(initial=1)) + 1, dtype=np.int64)
        copies, has = np.arange(shop.cells + 1)[:, None], ledger.stock[tight, HAS, None, None]
        bought = np.maximum(copies + extras - has, 0)
        self._bought = bought - bought[..., :1]
        charge, unpriced = ledger.charge[tight, None, None], ledger.price[tight, None, None] < 0
        too_dear = (charge * (bought * (1 - 1e-12)) > shop.allowance[INVESTMENT]) | (unpriced & (bought > 0))
        self._extras_barred = np.where((extras > 0) & (too_dear | (copies == 0)), np.inf, 0)
        standing = ledger.standing[tight].T[..., None]
        arriving = np.maximum(1 + extras - standing, 0) - (standing == 0)
        self._arrivals = arriving * arrival[tight, None] * ((standing == 0) | ~ledger.is_uncertain[tight, None])
        self._arrival, self._charge = arrival[tight], ledger.charge[tight] / per_charge

    def per_pair(self, vector: np.ndarray) -> float:
        """How much the bound falls with each further exceptional element that is allowed."""
        return float(vector[self.parts["per_pair"]][0])

    def prices(self, vector: np.ndarray) -> Prices:
        shop, ledger, pieces = self.shop, self.ledger, self.pieces
        of = {name: vector[part] for name, part in self.parts.items()}
        per_pair, per_share, per_addition = (float(of[name][0]) for name in ("per_pair", "per_share", "per_addition"))
        duals, blend = Duals(of["stops"], of["homes"], per_pair, per_share), of["blend"][:, None]
        values, losses = np.empty((2, len(pieces.serves), pieces.table_start[-1]))
        tabulate(pieces, duals, shop.areas > shop.cells, values, losses)
        in_cells = of["copies"] - (self._of_unit @ (blend * self._credits[0] + (1 - blend) * self._credits[1])).T
        in_cells[:, shop.most[:-1] == 0] = np.inf
        in_remainder = np.where((self._left_over & (self._barred == 0)).any(axis=1), of["remainder"], np.inf)
        least = float(shop.min_parts), ledger.least_work
        by_arrivals = 1 - blend[pieces.tight]
        per_extra = np.ascontiguousarray(of["extras"][:, None] * self._extras + by_arrivals * self._arrivals)
        market = Market(
            values, losses, np.ascontiguousarray(np.vstack([in_cells, in_remainder])), per_extra, per_addition, least
        )

        states = self._of_unit @ (blend * self._costs[0] + (1 - blend) * self._costs[1]) + self._barred
        states += self._usage @ of["allowances"] - of["copies"][:, None] * np.arange(shop.cells + 1)
        states -= of["remainder"][:, None] * self._left_over
        per_purchase = (
            ledger.price[pieces.tight] - by_arrivals[:, 0] * self._arrival + self._charge * of["allowances"][-1:].sum()
        )
        extras = (
            per_purchase[:, None, None] * self._bought
            + self._extras_barred
            - of["extras"][:, None, None] * self._extras
        )
        states += self._of_unit[:, pieces.tight] @ extras.min(axis=2)
        best = states.min(axis=1)
        terms = np.array(
            [
                of["stops"].sum() + of["homes"].sum() + self._fixed + best.sum(),
                per_pair * (self._all_pairs - self.cap),
                per_share * ledger.least_inside,
                -per_addition * float(shop.allowance[MOVES]),
                -self._allowed @ of["allowances"],
            ]
        )
        by_kind = [vacant_profit(pieces, duals, kind) for kind in range(len(pieces.serves) - 1)]
        vacant = np.array([*by_kind, 0])[pieces.kinds]
        magnitude = np.abs(terms).sum() + (shop.cells + 1) * (np.abs(vector).sum() + per_pair * self._all_pairs)
        return Prices(
            duals,
            market,
            float(terms.sum()),
            vacant,
            states - best[:, None],
            extras.argmin(axis=2),
            tolerance(magnitude),
        )

    def choose(self, prices: Prices, profits: np.ndarray) -> tuple[float, np.ndarray]:
        """The bound that these greatest profits of the slots give, and how many columns each slot then has."""
        sites, cells = self.ledger.sites, self.shop.cells
        gains, slots = profits - prices.vacant, np.array([*range(sites), *[sites] * cells])
        chosen = slots[np.argsort(-gains[slots], kind="stable")[:cells]]
        bound = prices.constant - prices.vacant.sum() - gains[chosen].sum() - profits[-1]
        return float(bound), np.bincount([*chosen, sites + 1])

    def direction(self, prices: Prices, sets: np.ndarray, times: np.ndarray) -> np.ndarray:
        """How far the slots' best `sets` miss each tie. It is a subgradient, in units of about one for each dual."""
        shop, ledger, pieces = self.shop, self.ledger, self.pieces
        stops, homes, totals = np.zeros(len(pieces.stops)), np.zeros(len(pieces.widths)), np.zeros(3)
        tight, extras, arrivals = np.arange(len(pieces.tight)), np.zeros(len(pieces.tight)), np.zeros(len(pieces.tight))
        for slot, (held, count) in enumerate(zip(sets, times.tolist(), strict=True)):
            if count or prices.vacant[slot]:
                totals += add_usage(
                    shop,
                    pieces,
                    prices.market,
                    self._column,
                    prices.duals,
                    slot,
                    held & (count > 0),
                    count,
                    stops,
                    homes,
                )
            if count and slot <= ledger.sites:
                extras += count * self._column.extras
                arrivals += count * self._arrivals[slot, tight, self._column.extras]
        placed, units, copies = sets[:-1] * times[:-1, None], np.arange(shop.units), prices.slack.argmin(axis=1)
        counted = self._costs[:, np.arange(ledger.types), copies[ledger.unit]]
        counted -= (self._credits * placed.T[ledger.unit]).sum(axis=2)
        allowed = prices.extras[tight, copies[pieces.tight_units]]
        bought, usage = self._bought[tight, copies[pieces.tight_units], allowed], self._usage[units, copies].sum(axis=0)
        counted[1, pieces.tight] += arrivals - self._arrival * bought
        usage[-1:] += self._charge @ bought
        return np.concatenate(
            [
                1 - stops,
                1 - homes,
                placed.sum(axis=0) - copies,
                1.0 * sets[-1] - self._left_over[units, copies],
                extras - allowed,
                (counted[0] - counted[1]) / np.maximum(ledger.move, 1e-9),
                [(self._all_pairs - totals[0] - self.cap) / max(0.2 * self._all_pairs, 1)],
                [(ledger.least_inside - totals[1]) / 0.2, totals[2] - min(shop.allowance[MOVES], shop.units)],
                usage - self._allowed,
            ]
        )
