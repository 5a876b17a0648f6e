"""Columns that bend a surface along each fault, so that dip readings on one wall do not tilt the other."""

from __future__ import annotations

import numpy as np

from graben_builtins.faultfields.polyline import arc_lengths, locate
from graben_interfaces import FaultNetwork, Floats, Sites

_HINGE_SLOPE = 0.3  # standard deviation of half the change of slope across a fault


def hinge_columns(network: FaultNetwork, sites: Sites) -> Floats:
    """Per site and fault, the distance into the site's own wall, fading out at half the fault's length.

    The columns are scaled to coefficients of unit variance.
    """
    columns = np.zeros((len(sites), len(network)))
    for index, fault in enumerate(network):
        trace = fault.trace - fault.trace[0]
        along = arc_lengths(trace)
        distance = locate(trace[np.r_[True, np.diff(along) > 0]], sites.xy - fault.trace[0])[0]
        wall = sites.wall_of(index)
        depth = np.where(wall != 0, wall * distance, np.abs(distance))
        columns[:, index] = depth * (1 - np.minimum(2 * np.abs(depth) / along[-1], 1) ** 2) ** 3
    return _HINGE_SLOPE * columns
