"""Every column whose reduced cost is within a gap."""

from typing import NamedTuple

import numpy as np

from cellform.engine.proof.bits import as_words
from cellform.engine.proof.columns.generation import ColumnGeneration
from cellform.engine.proof.columns.pool import overlaps, priced
from cellform.engine.proof.pricing.exact import Pricing

_MOST_BYTES = 200_000_000


class Listing(NamedTuple):
    """Every column that a design reaching the target can use, least reduced cost first."""

    columns: np.ndarray  # [column]: 0 or 1 by unit, then its kind
    bits: np.ndarray  # [column, word]: the same units, 64 to a word
    size: np.ndarray
    overlap: np.ndarray  # [column, part]
    heads: np.ndarray  # [part]: see `Merged`
    reduced_cost: np.ndarray  # how far its profit is below the greatest
    bonus: np.ndarray  # at which its best family meets the quota
    kind_counts: np.ndarray  # [kind]: how many cells may be of it
    gap: float
    target: int
    multiplier: float  # the certificate's price of the cap
    margin: float  # for floating-point error


def list_columns(generation: ColumnGeneration, target: int, work: float) -> tuple[Listing | None, float]:
    """The listing under the generation's certificate, or None where the work does not suffice, and the work done."""
    shop, relaxation, certificate = generation.shop, generation.relaxation, generation.certificate
    assert certificate is not None
    prices, margin = relaxation.prices(certificate.duals), relaxation.margin(certificate.duals)
    gap, each = target - certificate.bound + margin, 2 * shop.parts + 6 * shop.units + 12 * shop.cells + 50
    most = int(max(min(_MOST_BYTES, work), 0) / each) + 100
    pricing = Pricing(relaxation, prices, certificate.profit - gap - margin, generation.clock, most)
    pricing.advance(work * 0.7)
    if not pricing.is_finished:
        return None, pricing.work
    found = pricing.columns if relaxation.clusters is None else np.unique(pricing.columns, axis=0)
    overlap = overlaps(shop, found)
    profit, bonus = priced(shop, prices, found, overlap)
    reduced_cost = np.maximum(certificate.profit - profit, 0)
    order = np.argsort(reduced_cost, kind="stable")
    columns = found[order]
    return Listing(
        columns=columns,
        bits=as_words(columns[:, :-1] > 0),
        size=np.einsum("nu,u->n", columns[:, :-1], shop.width[:-1]),
        overlap=overlap[order],
        heads=relaxation.merged.heads,
        reduced_cost=reduced_cost[order],
        bonus=bonus[order],
        kind_counts=relaxation.kind_counts,
        gap=float(gap),
        target=int(target),
        multiplier=float(certificate.duals[shop.parts]),
        margin=2 * margin,
    ), pricing.work + 2 * len(found) * each
