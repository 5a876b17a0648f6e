"""Fault lines of any style as two walls, with the hanging-wall block on the left."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pydantic
import shapely

from graben.core.geometry import TOLERANCE, polylines
from graben.core.messages import explain
from graben.core.observations import FaultLine
from graben.structure.faults.rings import split_ring
from graben.structure.faults.settings import OF_KIND, FaultSettings, ResolvedSettings, settings_of
from graben_interfaces import FaultKind, Floats, InputError, Monitor

_ATTRIBUTES = ("throw", "dip", "dip_direction", "age")


@dataclass(frozen=True, eq=False)
class Draft:
    """A fault whose ends are not yet settled and whose walls are not yet paired.

    name: as the user gave it, so pieces share it. style: the kind of line that it came from.
    """

    name: str
    kind: FaultKind
    hanging: Floats
    foot: Floats
    sense_known: bool
    style: str
    settings: ResolvedSettings
    source: str

    @property
    def length(self) -> float:
        return (polylines.length(self.hanging) + polylines.length(self.foot)) / 2

    @property
    def ring(self) -> Floats:
        """Anticlockwise around a gap, clockwise around an overlap."""
        return np.vstack([self.foot, self.hanging[::-1], self.foot[:1]])

    @property
    def width(self) -> float:
        return abs(polylines.signed_area(self.ring)) / self.length

    @property
    def tolerance(self) -> float:
        """How far a digitised end may miss or overshoot what it stops on."""
        stated = self.settings.tolerance
        return max(min(0.02 * self.length, 25.0) if stated is None else stated, 2 * TOLERANCE)

    def reversed(self) -> Draft:
        """Walked the other way, which puts the hanging wall on the other side unless this is undone."""
        return replace(self, hanging=self.hanging[::-1], foot=self.foot[::-1])


def draft_faults(lines: Sequence[FaultLine], settings: Mapping[str, FaultSettings], monitor: Monitor) -> list[Draft]:
    by_name: dict[str, list[FaultLine]] = defaultdict(list)
    for line in lines:
        by_name[line.name].append(replace(line, points=_checked_points(line)))
    flat = [line for group in by_name.values() for line in group if not line.points[:, 2].any()]
    if flat and len(flat) == len(lines):
        monitor.warn(f"{flat[0].source}: every z is 0, as when 2D lines are exported, so z counts as missing.")
        for line in flat:
            line.points[:, 2] = np.nan
    drafts = []
    for group in by_name.values():
        pieces = [*_wall_pairs(group), *([line] for line in group if line.wall is None)]
        for piece in pieces:
            stated = _settings(piece, settings)
            draft = _draft(piece, stated, monitor)
            if stated.kind is None and OF_KIND + draft.kind in settings:  # only now is its kind known
                draft = _draft(piece, _settings(piece, settings, draft.kind), monitor)
            drafts.append(draft)
    return drafts


def _draft(piece: list[FaultLine], stated: ResolvedSettings, monitor: Monitor) -> Draft:
    return _from_walls(piece, stated, monitor) if piece[0].wall else _from_one_line(piece[0], stated)


def _checked_points(line: FaultLine) -> Floats:
    place = f"{line.source}, fault {line.name}"
    points = np.array(line.points, float)
    if points.ndim != 2 or points.shape[1] not in (2, 3):
        raise InputError(f"{place}: its points have the shape {points.shape}. Give rows of x, y or x, y, z.")
    if line.wall not in (None, "hanging", "foot"):
        raise InputError(f'{place}: the wall is "{line.wall}". Write "hanging" or "foot".')
    if points.shape[1] == 2:
        points = np.c_[points, np.full(len(points), np.nan)]
    if len(broken := np.flatnonzero(~np.isfinite(points[:, :2]).all(1) | np.isinf(points[:, 2]))):
        raise InputError(f"{place}: vertex {broken[0] + 1} has no finite position. Correct or remove it.")
    if len(points) < 2 or np.ptp(points[:, :2], axis=0).max() <= 10 * TOLERANCE:
        raise InputError(f"{place}: it has no length. Give at least two distinct points, or remove it.")
    # Two elevations at one position mark the step where another fault meets the line; neither holds on both sides.
    steps = (polylines.norm(np.diff(points, axis=0)) <= TOLERANCE) & (np.abs(np.diff(points[:, 2])) > 10 * TOLERANCE)
    points[np.r_[steps, False], 2] = np.nan
    return polylines.without_repeats(points)


def _settings(
    piece: list[FaultLine], settings: Mapping[str, FaultSettings], kind: str | None = None
) -> ResolvedSettings:
    kind = kind or piece[-1].kind or piece[0].kind
    from_file = {key: getattr(line, key) for line in piece for key in _ATTRIBUTES if getattr(line, key) is not None}
    try:
        return settings_of(piece[0].name, settings, kind, from_file)
    except pydantic.ValidationError as error:
        raise InputError(f"{piece[0].source}, fault {piece[0].name}, {explain(error, ResolvedSettings)[0]}") from None


def _wall_pairs(group: list[FaultLine]) -> list[list[FaultLine]]:
    hanging, foot = ([line for line in group if line.wall == wall] for wall in ("hanging", "foot"))
    if len(hanging) != len(foot):
        raise InputError(
            f"{group[0].source}, fault {group[0].name}: it has {len(hanging)} hanging-wall and {len(foot)} footwall "
            "lines. Give one of each per piece, or leave the wall empty for a single trace."
        )
    pairs = []
    for line in hanging:
        outline = shapely.LineString(line.points[:, :2])
        gaps = [shapely.hausdorff_distance(outline, shapely.LineString(other.points[:, :2])) for other in foot]
        pairs.append([line, foot.pop(int(np.argmin(gaps)))])
    return pairs


def _from_walls(pair: list[FaultLine], stated: ResolvedSettings, monitor: Monitor) -> Draft:
    line, hanging, foot = pair[0], pair[0].points, pair[1].points
    ends = hanging[[0, -1]]
    if polylines.norm(ends - foot[[-1, 0]]).sum() < polylines.norm(ends - foot[[0, -1]]).sum():
        foot = foot[::-1]
    rise = _rise(hanging, foot)
    kind = stated.kind or ("reverse" if rise > 0 else "normal")
    if rise * {"normal": 1, "reverse": -1, "vertical": 0}[kind] > 10 * TOLERANCE:
        monitor.warn(
            f"{line.source}, fault {line.name}: it is called {kind}, but its hanging wall lies {abs(rise):.2f} m "
            f"{'above' if rise > 0 else 'below'} its footwall on average. Check the kind, the walls and the sign of z."
        )
    draft = Draft(line.name, kind, hanging, foot, True, "walls", stated, line.source)
    if draft.width > TOLERANCE:
        return _with_gap_or_overlap(draft)
    if stated.dip_direction is None:
        return replace(draft, sense_known=False)
    return draft if _dips_left(draft) else draft.reversed()


def _from_one_line(line: FaultLine, stated: ResolvedSettings) -> Draft:
    points = line.points
    miss = polylines.norm(points[0] - points[-1])
    # A ring left open by less than its own vertex spacing is still a ring.
    if len(points) < 4 or miss > min(polylines.norm(np.diff(points, axis=0)).max(), polylines.length(points) / 8):
        kind = stated.kind or ("normal" if stated.dip and stated.dip < 90 else "vertical")
        draft = Draft(line.name, kind, points, points, stated.dip_direction is not None, "trace", stated, line.source)
        return draft if _dips_left(draft) else draft.reversed()
    one, other = split_ring(np.vstack([points if miss > TOLERANCE else points[:-1], points[:1]]))
    kind = stated.kind or "normal"
    rise = _rise(one, other)
    known = abs(rise) > 10 * TOLERANCE
    draft = Draft(line.name, kind, one, other, known or stated.dip_direction is not None, "ring", stated, line.source)
    swapped = _with_gap_or_overlap(replace(draft, hanging=other, foot=one))
    draft = _with_gap_or_overlap(draft)
    if known and draft.width <= TOLERANCE:
        draft, swapped = (replace(option, sense_known=False) for option in (draft, swapped))
    return draft if ((rise > 0) == (kind == "reverse") if known else _dips_left(draft)) else swapped


def _with_gap_or_overlap(draft: Draft) -> Draft:
    return draft if (polylines.signed_area(draft.ring) < 0) == (draft.kind == "reverse") else draft.reversed()


def _dips_left(draft: Draft) -> bool:
    if draft.settings.dip_direction is None:
        return True
    azimuth = np.radians(draft.settings.dip_direction)
    return bool(polylines.cross(draft.foot[-1] - draft.foot[0], np.array([np.sin(azimuth), np.cos(azimuth)])) >= 0)


def _rise(one: Floats, other: Floats) -> float:
    """How much higher `one` lies than `other` on average; 0 if z is missing."""
    shares = np.linspace(0.05, 0.95, 64)
    first, second = (polylines.at_distance(line, shares * polylines.length(line))[:, 2] for line in (one, other))
    known = np.isfinite(first - second)
    return float((first - second)[known].mean()) if known.any() else 0.0
