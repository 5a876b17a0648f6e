"""How far a model strays from its data, in height and in plan."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy.spatial import KDTree

from graben.analysis.audit.result import Finding, Severity, Spot, Support, place, spot_at, worst_of_each_patch
from graben.core.boreholes.holes import listed
from graben_interfaces import Bools, Floats
from graben_interfaces.wording import format_number

_LEAST_ALLOWANCE = 5.0  # metres that a surface may leave the heights of its data, however flat those are
_SPACINGS = 2.0  # among holes at random, a place this many mean spacings from all is rarer than one in 100,000
_SHARE_OF_SURVEY = 0.1  # of its width; dense picks tell the trend well beyond their own spacing
_LEAST_DISTANCE = 50.0  # metres
_WORRYING_SHARE = 1 / 3
_MOST_POSITIONS = 20_000


@dataclass(frozen=True, eq=False)
class Evidence:
    """The data of one horizon or unit."""

    points: Floats
    """Picks, or the logged beds' ends, (n, 3)."""
    count: int
    """How many picks or holes those are."""
    stated_heights: Floats
    lies_below: float = np.inf
    """The lowest end of a hole that stops short of the unit, which must dip under it."""
    bottomless: bool = False
    """Whether no hole shows the unit's floor, which is then the model's bottom."""

    @cached_property
    def height_range(self) -> tuple[float, float]:
        """The lowest and the highest elevation."""
        heights = np.r_[self.points[:, 2], self.stated_heights]
        return min(float(heights.min()), self.lies_below), float(heights.max())

    @cached_property
    def positions(self) -> Floats:
        """The distinct points in plan; of very many, one per square of a fine lattice."""
        xy = self.points[:, :2] - self.points[:, :2].min(0)
        side = 0.01 if len(xy) <= _MOST_POSITIONS else max(xy.max() / np.sqrt(_MOST_POSITIONS), 0.01)
        column, row = (xy / side).astype(np.int64).T
        return self.points[np.unique(column * (row.max() + 1) + row, return_index=True)[1], :2]

    @cached_property
    def hull(self) -> shapely.Geometry:
        """What lies between the data in plan."""
        # One line through all the points has the same hull, and is far quicker to make than so many points.
        return shapely.linestrings(np.vstack([self.positions, self.positions[:1]])).convex_hull

    def far(self, xy: Floats, distance: float) -> Bools:
        """Return whether each position is further than this from all the data."""
        return np.isinf(KDTree(self.positions).query(xy, distance_upper_bound=distance)[0])

    def usual_distance(self) -> float:
        """Return the distance beyond which the model is a guess: twice the data's mean spacing, to two digits."""
        spacing = max(np.sqrt(self.hull.area / self.count), self.hull.length / 2 / self.count)
        distance = max(_SPACINGS * spacing, _SHARE_OF_SURVEY * np.sqrt(self.hull.area), _LEAST_DISTANCE)
        return float(round(distance, 1 - int(np.log10(distance))))


def support(evidence: Evidence, xy: Floats, weights: Floats, distance: float | None) -> Support:
    """Return the share of the weights, which are volumes or areas at `xy`, that is far from the evidence."""
    distance = distance or evidence.usual_distance()
    share = weights @ evidence.far(xy, distance) / weights.sum() if weights.any() else 0.0
    return Support(evidence.positions, distance, round(float(share), 3))


def distance_findings(supports: Mapping[str, Support], *, limited: bool) -> Iterator[Finding]:
    """Yield a caution if much of the model is far from its data, or a remark if the volumes leave that out."""
    least = 0.005 if limited else _WORRYING_SHARE
    names = sorted(
        (name for name in supports if supports[name].far_share >= least), key=lambda n: -supports[n].far_share
    )
    shares = [f"{supports[n].far_share:.0%} of {n} beyond {format_number(supports[n].distance)} m" for n in names]
    if shares and limited:
        yield Finding("distance", "remark", f"the volumes leave out what is far from any data: {listed(shares, 3)}.")
    elif shares:
        message = (
            f"much of the model is far from any data: {listed(shares, 3)}. Make the area smaller in [grid], or leave "
            "that share out of the volumes with max_distance in [audit]."
        )
        yield Finding("distance", "caution", message)


def height_findings(
    vertices: Mapping[str, Floats], evidence: Mapping[str, Evidence], max_distance: float | None
) -> Iterator[Finding]:
    """Yield findings for the horizons and units, given by their vertices, that leave the heights of the data.

    Each may do so by the greatest relief that the data of any of them show. Between its own data a greater swing
    is a failure. Further out a steady dip can explain it, so it takes leaving the heights of all data, for a caution.
    What lies beyond `max_distance` is not judged, since the user has given it up.
    """
    if not vertices:
        return
    ranges = np.array([one.height_range for one in evidence.values()])
    allowance = max(float(np.ptp(ranges, axis=1).max()), _LEAST_ALLOWANCE)
    between: list[tuple[float, list[Spot]]] = []
    outside: list[tuple[float, list[Spot]]] = []
    for name, points in vertices.items():
        own = evidence[name]
        stray = points[_beyond(points, own.height_range, own) > allowance]
        if max_distance and len(stray):
            stray = stray[~own.far(stray[:, :2], max_distance)]
        if len(swing := stray[shapely.contains_xy(own.hull, *stray[:, :2].T)]):
            between.append(_excursion(name, swing, own))
        elif len(far := stray[_beyond(stray, (ranges.min(), ranges.max()), own) > allowance]):
            outside.append(_excursion(name, far, own))
    advice = "Look there for close holes that disagree, or for a fault that is missing or misplaced."
    yield from _height_finding(between, "failure", "between the data", advice)
    yield from _height_finding(outside, "caution", "outside the data", "Make the area smaller in [grid], or add data.")


def _beyond(points: Floats, heights: tuple[float, float], evidence: Evidence) -> Floats:
    above = points[:, 2] - heights[1]
    return above if evidence.bottomless else np.maximum(above, heights[0] - points[:, 2])


def _excursion(name: str, points: Floats, evidence: Evidence) -> tuple[float, list[Spot]]:
    """Return by how much a surface leaves its data's heights, and the worst of these points."""
    excess = _beyond(points, evidence.height_range, evidence)
    low, high = map(format_number, evidence.height_range)
    spots = []
    for point in points[worst_of_each_patch(points, excess)]:
        note = f"{name} reaches {format_number(point[2])} m, and its data lie from {low} to {high} m."
        spots.append(spot_at(name, point, note))
    return float(excess.max()), spots


def _height_finding(
    excursions: Sequence[tuple[float, list[Spot]]], severity: Severity, where: str, advice: str
) -> Iterator[Finding]:
    spots = tuple(spot for _, found in sorted(excursions, key=lambda entry: -entry[0]) for spot in found)
    if spots:
        names = listed(list(dict.fromkeys(spot.name for spot in spots)), 5)
        message = f"surfaces stray far in height {where}: {names}. At {place(spots[0])}, {spots[0].note} {advice}"
        yield Finding("heights", severity, message, spots)
