"""The modelled roofs and floors: a fitted surface, plus the thicknesses stacked on it or hung from it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import shapely

from graben.core.geometry import TOLERANCE, polylines
from graben.core.geometry.proximity import near_lines
from graben.modelling.successions.carrying import Anchor
from graben.modelling.successions.thickness import Thickness
from graben.structure.faults import Stacking
from graben.structure.faults.outlines import outlines
from graben_interfaces import Bools, Fault, FaultNetwork, Floats, Ints, Sites

_SAFETY = 1.3  # for beds that dip, and faults that flatten
_BERTH = 2.0  # metres in plan


@dataclass(frozen=True, eq=False)
class Level:
    """network: the anchor's faults under the same indices, carried to this surface.

    nodes: the plan positions that must be mesh vertices for it to be exact.
    layers: outward from the anchor, 1 (up) or -1 (down) and a thickness.
    carried: its faults before their ends were reconnected, from which the next surface's are carried.
    hung: whether it was modelled downward from the surface above it.
    carried_over: about how far it is in height from the surface on which its cut-off lines were given.
    """

    name: str
    anchor: Anchor
    network: FaultNetwork
    nodes: Floats
    layers: tuple[tuple[int, Thickness], ...] = ()
    carried: tuple[Fault, ...] = ()
    hung: bool = False
    carried_over: float = 0.0

    @classmethod
    def fitted(cls, name: str, anchor: Anchor) -> Level:
        data = anchor.fitted.data
        return cls(name, anchor, data.network, data.picks.xyz[data.pick_rows, :2])

    @cached_property
    def stacking(self) -> Stacking:
        return Stacking(self.network)

    def rise(self, xy: Floats) -> Floats:
        """The height above the anchor."""
        sites = Sites.plain(xy)
        return sum((sign * np.maximum(layer.at(sites), 0) for sign, layer in self.layers), np.zeros(len(xy)))

    def elevations(self, sites: Sites, memo: Memo | None = None, signed: bool = False) -> Floats:
        """signed: let the last thickness go negative, so that the surface crosses its neighbour at a pinch-out."""
        if not len(sites):
            return np.zeros(0)
        evaluate = memo.evaluate if memo else lambda function, at: function(at)
        z = evaluate(self.anchor.fitted.predict, self._on_anchor(sites))
        for number, (sign, layer) in enumerate(self.layers, 1):
            thickness = evaluate(layer.at, sites)
            z = z + sign * (thickness if signed and number == len(self.layers) else np.maximum(thickness, 0))
        return z

    def clear_of_faults(self, xy: Floats, height: Floats | float) -> Bools:
        """Whether a vertical line meets no fault within `height` of this surface."""
        return clear_of(self.network, xy, height, self.anchor.possible_runs)

    def _on_anchor(self, sites: Sites) -> Sites:
        """Sites over ground that a cut-off line swept on its way here also get their wall, which the anchor needs."""
        if not self._swept:
            return sites
        site, slot = np.nonzero(sites.faults >= 0)
        labels = [(site, sites.faults[site, slot], sites.walls[site, slot].astype(np.int64))]
        x, y = np.ascontiguousarray(sites.xy.T)
        for index, zone in self._swept.items():
            west, south, east, north = zone.bounds
            rows = np.flatnonzero((x >= west) & (x <= east) & (y >= south) & (y <= north))
            rows = rows[shapely.intersects_xy(zone, x[rows], y[rows]) & (sites[rows].wall_of(index) == 0)]
            fault = self.network[index]
            for end, junction in zip(fault.ends, fault.trace[[0, -1]], strict=True):
                if end.kind == "truncated":
                    # The fault does not reach into the other wall of its host.
                    near = polylines.norm(sites.xy[rows] - junction) < zone.length / 8
                    rows = rows[~(near & (_wall_by_position(self.network, end.host, sites[rows]) == -end.wall))]
            side = polylines.signed_distance(fault.trace, sites.xy[rows])
            rows, side = rows[np.abs(side) > TOLERANCE], side[np.abs(side) > TOLERANCE]
            labels.append((rows, np.full(len(rows), index), np.sign(side).astype(np.int64)))
        return Sites.labelled(sites.xy, *(np.concatenate(column) for column in zip(*labels, strict=True)))

    @cached_property
    def _swept(self) -> dict[int, shapely.Geometry]:
        zones = {}
        for index, (old, new) in enumerate(zip(self.anchor.fitted.data.network, self.network, strict=True)):
            if old is not new and self.anchor.runs[index] > 0:
                pairs = ((old.hanging, new.hanging), (old.foot, new.foot), (old.hanging, old.foot))
                bands = [shapely.Polygon(np.vstack([one, other[::-1]])[:, :2]) for one, other in pairs]
                parts = shapely.buffer(shapely.make_valid(bands), 3 * TOLERANCE, quad_segs=1)
                zones[index] = shapely.union_all(parts)
        return zones


def _wall_by_position(network: FaultNetwork, fault: int, sites: Sites) -> Ints:
    """Each site's own wall of a fault, or else the side that it lies on."""
    stated = sites.wall_of(fault)
    return np.where(stated != 0, stated, np.where(polylines.signed_distance(network[fault].trace, sites.xy) > 0, 1, -1))


def clear_of(network: FaultNetwork, xy: Floats, height: Floats | float, runs: Floats) -> Bools:
    """Whether positions are outside every fault's polygon, widened by what the fault moves over `height`."""
    clear = np.ones(len(xy), bool)
    if len(network) and len(xy):
        heights, rings = _SAFETY * np.broadcast_to(np.abs(height), len(xy)), outlines(network)
        reach = max(heights.max() * runs.max(), *(fault.heave.max() for fault in network))
        point, fault = near_lines(xy, rings, reach + _BERTH)
        polygons = np.array([shapely.Polygon(ring) for ring in rings])
        near = shapely.distance(polygons[fault], shapely.points(xy[point, :2])) < heights[point] * runs[fault] + _BERTH
        clear[point[near]] = False
    return clear


@dataclass(eq=False)
class Memo:
    """Values at the vertices of one plan, so that surfaces which share a fit or a thickness evaluate it once.

    vertex: the plan vertex of each site that is asked for next.
    """

    size: int
    vertex: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    _values: dict[Callable[[Sites], Floats], Floats] = field(default_factory=dict)

    def evaluate(self, function: Callable[[Sites], Floats], sites: Sites) -> Floats:
        known = self._values.setdefault(function, np.full(self.size, np.nan))
        plain = sites.faults[:, 0] < 0
        values = np.where(plain, known[self.vertex], np.nan)
        if (missing := np.isnan(values)).any():
            values[missing] = function(sites[missing])
            known[self.vertex[plain]] = values[plain]
        return values


def lowest_of(levels: Sequence[Level], xy: Floats) -> Floats:
    """The lowest sheet of any of the surfaces at each position; infinite where there is none."""
    lowest = np.full(len(xy), np.inf)
    for level in levels if len(xy) else ():
        columns = level.stacking.columns(xy)
        position, sheet = np.nonzero(columns.present)
        sites = Sites.labelled(xy[position], *level.stacking.labels(columns, position, sheet))
        np.minimum.at(lowest, position, level.elevations(sites))
    return lowest
