"""The shape of a fault's ends. Each function works on the last end of the walls that it is given."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from graben.core.geometry import TOLERANCE, polylines
from graben.structure.faults.drafts import Draft
from graben_interfaces import Floats

NO_THROW = 50 * TOLERANCE
"""Metres of throw that an end may have left and still count as dying out."""

_ALONG_STRIKE = np.cos(np.radians(55))  # an outline's edge that turns further from the strike crosses the fault
_LEAST_KEPT = 0.6  # of a wall's length: a cap is never more than the rest


def end_point(draft: Draft) -> Floats:
    """Midway between the ends of the two walls, in plan."""
    return (draft.hanging[-1, :2] + draft.foot[-1, :2]) / 2


def heading(draft: Draft) -> Floats:
    """The direction in which the fault runs out, measured far enough back to pass a blunt end."""
    back = min(max(4 * draft.width, draft.tolerance), draft.length / 3)
    near, far = (
        np.mean([polylines.at_distance(wall[::-1], np.array([distance]))[0] for wall in _walls(draft)], axis=0)
        for distance in (back / 3, back)
    )
    return polylines.unit(near - far)


def without_cap(draft: Draft) -> Draft:
    """The draft without the edges of a ring that run across the fault at its end."""
    if draft.style != "ring":
        return draft
    direction = heading(draft)
    walls = []
    for wall in _walls(draft):
        along = np.flatnonzero(polylines.unit(np.diff(wall, axis=0)) @ direction > _ALONG_STRIKE)
        kept = wall[: along[-1] + 2] if len(along) else wall
        walls.append(kept if polylines.length(kept) > _LEAST_KEPT * polylines.length(wall) else wall)
    return replace(draft, hanging=walls[0], foot=walls[1])


def is_pointed(draft: Draft) -> bool:
    """Whether the two walls end in one point in plan."""
    return bool(polylines.norm(draft.hanging[-1] - draft.foot[-1]) <= max(2 * TOLERANCE, 0.05 * draft.width))


def end_throw(draft: Draft) -> float:
    """The throw that is left at the end, in metres; NaN where the lines do not tell."""
    return np.nan if draft.style == "trace" else float(abs(draft.hanging[-1, 2] - draft.foot[-1, 2]))


def dies_out(draft: Draft) -> bool:
    """Whether the elevations show that no throw is left."""
    return is_pointed(draft) and end_throw(draft) <= NO_THROW


def closed(draft: Draft, spacing: float) -> Draft:
    """The draft with both walls ending in one point, the tip."""
    middle = (draft.hanging[-1] + draft.foot[-1]) / 2
    if polylines.norm(draft.hanging[-1] - draft.foot[-1]) > 4 * TOLERANCE:
        middle[2] = np.nan
    elif end_throw(draft) > 10 * TOLERANCE:
        # One position cannot hold two elevations, so the throw gets a short way to die out in.
        middle = np.r_[middle[:2] + heading(draft) * min(spacing / 2, draft.tolerance), np.nan]
    else:
        return replace(
            draft, hanging=np.vstack([draft.hanging[:-1], middle]), foot=np.vstack([draft.foot[:-1], middle])
        )
    return replace(draft, hanging=np.vstack([draft.hanging, middle]), foot=np.vstack([draft.foot, middle]))


def _walls(draft: Draft) -> tuple[Floats, Floats]:
    return draft.hanging, draft.foot
