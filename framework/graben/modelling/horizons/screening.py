"""Finding the picks that contradict the structure or one another."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import KDTree

from graben.core.geometry import TOLERANCE, polylines
from graben.core.geometry.runs import leaders
from graben.structure.faults.heights import nearest_on_wall
from graben.structure.faults.stacking import Stacking
from graben_interfaces import FOOT, HANGING, Floats, Ints, Samples, Sites

_SAME_LEVEL = 5 * TOLERANCE
_CLIFF = 10.0  # a slope that no single sheet has
_NEIGHBOURS = 24


@dataclass(frozen=True)
class LeftOut:
    """A pick that the horizon does not pass through. `index` counts within the picks as given."""

    index: int
    label: str
    x: float
    y: float
    z: float
    reason: str


def on_wrong_wall(stacking: Stacking, sites: Sites, z: Floats) -> tuple[Ints, Ints]:
    """Picks close beside a fault that are level with its other wall, and that fault.

    Close means within half the throw of the polygon, so the horizon would have to climb a cliff to reach them.
    """
    network = stacking.network
    throws = np.array([np.abs(np.nan_to_num(fault.offset)).max() for fault in network])
    picks, faults = [np.empty(0, np.int64)], [np.empty(0, np.int64)]
    if not throws.any():
        return picks[0], faults[0]
    step = max(polylines.norm(np.diff(ring, axis=0)).max() for ring in stacking.outlines)
    distance, vertex = KDTree(np.vstack(stacking.outlines)).query(
        sites.xy, distance_upper_bound=(throws.max() + step) / 2, workers=-1
    )
    point = np.flatnonzero(np.isfinite(distance) & (sites.faults[:, 0] < 0))
    near = np.repeat(np.arange(len(network)), [len(ring) for ring in stacking.outlines])[vertex[point]]
    lines = np.array([shapely.LineString(ring) for ring in stacking.outlines])
    tree = shapely.STRtree(lines)
    for index in np.unique(near[throws[near] > 0]):
        fault, rows = network[index], point[near == index]
        hanging, foot = (nearest_on_wall(fault, wall, sites.xy[rows])[1] for wall in (HANGING, FOOT))
        throw = np.abs(hanging - foot)
        misfits = np.abs(z[rows] - [hanging, foot]) / np.maximum(throw, TOLERANCE)
        level = (misfits.min(0) < (0.15 if fault.kind == "reverse" else 0.25)) & (throw > throws[index] / 4)
        rows, throw, matches = rows[level], throw[level], np.where(misfits[0] < misfits[1], HANGING, FOOT)[level]
        wrong = polylines.rough_side(fault.trace, sites.xy[rows]) * matches < 0
        rows, throw, matches = rows[wrong], throw[wrong], matches[wrong]
        points = shapely.points(sites.xy[rows])
        wrong = shapely.dwithin(lines[index], points, throw / 2)
        wrong &= polylines.signed_distance(fault.trace, sites.xy[rows]) * matches < 0
        # Near a second fault, the pick may rightly belong to a third block.
        crowd, _ = tree.query(points[wrong], "dwithin", 2 * (throws[index] + fault.heave.max()))
        picks.append(rows[wrong][np.bincount(crowd, minlength=wrong.sum()) == 1])
        faults.append(np.full(len(picks[-1]), index))
    return np.concatenate(picks), np.concatenate(faults)


def duplicates(samples: Samples, stacking: Stacking, reach: float) -> tuple[Ints, Ints, Ints]:
    """Samples that only repeat another; samples that contradict another; and the one that each contradicts.

    Two samples on the same walls contradict each other if they differ in height at one position, or by more than a
    cliff of `reach` could. A cut-off wins over a pick, and among picks the one nearest to its neighbours' level.
    """
    xy, z = samples.sites.xy, samples.values
    tree = KDTree(xy, balanced_tree=False)
    spacing = np.median(tree.query(xy[:: max(1, len(xy) // 1000)], k=[2])[0]) if reach and len(xy) > 1 else 0
    first, second = tree.query_pairs(max(TOLERANCE, min(reach, 2 * spacing)), output_type="ndarray").T
    labels = (samples.sites.faults + 1) * samples.sites.walls
    on_cutoff = np.zeros(len(z), bool) if samples.on_cutoff is None else samples.on_cutoff
    together = polylines.norm(xy[first] - xy[second]) <= TOLERANCE
    cliff = (np.abs(z[first] - z[second]) > _CLIFF * reach) & (reach > 0) & ~on_cutoff[first] & ~on_cutoff[second]
    if cliff.any() and stacking.outlines:
        links = shapely.linestrings(np.stack([xy[first[cliff]], xy[second[cliff]]], axis=1))
        parted, _ = shapely.STRtree([shapely.LineString(ring) for ring in stacking.outlines]).query(links, "intersects")
        cliff[np.flatnonzero(cliff)[parted]] = False
    linked = (together | cliff) & (labels[first] == labels[second]).all(1)
    first, second, together = first[linked], second[linked], together[linked]

    rows = np.unique(np.r_[first, second])
    if not len(rows):
        return rows, rows, rows
    near = tree.query(xy[rows], k=[*range(1, min(len(z), _NEIGHBOURS) + 1)])[1]
    rank = np.zeros(len(z), np.int64)
    # Only the better-agreeing neighbours count, since the others may lie across a fault.
    witness = ~np.isin(near, rows) & (labels[near] == labels[rows, None]).all(2)
    differences = np.sort(np.where(witness, np.abs(z[near] - z[rows, None]), np.inf), axis=1)
    oddness = np.round(differences[np.arange(len(rows)), witness.sum(1) // 4] / _SAME_LEVEL)
    rank[rows[np.lexsort((rows, oddness, ~on_cutoff[rows]))]] = np.arange(len(rows))
    by_rank = rows[np.argsort(rank[rows])]
    keeper = by_rank[leaders(len(rows), rank[first[together]], rank[second[together]])]
    swap = rank[first] < rank[second]
    loser = np.r_[by_rank[keeper != by_rank], np.where(swap, second, first)[~together]]
    winner = np.r_[keeper[keeper != by_rank], np.where(swap, first, second)[~together]]
    loser, once = np.unique(loser, return_index=True)
    conflict = np.abs(z[loser] - z[winner[once]]) > _SAME_LEVEL
    return loser[~conflict], loser[conflict], winner[once][conflict]
