"""A small horizon of known shape, with a fault of each kind and each way of ending."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from graben.core.observations import FaultLine
from graben.modelling.horizons.cutoffs import cutoff_samples
from graben.structure.faults import build_network
from graben.structure.faults.stacking import Stacking, sites_at
from graben_interfaces import FOOT, HANGING, FaultKind, FaultNetwork, Floats, Ints, Monitor, Samples, Sites

SIDE = 1000.0
FAR = (38_512_000.0, 4_215_000.0)  # an easting with its Gauss-Krüger zone in front


@dataclass(frozen=True)
class _Fault:
    """A straight fault. `span` is the part of a tapering throw that it has: -1 and 1 are tips."""

    name: str
    kind: FaultKind
    start: tuple[float, float]
    end: tuple[float, float]
    offset: float
    gap: float
    span: tuple[float, float] = (-1.0, 1.0)

    def frame(self, xy: Floats) -> tuple[Floats, Floats]:
        """The share of the largest throw, and the distance toward the hanging wall."""
        (east, north), (x, y) = np.subtract(self.end, self.start), (xy - self.start).T
        along = (x * east + y * north) / (east**2 + north**2)
        taper = 1 - np.interp(along, (0, 1), self.span) ** 2
        return taper, (y * east - x * north) / np.hypot(east, north)

    def cutoff(self, wall: int) -> Floats:
        trace = np.linspace(self.start, self.end, 13)
        east, north = np.subtract(self.end, self.start)
        return trace + np.outer(wall * self.gap / 2 * self.frame(trace)[0], (-north, east)) / np.hypot(east, north)


_FAULTS = (
    _Fault("Normal", "normal", (210, 130), (290, 790), -24, 14),
    _Fault("Reverse", "reverse", (720, 190), (790, 770), 22, -44),
    _Fault("Vertical", "vertical", (390, 70), (640, 120), -12, 0),
    _Fault("Branch", "normal", (259.5, 478), (560, 530), -8, 5, span=(0.0, 1.0)),
    _Fault("Boundary", "normal", (-40, 880), (1040, 910), -15, 9, span=(0.0, 0.0)),
)


@dataclass(frozen=True, eq=False)
class FaultedHorizon:
    """Faults and samples, with `sites` on every sheet and cut-off line whose elevations are the `truth`."""

    network: FaultNetwork
    samples: Samples
    sites: Sites
    truth: Floats


def faulted_horizon(origin: tuple[float, float] = (0.0, 0.0)) -> FaultedHorizon:
    """The horizon with its south-western corner at `origin`."""
    lines = []
    for index, fault in enumerate(_FAULTS):
        for wall in (HANGING, FOOT):
            xy = fault.cutoff(wall)
            z = _elevations(Sites.labelled(xy, range(len(xy)), [index] * len(xy), [wall] * len(xy)), (0, 0))
            lines.append(FaultLine(fault.name, np.c_[xy + origin, z], fault.kind, "hanging" if wall > 0 else "foot"))
    area = shapely.box(*origin, origin[0] + SIDE, origin[1] + SIDE)
    network = build_network(lines, {}, area, 70.0, None, Monitor())
    cutoffs = cutoff_samples(Stacking(network), Monitor())

    rng = np.random.default_rng(0)
    picks, _ = sites_at(network, rng.uniform(0, SIDE, (70, 2)) + origin)
    samples = Samples(
        Sites.join([picks, cutoffs.sites]),
        np.r_[_elevations(picks, origin), cutoffs.values],
        np.arange(len(picks) + len(cutoffs)) >= len(picks),
    )
    overlap = network[1].trace[2:-2] + rng.uniform(-2, 2, 2)
    between, _ = sites_at(network, np.vstack([rng.uniform(0, SIDE, (300, 2)) + origin, overlap]))
    sites = Sites.join([between, cutoffs.sites[::3]])
    return FaultedHorizon(network, samples, sites, _elevations(sites, origin))


def facing_sites(network: FaultNetwork, index: int) -> tuple[Sites, Sites]:
    """A site on the hanging wall and one on the footwall, a third along a fault. In an overlap they share x and y."""
    fault = network[index]
    row = len(fault.foot) // 3
    places = (fault.hanging, fault.foot) if fault.kind == "normal" else (fault.trace, fault.trace)
    hanging, foot = (
        Sites.labelled(line[row, :2], [0], [index], [wall]) for line, wall in zip(places, (HANGING, FOOT), strict=True)
    )
    return hanging, foot


def folded_plane(xy: Floats) -> Floats:
    return -300 + xy @ (0.11, -0.07) + 9 * np.sin(xy[:, 0] / 190) * np.cos(xy[:, 1] / 240)


def _elevations(sites: Sites, origin: tuple[float, float]) -> Floats:
    xy = sites.xy - origin

    def walls(index: int) -> Ints:
        return np.where(sites.wall_of(index) != 0, sites.wall_of(index), np.sign(_FAULTS[index].frame(xy)[1]))

    z = folded_plane(xy)
    for index, fault in enumerate(_FAULTS):
        taper, distance = fault.frame(xy)
        reached = walls(0) == FOOT if fault.name == "Branch" else 1
        z += reached * walls(index) * fault.offset / 2 * taper * np.exp(-((distance / 300) ** 2))
    return z
