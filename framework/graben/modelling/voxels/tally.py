"""An ensemble's statistics, gathered one realization at a time."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graben_interfaces import NO_CLASS, Codes, Floats, Ints


@dataclass(frozen=True, eq=False)
class Probability:
    """One class's probability per cell. Index it like an array: it is kept as counts, a quarter of the size."""

    counts: Ints
    realizations: int
    dtype = np.dtype(np.float32)

    @property
    def shape(self) -> tuple[int, ...]:
        return self.counts.shape

    def __len__(self) -> int:
        return len(self.counts)

    def __getitem__(self, index: Any) -> NDArray[np.float32]:
        return self.counts[index].astype(np.float32) / np.float32(self.realizations)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return np.asarray(self[...], dtype)


class Tally:
    """How many realizations have each class in each cell. It works slab by slab, so that temporaries stay small."""

    def __init__(self, shape: tuple[int, ...], classes: int, realizations: int) -> None:
        self.realizations = realizations
        self.counts = np.zeros((classes, *shape), np.min_scalar_type(realizations))

    def add(self, numbers: Codes) -> None:
        classes = np.arange(len(self.counts), dtype=np.uint8).reshape(-1, *[1] * (numbers.ndim - 1))
        for index, slab in enumerate(numbers):
            self.counts[:, index] += slab == classes

    def most_likely(self, first: Codes) -> Codes:
        """A tie goes to the first realization's class if that is among the leaders, so as not to favour low codes."""
        winners = np.empty_like(first)
        for index, slab in enumerate(first):
            counts = self.counts[:, index]
            own = np.take_along_axis(counts, np.where(slab == NO_CLASS, 0, slab)[None], 0)[0]
            winners[index] = np.where(own == counts.max(axis=0), slab, counts.argmax(axis=0))
        return winners

    def entropy(self) -> Floats:
        """In bits: 0 where all agree, 1 where two classes are equally likely; NaN outside the model."""
        share = np.arange(1, self.realizations + 1) / self.realizations
        term = np.r_[0, share * np.log2(1 / share)].astype(np.float32)
        entropy = np.empty(self.counts.shape[1:], np.float32)
        for index in range(len(entropy)):
            counts = self.counts[:, index]
            entropy[index] = np.where(counts.any(axis=0), term[counts].sum(axis=0), np.nan)
        return entropy


def cells_per_class(numbers: Codes, classes: int) -> Ints:
    flat = numbers.ravel()
    parts = [np.bincount(flat[first : first + 2**20], minlength=256) for first in range(0, max(len(flat), 1), 2**20)]
    return np.sum(parts, axis=0)[:classes]
