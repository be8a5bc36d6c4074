"""The part-machine incidence matrix, with whole-number weights."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from functools import cached_property

import numpy as np

from cellform.errors import InputError

DEMAND_DECIMALS = 4
LARGEST_EXACT = 2**53


def whole_numbers(values: Iterable[float], most_decimals: int) -> tuple[list[int], int]:
    """The values times the least power of ten that makes them whole (rounded past `most_decimals`), and that power."""
    exact = [round(Decimal(str(value)) * 10**most_decimals) for value in values]
    spare = next(d for d in range(most_decimals, -1, -1) if all(value % 10**d == 0 for value in exact))
    return [value // 10**spare for value in exact], 10 ** (most_decimals - spare)


class Incidence:
    """`uses[part, machine]`, by position in `parts` and `machines`.

    An exceptional element of a part counts `weights[part]`: 1, or the part's demand times `weight_scale`, the power of
    ten that makes every demand whole.
    """

    def __init__(
        self,
        parts: tuple[str, ...],
        machines: tuple[str, ...],
        pairs: Iterable[tuple[str, str]],
        demand: Mapping[str, float] | None = None,
    ) -> None:
        self.parts, self.machines = parts, machines
        self.part_index = {part: j for j, part in enumerate(parts)}
        self.machine_index = {machine: i for i, machine in enumerate(machines)}
        self.uses = np.zeros((len(parts), len(machines)), dtype=np.bool_, order="F")
        for part, machine in pairs:
            if machine in self.machine_index:
                self.uses[self.part_index[part], self.machine_index[machine]] = True
        self.operations = self.uses.sum(axis=1)
        self.weights, self.weight_scale = np.ones(len(parts), dtype=np.int64), 1
        if demand is not None:
            whole, self.weight_scale = whole_numbers((demand[part] for part in parts), DEMAND_DECIMALS)
            if sum(whole) * len(machines) >= LARGEST_EXACT:
                raise InputError(
                    "The demands are too large to add up exactly. Give them in a larger unit, or with fewer decimals."
                )
            self.weights = np.array(whole, dtype=np.int64)

    @cached_property
    def first_equal(self) -> np.ndarray:
        """[part]: the first part with the same machines and weight. Both objectives treat such parts alike."""
        first: dict[tuple[bytes, int], int] = {}
        keys = zip(map(bytes, np.packbits(self.uses, axis=1)), self.weights.tolist(), strict=True)
        return np.array([first.setdefault(key, part) for part, key in enumerate(keys)])

    @cached_property
    def distinct_parts(self) -> int:
        return len(np.unique(self.first_equal))

    def overlap(self, machines: Iterable[str]) -> np.ndarray:
        """[part]: how many of these machines it visits."""
        return self.uses.T[[self.machine_index[machine] for machine in machines]].sum(axis=0)
