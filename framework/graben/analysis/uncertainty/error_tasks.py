"""What the holes say of a thickness, in the form that an error model takes."""

from __future__ import annotations

import numpy as np
from scipy.spatial import KDTree

from graben.analysis.uncertainty.calibration import Calibrated
from graben.analysis.validation.subjects import ThicknessSubject
from graben.core.geometry.runs import leaders
from graben_interfaces import ErrorTask, Floats, Ints, Sites

_SAME_POSITION = 0.01  # metres


def error_task(source: Calibrated, nodes: Floats, modelled: Floats) -> ErrorTask:
    """The task of simulating the errors of one fit at `nodes`, where its thickness is `modelled`."""
    subject, measured = source.subject, source.subject.informative()
    xy, highest, left_out = subject.picks.sites.xy, subject.picks.values, source.predicted
    lowest = np.where(measured, highest, -np.inf)
    if isinstance(subject, ThicknessSubject):
        others = subject.samples[~subject.samples.measured & ~subject.samples.barren & ~subject.samples.local]
        xy, left_out = np.vstack([xy, others.sites.xy]), np.r_[left_out, np.full(len(others.least), np.nan)]
        lowest = np.r_[lowest, np.where(others.least > 0, others.least, -np.inf)]
        highest = np.r_[highest, others.most]
    rows = _one_per_position(xy, first=np.flatnonzero(lowest == highest))
    folds = [np.flatnonzero(np.isin(rows, fold)) for fold in source.folds]
    at_holes = source.surface.predict(Sites.plain(xy[rows]))
    return ErrorTask(xy[rows], lowest[rows], highest[rows], at_holes, folds, left_out[rows], nodes, modelled)


def _one_per_position(xy: Floats, first: Ints) -> Ints:
    """The rows of distinct positions. Among twins, one of `first` is kept."""
    order = np.r_[first, np.setdiff1d(np.arange(len(xy)), first)]
    twins = KDTree(xy[order]).query_pairs(_SAME_POSITION, output_type="ndarray")
    return order[np.unique(leaders(len(xy), *twins.T))]
