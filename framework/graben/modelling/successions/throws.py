"""What a first fit tells about the throws of faults that are given as surfaces."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import ndimage

from graben.modelling.successions.faulting import ModelFaults
from graben.modelling.successions.surfaces import Surfaces
from graben.structure.fault_surfaces.sides import find_sides, with_wall
from graben.structure.faults.traces import throw_profile
from graben_interfaces import FOOT, HANGING, Fault, FaultKind, Floats, Sites

_SMOOTHING = 0.15  # of a fault's length
_LEAST_THROW = 0.5  # metres; a first fit that finds less has found nothing
_ONE_SENSE = 0.6  # the mean throw over its mean size, above which the whole fault is taken to move one way


def with_expected_throws(faults: ModelFaults, first: Surfaces) -> ModelFaults:
    """Each trace with one sense and a smooth throw, from which the next fit strays only as far as picks demand."""
    traces = dict(faults.picked.traces)
    for index, trace in faults.picked.traces.items():
        cut = [surface for surface, cutting in faults.cutting.items() if index in cutting]
        if cut and trace.stated_throw is None:
            traces[index] = _expecting(trace, _offsets(faults, index, cut[len(cut) // 2], first))
    return replace(faults, picked=replace(faults.picked, traces=traces))


def _offsets(faults: ModelFaults, index: int, surface: int, first: Surfaces) -> Floats:
    """The hanging wall's height over the footwall along the trace."""
    xy, fault = faults.picked.traces[index].trace, faults.placed[index]
    z = first.elevations([surface], Sites.plain(xy))[surface] if fault.surface.upright else fault.height(xy)
    sites = find_sides(faults.placed, np.c_[xy, z]).sites()
    hanging, foot = (first.elevations([surface], with_wall(sites, index, wall))[surface] for wall in (HANGING, FOOT))
    return hanging - foot


def _expecting(trace: Fault, offsets: Floats) -> Fault:
    """The trace with the kind and the smoothed throw of the offsets; unchanged if they show no one sense."""
    profile = throw_profile(trace.trace, trace.ends)
    largest = float(offsets @ profile / (profile @ profile))
    if abs(largest) < _LEAST_THROW or abs(offsets.mean()) < _ONE_SENSE * np.abs(offsets).mean():
        return trace
    found = ndimage.gaussian_filter1d(np.maximum(offsets / largest, 0), _SMOOTHING * len(offsets), mode="nearest")
    kind: FaultKind = "reverse" if largest > 0 else "normal"
    throw = abs(largest) * np.sqrt(profile * (profile + found) / 2)
    return replace(trace, kind=kind, sense_known=True, stated_throw=throw)
