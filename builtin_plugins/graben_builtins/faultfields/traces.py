"""Fault midlines in a local frame, carried to their hosts or far away, with a station wherever the throw is free."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from graben_builtins.faultfields.polyline import (
    arc_lengths,
    locate,
    point_at,
    spread,
    spread_times,
    spread_transposed_times,
)
from graben_interfaces import DriftOperator, Fault, FaultNetwork, Floats, Ints, Sites

# Sites are moved by a micrometre in an odd direction, so that none lies exactly on a midline, where the side is moot.
_NUDGE = np.array([0.7548776662e-6, 0.5698402910e-6])
_SAME_PLACE = 1e-4
_FEWEST_SEGMENTS = 8
_FAR_AWAY = 100.0  # in diameters of the network


@dataclass(frozen=True)
class Junction:
    """Vertex `vertex` of a trace lies on the midline of `host`, at arc length `arc`, coming from wall `wall`."""

    end: int
    vertex: int
    host: int
    wall: int
    arc: float


@dataclass(frozen=True, eq=False)
class Trace:
    """One midline. The throw at vertex i is `gains[i]` times that of station `stations[i]`.

    Attributes
    ----------
    rows
        Per station, its place among the fault's rows; fractional where rows were too far apart.
    """

    line: Floats
    stations: Ints
    gains: Floats
    rows: Floats
    junctions: tuple[Junction, ...] = ()
    closed: bool = False

    @property
    def tips(self) -> Floats:
        """The ends of the line at which no throw is left."""
        return self.line[[0, -1]][self.gains[[0, -1]] == 0]

    def per_station(self, per_vertex: Floats) -> Floats:
        """Fold a (sites, vertices) matrix into a (sites, stations) one."""
        weighted = per_vertex * self.gains
        if self.closed:  # the last vertex is the first again
            weighted[:, 0] += weighted[:, -1]
            return weighted[:, :-1]
        return np.add.reduceat(weighted, np.searchsorted(self.stations, np.arange(len(self.rows))), axis=1)

    def times_throw(self, xy: Floats, factors: Floats) -> DriftOperator:
        """Products with the matrix that takes the stations' throws to the throw beside each site, times a factor."""

        def times(throws: Floats) -> Floats:
            return factors * spread_times(self.line, xy, self.gains * throws[self.stations])

        def transposed_times(weights: Floats) -> Floats:
            per_vertex = self.gains * spread_transposed_times(self.line, xy, weights * factors)
            return np.bincount(self.stations, per_vertex).astype(float)

        return DriftOperator(times, transposed_times)

    def throw_weights(self, xy: Floats) -> Floats:
        """(sites, stations) weights of the throw beside the trace. They vanish past a tip, where sides mean nothing."""
        weights = self.per_station(spread(self.line, xy))
        distance = np.abs(locate(self.line, xy)[0]) + 1e-12
        for tip in self.tips:
            weights *= np.clip(20 * (np.hypot(*(xy - tip).T) / distance - 1), 0, 1)[:, None]
        return weights


class Traces:
    """The traces of a network, by fault index. `overlaps` zigzag between the cut-off lines of reverse faults."""

    def __init__(self, network: FaultNetwork) -> None:
        corners = np.vstack([fault.trace for fault in network])
        self.origin = corners.mean(axis=0)
        self.diameter = float(np.hypot(*np.ptp(corners, axis=0)))
        self.overlaps = {
            index: np.stack([fault.hanging, fault.foot], axis=1).reshape(-1, 3)[:, :2]
            for index, fault in enumerate(network)
            if fault.kind == "reverse"
        }
        self._traces: dict[int, Trace] = {}
        for index in range(len(network)):
            self._add(network, index)

    def __getitem__(self, index: int) -> Trace:
        return self._traces[index]

    def hosts_first(self) -> list[int]:
        return list(self._traces)

    def hosts_of(self, index: int) -> set[int]:
        """The faults that this one stops on, directly or not."""
        hosts = {junction.host for junction in self[index].junctions}
        return hosts.union(*map(self.hosts_of, hosts))

    def continued(self, index: int, ends: Collection[int]) -> Floats:
        """A fault's midline, carried straight on from its start (0) or its end (1), or both."""
        line = self[index].line
        outward = line[[0, -1]] - line[[1, -2]]
        far = line[[0, -1]] + outward / np.hypot(*outward.T)[:, None] * _FAR_AWAY * self.diameter
        return np.vstack([far[:1] if 0 in ends else far[:0], line, far[1:] if 1 in ends else far[:0]])

    def local(self, sites: Sites) -> Floats:
        return (sites.xy - self.origin) + _NUDGE

    def _add(self, network: FaultNetwork, index: int) -> None:
        if index in self._traces:
            return
        fault = network[index]
        line, rows = _vertices(fault, self.origin)
        if fault.closed:
            stations = np.arange(len(line)) % (len(line) - 1)
            self._traces[index] = Trace(line, stations, np.ones(len(line)), rows[:-1], closed=True)
            return
        free = np.ones(len(line), bool)
        free[[0, -1]] = [end.kind != "tip" for end in fault.ends]
        stations = np.clip(np.cumsum(free) - 1, 0, None)
        vertices = np.c_[line, stations, free]
        meetings = []
        for side, end in enumerate(fault.ends):
            outward = vertices if side else vertices[::-1]
            if end.kind == "infinite":
                outward = _carry_away(outward, _FAR_AWAY * self.diameter)
            elif end.kind == "truncated":
                self._add(network, end.host)
                outward, point, arc = _carry_to_host(outward, self[end.host].line, end.wall)
                meetings.append((side, end, point, arc))
            vertices = outward if side else outward[::-1]
        line = np.ascontiguousarray(vertices[:, :2])
        junctions = tuple(
            Junction(side, int(np.hypot(*(line - point).T).argmin()), end.host, end.wall, arc)
            for side, end, point, arc in meetings
        )
        self._traces[index] = Trace(line, vertices[:, 2].astype(np.int64), vertices[:, 3].copy(), rows[free], junctions)


def _vertices(fault: Fault, origin: Floats) -> tuple[Floats, Floats]:
    """The midline without repeated points or very long segments, and each vertex's row."""
    line = ((fault.hanging[:, :2] - origin) + (fault.foot[:, :2] - origin)) / 2
    kept = np.flatnonzero(np.r_[True, np.diff(arc_lengths(line)) > _SAME_PLACE])
    lengths = np.diff(arc_lengths(line[kept]))
    pieces = np.ceil(lengths / lengths.sum() * _FEWEST_SEGMENTS - 1e-6).clip(1).astype(int)
    steps = np.r_[0.0, np.cumsum(np.repeat(1 / pieces, pieces))].round(9)
    rows = np.interp(steps, np.arange(len(kept)), kept)
    return np.c_[tuple(np.interp(rows, np.arange(len(line)), axis) for axis in line.T)], rows


def _carry_away(vertices: Floats, reach: float) -> Floats:
    """Continue straight on, with a throw that dies out at `reach`."""
    line = vertices[:, :2]
    heading = line[-1] - point_at(line, 0.95 * arc_lengths(line)[-1])
    return np.vstack([vertices, [*(line[-1] + reach * heading / np.hypot(*heading)), vertices[-1, 2], 0.0]])


def _carry_to_host(vertices: Floats, host: Floats, wall: int) -> tuple[Floats, Floats, float]:
    """Give the line a vertex on its host's midline. Returns the vertices, that point and its arc length on the host."""
    clearance = wall * locate(host, vertices[:, :2])[0]
    short = np.flatnonzero(clearance > _SAME_PLACE)
    last = int(short[-1]) if len(short) else len(vertices) - 1
    crossing, beyond = vertices[last, :2], vertices[last + 1 :]
    if len(beyond):  # it reaches the midline by itself, as under the overlap of a reverse host
        share = min(clearance[last] / (clearance[last] - clearance[last + 1]), 1.0)
        crossing = crossing + share * (beyond[0, :2] - crossing)
    arc = float(locate(host, crossing[None])[1][0])
    point = point_at(host, arc)
    meeting = np.r_[point, vertices[min(last + 1, len(vertices) - 1), 2:]]
    before = vertices[: last + 1]
    if len(beyond) and np.hypot(*(beyond[0, :2] - point)) < 10 * _SAME_PLACE:
        beyond = beyond[1:]
    elif np.hypot(*(before[-1, :2] - point)) < _SAME_PLACE:
        return vertices, before[-1, :2], arc
    return np.vstack([before, meeting, beyond]), point, arc
