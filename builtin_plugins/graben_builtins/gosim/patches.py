"""The patches of a model, and the pattern that each is matched to."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from graben_builtins.gosim.patterns import Patterns
from graben_builtins.gosim.search import UNMATCHED
from graben_builtins.gosim.sources import Source
from graben_interfaces import Bools, Floats, Ints

ANCHORED_SAY = 3
"""A patch that crosses a section outvotes one beside it, which would only copy that section."""


@dataclass(frozen=True)
class Patches:
    """A lattice of patches, centred on every `stride`-th cell.

    match, cost: the nearest pattern so far and the distance to it. anchored: whether the patch holds hard data.
    say: the weight in the vote of a loose patch, and of an anchored one.
    """

    patterns: Patterns
    box: Ints
    stride: Ints
    match: Ints
    cost: Ints
    anchored: Bools
    say: Floats

    @classmethod
    def over(cls, shape: tuple[int, ...], source: Source, patterns: Patterns, stride: int) -> Patches:
        box = np.array(source.box)
        steps = np.clip(box // 2, 1, stride)
        lattice = tuple((np.array(shape) - 1) // steps + 1)
        # A source's say on a cell is its weight, however many of its patches cover that cell.
        say = (np.array([1, ANCHORED_SAY]) * source.weight * np.prod(steps / box)).astype(np.float32)
        match = np.full(lattice, UNMATCHED, np.int32)
        return cls(patterns, box, steps, match, np.zeros(lattice, np.uint16), np.zeros(lattice, bool), say)

    def inherit(self, coarse: Patches) -> None:
        """Matches each patch to the place in the image where the coarser grid's match came from.

        A vote then brings in the image's own detail, where doubling the coarse cells would leave steps.
        """
        half = self.box // 2
        for row, matches in enumerate(self.match):
            centres = np.moveaxis(np.mgrid[row : row + 1, : len(matches), : matches.shape[1]], 0, -1)[0] * self.stride
            nearest = np.minimum((centres + coarse.stride) // (2 * coarse.stride), np.array(coarse.match.shape) - 1)
            parents = coarse.match[nearest[..., 0], nearest[..., 1], nearest[..., 2]]
            origin = coarse.patterns.origin[parents]
            image, phase = np.divmod(origin[..., :1], 2)
            corners = 2 * (origin[..., 1:] + half) + phase + centres - 2 * nearest * coarse.stride - half
            first, counts = np.split(self.patterns.images[2 * image[..., 0]], [1], axis=-1)
            x, y, z = np.moveaxis(np.clip(corners, 0, counts - 1), -1, 0)
            found = self.patterns.seen_at[first[..., 0] + (x * counts[..., 1] + y) * counts[..., 2] + z]
            matches[...] = np.where(parents >= 0, found, UNMATCHED)
