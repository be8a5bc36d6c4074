"""Branch and price: splitting a goal's designs by rules until each branch's bound reaches the best design."""

from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from cellform.engine.problem.shop import part_scores
from cellform.engine.problem.sizes import fitting_sets
from cellform.engine.proof.columns.generation import ColumnGeneration
from cellform.engine.proof.columns.relaxation import AT_LEAST, AT_MOST
from cellform.engine.proof.enumeration.closing import Enumeration
from cellform.engine.proof.root import Root
from cellform.engine.proof.rules import Count, Node, Rules
from cellform.engine.search.families import families_within

_FIRST_STAGE, _LAST_STAGE = 2, 5
_INHERITED = 150
_WHOLE = 0.03
_SIZE_FIRST, _COPIES_NEXT = 4, 2  # against a pair of units: a fractional solution mostly mixes cells of different sizes
_MOST_BYTES = 100_000_000


class Branching:
    """Works on the open branch with the least bound, which is the goal's bound. The branches live in the evidence."""

    def __init__(self, root: Root) -> None:
        self.root, self.goal, self.evidence, self.clock = root, root.goal, root.evidence, root.clock
        self.problem, self.shop = root.relaxation.problem, root.relaxation.shop

    def advance(self, work: float) -> float:
        """Returns the work done, which is little where no branch can be split any further."""
        evidence, goal, root = self.evidence, self.goal, self.root.generation
        assert root.certificate is not None
        first = Node(root.certificate.bound, Rules(), root.duals, root.best_columns(_INHERITED))
        nodes, spent = list(evidence.branches.get(goal, [first])), 0.0
        most = _MOST_BYTES / (first.duals.nbytes + first.columns.nbytes)
        while nodes and spent < work and len(nodes) < most and not self.clock.expired():
            node = nodes.pop(0)
            children, used = self._split(node, work)
            spent += used
            nodes = sorted([*(children or []), *nodes], key=lambda node: node.bound)
            if children is None:
                nodes.insert(0, node)
                break
            nodes = [node for node in nodes if not self._is_beaten(node.bound)]
        evidence.branches[goal] = tuple(nodes)
        evidence.prove(goal, min([self._value(), *(self.root.relaxation.round_up(node.bound) for node in nodes[:1])]))
        return spent

    def _value(self) -> int:
        return self.goal.value(self.evidence.incumbent(self.goal))

    def _is_beaten(self, bound: float) -> bool:
        return bound >= self._value() or self.root.relaxation.round_up(bound) >= self._value()

    def _split(self, node: Node, work: float) -> tuple[list[Node] | None, float]:
        """The branches that replace the node, or None where it must stay as it is, and the work done."""
        generation = self._relax(node, work)
        if generation.certificate is None:
            return None, generation.work
        bound = max(node.bound, generation.certificate.bound)
        if self._is_beaten(bound):
            return [], generation.work
        self._round(generation)
        choices = self._choose(generation, node.rules)
        effort = generation.work * 0.3 if choices else work
        enumeration = Enumeration(generation, self.evidence, effort)
        if enumeration.exhaust(self._value() - 1, ties=False):
            return [], generation.work + effort - enumeration.left
        columns = generation.best_columns(_INHERITED)
        return [Node(bound, rules, generation.duals, columns) for rules in choices] or None, generation.work + effort

    def _relax(self, node: Node, work: float) -> ColumnGeneration:
        relaxation = self.root.relaxation.under(node.rules)
        duals = np.pad(node.duals, (0, len(relaxation.sides) - len(node.duals)))
        generation = ColumnGeneration(relaxation, self.evidence.incumbent(self.goal), duals, _FIRST_STAGE, self.clock)
        generation.pricing_work = self.root.generation.pricing_work
        columns = np.concatenate([node.columns, self._mended(node), self.root.generation.pool.columns[-_INHERITED:]])
        generation.pool.add(columns[node.rules.permit(columns)])
        if not len(generation.pool) and not (generation.price(duals, work) and len(generation.pool)):
            return generation
        while generation.stage <= _LAST_STAGE and generation.work < 4 * work and not self.clock.expired():
            if (
                self._is_beaten(generation.improve())
                and not generation.is_priced
                and not generation.price(generation.duals, work)
            ):
                return generation
            if generation.certificate and self._is_beaten(generation.certificate.bound):
                return generation
        if not generation.is_priced:
            generation.price(generation.duals, work)
        return generation

    def _mended(self, node: Node) -> np.ndarray:
        """The parent's columns that break a rule, with either unit of that rule changed, where the size still fits."""
        mended = [node.columns[:0]]
        for pairs, second_value in ((node.rules.apart, 1), (node.rules.follows, 0)):
            for first, second in pairs[-1:]:
                broken = node.columns[(node.columns[:, first] == 1) & (node.columns[:, second] == second_value)]
                for unit in (first, second):
                    mended.append(broken.copy())
                    mended[-1][:, unit] ^= 1
        columns = np.concatenate(mended)
        return columns[fitting_sets(self.shop, columns[:, :-1])]

    def _round(self, generation: ColumnGeneration) -> None:
        """Try the heaviest columns as a layout."""
        layout = generation.support[np.argsort(-generation.weights, kind="stable")[: self.shop.cells], :-1] > 0
        if self.problem.fits(layout):
            scores = part_scores(self.shop, layout, self.goal.objective, self.goal.sign)
            family = families_within(self.problem, *scores, self.goal)[0]
            self.evidence.add([self.problem.candidate(layout, family)])

    def _choose(self, generation: ColumnGeneration, rules: Rules) -> list[Rules]:
        """Rules that between them keep every design, and none of which keeps the relaxation's solution."""
        shop, sets, weights = self.shop, generation.support[:, :-1].astype(float), generation.weights
        copies = np.einsum("n,nu->u", weights, sets)
        reaching = np.einsum("n,ns->s", weights, (sets @ shop.width[:-1])[:, None] >= np.arange(shop.largest + 1))
        options = [
            (_doubt(value) * _SIZE_FIRST, Count(False, size, AT_MOST, int(value)))
            for size, value in enumerate(reaching)
        ]
        options += [
            (_doubt(value) * _COPIES_NEXT, Count(True, unit, AT_MOST, int(value))) for unit, value in enumerate(copies)
        ]
        fresh = [
            (doubt, count)
            for doubt, count in options
            if count not in rules.counts and _opposite(count) not in rules.counts
        ]
        doubt, count = max(fresh, default=(0, None))

        single = [shop.most[u] == 1 or Count(True, u, AT_MOST, 1) in rules.counts for u in range(shop.units)]
        both = np.einsum("nu,nv->uv", weights[:, None] * sets, sets)
        pair_doubt = np.minimum(both, np.minimum(copies, 1)[:, None] - both) * (copies < 1 + _WHOLE)[:, None]
        pair_doubt *= (pair_doubt > _WHOLE) * self._closeness
        np.fill_diagonal(pair_doubt, 0)
        first, second = map(int, np.unravel_index(pair_doubt.argmax(), pair_doubt.shape))
        if count is not None and doubt > pair_doubt[first, second]:
            return [replace(rules, counts=(*rules.counts, side)) for side in (count, _opposite(count))]
        if pair_doubt[first, second] <= 0:
            return []
        choices = [replace(rules, apart=(*rules.apart, (first, second)))]
        joined = replace(rules, follows=(*rules.follows, (first, second)))
        if single[first]:
            return [*choices, joined]
        once = Count(True, first, AT_MOST, 1)
        return [
            *(replace(choice, counts=(*rules.counts, once)) for choice in (*choices, joined)),
            replace(rules, counts=(*rules.counts, _opposite(once))),
        ]

    @cached_property
    def _closeness(self) -> np.ndarray:
        """[unit, unit]: from near 0 to 1, how much hangs on whether the two share a cell."""
        uses = csr_array(self.shop.uses[:-1].astype(float))
        shared = (uses.multiply(self.shop.weight + self.problem.mean_weight) @ uses.T).toarray()
        load = np.sqrt(shared.diagonal() + 1e-9)
        closeness = shared + 0.5 * np.outer(load, load)
        np.fill_diagonal(closeness, 0)
        return closeness / (closeness.max() + 1e-9)


def _doubt(value: float) -> float:
    distance = abs(value - round(value))
    return distance if distance > _WHOLE else 0.0


def _opposite(count: Count) -> Count:
    return count._replace(sense=AT_LEAST, side=count.side + 1)
