"""Units and the rock between them as prisms over one triangulation, so that they meet node to node."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from graben.core.geometry.polylines import cross
from graben.core.geometry.runs import edge_keys, places
from graben.core.geometry.verticals import locate
from graben.structure.meshing.noding import node
from graben.structure.solids import Prisms
from graben_interfaces import Floats, Ints, Triangulator

NO_UNIT = -1


@dataclass(frozen=True, eq=False)
class Layers:
    """Upright prisms of several units, and perhaps of the rock between them.

    Attributes
    ----------
    xy
        (n, 3, 2): the corners in plan, anticlockwise.
    unit
        The number of the unit. For rock, that of the unit under it.
    under
        For rock, the number of the unit over it. Otherwise `NO_UNIT`.
    block
        The fault block of `unit`, from 0.
    """

    xy: Floats
    floor: Floats
    roof: Floats
    unit: Ints
    under: Ints
    block: Ints

    @classmethod
    def join(cls, parts: Sequence[Layers]) -> Layers:
        return cls(*(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(cls)))

    @classmethod
    def of_unit(cls, number: int, xy: Floats, floor: Floats, roof: Floats, block: Ints) -> Layers:
        return cls(xy, floor, roof, np.full(len(xy), number), np.full(len(xy), NO_UNIT), block)


def unit_layers(units: Sequence[Prisms]) -> Layers:
    """Return the prisms of the units as they are."""
    parts = [Layers.of_unit(n, one.xy[one.triangles], one.floor, one.roof, one.block) for n, one in enumerate(units)]
    return Layers.join(parts)


def layers_with_interburden(units: Sequence[Prisms], triangulator: Triangulator) -> Layers:
    """Return the units cut along one another's edges in plan, and a prism of rock in each gap of each column."""
    corners = _common_triangles(units, triangulator)
    columns, parts = zip(*(_resampled(number, prisms, corners) for number, prisms in enumerate(units)), strict=True)
    column, layers = np.concatenate(columns), Layers.join(parts)
    order = np.lexsort(((layers.floor + layers.roof).sum(1), column))
    lower, upper = (rows[np.diff(column[order]) == 0] for rows in (order[:-1], order[1:]))
    # Solids may overlap by a sliver along a fault, and cells must not. From the bottom up, the upper one gives way.
    levels = places(column[upper])
    for level in range(levels.max(initial=-1) + 1):
        below, above = lower[levels == level], upper[levels == level]
        layers.floor[above] = np.maximum(layers.floor[above], layers.roof[below])
        layers.roof[above] = np.maximum(layers.roof[above], layers.floor[above])
    floor, roof = layers.roof[lower], layers.floor[upper]
    rock = Layers(layers.xy[lower], floor, roof, layers.unit[lower], layers.unit[upper], layers.block[lower])
    return Layers.join([layers, rock])


def _common_triangles(units: Sequence[Prisms], triangulator: Triangulator) -> Floats:
    """Return the corners of triangles, none of which crosses an edge of any unit."""
    ends = np.concatenate([one.xy[one.triangles[:, [0, 1, 1, 2, 2, 0]]] for one in units]).reshape(-1, 2)
    distinct, vertex = np.unique(ends @ (1, 1j), return_inverse=True)
    xy = np.c_[distinct.real, distinct.imag]
    origin = xy.min(0).round()
    points, paths = node(list((xy - origin)[_distinct_edges(vertex[::2], vertex[1::2])]), np.zeros((0, 2)))
    first, second = (np.concatenate([path[part] for path in paths]) for part in (slice(-1), slice(1, None)))
    corners = (points + origin)[triangulator.triangulate(points, _distinct_edges(first, second))]
    clockwise = cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]) < 0
    corners[clockwise] = corners[clockwise, ::-1]
    return corners


def _distinct_edges(first: Ints, second: Ints) -> Ints:
    keys = np.unique(edge_keys(first, second))
    return np.c_[keys >> 32, keys & 0xFFFFFFFF]


def _resampled(number: int, prisms: Prisms, corners: Floats) -> tuple[Ints, Layers]:
    """Return the triangles that a unit's prisms stand on, and those parts of the prisms."""
    own = prisms.xy[prisms.triangles]
    column, prism, weights = locate(own, corners.mean(1))
    column, prism = column[weights.min(1) > 0], prism[weights.min(1) > 0]
    spokes = own[prism, None] - corners[column, :, None]
    shares = cross(np.roll(spokes, -1, axis=2), np.roll(spokes, -2, axis=2)).clip(0)
    shares /= shares.sum(2, keepdims=True)
    floor, roof = (np.einsum("nij,nj->ni", shares, z[prism]) for z in (prisms.floor, prisms.roof))
    return column, Layers.of_unit(number, corners[column], floor, roof, prisms.block[prism])
