"""A smooth surface through one fault's points."""

from __future__ import annotations

import numpy as np
import shapely
from scipy.interpolate import RBFInterpolator, RectBivariateSpline
from scipy.spatial import ConvexHull, Delaunay

from graben.core.observations import FaultPoints
from graben_interfaces import Bools, Floats, InputError, Ints

_MOST_POINTS = 500  # of a spline, whose cost grows with their cube
_LEVEL = 0.01  # metres of height within which points lie at one elevation
_ON_A_LINE = 1e-3  # metres of scatter about a line, below which points span no surface
_TABLE_NODES = 90  # along each side of the grid in which the spline is tabulated
_MARGIN = 0.5  # of the fault's size, over which the surface is continued
_MOST_FOR_STRIKE = 2000  # points from which the strike is found
_STRAIGHTNESS = 0.3  # the weight of a plane's misfit beside a curved surface's, in choosing the strike
_SMOOTHINGS = (1e-3, 0.3, 3.0, 30.0)  # tried in turn, with distances in point spacings; the first is nearly exact
_FEWEST_TO_SMOOTH = 30  # points; with fewer, a fifth of them is too small a test


class PointSpline:
    """A height over the fault's mean plane, so that any dip up to vertical is alike.

    Its frame runs along strike, up dip and out into the hanging wall, which lies to the left along strike.

    Attributes
    ----------
    misfit
        How far a point of the true surface typically lies from this one.
    spacing
        That of the points.
    """

    def __init__(self, fault: FaultPoints) -> None:
        points = _checked(fault)
        self.centre = points.mean(0)
        self.axes = _frame(points - self.centre)
        local = self._local(points)
        self.low, self.high = local[:, :2].min(0), local[:, :2].max(0)
        if np.linalg.svd(local[:, :2], compute_uv=False)[1] < _ON_A_LINE * np.sqrt(len(local)):
            raise _no_surface(fault, "lie on one line")
        local = local[_spread_evenly(local[:, :2], _MOST_POINTS)]
        self._triangles = Delaunay(local[:, :2])
        self._covered, self.spacing = _outline(self._triangles)
        spline, self.misfit = _spline(local, self.spacing)
        margin = _MARGIN * (self.high - self.low)
        along, up = np.linspace(self.low - margin, self.high + margin, _TABLE_NODES).T
        nodes = np.stack(np.meshgrid(along, up, indexing="ij"), -1).reshape(-1, 2)
        self._height = RectBivariateSpline(along, up, spline(nodes / self.spacing).reshape(len(along), -1))

    @property
    def dip(self) -> float:
        """That of the mean plane, in degrees."""
        return float(np.degrees(np.arccos(np.clip(self.axes[2, 2], 0, 1))))

    def point(self, along: Floats, up: Floats) -> Floats:
        return self.centre + np.stack([along, up, self._height.ev(along, up)], -1) @ self.axes

    def plan(self, xyz: Floats) -> tuple[Floats, Floats]:
        """The distances in plan along strike, and across it toward the hanging wall."""
        offsets, (east, north) = xyz[:, :2] - self.centre[:2], self.axes[0, :2]
        return offsets @ (east, north), offsets @ (-north, east)

    def covers(self, along: Floats, ups: Floats) -> Bools:
        """Whether the fault's points reach any of the places (k, n) up the dip at each of n stations."""
        found = [self._triangles.find_simplex(np.c_[along, up], tol=1e-3) for up in ups]
        return np.r_[self._covered, False][np.array(found)].any(0)

    def covered_triangles(self) -> Floats:
        """The corners, along strike and up dip, of triangles that fill the outline of the points."""
        return self._triangles.points[self._triangles.simplices[self._covered]]

    def _local(self, xyz: Floats) -> Floats:
        return (xyz - self.centre) @ self.axes.T


def _spread_evenly(xy: Floats, most: int) -> Ints:
    """The indices of one point per cell of the finest grid that leaves no more than `most`, and of the outline."""
    shifted = xy - xy.min(0)
    cell = max(float(shifted.max()), 1.0) / (100_000 if len(xy) <= most else 4 * most)
    rows = np.arange(len(xy))
    while True:
        corner = (shifted[rows] // cell).astype(np.int64)
        rows = rows[np.unique(corner[:, 0] * 1_000_003 + corner[:, 1], return_index=True)[1]]
        if len(rows) <= most:
            break
        cell *= 1.2
    if len(xy) > most:
        rows = np.r_[rows, ConvexHull(shifted, qhull_options="QJ").vertices]
    return np.unique(rows)


def _checked(fault: FaultPoints) -> Floats:
    """A fault's distinct points, or an error if they give no surface."""
    points = np.asarray(fault.points, float)
    if points.ndim != 2 or points.shape[1] != 3 or not np.isfinite(points).all():
        raise InputError(
            f"{fault.source}, fault {fault.name}: each point of a fault surface needs x, y and z. Add them."
        )
    points = np.unique(points, axis=0)
    if len(points) < 3:
        raise _no_surface(fault, "are fewer than three")
    if np.ptp(points[:, 2]) < _LEVEL and not _fills_an_area(points):
        raise _no_surface(fault, "all lie at one elevation")
    return points


def _fills_an_area(points: Floats) -> bool:
    """Whether level points are spread out, as on a detachment, rather than strung along a trace."""
    hull = shapely.MultiPoint(points[:, :2]).convex_hull
    inside = shapely.contains_xy(hull.buffer(-0.1 * np.sqrt(hull.area)), *points[:, :2].T)
    spread = shapely.concave_hull(shapely.MultiPoint(points[:, :2]), 0.3).area > 0.5 * hull.area
    return bool(spread and inside.any() and hull.area > 0.05 * np.ptp(points, axis=0).max() ** 2)


def _no_surface(fault: FaultPoints, reason: str) -> InputError:
    return InputError(
        f"{fault.source}, fault {fault.name}: its points {reason}, so they give no strike and dip. "
        'Add points along the fault and down it, or give its trace under "faults".'
    )


def _frame(points: Floats) -> Floats:
    """The unit vectors along strike, up the dip and out into the hanging wall, as rows.

    The strike is the direction across which the points' position is best told by their elevation. The plane of least
    squares will not do: for a long, low, curved fault it is horizontal.
    """
    if np.ptp(points[:, 2]) < _LEVEL:
        return np.diag([1.0, -1.0, 1.0])
    points = points[:: 1 + len(points) // _MOST_FOR_STRIKE]
    z = points[:, 2] / points[:, 2].std()
    level = np.c_[np.ones(len(z)), z]

    def fit(azimuth: float) -> tuple[float, float]:
        """The misfit of a surface with this strike, and its move across the strike per metre of height."""
        east, north = np.cos(azimuth), np.sin(azimuth)
        along, across = points[:, :2] @ (east, north), points[:, :2] @ (-north, east)
        along = along / max(along.std(), 1e-9)
        bent = np.c_[level, along, along**2, along**3, along**4][:, : max(2, len(z) // 3)]
        slopes = np.linalg.lstsq(bent, across, rcond=None)[0]
        straight = across - level @ np.linalg.lstsq(level, across, rcond=None)[0]
        misfit = (across - bent @ slopes).std() + _STRAIGHTNESS * straight.std()
        return float(misfit), float(slopes[1] / points[:, 2].std())

    azimuth = 0.0
    for reach in (np.pi / 2, np.pi / 24, np.pi / 288):
        azimuth = min(azimuth + np.linspace(-reach, reach, 25), key=lambda angle: fit(angle)[0])
    run = fit(azimuth)[1]
    if run > 0:  # the hanging wall lies toward where the fault goes down
        azimuth, run = azimuth + np.pi, -run
    strike = np.array([np.cos(azimuth), np.sin(azimuth), 0])
    up = np.array([-run * strike[1], run * strike[0], 1]) / np.hypot(run, 1)
    return np.array([strike, up, np.cross(up, strike)])


def _outline(triangles: Delaunay) -> tuple[Bools, float]:
    """The triangles that span no bay in the points' outline, and the points' spacing."""
    corners = triangles.points[triangles.simplices]
    edges = corners - np.roll(corners, 1, axis=1)
    longest = np.linalg.norm(edges, axis=2).max(1)
    areas = np.abs(edges[:, 0, 0] * edges[:, 1, 1] - edges[:, 0, 1] * edges[:, 1, 0]) / 2
    # A stick far from the others still belongs to the fault, so each point keeps its smallest triangles.
    least, solid = np.full(triangles.npoints, longest.max()), areas > 0.01 * longest**2
    np.minimum.at(least, triangles.simplices[solid], longest[solid, None])
    covered = longest <= np.maximum(2 * np.quantile(longest, 0.8), 1.3 * least[triangles.simplices].max(1))
    return covered, float(np.sqrt(areas[covered].sum() / triangles.npoints))


def _spline(local: Floats, spacing: float) -> tuple[RBFInterpolator, float]:
    """A thin-plate spline, smoothed as much as predicts every fifth point best; and that error's typical size."""
    xy, heights, smoothing, misfit = local[:, :2] / spacing, local[:, 2], _SMOOTHINGS[0], 0.0
    if len(local) >= _FEWEST_TO_SMOOTH:
        held = np.random.default_rng(0).permutation(len(local)) % 5 == 0
        trials = {}
        for trial in _SMOOTHINGS:
            try:
                errors = RBFInterpolator(xy[~held], heights[~held], smoothing=trial)(xy[held]) - heights[held]
            except np.linalg.LinAlgError:  # the points that remain lie on one line
                break
            trials[trial] = float(np.abs(errors).mean())
            smoothing, misfit = min(trials.items(), key=lambda entry: entry[1])
    return RBFInterpolator(xy, heights, smoothing=smoothing), misfit
