"""Giving a single trace the throw and heave that the user states."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from graben.core.geometry import polylines
from graben.structure.faults.drafts import Draft
from graben_interfaces import FaultEnd, Floats, Monitor


def throw_profile(line: Floats, ends: tuple[FaultEnd, FaultEnd]) -> Floats:
    """The share of the largest throw at each vertex: a parabola that reaches 0 at tips and 1 at other ends."""
    along = polylines.stations(line)
    low, high = (limit if end.kind == "tip" else 0 for end, limit in zip(ends, (-1, 1), strict=True))
    return 1 - (low + (high - low) * along / along[-1]) ** 2


def widened(draft: Draft, ends: tuple[FaultEnd, FaultEnd], spacing: float, monitor: Monitor) -> Draft:
    """The two cut-off lines on either side of a trace, which runs midway between them in plan and in height."""
    throw, dip = draft.settings.throw, draft.settings.dip
    if throw is None:
        if np.isfinite(draft.foot[:, 2]).any():
            monitor.warn(
                f"{draft.place}: a trace's z belongs to neither wall, so it is not used. State a throw to use it."
            )
        if draft.kind != "vertical":
            monitor.warn(
                f"{draft.place}: a trace has no gap or overlap without a throw and a dip. State both to get one."
            )
        line = draft.foot * (1, 1, np.nan)
        return replace(draft, hanging=line, foot=line)
    line = polylines.densify(draft.foot, min(spacing, draft.length / 16))
    offset = throw * throw_profile(line, ends) * (1 if draft.kind == "reverse" else -1)
    gap = -offset / np.tan(np.radians(dip)) if dip and dip < 90 and draft.kind != "vertical" else 0 * offset
    # A direction taken over the width of the polygon keeps the walls from looping at a kink.
    along, window = polylines.stations(line), np.abs(gap).max() + draft.length / 100
    ahead, behind = along + window, along - window
    if draft.closed:
        ahead, behind = ahead % along[-1], behind % along[-1]
    strike = polylines.unit(polylines.at_distance(line, ahead) - polylines.at_distance(line, behind))
    half = np.c_[-strike[:, 1] * gap, strike[:, 0] * gap, offset] / 2
    if draft.closed:
        half[-1] = half[0]
    return replace(draft, hanging=line + half, foot=line - half)
