"""Lots passing through a shop, each operation in its order of arrival, as a discrete-event simulation."""

from typing import NamedTuple

import numpy as np

from cellform.engine.compiled import kernel


class Network(NamedTuple):
    """[step]: its hours, the range of machines that may do it, and whether it ends its job. No machine, no queue."""

    hours: np.ndarray
    low: np.ndarray
    high: np.ndarray
    is_last: np.ndarray


def waits(network: Network, machines: int, releases: np.ndarray, first_steps: np.ndarray) -> np.ndarray:
    """[machine]: the hours that lots wait for it, from time 0 to the last release. Earlier lots fill the shop."""
    waited, free = np.zeros(machines), np.full(machines, releases[0])
    room = len(releases) + 2
    _simulate(*network, releases, first_steps, free, waited, np.full(room, np.inf), np.zeros(room, dtype=np.int64))
    return waited


@kernel
def _simulate(
    hours: np.ndarray,
    low: np.ndarray,
    high: np.ndarray,
    is_last: np.ndarray,
    releases: np.ndarray,
    first_steps: np.ndarray,
    free: np.ndarray,
    waited: np.ndarray,
    due: np.ndarray,
    next_step: np.ndarray,
) -> None:
    """`due` and `next_step` are a binary heap of the lots under way, from position 1. Unused places are never due."""
    size, released = 0, 0
    while released < len(releases):
        is_new = releases[released] < due[1]
        now = releases[released] if is_new else due[1]
        step = first_steps[released] if is_new else next_step[1]
        if low[step] < high[step]:
            first = low[step]
            for machine in range(first + 1, high[step]):
                first = machine if free[machine] < free[first] else first
            start = max(now, free[first])
            waited[first] += start - now if now >= 0 else 0.0
            free[first], now = start + hours[step], start
        done, at = now + hours[step], 1
        if is_new:
            released += 1
            if is_last[step]:
                continue
            size += 1
            at = size
        else:
            if is_last[step]:
                done, step = due[size], next_step[size] - 1
                due[size] = np.inf
                size -= 1
                if size == 0:
                    continue
            while 2 * at <= size:  # to the bottom first, which takes no branch that is hard to foresee
                child = 2 * at + (due[np.uint64(2 * at + 1)] < due[np.uint64(2 * at)])
                due[np.uint64(at)], next_step[np.uint64(at)] = due[np.uint64(child)], next_step[np.uint64(child)]
                at = child
        while at > 1 and due[at // 2] > done:
            due[at], next_step[at] = due[at // 2], next_step[at // 2]
            at //= 2
        due[at], next_step[at] = done, step + 1
