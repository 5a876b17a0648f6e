"""Positions along a Hilbert curve: points that are close in that order are close in plan."""

from __future__ import annotations

import numpy as np

from graben_builtins.jit import kernel
from graben_interfaces import Floats, Ints

DEPTH = 30


def hilbert_keys(xy: Floats) -> tuple[Ints, Floats]:
    """Per point its key, and its position in the unit square. A key's first 2 d bits name its cell at depth d."""
    corner = xy.min(axis=0)
    unit = (xy - corner) / max(float((xy.max(axis=0) - corner).max()) * (1 + 1e-9), 1e-300)
    return _keys(np.ascontiguousarray(unit)), unit


@kernel()
def _keys(unit: Floats) -> Ints:
    keys = np.empty(len(unit), np.int64)
    for i in range(len(unit)):
        x, y, key = np.int64(unit[i, 0] * 2**DEPTH), np.int64(unit[i, 1] * 2**DEPTH), np.int64(0)
        for bit in range(DEPTH - 1, -1, -1):
            right, up = (x >> bit) & 1, (y >> bit) & 1
            key = 4 * key + ((3 * right) ^ up)
            # In the two lower quadrants the curve is mirrored about a diagonal.
            swap = ((x ^ y) & (up - 1)) ^ -(right & (1 - up))
            x, y = x ^ swap, y ^ swap
        keys[i] = key
    return keys
