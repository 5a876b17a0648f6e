"""The vertices of cut-off lines as samples of the horizon."""

from __future__ import annotations

import numpy as np

from graben.core.geometry import TOLERANCE
from graben.core.geometry.proximity import near_lines
from graben.modelling.horizons.assignment import sheet_by_height, sites_on_sheets
from graben.structure.faults.stacking import Columns, Stacking
from graben_interfaces import FOOT, HANGING, FaultNetwork, Floats, Ints, Monitor, Samples

# Nearer than this to another fault's line, a vertex may belong to the block on either side of that line.
_AMBIGUOUS = 50 * TOLERANCE


def cutoff_samples(stacking: Stacking, monitor: Monitor) -> Samples:
    """Every cut-off vertex that has an elevation and lies on the horizon, labelled with its walls.

    Parameters
    ----------
    stacking : Stacking
        The horizon's faults.
    monitor : Monitor
        Counts the vertices that another fault takes away or touches.
    """
    xyz, fault, wall = _vertices(stacking.network)
    columns = stacking.columns(xyz[:, :2], ignore=fault)
    sheet = _sheets(stacking, columns, xyz, fault)

    kept = columns.removed_by[np.arange(len(xyz)), sheet] < 0
    vertex, near_fault = near_lines(xyz, stacking.outlines, _AMBIGUOUS)
    kept[vertex[near_fault != fault[vertex]]] = False
    monitor.count("cut-off vertices in or on another fault's polygon, not used", (~kept).sum())

    rows = np.flatnonzero(kept)
    sites = sites_on_sheets(stacking, columns, xyz, rows, sheet, own_fault=fault, own_wall=wall)
    return Samples(sites, xyz[rows, 2], on_cutoff=np.ones(len(rows), bool))


def _vertices(network: FaultNetwork) -> tuple[Floats, Ints, Ints]:
    """The vertices that have an elevation, with their faults and walls. A tip comes once, and has no wall."""
    points: list[Floats] = [np.empty((0, 3))]
    faults, walls = [np.empty(0, np.int64)], [np.empty(0, np.int64)]
    for index, fault in enumerate(network):
        at_tip = np.zeros(len(fault.foot), bool)
        at_tip[[0, -1]] = [end.kind == "tip" for end in fault.ends]
        for wall in (HANGING, FOOT):
            line = fault.cutoff(wall)
            used = np.isfinite(line[:, 2]) & (~at_tip | (wall == HANGING))
            points.append(line[used])
            faults.append(np.full(used.sum(), index))
            walls.append(np.where(at_tip[used], 0, wall))
    return np.vstack(points), np.concatenate(faults), np.concatenate(walls)


def _sheets(stacking: Stacking, columns: Columns, xyz: Floats, fault: Ints) -> Ints:
    """Each vertex's sheet within other faults' overlaps: by height, or for a thrust by its place in the stack."""
    by_height, certain = sheet_by_height(stacking, columns, xyz)
    rank = np.argsort(stacking.lowest_first)
    by_rank = ((columns.overlaps >= 0) & (rank[columns.overlaps] < rank[fault, None])).sum(axis=1)
    is_reverse = np.array([one.kind == "reverse" for one in stacking.network], bool)
    return np.where(is_reverse[fault] | ~certain, by_rank, by_height)
