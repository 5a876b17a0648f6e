"""Values at the three corners of triangles. NumPy's own reductions are several times slower along so short an axis."""

from __future__ import annotations

import numpy as np

from graben_interfaces import Bools, Floats


def least_of_three(values: Floats) -> Floats:
    return np.minimum(np.minimum(values[..., 0], values[..., 1]), values[..., 2])


def most_of_three(values: Floats) -> Floats:
    return np.maximum(np.maximum(values[..., 0], values[..., 1]), values[..., 2])


def mean_of_three(values: Floats) -> Floats:
    return (values[..., 0] + values[..., 1] + values[..., 2]) / 3


def any_of_three(flags: Bools) -> Bools:
    return flags[..., 0] | flags[..., 1] | flags[..., 2]
