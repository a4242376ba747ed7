"""Chance without memory: the same question always gets the same answer, so any moment can be drawn by itself."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ledfx import Values

_PRIME = 2**64 - 59
_GOLDEN = 0.6180339887498949  # its multiples spread evenly, however many are taken


def dice(rolls: int, seed: int, keys: NDArray[Any] | float) -> Values:
    """Shape (rolls, keys): numbers from 0 to 1 that depend only on the seed and on each whole-numbered key."""
    streams = np.arange(rolls, dtype=np.uint64)[:, None] + np.uint64(seed * 0x9E3779B97F4A7C15 % _PRIME)
    bits = np.asarray(keys).astype(np.int64).view(np.uint64) * np.uint64(0xD1342543DE82EF95) + streams
    for _ in range(2):
        bits ^= bits >> np.uint64(31)
        bits *= np.uint64(0xBF58476D1CE4E5B9)
    return (bits >> np.uint64(40)).astype(np.int32).astype(np.float32) / 2**24


def lives(rolls: int, seed: int, count: int, lifetimes: float, spread: float = 0.5) -> tuple[Values, Values]:
    """`count` things that are born again and again: each one's age from 0 to 1, and its dice for this life.

    `lifetimes` is the time over the usual length of a life. The lengths differ by `spread`; at 0 births are regular.
    """
    slot = np.arange(count)
    if spread:
        pace = 1 + spread * (dice(1, seed + 1, slot)[0].astype(float) - 0.5)
        clock = lifetimes * pace + (slot + 0.5) * _GOLDEN
    else:
        clock = lifetimes + (slot + 0.5) / count
    life = np.floor(clock)
    return (clock - life).astype(np.float32), dice(rolls, seed, life * 2**20 + slot)
