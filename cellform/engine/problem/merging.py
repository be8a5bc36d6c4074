"""The plant as column generation sees it: equal parts as one, and one limit on the size of a family.

Equal parts may share one dual, as swapping them changes no design's figures. A column may still take any share of a
merged part, so a cap, a load or `min_parts` can split them among cells, and no design is left out.
"""

from typing import NamedTuple

import numpy as np

from cellform.engine.problem.shop import Shop, visit_arrays
from cellform.engine.problem.viability import Viability
from cellform.floor.viability import ROUNDING

UNLIMITED = 1e30


class Quota(NamedTuple):
    """The bulk of every cell's family is from `least` to `most`. A part's bulk is 1, on average."""

    bulk: np.ndarray  # [part]
    least: float
    most: float


def quota_of(shop: Shop, rules: Viability) -> Quota:
    """Parts are counted, unless viability asks for more work than `min_parts` average parts would bring."""
    parts, ones = shop.parts, np.ones(shop.parts)
    if not rules.required:
        return Quota(ones, float(shop.min_parts), UNLIMITED)
    least, most = (rules.least_work - ROUNDING) * parts, (rules.most_work + ROUNDING) * parts
    if not np.ptp(rules.work):
        return Quota(ones, float(shop.min_parts), float(np.floor(most)))
    if shop.min_parts > max(least, rules.fewest_parts):
        return Quota(ones, float(shop.min_parts), UNLIMITED)
    return Quota(rules.work * parts, least, most)


class Merged(NamedTuple):
    """Each part of `shop` stands for `heads` real ones, and has their whole weight and bulk."""

    shop: Shop
    of_part: np.ndarray  # [real part]
    heads: np.ndarray
    quota: Quota
    fewest: np.ndarray  # [part]: how many machines of a cell it must use to be made there

    def total(self, values: np.ndarray) -> np.ndarray:
        """[part]: the sum of a value of the real ones."""
        return np.bincount(self.of_part, values)


def merge(shop: Shop, first_equal: np.ndarray, quota: Quota, *, strays: bool) -> Merged:
    """`first_equal` is as in `Incidence`. With `strays`, a part may be in a cell although it uses nothing there."""
    keys = np.column_stack([first_equal, quota.bulk])
    _, firsts, of_part, heads = np.unique(keys, axis=0, return_index=True, return_inverse=True, return_counts=True)
    if (firsts != np.arange(len(firsts))).any() or len(firsts) < shop.parts:
        shop = shop._replace(
            parts=len(firsts),
            operations=shop.operations[firsts],
            weight=shop.weight[firsts] * heads,
            **visit_arrays(np.ascontiguousarray(shop.uses[:, firsts])),
        )
    fewest = np.minimum(shop.operations, int(not strays)).astype(np.int16)
    return Merged(shop, of_part, heads.astype(float), quota._replace(bulk=quota.bulk[firsts] * heads), fewest)
