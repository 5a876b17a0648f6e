"""Where a fault surface meets the horizon, and how far along strike it does so."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from graben.structure.fault_surfaces.surface import FaultSurface
from graben_interfaces import FaultKind, Floats, Ints

# Steps toward the horizon, over the fault's height. The negative ones find a horizon that is steeper than the fault.
_SCAN = (0.01, 0.03, 0.08, 0.2, 0.5, -0.03, -0.2, 1.2, -0.5, -1.2, 4.0, -4.0)
_HALVINGS = 7
_TRACE_STATIONS = 101
STEEP = 87.0  # degrees; beyond this the points do not tell which wall hangs


@dataclass(frozen=True)
class End:
    """A tip, unless the throw goes on: out of the area, or up to side `side` of the cut with index `host`."""

    open: bool = False
    host: int = -1
    side: int = 0


@dataclass(frozen=True, eq=False)
class Cut:
    """One fault on the horizon. trace: (n, 3) midway between the walls, at the ascending distances `along`."""

    name: str
    surface: FaultSurface
    along: Floats
    trace: Floats
    kind: FaultKind | None = None
    throw: float | None = None
    ends: tuple[End, End] = (End(), End())
    source: str = "fault_surfaces"

    @cached_property
    def length(self) -> float:
        return float(self.along[-1] - self.along[0])

    @property
    def sense(self) -> int:
        """The sign of hanging-wall minus footwall elevation, or 0 if it is not known."""
        return 0 if self.surface.dip > STEEP else {"reverse": 1, "normal": -1}.get(self.kind or "", 0)

    @cached_property
    def _trace_across(self) -> Floats:
        return self.surface.plan(self.trace)[1]

    def position(self, xyz: Floats) -> tuple[Floats, Floats]:
        """From -1 to 1 along the trace, and the distance from it in plan toward the hanging wall."""
        along, across = self.surface.plan(xyz)
        trace = np.interp(along, self.along, self._trace_across)
        return 2 * (along - self.along[0]) / self.length - 1, across - trace

    def taper(self, position: Floats, power: float) -> Floats:
        """The share of the largest throw to expect."""
        free = np.where(position < 0, self.ends[0].open, self.ends[1].open)
        return np.where(free, np.clip(2 * (1.8 - np.abs(position)), 0, 1), np.clip(1 - position**2, 0, 1) ** power)

    def up_dip(self, along: Floats) -> Floats:
        return np.interp(along, self.along, self.surface.up_dip(self.trace))


def meet(surface: FaultSurface, along: Floats, start: Floats, horizon: Callable[[Floats], Floats]) -> Floats:
    """Per station, the distance up dip nearest to `start` at which the fault reaches the horizon; else NaN."""

    def above(rows: Ints, up: Floats) -> Floats:
        points = surface.point(along[rows], up)
        return points[:, 2] - horizon(points)

    everyone, height = np.arange(len(along)), surface.high[1] - surface.low[1]
    near, near_rise = start.copy(), above(everyone, start)
    far, far_rise = np.full(len(along), np.nan), np.full(len(along), np.nan)
    toward = np.where(near_rise > 0, -height, height)
    for share in _SCAN:
        rows = np.flatnonzero(np.isnan(far))
        if len(rows):
            up = start[rows] + share * toward[rows]
            rise = above(rows, up)
            crossed = rise * near_rise[rows] <= 0
            far[rows[crossed]], far_rise[rows[crossed]] = up[crossed], rise[crossed]
    rows = np.flatnonzero(np.isfinite(far))
    for _ in range(_HALVINGS if len(rows) else 0):
        up = (near[rows] + far[rows]) / 2
        rise = above(rows, up)
        same = rise * near_rise[rows] > 0
        near[rows[same]], near_rise[rows[same]] = up[same], rise[same]
        far[rows[~same]], far_rise[rows[~same]] = up[~same], rise[~same]
    gap = near_rise - far_rise
    return near + (far - near) * near_rise / np.where(gap == 0, 1, gap)


def trace_on(surface: FaultSurface, horizon: Callable[[Floats], Floats]) -> tuple[Floats, Floats] | None:
    """Stations and points where the horizon meets the part of the fault that its points cover; None if nowhere."""
    along = np.linspace(surface.low[0], surface.high[0], _TRACE_STATIONS)
    up = meet(surface, along, np.zeros(len(along)), horizon)
    met = np.isfinite(up)
    slack = min(surface.spacing / 2, 0.1 * (surface.high[1] - surface.low[1]))
    inside = np.flatnonzero(met & surface.covers(along, np.where(met, up, 0), slack))
    if len(inside) < 3:
        return None
    kept = along[inside[0] : inside[-1] + 1]
    return kept, surface.point(kept, np.interp(kept, along[met], up[met]))
