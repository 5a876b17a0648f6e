"""The surface of a fault that is given as cut-off lines, on one horizon or on several."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np

from graben.core.geometry import TOLERANCE, polylines
from graben.core.geometry.runs import per_position
from graben.structure.fault_surfaces.surface import FaultSurface, height_on_profiles
from graben_interfaces import FOOT, HANGING, Fault, Floats

_FLATTEST_DIP = 12.0  # degrees; a flatter one would come from noise in the elevations
_STEEPEST_DIP = 89.5  # degrees; a dipping fault must stay a height over the plan
_PLAUSIBLE_DIPS = {"normal": (40.0, 80.0), "reverse": (15.0, 55.0)}  # degrees, where the throw is only fitted
_SAME_PLACE = 1.0  # metres in plan within which a vertical fault's traces on two horizons are one line
_DOUBT_AT_LINES = 1.5  # metres, for the chords between the vertices that were drawn
_DOUBT_OF_MEASURED_DIP, _DOUBT_OF_FITTED_DIP = 0.08, 0.25  # metres per metre that the surface moves in plan
_DOUBT_OF_UNKNOWN_DIP = 0.3  # metres per metre of height, for a fault that is drawn as one line
_END_CHORD = 0.1  # of a line's length: the part at each end that gives the direction in which it is continued


class LineSurface(FaultSurface):
    """A surface that holds every cut-off line exactly, runs straight between them, and keeps its dip beyond.

    Parameters
    ----------
    given
        The fault on each horizon, with its hanging wall on the same side in all. Elevations may be missing.
    filled
        The same, with an elevation at every vertex.
    upright
        Whether to give every horizon the first one's lines, whatever the dip.
    """

    def __init__(self, given: Sequence[Fault], filled: Sequence[Fault], *, upright: bool = False) -> None:
        self._faults = sorted(filled, key=lambda fault: -_level(fault))
        self._longest = max(filled, key=lambda fault: polylines.length(fault.trace))
        self.trace = self._longest.trace
        self.drawn = [line for fault in filled for line in (fault.hanging, fault.foot)]
        self._measured = len(given) > 1 or any(fault.dip or has_elevations(fault) for fault in given)
        between = _run_between(self._faults[0], self._faults[-1])
        runs = [_run(one, whole) for one, whole in zip(given, filled, strict=True)]
        self.run = 0.0 if upright else float(np.mean(runs)) or abs(between)
        if not any(runs) and between < 0:
            self.upper_wall = FOOT

    def along(self, xy: Floats) -> Floats:
        return per_position(partial(share_along, self.trace), xy)

    def height(self, xy: Floats) -> Floats:
        fallback = _strike_lines(self._longest, xy, self.upper_wall)
        offsets, heights = [], []
        for fault in self._faults:
            own = fallback
            if fault is not self._longest:
                beside = np.abs(share_along(fault.trace, xy) - 0.5) <= 0.5 + 1e-9
                own = np.where(beside, _strike_lines(fault, xy, self.upper_wall), fallback)
            offsets.append(own[0])
            heights.append(own[1])
        return height_on_profiles(np.vstack(offsets).T, np.vstack(heights).T, slope=-1 / self.run)

    def doubt(self, xyz: Floats) -> Floats:
        away = np.full(len(xyz), np.inf)  # in height, from the nearest horizon that the fault is drawn on
        for fault in self._faults:
            _, cutoff_z = per_position(partial(_strike_lines, fault, upper_wall=HANGING), xyz)
            beyond_cutoffs = np.abs(xyz[:, 2] - cutoff_z.mean(0)) - np.ptp(cutoff_z, axis=0) / 2
            away = np.minimum(away, np.maximum(beyond_cutoffs, 0))
        if self.upright:
            return _DOUBT_AT_LINES + away * (0 if self._longest.dip else _DOUBT_OF_UNKNOWN_DIP)
        sideways = away * self.run / np.hypot(self.run, 1)
        return _DOUBT_AT_LINES + sideways * (_DOUBT_OF_MEASURED_DIP if self._measured else _DOUBT_OF_FITTED_DIP)

    def wall_lines(self) -> tuple[Floats, Floats]:
        if self._longest.kind == "vertical":
            return self.trace, self.trace
        return self._longest.hanging[:, :2], self._longest.foot[:, :2]


def has_elevations(fault: Fault) -> bool:
    """Whether a fault's lines give its throw along most of its length."""
    return bool(np.isfinite(fault.offset).mean() > 0.5)


def is_ring(line: Floats) -> bool:
    return len(line) > 3 and bool(polylines.norm(line[0] - line[-1]) < TOLERANCE)


def prolonged(line: Floats, start: float, end: float) -> Floats:
    """The line, continued straight and level by so many metres at each end."""
    if is_ring(line):
        return line
    length = polylines.length(line)
    inner = polylines.at_distance(line, np.array([_END_CHORD, 1 - _END_CHORD]) * length)
    steps = np.zeros((2, line.shape[1]))
    steps[:, :2] = polylines.unit(line[[0, -1]] - inner) * [[start], [end]]
    return polylines.without_repeats(np.vstack([line[0] + steps[0], line, line[-1] + steps[1]]))


def share_along(trace: Floats, xy: Floats) -> Floats:
    """From 0 at a trace's start to 1 at its end, and on beyond them."""
    length = polylines.length(trace)
    if is_ring(trace):
        return polylines.project(trace, xy) / length
    return polylines.project(prolonged(trace, length, length), xy) / length - 1


def _strike_lines(fault: Fault, xy: Floats, upper_wall: int) -> Floats:
    """Offsets down the dip and heights, (2, 2, n), of the up-dip and the down-dip cut-off line from each position."""
    foot_is_up_dip = np.sum(fault.offset) < 0 if fault.kind == "vertical" else fault.kind == "normal"
    found = []
    for line in (fault.foot, fault.hanging) if foot_is_up_dip else (fault.hanging, fault.foot):
        length = polylines.length(line)
        long_line = prolonged(polylines.without_repeats(line), length, length)
        distance, nearest = polylines.nearest(long_line, xy)
        found.append([-distance * upper_wall, nearest[:, 2]])
    return np.swapaxes(found, 0, 1)


def _level(fault: Fault) -> float:
    """The mean elevation of a fault's cut-off lines."""
    return float(np.mean([fault.hanging[:, 2], fault.foot[:, 2]]))


def _run(given: Fault, filled: Fault) -> float:
    """A fault's heave over its throw on one horizon, kept within what its dip can be."""
    if given.kind == "vertical":
        return 0.0
    if given.dip and not has_elevations(given):
        return _cotangent(max(given.dip, _FLATTEST_DIP))
    across = polylines.unit(np.gradient(filled.trace, axis=0))
    heave = np.abs(polylines.cross(across, filled.hanging - filled.foot)).sum()
    run = heave / max(np.abs(filled.offset).sum(), TOLERANCE)
    flattest, steepest = (_FLATTEST_DIP, _STEEPEST_DIP) if has_elevations(given) else _PLAUSIBLE_DIPS[given.kind]
    return float(np.clip(run, _cotangent(steepest), _cotangent(flattest)))


def _run_between(upper: Fault, lower: Fault) -> float:
    """The move toward the hanging wall per metre of descent from one horizon to another."""
    shift = float(np.median(polylines.signed_distance(upper.trace, lower.trace)))
    return shift / max(_level(upper) - _level(lower), _SAME_PLACE) if abs(shift) > _SAME_PLACE else 0.0


def _cotangent(degrees: float) -> float:
    return float(1 / np.tan(np.radians(degrees)))
