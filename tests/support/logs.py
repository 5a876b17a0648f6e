"""Boreholes for tests, written as (from, to, label) rows."""

import numpy as np

from graben.core.boreholes.desurvey import Trajectory
from graben.core.boreholes.holes import Hole


def hole(name, *rows, collar=(0, 0, 100), total_depth=None):
    tops, bases = np.array([row[:2] for row in rows], float).reshape(-1, 2).T
    return Hole(name, Trajectory.vertical(collar), tops, bases, tuple(row[2] for row in rows), total_depth)
