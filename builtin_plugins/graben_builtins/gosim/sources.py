"""Where patterns come from: sections in their own plane, sections expanded to 3D, and training images."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from graben_builtins.gosim.evidence import tangents
from graben_interfaces import Codes, GridSection, Ints

EAST, NORTH_EAST, NORTH, NORTH_WEST = range(4)
DIAGONAL_SHARE = 0.15
"""A diagonal direction gets patterns of its own if it has this share of the sections' length."""


@dataclass(frozen=True)
class Source:
    """Images that one template scans.

    box: the template's size on x, y and z. shear: on the grid, the template steps this far in y with each step in x.
    weight: the say that these patterns have in the vote.
    """

    images: tuple[Codes, ...]
    box: tuple[int, int, int]
    shear: int = 0
    weight: float = 1.0

    def coarsened(self, scale: int) -> Source:
        """Every `scale`-th cell, from two starting points, which doubles the few patterns of a coarse scale.

        Image n becomes the images 2n and 2n + 1.
        """
        images = [
            image[tuple(slice(min(start, size - 1), None, scale) for size in image.shape)] if start >= 0 else image[:0]
            for image in self.images
            for start in (0, scale // 2 or -1)
        ]
        return replace(self, images=tuple(images))

    def padded(self, void: int) -> Source:
        """With void above and below, so that a patch that sticks out of the grid finds its like in a section."""
        margin = [(0, 0), (0, 0), (self.box[2] // 2,) * 2]
        return replace(self, images=tuple(np.pad(image, margin, constant_values=void) for image in self.images))


def strips_by_direction(sections: Sequence[GridSection]) -> dict[int, list[Codes]]:
    """The sections cut where they turn, each piece running east or north, filed under its nearest direction."""
    steps = [tangents(section.columns) for section in sections]
    octants = [np.round(np.arctan2(step[:, 1], step[:, 0]) / (np.pi / 4)).astype(int) for step in steps]
    shares = np.bincount(np.concatenate([np.zeros(0, int), *octants]) % 4, minlength=4) / max(1, sum(map(len, steps)))
    strips: dict[int, list[Codes]] = {}
    for section, step, octant in zip(sections, steps, octants, strict=True):
        nearest_axis = 2 * np.round(np.arctan2(step[:, 1], step[:, 0]) / (np.pi / 2)).astype(int)
        heading = np.where(shares[octant % 4] >= DIAGONAL_SHARE, octant, nearest_axis) % 8
        for first, last in pairwise([0, *(np.flatnonzero(np.diff(heading)) + 1), len(heading)]):
            backward = heading[first] in (3, 4, 5, 6)
            strips.setdefault(int(heading[first]) % 4, []).append(section.codes[first:last][:: -1 if backward else 1])
    return dict(sorted(strips.items()))


def in_plane(strips: dict[int, list[Codes]], size: int) -> list[Source]:
    """One source per direction, whose flat patterns are matched in the vertical planes of that direction."""
    lengths = {direction: sum(map(len, pieces)) for direction, pieces in strips.items()}
    sources = []
    for direction, pieces in strips.items():
        across = 0 if direction == NORTH else 1
        images = tuple(np.expand_dims(piece, across) for piece in pieces)
        shear = {NORTH_EAST: 1, NORTH_WEST: -1}.get(direction, 0)
        weight = float(np.sqrt(lengths[direction] / max(lengths.values())))
        sources.append(Source(images, _box(images, size), shear, weight))
    return sources


def expanded(strips: dict[int, list[Codes]], size: int, scale: int, rng: np.random.Generator) -> list[Source]:
    """The paper's 3D training images: each section, at one scale, grown to the thickness of the template."""
    images = []
    for direction, pieces in strips.items():
        for piece in pieces:
            slab = expand(piece[::scale, ::scale], size, rng)
            images.append(slab.transpose(1, 0, 2) if direction == NORTH else slab)
    return [Source(tuple(images), _box(images, size))] if images else []


def expand(section: Codes, thickness: int, rng: np.random.Generator) -> Codes:
    """(n, thickness, nz). Layer by layer, each cell copies one of its neighbours in the layer before."""
    slab = np.empty((section.shape[0], thickness, section.shape[1]), np.uint8)
    middle = thickness // 2
    slab[:, middle] = section
    along, up = np.meshgrid(*map(np.arange, section.shape), indexing="ij")

    def wander(index: Ints, size: int) -> Ints:
        return np.clip(index + rng.choice([-1, 0, 1], index.shape, p=[0.1, 0.8, 0.1]), 0, size - 1)

    for layer in (*range(middle + 1, thickness), *range(middle - 1, -1, -1)):
        inner = slab[:, layer - 1 if layer > middle else layer + 1]
        slab[:, layer] = inner[wander(along, section.shape[0]), wander(up, section.shape[1])]
    return slab


def from_training_images(images: Sequence[Codes], flat_size: int, solid_size: int) -> list[Source]:
    """One source per kind of image: solid, or flat in one of the three planes."""
    kinds: dict[tuple[bool, ...], list[Codes]] = {}
    for image in images:
        kinds.setdefault(tuple(size > 1 for size in image.shape), []).append(image)
    return [Source(tuple(alike), _box(alike, solid_size if all(kind) else flat_size)) for kind, alike in kinds.items()]


def _box(images: Sequence[Codes], size: int) -> tuple[int, int, int]:
    """The template, cut down to what the largest image can fill."""
    x, y, z = (min(size, extent) for extent in max(images, key=lambda image: image.size).shape)
    return x, y, z
