"""Finding twins: picks far closer together than their neighbours, whose heights disagree.

A smooth surface through both must take on the slope between them, and carries it far into the empty ground around.
Picks that are close but agree with the slope of their surroundings are no twins, and neither are cut-off vertices.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from graben.core.geometry import TOLERANCE
from graben.core.geometry.polylines import norm
from graben.modelling.horizons.sides import parted
from graben_interfaces import Bools, FaultNetwork, Floats, Ints, Monitor, Samples

_NEIGHBOURS = 16  # the spacing is measured out to this one, so fewer than this many picks can be twins of each other
_NEIGHBOURS_IN_DENSE_DATA = 8
_DENSE_DATA = 50_000  # picks
_BOUNDING_NEIGHBOURS = 3
_PICKS_AT_ONCE = 50_000
_CLOSE = 0.15  # of the spacing
_VERY_CLOSE = 0.01  # of the spacing; over so short a distance a slope is mostly the picks' error
# How many times the neighbours' scatter about their plane a pair's slope may add over one spacing. Folds that are
# sampled twice per wavelength reach about 4.5.
_USUAL_RELIEF = 8.0
_USUAL_RELIEF_IF_VERY_CLOSE = 2.0
_GENTLE = 0.005  # a slope that may be added anywhere
_FEWEST_FOR_A_PLANE = 5
_IN_LINE = 0.1  # neighbours' spread across their line over that along it
_STEEPEST_UNSEEN = 1.0  # the slope allowed across a line of neighbours, who say nothing about it
_STANDARD_ERRORS = 4.0  # of one pick, by which two may differ; about three of their difference
_WORTH_A_WARNING = 0.25  # metres of disagreement
_WORTH_A_WARNING_SLOPE = 0.2  # 11 degrees
_NAMED_IN_WARNING = 3


@dataclass(frozen=True, eq=False)
class Twins:
    """Pairs of sample indices, of which `odd` lies farther off its neighbours' plane than `partner`.

    `disagreement` is the difference of their heights in metres, less what that plane explains.
    """

    odd: Ints
    partner: Ints
    disagreement: Floats

    def __len__(self) -> int:
        return len(self.odd)


@dataclass(frozen=True, eq=False)
class _Surroundings:
    """Per pick its nearest picks as (picks, neighbours) arrays, and the spacing of as many picks on a square grid."""

    rows: Ints
    neighbours: Ints
    distances: Floats
    spacing: Floats

    @classmethod
    def of(cls, rows: Ints, tree: KDTree) -> _Surroundings:
        count = min(tree.n - 1, _NEIGHBOURS if tree.n < _DENSE_DATA else _NEIGHBOURS_IN_DENSE_DATA)
        distances, neighbours = tree.query(tree.data[rows], count + 1, workers=-1 if tree.n >= _DENSE_DATA else 1)
        spacing = distances[:, -1] * np.sqrt(np.pi / count)
        # In clustered data the mean spacing overstates the empty ground around a pick; the next few picks bound it.
        beyond = np.minimum((distances <= _CLOSE * spacing[:, None]).sum(axis=1) + _BOUNDING_NEIGHBOURS - 1, count)
        return cls(rows, neighbours, distances, np.minimum(spacing, distances[np.arange(len(rows)), beyond]))

    def __getitem__(self, chosen: Bools) -> _Surroundings:
        return _Surroundings(self.rows[chosen], self.neighbours[chosen], self.distances[chosen], self.spacing[chosen])

    @property
    def close(self) -> Bools:
        """Which neighbours lie far nearer than the spacing. The pick itself is among them."""
        return self.distances <= _CLOSE * self.spacing[:, None]


@dataclass(frozen=True, eq=False)
class _Planes:
    """Per pick the plane through its neighbours that are not close, and their root mean square about it.

    `height` is that of the plane above the pick. `spread` is the (2, 2) covariance of the neighbours' positions.
    """

    height: Floats
    slope: Floats
    scatter: Floats
    spread: Floats

    @classmethod
    def through(cls, offsets: Floats, rises: Floats, used: Bools) -> _Planes:
        count = used.sum(axis=1)
        shares = used / np.maximum(count, 1)[:, None]
        centre, level = np.einsum("pn,pni->pi", shares, offsets), (shares * rises).sum(axis=1)
        centred = offsets - centre[:, None]
        weighted = (shares[..., None] * centred).transpose(0, 2, 1)
        spread = weighted @ centred

        # The ridge leaves the plane level across a line of neighbours.
        ridge = (1e-4 * np.trace(spread, axis1=1, axis2=2) + TOLERANCE**2)[:, None, None] * np.eye(2)
        slope = np.linalg.solve(spread + ridge, weighted @ rises[..., None])[..., 0]
        enough = count >= _FEWEST_FOR_A_PLANE
        slope[~enough] = 0.0
        height = level - (slope * centre).sum(axis=1)

        # Too few neighbours have no scatter about a plane of their own, so their relief stands in for it.
        left = rises - (height * enough)[:, None] - (offsets @ slope[..., None])[..., 0]
        freedom = np.where(enough, count / np.maximum(count - 3, 1), 1.0)
        return cls(height, slope, np.sqrt(freedom * (shares * left**2).sum(axis=1)), spread)


def find_twins(samples: Samples, network: FaultNetwork, pick_error: float = 0.0) -> Twins:
    """The pairs of close picks on one wall that disagree.

    Parameters
    ----------
    samples : Samples
        Those on cut-off lines are ignored.
    network : FaultNetwork
        Picks that a fault parts may differ by anything.
    pick_error : float
        The standard error of a pick in metres. Differences that it explains are no disagreement.
    """
    picks = np.arange(len(samples)) if samples.on_cutoff is None else np.flatnonzero(~samples.on_cutoff)
    if len(picks) < 3:
        return Twins(picks[:0], picks[:0], np.zeros(0))
    xy, z = samples.sites.xy[picks], samples.values[picks]
    tree = KDTree(xy, balanced_tree=False)

    found, oddness = [], np.zeros(len(picks))
    for start in range(0, len(picks), _PICKS_AT_ONCE):
        # In the tree's order neighbouring picks follow each other, which makes the search several times quicker.
        around = _Surroundings.of(tree.indices[start : start + _PICKS_AT_ONCE], tree)
        around = around[around.close.sum(axis=1) > 1]
        offsets, rises = xy[around.neighbours] - xy[around.rows, None], z[around.neighbours] - z[around.rows, None]
        planes = _Planes.through(offsets, rises, used=~around.close)
        oddness[around.rows] = np.abs(planes.height)
        found.append(_disagreeing(around, planes, offsets, rises, pick_error))
    first, second, disagreement = (np.concatenate(parts) for parts in zip(*found, strict=True))

    # One order for all picks, so that of any group of twins one is never the odd one.
    first_is_odd = (oddness[first] > oddness[second]) | ((oddness[first] == oddness[second]) & (first > second))
    odd, partner = picks[np.where(first_is_odd, first, second)], picks[np.where(first_is_odd, second, first)]
    once = np.unique(odd * len(samples) + partner, return_index=True)[1]
    once = once[~parted(network, samples.sites[odd[once]], samples.sites[partner[once]])]
    return Twins(odd[once], partner[once], disagreement[once])


def _disagreeing(
    around: _Surroundings, planes: _Planes, offsets: Floats, rises: Floats, pick_error: float
) -> tuple[Ints, Ints, Floats]:
    """Picks, their close neighbours towards which the slope is out of the ordinary, and the heights unexplained."""
    pick, slot = np.nonzero(around.close)
    link, distance, spacing = offsets[pick, slot], around.distances[pick, slot], around.spacing[pick]
    unexplained = np.abs(rises[pick, slot] - (planes.slope[pick] * link).sum(axis=1))

    relief = np.where(distance < _VERY_CLOSE * spacing, _USUAL_RELIEF_IF_VERY_CLOSE, _USUAL_RELIEF)
    usual_slope = _GENTLE + relief * planes.scatter[pick] / np.maximum(spacing, TOLERANCE)
    variances, axes = np.linalg.eigh(planes.spread[pick])
    in_line = variances[:, 0] < _IN_LINE**2 * variances[:, 1]
    across = np.abs((link * axes[:, :, 0]).sum(axis=1)) * in_line
    explained = usual_slope * distance + _STEEPEST_UNSEEN * across * (distance >= _VERY_CLOSE * spacing)

    wild = unexplained > np.maximum(explained, max(_STANDARD_ERRORS * pick_error, TOLERANCE))
    return around.rows[pick[wild]], around.neighbours[pick[wild], slot[wild]], unexplained[wild]


def warn_of_twins(twins: Twins, samples: Samples, label: Callable[[int], str], monitor: Monitor) -> None:
    """Name the pairs that disagree most, if any differ by more than careful picking does."""
    distance = norm(samples.sites.xy[twins.odd] - samples.sites.xy[twins.partner])
    step = np.abs(samples.values[twins.odd] - samples.values[twins.partner])
    notable = np.flatnonzero(twins.disagreement > np.maximum(_WORTH_A_WARNING, _WORTH_A_WARNING_SLOPE * distance))
    if not len(notable):
        return
    worst_first = notable[np.argsort(-twins.disagreement[notable], kind="stable")]
    named = "; ".join(
        f"{label(int(twins.odd[pair]))} and {label(int(twins.partner[pair]))} lie {distance[pair]:,.2f} m apart and "
        f"differ by {step[pair]:,.2f} m, a dip of {np.degrees(np.arctan2(step[pair], distance[pair])):.0f}°"
        for pair in worst_first[:_NAMED_IN_WARNING]
    )
    more = len(notable) - _NAMED_IN_WARNING
    monitor.warn(
        f"close picks disagree: {named}{f'; and {more:,} more' if more > 0 else ''}. The surface passes through each, "
        "and bends only around them. Check them for a wrong height or an unmapped fault."
    )
