"""What the holes say of a thickness, in the form that an error model takes."""

from __future__ import annotations

import numpy as np
from scipy.spatial import KDTree

from graben.analysis.uncertainty.calibration import Calibrated
from graben.analysis.uncertainty.zones import ZoneSubject, nearest_clear_of_faults
from graben.analysis.validation.subjects import ThicknessSubject
from graben.core.geometry.runs import leaders
from graben_interfaces import ErrorTask, Floats, Ints, Sites

_SAME_POSITION = 0.01  # metres


def error_task(source: Calibrated, nodes: Floats) -> ErrorTask:
    """The task of simulating the errors of one fit at `nodes`."""
    subject, measured = source.subject, source.subject.informative()
    xy, highest, left_out = subject.picks.sites.xy, subject.picks.values, source.predicted
    lowest = np.where(measured, highest, -np.inf)
    if isinstance(subject, ThicknessSubject):
        partial = subject.at_least
        xy, left_out = np.vstack([xy, partial.sites.xy]), np.r_[left_out, np.full(len(partial), np.nan)]
        lowest, highest = np.r_[lowest, partial.values], np.r_[highest, np.full(len(partial), np.inf)]
    rows = _one_per_position(xy, first=np.flatnonzero(lowest == highest))
    folds = [np.flatnonzero(np.isin(rows, fold)) for fold in source.folds]
    at_holes, at_nodes = (source.surface.predict(Sites.plain(positions)) for positions in (xy[rows], nodes))
    if isinstance(subject, ZoneSubject):
        at_nodes = at_nodes[nearest_clear_of_faults(subject.roof, subject.floor, nodes)]
    return ErrorTask(xy[rows], lowest[rows], highest[rows], at_holes, folds, left_out[rows], nodes, at_nodes)


def _one_per_position(xy: Floats, first: Ints) -> Ints:
    """The rows of distinct positions. Among twins, one of `first` is kept."""
    order = np.r_[first, np.setdiff1d(np.arange(len(xy)), first)]
    twins = KDTree(xy[order]).query_pairs(_SAME_POSITION, output_type="ndarray")
    return order[np.unique(leaders(len(xy), *twins.T))]
