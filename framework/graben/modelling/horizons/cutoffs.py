"""The vertices of cut-off lines as samples of the horizon."""

from __future__ import annotations

import numpy as np

from graben.core.geometry import TOLERANCE
from graben.core.geometry.proximity import near_lines
from graben.modelling.horizons.assignment import sheet_by_height
from graben.structure.faults.stacking import Stacking
from graben_interfaces import FOOT, HANGING, Monitor, Samples, Sites

# Nearer than this to another fault's line, a vertex may belong to the block on either side of that line.
_AMBIGUOUS = 50 * TOLERANCE


def cutoff_samples(stacking: Stacking, monitor: Monitor) -> Samples:
    """Every vertex with an elevation that lies on the horizon, labelled with its walls."""
    network = stacking.network
    parts = [np.empty((0, 5))]
    for index, fault in enumerate(network):
        for label in (HANGING, FOOT):
            walls = np.full(len(fault.foot), label)
            walls[[row for row, end in zip((0, -1), fault.ends, strict=True) if end.kind == "tip"]] = 0
            part = np.c_[fault.cutoff(label), np.full(len(walls), index), walls]
            parts.append(part[np.isfinite(part[:, 2]) & ((walls != 0) | (label == HANGING))])
    table = np.vstack(parts)
    xyz, own, wall = table[:, :3], table[:, 3].astype(np.int64), table[:, 4].astype(np.int64)

    columns = stacking.columns(xyz[:, :2], ignore=own)
    sheet, certain = sheet_by_height(stacking, columns, xyz)
    rank = np.argsort(stacking.lowest_first)
    by_rank = ((columns.overlaps >= 0) & (rank[columns.overlaps] < rank[own, None])).sum(1)
    reverse = np.array([fault.kind == "reverse" for fault in network], bool)
    sheet = np.where(reverse[own] | ~certain, by_rank, sheet)

    kept = columns.removed_by[np.arange(len(xyz)), sheet] < 0
    point, near = near_lines(xyz, stacking.outlines, _AMBIGUOUS)
    kept[point[near != own[point]]] = False
    monitor.count("cut-off vertices in or on another fault's polygon, not used", (~kept).sum())
    rows = np.flatnonzero(kept)
    site, over, side = stacking.labels(columns, rows, sheet[rows])
    walled = np.flatnonzero(wall[rows])
    sites = Sites.labelled(
        xyz[rows, :2], np.r_[site, walled], np.r_[over, own[rows[walled]]], np.r_[side, wall[rows[walled]]]
    )
    return Samples(sites, xyz[rows, 2], np.ones(len(rows), bool))
