"""Which units are the plies of a seam, and where the holes pass through each."""

from __future__ import annotations

from collections.abc import Collection, Mapping

import numpy as np

from graben.analysis.resources.composites import PlyIntercept
from graben.core.boreholes.holes import DEPTH_TOLERANCE, Hole, plain_name
from graben.modelling.successions.unit import Unit

WHOLE = "present"
"""The status of a hole that logs a unit from roof to floor."""


def plies_of(seam: str, units: Mapping[str, Unit]) -> list[Unit]:
    """Return a seam's finest splits from the top down, or the seam itself if it has none."""
    splits = [name for name, unit in units.items() if unit.parent == seam]
    return [ply for split in splits for ply in plies_of(split, units)] or [units[seam]]


def ply_intercepts(ply: Unit, holes: Mapping[str, Hole], names: Collection[str]) -> list[PlyIntercept]:
    """Return the passes of holes through a ply.

    Parameters
    ----------
    names
        The plain names under which the logs hold the coal of its seam. Other rows within a pass are partings.
    """
    intercepts = []
    for record in ply.holes:
        if record.top is not None and record.base is not None and record.base > record.top:
            hole = holes[record.hole]
            east, north, elevation = hole.path.at([(record.top + record.base) / 2])[0].tolist()
            beds = _beds(hole, record.top, record.base, names)
            intercepts.append(PlyIntercept(hole.name, beds, (east, north, elevation), whole=record.status == WHOLE))
    return intercepts


def _beds(hole: Hole, top: float, base: float, names: Collection[str]) -> tuple[tuple[float, float], ...]:
    rows = np.flatnonzero((hole.bases > top + DEPTH_TOLERANCE) & (hole.tops < base - DEPTH_TOLERANCE)).tolist()
    labels = [plain_name(hole.labels[row]) for row in rows]
    # A pass begins and ends in coal, whatever this log calls it.
    coal = {*names, *labels[:1], *labels[-1:]}
    beds: list[tuple[float, float]] = []
    for row in (row for row, label in zip(rows, labels, strict=True) if label in coal):
        start, end = max(float(hole.tops[row]), top), min(float(hole.bases[row]), base)
        if beds and start <= beds[-1][1] + DEPTH_TOLERANCE:
            beds[-1] = (beds[-1][0], max(end, beds[-1][1]))
        else:
            beds.append((start, end))
    return tuple(beds) or ((top, base),)
