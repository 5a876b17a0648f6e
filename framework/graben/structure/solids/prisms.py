"""A unit as triangular prisms with upright edges, each in one fault block."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from graben.core.geometry.polylines import cross
from graben.core.geometry.runs import components
from graben.structure.meshing import Layout
from graben_interfaces import Floats, Ints


@dataclass(frozen=True, eq=False)
class Prisms:
    """triangles: (n, 3) anticlockwise indices into `xy`. floor, roof: (n, 3) elevations, the roof never lower.

    block: (n,) the fault block, counted from 0 for the largest. Rock is in one block if a way leads through its
        horizon without crossing a fault, so a fault that ends in tips divides nothing.
    floor_on_fault, roof_on_fault: (n,) True where that side is a fault face and not the horizon.
    """

    xy: Floats
    triangles: Ints
    floor: Floats
    roof: Floats
    block: Ints
    floor_on_fault: np.ndarray
    roof_on_fault: np.ndarray

    @property
    def areas(self) -> Floats:
        a, b, c = self.xy[self.triangles.T]
        return cross(b - a, c - a) / 2

    @property
    def volumes(self) -> Floats:
        return self.areas * (self.roof - self.floor).mean(1)


def fault_blocks(floor: Layout, roof: Layout, pairs: Ints, volumes: Floats) -> Ints:
    """The block of each prism, given its pair of pieces as in `Pairing.prisms`."""
    of_floor, of_roof = _patches(floor), _patches(roof)
    floor_patch = np.r_[of_floor, np.full(len(of_roof), -1)][pairs[:, 0]]
    roof_patch = np.r_[np.full(len(of_floor), -1), of_roof][pairs[:, 1]]
    # The wedge over a fault face has no floor sheet, and goes with the floor that lies under most of its roof.
    both = (floor_patch >= 0) & (roof_patch >= 0)
    width = of_floor.max() + 1
    links, link = np.unique(roof_patch[both] * width + floor_patch[both], return_inverse=True)
    links = links[np.argsort(np.bincount(link, volumes[both]))]
    main_floor = np.full(of_roof.max() + 2, -1)
    main_floor[links // width] = links % width
    block = np.where(floor_patch >= 0, floor_patch, main_floor[roof_patch])
    if (block < 0).any() and (block >= 0).any():
        triangle = np.r_[floor.triangle, roof.triangle][pairs[:, 0]]
        centres = floor.plan.xy[floor.plan.triangles[triangle]].mean(1)
        block[block < 0] = block[block >= 0][KDTree(centres[block >= 0]).query(centres[block < 0])[1]]
    _, block = np.unique(block, return_inverse=True)
    return np.argsort(np.argsort(-np.bincount(block, volumes), kind="stable"))[block]


def _patches(layout: Layout) -> Ints:
    """Per piece the connected part of the horizon that it is in; -1 for fault faces."""
    sheets = layout.pieces[layout.face < 0]
    patch = components(len(layout.sites), sheets[:, :2].ravel(), sheets[:, 1:].ravel()).astype(np.int64)
    return np.where(layout.face < 0, patch[layout.pieces[:, 0]], -1)
