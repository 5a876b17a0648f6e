"""A unit of the structural model laid flat: its folds, and the throw and heave of its faults, taken out."""

from __future__ import annotations

from dataclasses import dataclass, fields
from typing import Literal

import numpy as np
from scipy import ndimage

from graben.core.geometry.verticals import locate
from graben.modelling.voxels.unfaulting import Nodes, restoring_shifts
from graben.structure.solids.prisms import Prisms
from graben_interfaces import Bools, FaultNetwork, Floats, Ints, VoxelGrid

Layering = Literal["proportional", "floor", "roof"]
"""Beds thicken and thin with the unit, or keep their thickness parallel to its floor or its roof."""

_RESOLVED_SHARE = 90
"""Proportional levels are as fine as the grid's in this per cent of the unit."""


@dataclass(frozen=True, eq=False)
class Stretches:
    """Where verticals run through a unit's prisms, one row per vertical and prism.

    Attributes
    ----------
    vertical
        The index of the position in plan.
    bottom, top
        Where the rock ends, which may be at a fault or an erosion surface.
    floor, roof
        The unit's own horizons, continued through those.
    slopes
        Of that floor, east and north.
    """

    vertical: Ints
    bottom: Floats
    top: Floats
    floor: Floats
    roof: Floats
    slopes: Floats

    @classmethod
    def through(cls, prisms: Prisms, xy: Floats) -> Stretches:
        corners = prisms.xy[prisms.triangles]
        vertical, prism, weights = locate(corners, xy)
        floor = prisms.floor if prisms.full_floor is None else prisms.full_floor
        roof = prisms.roof if prisms.full_roof is None else prisms.full_roof

        def at_verticals(heights: Floats) -> Floats:
            return (heights[prism] * weights).sum(axis=1)

        edges, rises = corners[prism, 1:] - corners[prism, :1], floor[prism, 1:] - floor[prism, :1]
        found = cls(
            vertical=vertical,
            bottom=at_verticals(prisms.floor),
            top=at_verticals(prisms.roof),
            floor=at_verticals(floor),
            roof=at_verticals(roof),
            slopes=np.linalg.solve(edges, rises[..., None])[..., 0],
        )
        return found.only(found.top > found.bottom)

    def only(self, rows: Bools | Ints) -> Stretches:
        return Stretches(*(getattr(self, field.name)[rows] for field in fields(self)))


@dataclass(frozen=True, eq=False)
class Flattening:
    """The way from a unit's place in the model's grid to a `grid` of its own, in which its beds are level.

    Attributes
    ----------
    stretches
        Of the model's columns, numbered as in a flattened (nx, ny) array.
    columns
        The column of `grid` that each stretch lies in, (stretches, 2).
    shifts
        In plan, for each of the `nodes` of its floor.
    """

    prisms: Prisms
    layering: Layering
    grid: VoxelGrid
    stretches: Stretches
    columns: Ints
    nodes: Nodes
    shifts: Floats

    @classmethod
    def of(cls, prisms: Prisms, network: FaultNetwork, world: VoxelGrid, layering: Layering) -> Flattening | None:
        """None if the unit lies under no column of the `world`'s grid."""
        cell, corner = np.array(world.cell, float), np.array(world.origin[:2])
        plan = (np.indices(world.shape[:2]).reshape(2, -1).T + 0.5) * cell[:2] + corner
        stretches = Stretches.through(prisms, plan)
        if not len(stretches.vertical):
            return None
        # A column on an edge of the mesh meets one sheet in several prisms.
        keys = np.column_stack([stretches.vertical, np.round(stretches.floor / cell[2] * 100)])
        _, first, node = np.unique(keys, axis=0, return_index=True, return_inverse=True)
        nodes = Nodes(
            np.column_stack([plan[stretches.vertical], stretches.floor])[first], stretches.slopes[first], cell
        )
        shifts = restoring_shifts(nodes, network)
        columns = np.floor((plan[stretches.vertical] + shifts[node] - corner) / cell[:2]).astype(np.int64)
        low = columns.min(axis=0)
        thickness = stretches.roof - stretches.floor
        height = np.percentile(thickness, _RESOLVED_SHARE) if layering == "proportional" else thickness.max()
        (east, north), (nx, ny) = (corner + low * cell[:2]).tolist(), (columns.max(axis=0) - low + 1).tolist()
        grid = VoxelGrid((east, north, 0.0), world.cell, (nx, ny, max(int(np.ceil(height / cell[2] - 1e-6)), 1)))
        return cls(prisms, layering, grid, stretches, columns - low, nodes, shifts)

    def active(self) -> Bools | None:
        """The flat cells to simulate: the unit's columns, and those next to them that the shifts left open."""
        reached = np.zeros(self.grid.shape[:2], bool)
        reached[tuple(self.columns.T)] = True
        reached = ndimage.binary_dilation(reached, np.ones((3, 3), bool))
        return None if reached.all() else np.repeat(reached[..., None], self.grid.shape[2], axis=2)

    def levels_at(self, z: Floats, stretches: Stretches) -> Floats:
        """The flat position, in cells from the bottom, of an elevation in each stretch."""
        base, step = self._scale(stretches)
        return np.clip((z - base) / step, 0, self.grid.shape[2] - 1e-6)

    def elevations(self, stretches: Stretches) -> Floats:
        """Of the middle of each flat level in each stretch, (stretches, levels)."""
        base, step = self._scale(stretches)
        return base[:, None] + step[:, None] * (np.arange(self.grid.shape[2]) + 0.5)

    def _scale(self, stretches: Stretches) -> tuple[Floats, Floats]:
        """The elevation of the flat grid's bottom, and the height of its cells."""
        count, step = self.grid.shape[2], np.full(len(stretches.floor), self.grid.cell[2])
        if self.layering == "proportional":
            step = np.maximum(stretches.roof - stretches.floor, 1e-9) / count
        return (stretches.roof - count * step if self.layering == "roof" else stretches.floor), step

    def cells(self, world: VoxelGrid) -> tuple[Ints, Ints]:
        """The flat indices of the `world`'s cells whose centres are in the unit, and of their cells in `grid`."""
        centres, stretches = world.centres(2), self.stretches
        first, end = np.searchsorted(centres, stretches.bottom), np.searchsorted(centres, stretches.top)
        cells, sources = [], []
        flat_columns = np.ravel_multi_index(tuple(self.columns.T), self.grid.shape[:2])
        for level, z in enumerate(centres):
            rows = np.flatnonzero((first <= level) & (level < end))
            levels = self.levels_at(z, stretches.only(rows)).astype(np.int64)
            cells.append(stretches.vertical[rows] * len(centres) + level)
            sources.append(flat_columns[rows] * self.grid.shape[2] + levels)
        distinct, kept = np.unique(np.concatenate(cells), return_index=True)
        return distinct, np.concatenate(sources)[kept]

    def flatten(self, xyz: Floats) -> tuple[Ints, Floats]:
        """Which of the points are in the unit, and their coordinates in `grid`."""
        stretches = Stretches.through(self.prisms, xyz[:, :2])
        z = xyz[stretches.vertical, 2]
        stretches = stretches.only((stretches.bottom <= z) & (z < stretches.top))
        inside, first = np.unique(stretches.vertical, return_index=True)
        stretches, xy = stretches.only(first), xyz[inside, :2]
        shifts = self.shifts[self.nodes.nearest(np.column_stack([xy, stretches.floor]))[1]]
        return inside, np.column_stack([xy + shifts, self.levels_at(xyz[inside, 2], stretches) * self.grid.cell[2]])
