"""What the holes say of a thickness, in the form that an error model takes."""

from __future__ import annotations

import numpy as np
from scipy.spatial import KDTree

from graben.analysis.uncertainty.calibration import Calibrated
from graben.analysis.uncertainty.zones import ZoneSubject, thickness_between
from graben.analysis.validation.subjects import Subject, ThicknessSubject
from graben.core.geometry.runs import leaders
from graben_interfaces import ErrorTask, Floats, Ints, Sites

_SAME_POSITION = 0.01  # metres


def error_task(source: Calibrated, nodes: Floats) -> ErrorTask:
    """The task of simulating the errors of one fit at `nodes`."""
    subject, measured = source.subject, source.subject.informative()
    xy, highest, left_out = subject.picks.sites.xy, subject.picks.values, source.predicted
    lowest = np.where(measured, highest, -np.inf)
    others, least, most = _bounding_holes(subject)
    xy, left_out = np.vstack([xy, others]), np.r_[left_out, np.full(len(others), np.nan)]
    lowest, highest = np.r_[lowest, least], np.r_[highest, most]
    rows = _one_per_position(xy, first=np.flatnonzero(lowest == highest))
    folds = [np.flatnonzero(np.isin(rows, fold)) for fold in source.folds]
    positions = np.vstack([xy[rows], nodes])
    if isinstance(subject, ZoneSubject):
        modelled = thickness_between(subject.roof, subject.floor, positions)
    else:
        modelled = source.surface.predict(Sites.plain(positions))
    at_holes, at_nodes = np.split(modelled, [len(rows)])
    return ErrorTask(xy[rows], lowest[rows], highest[rows], at_holes, folds, left_out[rows], nodes, at_nodes)


def _bounding_holes(subject: Subject) -> tuple[Floats, Floats, Floats]:
    """The positions of holes that are no picks, and the least and most thickness that each allows."""
    if isinstance(subject, ThicknessSubject):
        return subject.at_least.sites.xy, subject.at_least.values, np.full(len(subject.at_least), np.inf)
    xy = subject.barren_holes() if isinstance(subject, ZoneSubject) else np.empty((0, 2))
    return xy, np.full(len(xy), -np.inf), np.zeros(len(xy))


def _one_per_position(xy: Floats, first: Ints) -> Ints:
    """The rows of distinct positions. Among twins, one of `first` is kept."""
    order = np.r_[first, np.setdiff1d(np.arange(len(xy)), first)]
    twins = KDTree(xy[order]).query_pairs(_SAME_POSITION, output_type="ndarray")
    return order[np.unique(leaders(len(xy), *twins.T))]
