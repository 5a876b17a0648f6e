"""One fault as a dislocation: lines of double layer, and the continuation of each wall past them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from graben_builtins.faultfields.clipping import Clipping, ramp, short_of
from graben_builtins.faultfields.layers import Layer
from graben_builtins.faultfields.polyline import arc_lengths, locate, point_at, spread
from graben_builtins.faultfields.traces import Junction, Traces
from graben_interfaces import Floats, Ints, Sites


@dataclass(frozen=True, eq=False)
class Spill:
    """The throw of a truncated end, handed on along its host in both directions until it has died out.

    Were it simply to stop, the horizon beyond the host would wind around that point like a spiral stair.

    Attributes
    ----------
    gains
        Per vertex of `line`, which follows the host's midline and holds the junction twice, at `split`.
    """

    junction: Junction
    station: int
    line: Floats
    gains: Floats
    split: int

    def halves(self) -> list[tuple[Floats, Ints, Floats]]:
        stations = np.full(len(self.line), self.station)
        return [(self.line[h], stations[h], self.gains[h]) for h in (slice(self.split), slice(self.split, None))]


class Slip:
    """The columns of one fault."""

    def __init__(self, traces: Traces, index: int) -> None:
        self.index, self.traces, self.trace = index, traces, traces[index]
        trace = self.trace
        self.spills = [self._spill(junction) for junction in trace.junctions]
        ends = {0: 0, 1: len(trace.line) - 1} | {junction.end: junction.vertex for junction in trace.junctions}
        own = slice(ends[0], ends[1] + 1)
        lines = [(trace.line[own], trace.stations[own], trace.gains[own])]
        lines += [half for spill in self.spills for half in spill.halves()]
        self.layers = [
            Layer(line, sparse.csr_array((gains, stations, np.arange(len(line) + 1)), (len(line), len(trace.rows))))
            for line, stations, gains in lines
            if len(line) > 1
        ]

    def columns(self, sites: Sites) -> Floats:
        xy = self.traces.local(sites)
        columns = self.layers[0].columns(xy)
        for layer in self.layers[1:]:
            columns += layer.columns(xy)
        for rows, values in self.continuations(sites, xy):
            columns[rows] += values
        return columns

    def continuations(self, sites: Sites, xy: Floats) -> list[tuple[Ints, Floats]]:
        """Rows and what to add to them, for sites whose wall reaches past the midline of this fault or its host."""
        parts: list[tuple[Ints, Floats]] = []
        rows = past_midline(self.trace.line, xy, sites.wall_of(self.index))
        if len(rows):
            clipping = Clipping(self.traces, sites[rows])
            steps = clipping.wall(self.index) * clipping.within_hosts(self.index)
            parts.append((rows, steps[:, None] * self.trace.throw_weights(xy[rows])))
        for spill in self.spills:
            host = spill.junction.host
            rows = past_midline(self.traces[host].line, xy, sites.wall_of(host))
            if len(rows):
                clipping = Clipping(self.traces, sites[rows])
                steps = clipping.wall(host) * clipping.beside(host)
                parts.append((rows, steps[:, None] * self.host_throw(spill, xy[rows])))
        return parts

    def host_throw(self, spill: Spill, xy: Floats) -> Floats:
        """The spill beside the host's midline. Its step follows this fault, and there equals this fault's throw."""
        before, after = spill.gains[spill.split - 1 : spill.split + 1]
        is_ahead = (locate(self.trace.line, xy)[0] > 0) == self._left_is_ahead(spill.junction)
        to_fault, to_host = (
            np.abs(locate(self.traces.continued(index, ends=(0, 1)), xy)[0])
            for index in (self.index, spill.junction.host)
        )
        nearness = ramp(1 - to_fault / (to_host + 1e-12))
        weights = nearness[:, None] * self.trace.throw_weights(xy)
        weights[:, spill.station] += (1 - nearness) * self._taper(spill, xy)
        return np.where(is_ahead, after, before)[:, None] * weights

    def _taper(self, spill: Spill, xy: Floats) -> Floats:
        """The share of the spill that is left: 1 beside the junction, and 0 beyond the ends of the host."""
        before, after = spill.gains[spill.split - 1 : spill.split + 1]
        shares = np.r_[spill.gains[: spill.split] / (before or 1), spill.gains[spill.split + 1 :] / (after or 1)]
        shares[spill.split - 1] = 1.0
        taper = spread(np.delete(spill.line, spill.split, axis=0), xy) @ shares
        host = self.traces[spill.junction.host]
        for junction in host.junctions:
            taper *= short_of(host.line[-junction.end], xy, locate(host.line, xy)[0])
        return taper

    @staticmethod
    def _left_is_ahead(junction: Junction) -> bool:
        """Whether this fault's hanging wall touches the part of the host that follows the junction."""
        return (junction.wall > 0) == (junction.end == 1)

    def _spill(self, junction: Junction) -> Spill:
        host = self.traces[junction.host].line
        arcs = arc_lengths(host)
        reach = min(arc_lengths(self.trace.line)[-1], self.traces.diameter)
        ahead = (locate(self.trace.line, host)[0] > 0) == self._left_is_ahead(junction)
        halves = []
        for direction in (-1, 1):
            away = direction * (arcs - junction.arc)
            onward = away > 1e-3
            # Stop where the host ends, or curls round to this fault's other side.
            astray = away[onward & (ahead != (direction > 0))]
            length = min(reach, away.max(), astray.min(initial=np.inf))
            inner = np.sort(away[onward & (away < length - 1e-3)])
            halves.append(np.r_[0.0, inner, length] if length > 1e-3 else np.zeros(1))
        back, forth = halves
        total = back[-1] + forth[-1]
        leaving = 1.0 if junction.end else -1.0
        gains = [leaving * half[-1] / total * _fade(half / max(half[-1], 1e-9)) for half in (back, forth)]
        along = junction.arc + np.r_[-back[::-1], forth]
        station = int(self.trace.stations[junction.vertex])
        return Spill(junction, station, point_at(host, along), np.r_[-gains[0][::-1], gains[1]], len(back))


def _fade(distance: Floats) -> Floats:
    return (1 - distance) ** 2 * (1 + 2 * distance)


def past_midline(line: Floats, xy: Floats, walls: Ints) -> Ints:
    """The rows whose wall is not that of the side on which they lie."""
    rows = np.flatnonzero(walls)
    return rows[locate(line, xy[rows])[0] * walls[rows] < 0] if len(rows) else rows
