"""Samples that lie nearly in line, and a surface that takes no dip across that line from them.

A metre's error between holes that stand five metres off their line would pass for a dip of eleven degrees.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import stdtrit

from graben.core.geometry import TOLERANCE
from graben.modelling.horizons.wrapping import WrappedSurface
from graben_interfaces import FaultNetwork, Floats, Samples, Sites, Surface

_NARROW = 0.08  # the samples' spread across their line over that along it; errors then grow twelvefold across
_CONFIDENCE = 0.9995  # that a dip across the line is no accident, one-sided
_FEWEST_FOR_A_BEND = 6
_PROBES = 200


@dataclass(frozen=True, eq=False)
class Corridor:
    """The strip that holds all samples: within `half_width` of the line through `centre` whose normal is `across`."""

    centre: Floats
    across: Floats
    half_width: float
    length: float

    def excess(self, xy: Floats) -> Floats:
        """The signed distance by which positions must move to lie within twice the strip; 0 inside the strip."""
        offset = (xy - self.centre) @ self.across
        outside = offset - offset.clip(-self.half_width, self.half_width)
        return outside - self.half_width * np.tanh(outside / self.half_width)


def blind_corridor(samples: Samples) -> Corridor | None:
    """The narrow strip that holds the samples, if there is one and they tell no dip across it."""
    if len(samples) < 3:
        return None
    centre = samples.sites.xy.mean(axis=0)
    offsets = samples.sites.xy - centre
    variances, axes = np.linalg.eigh(offsets.T @ offsets)
    if variances[0] >= _NARROW**2 * variances[1]:
        return None
    across, along = (offsets @ axes).T
    if np.abs(across).max() < TOLERANCE or _stand_abreast(along, across) or _tells_a_dip(along, across, samples.values):
        return None
    return Corridor(centre, axes[:, 0], float(np.abs(across).max()), float(np.ptp(along)))


def _stand_abreast(along: Floats, across: Floats) -> bool:
    """Whether the strip is wider than its samples are apart, so that they cover an area and not a line."""
    order = np.argsort(along)
    return bool(np.median(np.abs(np.diff(across[order]))) > 2 * np.mean(np.diff(along[order])))


def _tells_a_dip(along: Floats, across: Floats, values: Floats) -> bool:
    """Student's test of the slope across the line, beside a slope and a bend along it."""
    profile = np.vander(along / np.ptp(along), 3 if len(values) >= _FEWEST_FOR_A_BEND else 2)
    freedom = len(values) - profile.shape[1] - 1
    both = np.c_[across, values]
    offset, height = (both - profile @ np.linalg.lstsq(profile, both)[0]).T
    if freedom < 1 or np.abs(offset).max() < TOLERANCE:
        return False
    slope = offset @ height / (offset @ offset)
    scatter = max(np.sqrt(np.sum((height - slope * offset) ** 2) / freedom), TOLERANCE)
    return bool(abs(slope) * np.linalg.norm(offset) > stdtrit(freedom, _CONFIDENCE) * scatter)


def level_across(inner: Surface, corridor: Corridor, samples: Samples, network: FaultNetwork) -> Surface:
    """The surface `inner` within the corridor, and without its dip across the corridor outside."""
    if not len(network):
        return _Extruded(inner, corridor)
    # Faults must stay where they are, so here the dip is measured and taken off.
    sites = samples.sites[:: len(samples) // _PROBES + 1]
    step = 2 * corridor.half_width
    left, right = (inner.predict(replace(sites, xy=sites.xy + side * corridor.across)) for side in (-step, step))
    return _Untilted(inner, corridor, float(np.median(right - left)) / (2 * step))


@dataclass(frozen=True, eq=False)
class _Extruded(WrappedSurface):
    corridor: Corridor

    def predict(self, sites: Sites) -> Floats:
        moved = sites.xy - np.outer(self.corridor.excess(sites.xy), self.corridor.across)
        return self.inner.predict(replace(sites, xy=moved))


@dataclass(frozen=True, eq=False)
class _Untilted(WrappedSurface):
    corridor: Corridor
    slope: float

    def predict(self, sites: Sites) -> Floats:
        return self.inner.predict(sites) - self.slope * self.corridor.excess(sites.xy)
