"""Where a fault's two sides mean something: not beyond its tips, nor beyond the faults that it stops on.

A hard cut-off there would put a step into the horizon where there is no fault, so each limit is a continuous fade.
"""

from __future__ import annotations

import numpy as np

from graben_builtins.faultfields.polyline import arc_lengths, locate
from graben_builtins.faultfields.traces import Junction, Traces
from graben_interfaces import Floats, Sites


def strike_distance(end: Floats, xy: Floats, distance: Floats) -> Floats:
    """How far points at `distance` from a line lie from its end, along strike. It is 0 beyond the end.

    The arc length of the nearest place would jump on the concave side of a bend, and this does not.
    """
    return np.sqrt(np.maximum((xy[:, 0] - end[0]) ** 2 + (xy[:, 1] - end[1]) ** 2 - distance**2, 0.0))


def short_of(end: Floats, xy: Floats, distance: Floats) -> Floats:
    """1 beside a line, fading to 0 beyond its end."""
    return _ramp(2 * strike_distance(end, xy, distance) / np.abs(distance))


class Clipping:
    """The fades of a network at given sites, each from 0 to 1."""

    def __init__(self, traces: Traces, sites: Sites) -> None:
        self._traces, self._sites, self.xy = traces, sites, traces.local(sites)
        self._distances: dict[int, Floats] = {}
        self._within: dict[int, Floats] = {}

    def distance(self, fault: int) -> Floats:
        """To the midline, positive on the hanging wall's side."""
        if fault not in self._distances:
            self._distances[fault] = locate(self._traces[fault].line, self.xy)[0]
        return self._distances[fault]

    def wall(self, fault: int) -> Floats:
        labels = self._sites.wall_of(fault)
        return np.where(labels != 0, labels, np.sign(self.distance(fault)))

    def between_tips(self, fault: int) -> Floats:
        trace, fade = self._traces[fault], np.ones(len(self.xy))
        for tip in trace.line[[0, -1]][trace.gains[[0, -1]] == 0]:
            fade *= short_of(tip, self.xy, self.distance(fault))
        return fade

    def within_hosts(self, fault: int) -> Floats:
        """1 on the fault's own side of its hosts, and of their hosts in turn; 0 behind them."""
        if fault not in self._within:
            fade = np.ones(len(self.xy))
            for junction in self._traces[fault].junctions:
                fade *= self._within_host(fault, junction)
            self._within[fault] = fade
        return self._within[fault]

    def _within_host(self, fault: int, junction: Junction) -> Floats:
        trace, host = self._traces[fault], junction.host
        outward = trace.line if junction.end else trace.line[::-1]
        # Beyond its own tips a host screens nothing, and the truncated end fades out there as a tip does.
        screening, own = self.between_tips(host), short_of(outward[-1], self.xy, self.distance(fault))
        fade = screening * (self.wall(host) == junction.wall) + (1 - screening) * own
        fade *= self.within_hosts(host) * self._off_continuation(outward)
        # The fault keeps its throw where it runs on round a host's tip, or across a host's host.
        own_part = trace.line[: junction.vertex + 1] if junction.end else trace.line[junction.vertex :]
        if len(own_part) < 2:
            return fade
        to_host = np.min([np.abs(self.distance(h)) for h in self._traces.hosts_of(fault)], axis=0)
        kept = own * _ramp(1 - np.abs(locate(own_part, self.xy)[0]) / to_host)
        return np.maximum(fade, kept * (self._sites.wall_of(host) != -junction.wall))

    def _off_continuation(self, outward: Floats) -> Floats:
        """0 on the straight continuation of a truncated end, which may come out in front of a curved host again."""
        heading, length = outward[-1] - outward[-2], min(arc_lengths(outward)[-1], self._traces.diameter)
        dx, dy = heading / np.hypot(*heading)
        ahead, aside = ((self.xy - outward[-1]) @ [[dx, -dy], [dy, dx]]).T
        return 1 - _ramp(5 * ahead / length - 0.5) * _ramp(1 - 5 * np.abs(aside) / np.maximum(ahead, 1e-9))


def _ramp(x: Floats) -> Floats:
    x = np.clip(x, 0.0, 1.0)
    return x * x * (3 - 2 * x)
