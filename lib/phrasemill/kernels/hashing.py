"""64-bit hashes of integers and byte strings, and their slots in an open-addressing table."""

from typing import Any

import numpy as np

from phrasemill.kernels.compiled import inlined, kernel
from phrasemill.kernels.ragged import Ragged

HASH_SEED = np.uint64(0x243F6A8885A308D3)
_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)
_HALF = np.uint64(32)


@inlined
def mix(digest: np.uint64, value: Any) -> np.uint64:
    """Fold one integer into a running 64-bit hash."""
    digest = (digest ^ np.uint64(value)) * _MULTIPLIER
    return digest ^ (digest >> _HALF)


@inlined
def slot_of(digest: np.uint64, slots: int) -> Any:
    """Scale a hash to `range(slots)` without a division. `slots` must be below 2**32."""
    return np.int64(((digest >> _HALF) * np.uint64(slots)) >> _HALF)


@inlined
def mix_bytes(digest: np.uint64, data: np.ndarray, start: int, end: int) -> np.uint64:
    for position in range(start, end):
        digest = mix(digest, data[position])
    return digest


@inlined
def next_slot(slot: int, slots: int) -> int:
    """The next slot in linear probing."""
    return slot + 1 if slot + 1 < slots else 0


def hash_strings(strings: Ragged) -> np.ndarray:
    """A hash for each row of bytes."""
    digests = np.empty(len(strings.offsets) - 1, np.uint64)
    _hash_strings(strings, digests)
    return digests


@kernel
def _hash_strings(strings: Ragged, digests: np.ndarray) -> None:
    for row in range(len(digests)):
        start, end = strings.offsets[row], strings.offsets[row + 1]
        digests[row] = mix(mix_bytes(HASH_SEED, strings.values, start, end), end - start)
