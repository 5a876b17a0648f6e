"""Recognising one fault in the lines of two horizons."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import shapely
from scipy.optimize import linear_sum_assignment

from graben_interfaces import Fault

_FURTHEST = 0.2  # of the shorter trace's length: the mean distance in plan beyond which two traces are two faults
_SAME_NAME = 0.2  # the share of the distance that counts between faults of one name


def same_faults(faults: Sequence[Fault], others: Sequence[Fault]) -> dict[int, int]:
    """For each of the faults that is also among the others, its index there.

    Files without names number their faults in any order, so position decides, and a shared name only helps.
    """
    if not len(faults) or not len(others):
        return {}
    own, other = (np.array([shapely.LineString(fault.trace) for fault in side]) for side in (faults, others))
    own_probes, other_probes = (
        shapely.line_interpolate_point(lines[:, None], np.linspace(0, 1, 9), normalized=True) for lines in (own, other)
    )
    apart = np.minimum(
        shapely.distance(own_probes[:, None], other[None, :, None]).mean(2),
        shapely.distance(other_probes[None], own[:, None, None]).mean(2),
    ) / np.minimum.outer(shapely.length(own), shapely.length(other))
    same_name = np.array([[one.name == two.name for two in others] for one in faults])
    opposite = np.array([[{one.kind, two.kind} == {"normal", "reverse"} for two in others] for one in faults])
    cost = np.where(opposite, _FURTHEST, np.minimum(apart * np.where(same_name, _SAME_NAME, 1), _FURTHEST))
    pairs = zip(*linear_sum_assignment(cost), strict=True)
    return {int(row): int(column) for row, column in pairs if cost[row, column] < _FURTHEST}
