"""Finding samples that no one surface can pass through together: at one position, or a cliff apart."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import KDTree

from graben.core.geometry import TOLERANCE, polylines
from graben.core.geometry.runs import leaders
from graben.structure.faults.stacking import Stacking
from graben_interfaces import Bools, Floats, Ints, Samples

_SAME_LEVEL = 5 * TOLERANCE
_CLIFF = 10.0  # a slope that no single sheet has
_NEIGHBOURS = 24
_SAMPLES_FOR_SPACING = 1000


@dataclass(frozen=True, eq=False)
class Repeats:
    """Sample indices: those `merged` into an equal sample, and `losers` that contradict the `winners` beside them."""

    merged: Ints
    losers: Ints
    winners: Ints


def find_repeats(samples: Samples, stacking: Stacking, cliff_reach: float) -> Repeats:
    """The samples that repeat or contradict another on the same walls.

    A cut-off wins over a pick, and among picks the one nearest to its neighbours' level.

    Parameters
    ----------
    samples : Samples
        Picks and cut-off vertices, which may still share sites.
    stacking : Stacking
        The horizon's faults.
    cliff_reach : float
        Picks this many metres apart contradict each other if they differ by ten times as much; 0 for never.
    """
    tree = KDTree(samples.sites.xy, balanced_tree=False)
    first, second, coincide = _clashing_pairs(samples, stacking, tree, cliff_reach)
    involved = np.unique(np.r_[first, second])
    if not len(involved):
        return Repeats(involved, involved, involved)

    best_first = involved[np.lexsort((involved, _oddness(samples, tree, involved), ~_on_cutoff(samples)[involved]))]
    rank = np.zeros(len(samples), np.int64)
    rank[best_first] = np.arange(len(involved))

    # Of all the samples at one position the best stays. Along a cliff, each pair is settled by itself.
    keeper = best_first[leaders(len(involved), rank[first[coincide]], rank[second[coincide]])]
    displaced = keeper != best_first
    first_wins = rank[first] < rank[second]
    losers = np.r_[best_first[displaced], np.where(first_wins, second, first)[~coincide]]
    winners = np.r_[keeper[displaced], np.where(first_wins, first, second)[~coincide]]

    losers, once = np.unique(losers, return_index=True)
    winners = winners[once]
    differ = np.abs(samples.values[losers] - samples.values[winners]) > _SAME_LEVEL
    return Repeats(merged=losers[~differ], losers=losers[differ], winners=winners[differ])


def _clashing_pairs(samples: Samples, stacking: Stacking, tree: KDTree, reach: float) -> tuple[Ints, Ints, Bools]:
    """Pairs on the same walls that coincide in plan or form a cliff, and which of them coincide."""
    xy, z, on_cutoff = samples.sites.xy, samples.values, _on_cutoff(samples)
    # In data denser than the reach, a search that far would find too many pairs.
    some = xy[:: max(1, len(xy) // _SAMPLES_FOR_SPACING)]
    spacing = np.median(tree.query(some, k=[2])[0]) if reach and len(xy) > 1 else 0
    first, second = tree.query_pairs(max(TOLERANCE, min(reach, 2 * spacing)), output_type="ndarray").T

    coincide = polylines.norm(xy[first] - xy[second]) <= TOLERANCE
    cliff = (np.abs(z[first] - z[second]) > _CLIFF * reach) & (reach > 0) & ~on_cutoff[first] & ~on_cutoff[second]
    if cliff.any() and stacking.outlines:
        links = shapely.linestrings(np.stack([xy[first[cliff]], xy[second[cliff]]], axis=1))
        outlines = shapely.STRtree([shapely.LineString(ring) for ring in stacking.outlines])
        across_a_fault, _ = outlines.query(links, "intersects")
        cliff[np.flatnonzero(cliff)[across_a_fault]] = False

    walls = _wall_codes(samples)
    clash = (coincide | cliff) & (walls[first] == walls[second]).all(axis=1)
    return first[clash], second[clash], coincide[clash]


def _oddness(samples: Samples, tree: KDTree, rows: Ints) -> Floats:
    """How far the samples `rows` lie from the level of their other neighbours, in steps that count as one level."""
    z, walls = samples.values, _wall_codes(samples)
    near = tree.query(samples.sites.xy[rows], k=[*range(1, min(len(z), _NEIGHBOURS) + 1)])[1]
    witness = ~np.isin(near, rows) & (walls[near] == walls[rows, None]).all(axis=2)
    differences = np.sort(np.where(witness, np.abs(z[near] - z[rows, None]), np.inf), axis=1)
    # The lower quartile, since the neighbours that agree worse may lie across a fault.
    return np.round(differences[np.arange(len(rows)), witness.sum(axis=1) // 4] / _SAME_LEVEL)


def _wall_codes(samples: Samples) -> Ints:
    """A row per sample, equal for samples on the same walls of the same faults."""
    return (samples.sites.faults + 1) * samples.sites.walls


def _on_cutoff(samples: Samples) -> Bools:
    return np.zeros(len(samples), bool) if samples.on_cutoff is None else samples.on_cutoff
