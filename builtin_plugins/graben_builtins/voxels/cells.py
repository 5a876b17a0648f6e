"""The one-byte cells of a model in the making.

In a stage with n bodies a cell holds 0 to n - 1, or n for "void": air, no data, or outside the group being divided.
"""

from __future__ import annotations

import numpy as np

from graben_builtins.jit import kernel
from graben_interfaces import Codes, Ints

HARD = 0x80
"""Added to a cell that the data fix."""
BODY = 0x7F
"""Masks `HARD` away."""
BLANK = 0x7F
"""Not simulated yet."""
MAX_BODIES = 120
BATCH_SCORES = 500_000
"""Scores or votes that are held at a time: 2 MB, which stays in the processor's cache."""


def batches(columns: Ints, height: int, bodies: int) -> list[Ints]:
    size = max(1, BATCH_SCORES // (height * bodies))
    return [columns[first : first + size] for first in range(0, len(columns), size)]


def open_columns(model: Codes, bodies: int) -> Ints:
    """(n, 2) the columns that hold a cell to simulate."""
    return np.ascontiguousarray(np.argwhere([((slab < bodies) | (slab == BLANK)).any(axis=1) for slab in model]))


def sample_columns(columns: Ints, height: int, cells: int, rng: np.random.Generator) -> Ints:
    count = max(cells // height, 64)
    return columns if count >= len(columns) else columns[np.sort(rng.choice(len(columns), count, replace=False))]


def count_values(model: Codes) -> Ints:
    """How often each byte occurs. NumPy's bincount would first copy the model at eight bytes a cell."""
    counts, flat = np.zeros((4, 256), np.int64), model.ravel().view()
    flat.flags.writeable = False  # one array type, so one compilation
    _count(flat, counts)
    return counts.sum(axis=0)


@kernel()
def _count(flat: Codes, counts: Ints) -> None:
    for index in range(len(flat)):  # four tallies, so that runs of one class do not wait on one counter
        counts[index & 3, flat[index]] += 1


def count_bodies(model: Codes, bodies: int) -> Ints:
    counts = count_values(model)
    return counts[:bodies] + counts[HARD : HARD + bodies]


@kernel(inline=True)
def scramble(state: np.uint64) -> np.uint64:
    """The SplitMix64 step: random numbers that depend on a patch's position and not on the order of the work."""
    state = np.uint64(state) + np.uint64(0x9E3779B97F4A7C15)
    state = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    state = (state ^ (state >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return state ^ (state >> np.uint64(31))


@kernel(inline=True)
def below(state: np.uint64, limit: int) -> int:
    """A number from 0 to `limit` - 1, from the low 32 bits of a scrambled state."""
    return np.int64(((state & np.uint64(0xFFFFFFFF)) * np.uint64(limit)) >> np.uint64(32))  # type: ignore[return-value]
