"""The shift in plan that closes a horizon's gaps and draws its overlaps apart."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve
from scipy.spatial import KDTree

from graben_interfaces import Fault, FaultNetwork, Floats, Ints

_REACH = 40
"""In cells: the distance from a fault over which its heave is made up."""
_JOINT = 10.0
"""The weight of a fault's two walls meeting, over that of neighbouring nodes keeping their distance."""
_SEARCH = 2.0
"""In cells: how far from a cut-off line its wall's node may be."""


@dataclass(frozen=True, eq=False)
class Nodes:
    """A horizon sampled at the columns of a grid, with a node for each sheet over a column.

    Attributes
    ----------
    xyz
        The nodes' positions, (n, 3).
    slopes
        The horizon's rise per metre east and north, (n, 2).
    cell
        The grid's.
    """

    xyz: Floats
    slopes: Floats
    cell: Floats

    @cached_property
    def _tree(self) -> KDTree:
        return KDTree(self.xyz / self._scale)

    @property
    def _scale(self) -> Floats:
        """A difference in height counts against the rise over one cell, so that it tells sheets apart on any dip."""
        rise = np.median(np.abs(self.slopes) @ self.cell[:2])
        return np.array([*self.cell[:2], 2 * max(rise, self.cell[2])])

    def nearest(self, points: Floats) -> tuple[Floats, Ints]:
        """For points on the horizon, the distance in cells to the nearest node of their sheet, and that node."""
        return self._tree.query(points / self._scale)


def restoring_shifts(nodes: Nodes, network: FaultNetwork) -> Floats:
    """The smoothest shifts, (n, 2), after which each fault's two cut-off lines lie on each other."""
    count = len(nodes.xyz)
    joints = [_joints(nodes, fault) for fault in network]
    if not any(len(heaves) for _, heaves in joints):
        return np.zeros((count, 2))
    walls, heaves = map(np.concatenate, zip(*joints, strict=True))
    within, across = _differences(_neighbours_in_sheet(nodes), count), _differences(walls, count)
    stiffness = within.T @ within + _JOINT * across.T @ across + sparse.eye_array(count) / _REACH**2
    return spsolve(sparse.csc_array(stiffness), -_JOINT * across.T @ heaves)


def _differences(pairs: Ints, count: int) -> sparse.csr_array:
    """The matrix that subtracts each pair's second node from its first."""
    rows = np.repeat(np.arange(len(pairs)), 2)
    return sparse.csr_array((np.tile([1.0, -1.0], len(pairs)), (rows, pairs.ravel())), (len(pairs), count))


def _neighbours_in_sheet(nodes: Nodes) -> Ints:
    """Pairs of nodes in adjacent columns whose heights differ as their slopes say, so that no fault parts them."""
    pairs = KDTree(nodes.xyz[:, :2] / nodes.cell[:2]).query_pairs(1.01, output_type="ndarray")
    step = np.diff(nodes.xyz[pairs], axis=1)[:, 0]
    rises = (nodes.slopes[pairs] * step[:, None, :2]).sum(axis=2)
    slack = nodes.cell[2] / 2
    return pairs[(step[:, 2] > rises.min(axis=1) - slack) & (step[:, 2] < rises.max(axis=1) + slack)]


def _joints(nodes: Nodes, fault: Fault) -> tuple[Ints, Floats]:
    """At every cell along a fault, the nodes of its hanging wall and footwall, and the heave from foot to hanging."""
    known = np.isfinite(fault.offset)
    if known.sum() < 2:
        return np.zeros((0, 2), np.int64), np.zeros((0, 2))
    chainage = np.r_[0, np.linalg.norm(np.diff(fault.trace[known], axis=0), axis=1).cumsum()]
    stations = np.linspace(0, chainage[-1], int(chainage[-1] / nodes.cell[:2].min()) + 2)
    hanging, foot = (
        np.column_stack([np.interp(stations, chainage, values) for values in line[known].T])
        for line in (fault.hanging, fault.foot)
    )
    east, north, _ = np.gradient(hanging + foot, axis=0).T
    left = np.column_stack([-north, east, 0 * east]) / np.maximum(np.hypot(east, north), 1e-9)[:, None]
    inward = left * nodes.cell / 2
    (to_hanging, on_hanging), (to_foot, on_foot) = nodes.nearest(hanging + inward), nodes.nearest(foot - inward)
    found = (np.maximum(to_hanging, to_foot) < _SEARCH) & (on_hanging != on_foot)
    return np.column_stack([on_hanging, on_foot])[found], (hanging - foot)[found, :2]
