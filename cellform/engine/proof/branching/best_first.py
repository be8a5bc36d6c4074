"""Branch and price: splitting a goal's designs by rules until each branch's bound reaches the best design."""

from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from cellform.engine.evidence import Evidence
from cellform.engine.proof.branching.nodes import INHERITED, relax
from cellform.engine.proof.branching.pseudocosts import choose
from cellform.engine.proof.branching.root import Root, round_off
from cellform.engine.proof.branching.splits import closeness, likely_splits
from cellform.engine.proof.enumeration.closing import Enumeration
from cellform.engine.proof.rules import Node, Rules

_MOST_BYTES = 100_000_000


class _Outcome(NamedTuple):
    nodes: list[Node]  # that replace the one that was worked on
    work: float
    is_stuck: bool = False  # whether that is still the same branch, which needs more work at once
    closable: float | None = None  # where enumeration was tried, the gap at which to try it next


class Branching:
    """Works on the open branches with the least bound, which is the goal's bound. They live in the evidence."""

    def __init__(self, root: Root) -> None:
        self.root, self.goal, self.evidence, self.clock = root, root.goal, root.evidence, root.clock
        self.problem, self.shop = root.relaxation.problem, root.relaxation.shop
        self._closeness, self._closable = closeness(self.problem), np.inf

    def advance(self, work: float, threads: int = 1) -> float:
        """Returns the work done by each thread, which is little where no branch can be split any further."""
        evidence, goal, root = self.evidence, self.goal, self.root.generation
        first = Node(
            root.certificate.bound if root.certificate else -np.inf, Rules(), root.duals, root.best_columns(INHERITED)
        )
        nodes, spent, is_stuck = self._open(list(evidence.branches.get(goal, [first]))), 0.0, False
        most = _MOST_BYTES / (first.duals.nbytes + first.columns.nbytes)
        with ThreadPoolExecutor(threads) as pool:
            while nodes and spent < work and len(nodes) < most and not is_stuck and not self.clock.expired():
                batch = nodes[: threads if threads == 1 or len(nodes) < 6 * threads else 3 * threads]
                copies = [evidence.copy() for _ in batch]
                outcomes = list((pool.map if threads > 1 else map)(self._work_on, batch, copies, [work] * len(batch)))
                for twin in copies:
                    evidence.merge(twin)
                spent += sum(outcome.work for outcome in outcomes) / min(threads, len(batch))
                nodes = self._open([node for outcome in outcomes for node in outcome.nodes] + nodes[len(batch) :])
                is_stuck = outcomes[0].is_stuck
                tried = [outcome.closable for outcome in outcomes if outcome.closable is not None]
                self._closable = max(tried) if tried else self._closable * 1.01
        evidence.branches[goal] = tuple(nodes)
        if not nodes or nodes[0].bound > -np.inf:
            evidence.prove(goal, self.root.relaxation.round_up(nodes[0].bound) if nodes else self._value(evidence))
        return spent

    def _open(self, nodes: list[Node]) -> list[Node]:
        return sorted(
            (node for node in nodes if not self._is_beaten(node.bound, self.evidence)), key=lambda node: node.bound
        )

    def _value(self, evidence: Evidence) -> int:
        return self.goal.value(evidence.incumbent(self.goal))

    def _is_beaten(self, bound: float, evidence: Evidence) -> bool:
        return bound >= self.root.relaxation.closing_bound(evidence.incumbent(self.goal))

    def _work_on(self, node: Node, evidence: Evidence, work: float) -> _Outcome:
        generation = relax(self.root, node, evidence.incumbent(self.goal), work)
        bound = max(node.bound, generation.certificate.bound) if generation.certificate else node.bound
        node = Node(bound, node.rules, generation.duals, generation.best_columns(INHERITED))
        if self._is_beaten(bound, evidence):
            return _Outcome([], generation.work)
        if generation.certificate is None or self.clock.expired():
            return _Outcome([node], generation.work, is_stuck=True)
        round_off(
            generation,
            evidence,
            [len(node.rules.counts), len(node.rules.apart), len(node.rules.follows)],
            0.15 * generation.work,
        )
        splits = likely_splits(self.problem, node.rules, generation.support, generation.weights, self._closeness)
        gap, spent, closable = self._value(evidence) - generation.certificate.bound, generation.work, None
        if gap <= self._closable or not splits:
            effort = spent if splits else work
            enumeration = Enumeration(generation, evidence, effort)
            closed = enumeration.exhaust(self._value(evidence) - 1, ties=False)
            spent, closable = spent + effort - enumeration.left, gap * (1.1 if closed else 0.8)
            if closed or not splits:
                return _Outcome([] if closed else [node], spent, not closed, closable)
        known, estimate = evidence.pseudocosts.get(self.goal, {}), generation.estimate(generation.duals)
        choice = choose(self.root, node, estimate, splits, known, evidence.incumbent(self.goal))
        evidence.pseudocosts[self.goal] = {**known, **choice.learnt}
        return _Outcome(choice.children, spent + choice.work, closable=closable)
