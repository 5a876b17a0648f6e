"""From fault lines of any style to drafts: two walls, with the hanging-wall block on the left."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import permutations

import numpy as np
import pydantic
import shapely

from graben.core.geometry import TOLERANCE, polylines
from graben.core.messages import explain
from graben.core.observations import FaultLine
from graben.structure.faults import ring_faults
from graben.structure.faults.cleaning import cleaned_lines
from graben.structure.faults.drafts import Draft
from graben.structure.faults.rings import split_ring
from graben.structure.faults.settings import OF_KIND, FaultSettings, ResolvedSettings, settings_of
from graben.structure.faults.upright import Separation, on_one_line
from graben_interfaces import Floats, InputError, Monitor

_STATED_IN_FILES = ("throw", "dip", "dip_direction", "age")
_LEVEL = 10 * TOLERANCE  # metres within which two walls count as level with each other


def draft_faults(lines: Sequence[FaultLine], settings: Mapping[str, FaultSettings], monitor: Monitor) -> list[Draft]:
    """One draft per pair of walls, ring or trace."""
    by_name: dict[str, list[FaultLine]] = defaultdict(list)
    for line in cleaned_lines(lines, monitor):
        by_name[line.name].append(line)
    drafts = []
    for group in by_name.values():
        for piece in [*_wall_pairs(group), *_unlabelled_pieces(group)]:
            stated = _settings(piece, settings)
            draft = _draft(piece, stated, monitor)
            if stated.kind is None and OF_KIND + draft.kind in settings:  # only now is its kind known
                draft = _draft(piece, _settings(piece, settings, draft.kind), monitor)
            drafts.append(draft)
    return drafts


def _wall_pairs(group: list[FaultLine]) -> list[list[FaultLine]]:
    hanging, foot = ([line for line in group if line.wall == wall] for wall in ("hanging", "foot"))
    if len(hanging) != len(foot):
        raise InputError(
            f"{group[0].place}: it has {len(hanging)} hanging-wall and {len(foot)} footwall lines. Give one of each "
            "per piece, or leave the wall empty for a single trace."
        )
    pairs = []
    for line in hanging:
        outline = shapely.LineString(line.points[:, :2])
        gaps = [shapely.hausdorff_distance(outline, shapely.LineString(other.points[:, :2])) for other in foot]
        pairs.append([line, foot.pop(int(np.argmin(gaps)))])
    return pairs


def _unlabelled_pieces(group: list[FaultLine]) -> list[list[FaultLine]]:
    """Each line by itself, unless two are the inner and outer line of a ring fault."""
    lines = [line for line in group if line.wall is None]
    for inner, outer in permutations(lines, 2) if len(lines) == 2 else ():
        if ring_faults.is_annulus(inner.points, outer.points):
            return [[inner, outer]]
    return [[line] for line in lines]


def _settings(
    piece: list[FaultLine], settings: Mapping[str, FaultSettings], kind: str | None = None
) -> ResolvedSettings:
    in_file = {key: value for line in piece for key in _STATED_IN_FILES if (value := getattr(line, key)) is not None}
    try:
        return settings_of(piece[0].name, settings, kind or piece[-1].kind or piece[0].kind, in_file)
    except pydantic.ValidationError as error:
        raise InputError(f"{piece[0].place}, {explain(error, ResolvedSettings)[0]}") from None


def _draft(piece: list[FaultLine], stated: ResolvedSettings, monitor: Monitor) -> Draft:
    line = piece[0]
    if stated.ring_fault and not all(ring_faults.is_closed(one.points) for one in piece):
        raise InputError(
            f'{line.place}: it is called a ring fault, but is not closed. Close it, or remove "ring_fault".'
        )
    if len(piece) == 2:
        return _from_walls(piece, stated, monitor) if line.wall else _from_annulus(piece, stated)
    looks_like_ring_fault = stated.kind == "vertical" and ring_faults.encloses_block(line.points)
    if looks_like_ring_fault if stated.ring_fault is None else stated.ring_fault:
        return _from_trace(line, stated, closed=True)
    if ring_faults.is_closed(line.points):
        return _from_outline(line, stated, monitor)
    return _from_trace(line, stated, closed=False)


def _from_walls(pair: list[FaultLine], stated: ResolvedSettings, monitor: Monitor) -> Draft:
    line, hanging, foot = pair[0], pair[0].points, pair[1].points
    closed = _are_rings(hanging, foot) if stated.ring_fault is None else stated.ring_fault
    ends = hanging[[0, -1]]
    if closed:
        hanging, foot = ring_faults.facing_rings(hanging, foot)
    elif polylines.norm(ends - foot[[-1, 0]]).sum() < polylines.norm(ends - foot[[0, -1]]).sum():
        foot = foot[::-1]
    rise = _rise(hanging, foot)
    kind = stated.kind or ("reverse" if rise > 0 else "normal")
    if (kind == "normal" and rise > _LEVEL) or (kind == "reverse" and rise < -_LEVEL):
        monitor.warn(
            f"{line.place}: it is called {kind}, but its hanging wall lies {abs(rise):.2f} m "
            f"{'above' if rise > 0 else 'below'} its footwall on average. Check the kind, the walls and the sign of z."
        )
    return _oriented(Draft(line.name, kind, hanging, foot, True, "walls", stated, line.source, closed), monitor)


def _are_rings(hanging: Floats, foot: Floats) -> bool:
    """Whether both walls are closed, and are not those of a horseshoe whose two tips nearly meet."""
    if not (ring_faults.is_closed(hanging) and ring_faults.is_closed(foot)):
        return False
    apart_at_ends = np.linalg.norm(hanging[[0, -1], None] - foot[[0, -1]], axis=2).min(axis=1)
    return bool(polylines.norm(hanging[0] - hanging[-1]) <= TOLERANCE or not (apart_at_ends <= _LEVEL).all())


def _from_annulus(pair: list[FaultLine], stated: ResolvedSettings) -> Draft:
    """A ring fault from its inner and outer line. Without elevations, the hanging wall is guessed to be inside."""
    inner, outer = ring_faults.facing_rings(pair[0].points, pair[1].points)
    kind, rise = stated.kind or "normal", _rise(inner, outer)
    known = abs(rise) > _LEVEL
    hanging, foot = (outer, inner) if known and (rise > 0) != (kind == "reverse") else (inner, outer)
    return _with_gap_or_overlap(Draft(pair[0].name, kind, hanging, foot, known, "walls", stated, pair[0].source, True))


def _from_trace(line: FaultLine, stated: ResolvedSettings, *, closed: bool) -> Draft:
    points = ring_faults.facing_rings(line.points, line.points)[0] if closed else line.points
    kind = stated.kind or ("normal" if stated.dip and stated.dip < 90 else "vertical")
    known = stated.dip_direction is not None
    draft = Draft(line.name, kind, points, points, known, "trace", stated, line.source, closed)
    return draft if _dips_left(draft) else draft.reversed()


def _from_outline(line: FaultLine, stated: ResolvedSettings, monitor: Monitor) -> Draft:
    """An open fault from the closed outline of its gap or overlap."""
    one, other = split_ring(ring_faults.closed_exactly(line.points))
    kind, rise = stated.kind or "normal", _rise(one, other)
    draft = Draft(line.name, kind, one, other, True, "ring", stated, line.source)
    swapped = replace(draft, hanging=other, foot=one)
    if abs(rise) > _LEVEL:
        return _oriented(draft if (rise > 0) == (kind == "reverse") else swapped, monitor)
    draft, swapped = _with_gap_or_overlap(draft), _with_gap_or_overlap(swapped)
    return replace(draft if _dips_left(draft) else swapped, sense_known=stated.dip_direction is not None)


def _oriented(draft: Draft, monitor: Monitor) -> Draft:
    """Known walls, walked so that the hanging-wall block is on the left. Where the lines do not show it, a guess."""
    separation = Separation.of(draft.hanging, draft.foot)
    if not separation.is_noise(draft.kind):
        return _with_gap_or_overlap(draft)
    if separation.is_one_sided:
        draft = _with_gap_or_overlap(draft)
    if separation.largest > TOLERANCE and (walls := on_one_line(draft.hanging, draft.foot)):
        monitor.count("faults whose two lines differed only by noise in plan, and were made to coincide")
        draft = replace(draft, hanging=walls[0], foot=walls[1])
    if draft.settings.dip_direction is None:
        return replace(draft, sense_known=False)
    return draft if _dips_left(draft) else draft.reversed()


def _with_gap_or_overlap(draft: Draft) -> Draft:
    return draft if (polylines.signed_area(draft.ring) < 0) == (draft.kind == "reverse") else draft.reversed()


def _dips_left(draft: Draft) -> bool:
    """Whether the stated dip direction, if any, points to the left. On a ring fault it holds where the line starts."""
    if draft.settings.dip_direction is None:
        return True
    azimuth = np.radians(draft.settings.dip_direction)
    strike = draft.foot[1 if draft.closed else -1] - draft.foot[0]
    return bool(polylines.cross(strike, np.array([np.sin(azimuth), np.cos(azimuth)])) >= 0)


def _rise(one: Floats, other: Floats) -> float:
    """How much higher `one` lies than `other` on average; 0 if z is missing."""
    shares = np.linspace(0.05, 0.95, 64)
    first, second = (polylines.at_distance(line, shares * polylines.length(line))[:, 2] for line in (one, other))
    known = np.isfinite(first - second)
    return float((first - second)[known].mean()) if known.any() else 0.0
