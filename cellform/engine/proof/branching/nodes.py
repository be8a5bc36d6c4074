"""Column generation at one node of branch and price."""

import numpy as np

from cellform.engine.problem import Candidate
from cellform.engine.proof.branching.root import Root
from cellform.engine.proof.columns.generation import ColumnGeneration
from cellform.engine.proof.rules import Node

INHERITED = 120
_FIRST_STAGE, _LAST_STAGE = 2, 4
_PROBE_STAGE, _PROBE_STEPS = 3, 3
_LEEWAY = 0.02  # of the node's gap, which its bound may lose so that pricing ends sooner


def relax(root: Root, node: Node, incumbent: Candidate, work: float) -> ColumnGeneration:
    """Improve the duals until exact pricing confirms that they have settled, or that they beat the incumbent."""
    generation, enough = _begin(root, node, incumbent, _FIRST_STAGE), root.relaxation.closing_bound(incumbent)
    generation.pricing_work = root.generation.pricing_work
    if not len(generation.pool) and not (generation.price(generation.duals, work) and len(generation.pool)):
        return generation
    while not root.clock.expired():
        estimate, is_last = generation.improve(), generation.work >= 4 * work
        if (estimate >= enough or generation.converged or is_last) and not generation.is_priced:
            leeway = 0.999 * (estimate - enough) if estimate >= enough else _LEEWAY * (enough - estimate)
            stage = generation.stage
            is_last |= not generation.price(generation.duals, work, leeway=leeway) and generation.stage == stage
        if is_last or generation.converged or (generation.certificate and generation.certificate.bound >= enough):
            break
    return generation


def probe(root: Root, node: Node, incumbent: Candidate) -> tuple[float, Node, float]:
    """About the node's bound, from a few steps without exact pricing. Also the node after them, and the work."""
    generation, enough = _begin(root, node, incumbent, _PROBE_STAGE), root.relaxation.closing_bound(incumbent)
    generation.pricing_work, estimate = None, enough
    for _ in range(_PROBE_STEPS if len(generation.pool) else 0):
        generation.stage = _PROBE_STAGE
        estimate = generation.improve()
    return estimate, node._replace(duals=generation.duals, columns=generation.best_columns(INHERITED)), generation.work


def _begin(root: Root, node: Node, incumbent: Candidate, stage: int) -> ColumnGeneration:
    relaxation = root.relaxation.under(node.rules)
    duals = np.pad(node.duals, (0, len(relaxation.sides) - len(node.duals)))
    generation = ColumnGeneration(relaxation, incumbent, duals, stage, root.clock)
    generation.last_stage = _LAST_STAGE
    columns = np.concatenate([root.generation.pool.columns[-INHERITED:], _mended(node), node.columns])
    generation.pool.add(columns[relaxation.permits(columns)])
    return generation


def _mended(node: Node) -> np.ndarray:
    """The parent's columns that break the last rule on a pair, with either unit of that rule changed."""
    mended = [node.columns[:0]]
    for pairs, second_value in ((node.rules.apart, 1), (node.rules.follows, 0)):
        for first, second in pairs[-1:]:
            broken = node.columns[(node.columns[:, first] == 1) & (node.columns[:, second] == second_value)]
            for unit in (first, second):
                mended.append(broken.copy())
                mended[-1][:, unit] ^= 1
    return np.concatenate(mended)
