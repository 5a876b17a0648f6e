"""Whether surfaces pass through their picks."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from graben.analysis.audit.piercing import height_above, nudged
from graben.analysis.audit.result import Finding, Spot, spot_at, worst_first
from graben.analysis.audit.subjects import Tolerance
from graben.core.boreholes.holes import listed
from graben.core.observations import Picks
from graben_interfaces import Floats, Ints, Mesh
from graben_interfaces.wording import counted, format_number

_ALL_LISTED_UP_TO = 10_000  # picks of one surface; of a seismic grid only the misfits are worth a row


@dataclass(frozen=True, eq=False)
class DrilledPicks:
    """The picks of one surface that lie within the area."""

    name: str
    picks: Picks
    rows: Ints
    """Indices into `picks`."""
    heights: Floats
    """Of each above the nearest sheet; infinite if no sheet is above or below it."""

    def table(self, tolerance: Tolerance) -> dict[str, Any]:
        """Return the picked against the modelled elevations."""
        sizes = np.abs(self.heights)
        shown = np.flatnonzero((sizes > tolerance.noticed) | (len(sizes) <= _ALL_LISTED_UP_TO))
        xyz, sizes = self.picks.xyz[self.rows[shown]], sizes[shown]
        difference = np.where(np.isfinite(sizes), -self.heights[shown], np.nan)
        return {
            "surface": np.full(len(shown), self.name),
            "pick": np.array([self.picks.label(row) for row in self.rows[shown].tolist()], str),
            "easting": xyz[:, 0].round(3),
            "northing": xyz[:, 1].round(3),
            "picked_elevation_m": xyz[:, 2].round(3),
            "modelled_elevation_m": (xyz[:, 2] + difference).round(3),
            "difference_m": difference.round(3) + 0.0,
            "outcome": np.select(
                [sizes > tolerance.allowed, sizes > tolerance.noticed], ["missed", "nearly met"], "met"
            ),
        }

    def spot(self, index: int) -> Spot:
        """Return where a pick is, and how it is missed."""
        height, row = self.heights[index], int(self.rows[index])
        pick = f"{self.picks.source}, {self.picks.label(row)}"
        if np.isfinite(height):
            note = f"{self.name} passes {format_number(abs(height))} m {'below' if height > 0 else 'above'} {pick}."
        else:
            note = f"{self.name} has no sheet at {pick}."
        return spot_at(self.name, self.picks.xyz[row], note)


def drill_picks(name: str, mesh: Mesh, picks: Picks, area: shapely.Geometry, tolerance: Tolerance) -> DrilledPicks:
    """Return how far a surface is from each of its picks."""
    moved = nudged(picks.xyz, area)
    rows = np.flatnonzero(shapely.contains_xy(area, *moved[:, :2].T))
    heights = _above_own_vertex(mesh, picks.xyz[rows])
    others = np.flatnonzero(np.abs(heights) > tolerance.noticed)
    if len(others):
        drilled = height_above(mesh, moved[rows[others]])
        heights[others] = np.where(np.abs(drilled) < np.abs(heights[others]), drilled, heights[others])
    return DrilledPicks(name, picks, rows, heights)


def pick_findings(surfaces: Sequence[DrilledPicks], tolerance: Tolerance) -> Iterator[Finding]:
    """Yield a failure for the picks that are missed, and a remark for those that are nearly met."""
    names, count, spots = _misfits(surfaces, tolerance.allowed, np.inf)
    if count:
        message = (
            f"the model misses {counted(count, 'pick')} of {names}. {spots[0].note} Check those picks and the faults "
            "beside them. If the fit is smoothed on purpose, raise tolerance in [audit]."
        )
        yield Finding("picks", "failure", message, spots)
    names, count, spots = _misfits(surfaces, tolerance.noticed, tolerance.allowed)
    if count:
        message = f"the model meets {counted(count, 'pick')} of {names} only within the tolerance. {spots[0].note}"
        yield Finding("picks", "remark", message, spots)


def _misfits(surfaces: Sequence[DrilledPicks], least: float, most: float) -> tuple[str, int, tuple[Spot, ...]]:
    """Return the surfaces that have misfits of this size, the number of those, and their spots, worst first."""
    count, found = 0, []
    for surface in surfaces:
        sizes = np.abs(surface.heights)
        chosen = np.flatnonzero((sizes > least) & (sizes <= most))
        count += len(chosen)
        found += [(sizes[index], surface.spot(index)) for index in chosen[worst_first(sizes[chosen])].tolist()]
    spots = tuple(spot for _, spot in sorted(found, key=lambda entry: -entry[0]))
    return listed(list(dict.fromkeys(spot.name for spot in spots)), 5), count, spots


def _above_own_vertex(mesh: Mesh, points: Floats) -> Floats:
    """Return each point's height above a vertex at its very position in plan, or infinity.

    Most picks are vertices, and a million are found this way in a fraction of the time that drilling takes.
    """
    used = np.zeros(len(mesh.vertices), bool)
    used[mesh.triangles] = True
    vertices = mesh.vertices[used]
    if not len(vertices):
        return np.full(len(points), np.inf)
    keys, wanted = (xyz[:, 0] + np.pi * xyz[:, 1] for xyz in (vertices, points))
    order, asked = np.argsort(keys), np.argsort(wanted)
    match = np.empty(len(points), np.int64)
    match[asked] = order[np.searchsorted(keys[order], wanted[asked]).clip(0, len(keys) - 1)]
    offsets = points - vertices[match]
    return np.where((offsets[:, 0] == 0) & (offsets[:, 1] == 0), offsets[:, 2], np.inf)
