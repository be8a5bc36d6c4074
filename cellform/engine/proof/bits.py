"""Sets as bits, 64 to a word."""

import numpy as np

from cellform.engine.compiled import inlined

_PAIRS, _FOURS, _BYTES, _ONES = (np.uint64(0x0101010101010101 * byte) for byte in (0x55, 0x33, 0x0F, 0x01))


def as_words(rows: np.ndarray) -> np.ndarray:
    """[row, word] for [row, member]."""
    padded = np.ascontiguousarray(np.pad(rows, ((0, 0), (0, -rows.shape[1] % 64))))
    return np.packbits(padded, axis=1, bitorder="little").view("<i8")


@inlined
def count_bits(word: int) -> int:
    """The compiler knows this pattern, and makes one instruction of it."""
    bits = np.uint64(word)
    bits -= bits >> np.uint64(1) & _PAIRS
    bits = (bits & _FOURS) + (bits >> np.uint64(2) & _FOURS)
    return np.int64((bits + (bits >> np.uint64(4)) & _BYTES) * _ONES >> np.uint64(56))  # type: ignore[return-value]
