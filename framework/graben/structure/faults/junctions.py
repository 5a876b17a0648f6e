"""Making a fault's last end meet what it stops on: another fault's cut-off line, or the edge of the area."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import shapely

from graben.core.geometry import TOLERANCE, polylines
from graben.structure.faults import caps
from graben.structure.faults.drafts import Draft
from graben_interfaces import Floats


def stopped_on(draft: Draft, target: Floats, host_width: float) -> Draft:
    """Both walls trimmed or extended to end on the line `target`. A new end point has no elevation."""
    line = shapely.LineString(target[:, :2])
    direction = caps.heading(draft)
    reach = 4 * (draft.tolerance + host_width + draft.width)
    if draft.settings.stops_on:
        reach += draft.length / 2 + 4 * line.distance(shapely.Point(caps.end_point(draft)))
    hanging, foot = (
        _wall_stopped_on(wall, line, direction, reach, draft.tolerance / 20) for wall in (draft.hanging, draft.foot)
    )
    return replace(draft, hanging=hanging, foot=foot)


def leaving(draft: Draft, area: shapely.Geometry) -> Draft:
    """Extended in a straight line until both walls are outside the area."""
    ends = np.array([draft.hanging[-1, :2], draft.foot[-1, :2]])
    if not shapely.dwithin(area, shapely.points(ends), 2 * TOLERANCE).any():
        return draft
    direction = caps.heading(draft)
    west, south, east, north = area.bounds
    exits = [_first_hit(end, direction, area.boundary, 2 * np.hypot(east - west, north - south)) for end in ends]
    distance = max(
        (polylines.norm(hit - end) for hit, end in zip(exits, ends, strict=True) if hit is not None), default=0
    )
    beyond = np.c_[ends + direction * (distance + draft.tolerance), [np.nan, np.nan]]
    return replace(draft, hanging=np.vstack([draft.hanging, beyond[0]]), foot=np.vstack([draft.foot, beyond[1]]))


def _wall_stopped_on(wall: Floats, target: shapely.LineString, direction: Floats, reach: float, snug: float) -> Floats:
    along = polylines.stations(wall)
    earliest = max(along[-1] - reach, along[-1] / 2)
    touching = shapely.dwithin(target, shapely.points(wall[:, :2]), snug) & (along > along[-1] / 2)
    crossings = polylines.project(wall, shapely.get_coordinates(target.intersection(shapely.LineString(wall[:, :2]))))
    contacts = np.r_[crossings, along[touching]]
    if not (contacts >= earliest).any():
        hit = _first_hit(wall[-1, :2], direction, target, reach)
        return np.vstack([wall, [*(_nearest(target, wall[-1]) if hit is None else hit), np.nan]])
    stop = contacts.max()
    last = np.searchsorted(along, stop + TOLERANCE) - 1
    if not touching[last]:
        return np.vstack([wall[: last + 1], [*polylines.at_distance(wall, np.array([stop]))[0, :2], np.nan]])
    while touching[last - 1]:  # a stretch along the host is the polygon's cap, not a cut-off line
        last -= 1
    return polylines.without_repeats(np.vstack([wall[:last], [*_nearest(target, wall[last]), wall[last, 2]]]))


def _nearest(line: shapely.Geometry, point: Floats) -> Floats:
    return shapely.get_coordinates(shapely.shortest_line(line, shapely.Point(point[:2])))[0]


def _first_hit(start: Floats, direction: Floats, target: shapely.Geometry, reach: float) -> Floats | None:
    hits = shapely.get_coordinates(target.intersection(shapely.LineString([start, start + reach * direction])))
    return hits[np.argmin(polylines.norm(hits - start))] if len(hits) else None
