"""Where a fault's two sides mean something: not beyond its tips, nor beyond the faults that it stops on.

A hard cut-off there would put a step into the horizon where there is no fault, so each limit is a continuous fade.
"""

from __future__ import annotations

import numpy as np

from graben_builtins.faultfields.polyline import arc_lengths, locate
from graben_builtins.faultfields.traces import Junction, Traces
from graben_interfaces import Floats, Sites

_WEDGE = 0.2  # half width over length of the wedge in which a truncated fault's continuation is faded out
_GRAZING = 0.1  # the slope in plan from which a place counts as well behind a host


def strike_distance(end: Floats, xy: Floats, distance: Floats) -> Floats:
    """How far points at `distance` from a line lie from its end, along strike. It is 0 beyond the end.

    The arc length of the nearest place would jump on the concave side of a bend, and this does not.
    """
    return np.sqrt(np.maximum((xy[:, 0] - end[0]) ** 2 + (xy[:, 1] - end[1]) ** 2 - distance**2, 0.0))


def short_of(end: Floats, xy: Floats, distance: Floats) -> Floats:
    """1 beside a line, fading to 0 beyond its end."""
    return ramp(2 * strike_distance(end, xy, distance) / np.abs(distance))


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

    def distance_across(self, fault: int) -> Floats:
        """The same, but behind a host it is measured from the straight continuation of the truncated end."""
        trace, distance = self._traces[fault], self.distance(fault)
        for junction in trace.junctions:
            depth = -junction.wall * self.distance(junction.host)
            rows = np.flatnonzero(depth > 0)
            across = locate(self._traces.continued(fault, ends=[junction.end]), self.xy[rows])[0]
            blend = ramp(depth[rows] / (_GRAZING * np.abs(distance[rows]) + 1e-12))
            distance = distance.copy()
            distance[rows] += blend * (across - distance[rows])
        return distance

    def wall(self, fault: int) -> Floats:
        """Each site's wall: its label, else the side on which it lies."""
        labels = self._sites.wall_of(fault)
        return np.where(labels != 0, labels, np.sign(self.distance(fault)))

    def beside(self, fault: int) -> Floats:
        """1 where the fault has two sides, and 0 beyond its tips and behind its hosts."""
        return self.between_tips(fault) * self.within_hosts(fault)

    def between_tips(self, fault: int) -> Floats:
        fade = np.ones(len(self.xy))
        for tip in self._traces[fault].tips:
            fade *= short_of(tip, self.xy, self.distance(fault))
        return fade

    def within_hosts(self, fault: int) -> Floats:
        """1 on the fault's own wall of its hosts, and of their hosts in turn; 0 on the other."""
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
        screening, short_of_end = self.between_tips(host), short_of(outward[-1], self.xy, self.distance(fault))
        on_own_wall = self.wall(host) == junction.wall
        fade = screening * on_own_wall + (1 - screening) * short_of_end
        fade *= self.within_hosts(host) * self._off_continuation(outward, junction)
        # The fault keeps its throw where it runs on round a host's tip, or across a host's host.
        own_part = trace.line[: junction.vertex + 1] if junction.end else trace.line[junction.vertex :]
        if len(own_part) < 2:
            return fade
        to_hosts = np.min([np.abs(self.distance(other)) for other in self._traces.hosts_of(fault)], axis=0)
        kept = short_of_end * ramp(1 - np.abs(locate(own_part, self.xy)[0]) / to_hosts)
        other_wall_continued = ~on_own_wall & (self.distance(host) * junction.wall > 0)
        return np.maximum(fade, kept * (1 - screening * other_wall_continued))

    def _off_continuation(self, outward: Floats, junction: Junction) -> Floats:
        """0 on the straight continuation of a truncated end, where it comes out in front of a curved host again.

        Well behind the host it is 1, so that the fault goes on cutting a wall that is continued there.
        """
        heading, length = outward[-1] - outward[-2], min(arc_lengths(outward)[-1], self._traces.diameter)
        dx, dy = heading / np.hypot(*heading)
        ahead, aside = ((self.xy - outward[-1]) @ [[dx, -dy], [dy, dx]]).T
        wedge = np.maximum(_WEDGE * ahead, 1e-9)
        in_wedge = ramp(ahead / (_WEDGE * length) - 0.5) * ramp(1 - np.abs(aside) / wedge)
        behind_host = ramp(-junction.wall * self.distance(junction.host) / (_GRAZING * wedge))
        return 1 - in_wedge * (1 - behind_host)


def ramp(x: Floats) -> Floats:
    """0 up to x = 0, then rising smoothly to 1 from x = 1 on."""
    x = np.clip(x, 0.0, 1.0)
    return x * x * (3 - 2 * x)
