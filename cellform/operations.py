"""A plant's loads, operation by operation: what lead time and other demand need beyond each part's totals."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np


class Month(NamedTuple):
    """The `hours` that a log books on these `steps` in one month, which is this `share` of the period."""

    name: str
    share: float
    steps: np.ndarray
    hours: np.ndarray


@dataclass(frozen=True, eq=False)
class Operations:
    """A job is a part's routing or, where the rows name orders, one order. Each job's steps follow one another.

    Attributes:
        part: [job], as a position in `parts`.
        orders: [job], how many orders it stands for in the period. 0 where that is not known.
        is_log: whether the hours were booked on orders, so that each order is a lot whatever the lot sizes.
        job, machine, hours: [step]: its job, its type as a position in `machines`, and its hours in the period.
        run, setup: [step]: the hours of a piece and of a lot. NaN where the hours do not follow from the demand.
        months: those of a dated log, in order.
    """

    parts: tuple[str, ...]
    machines: tuple[str, ...]
    part: np.ndarray
    orders: np.ndarray
    job: np.ndarray
    machine: np.ndarray
    hours: np.ndarray
    run: np.ndarray
    setup: np.ndarray
    is_log: bool = False
    months: tuple[Month, ...] = ()
