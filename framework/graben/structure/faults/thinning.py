"""Thinning lines with far more vertices than their shape needs, as from scanned or gridded maps."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from graben.core.geometry import polylines
from graben_interfaces import Bools, Floats, Ints

TOO_MANY = 2000
"""Vertices of one line. Each is a constraint and a column of the drift, so the cost grows with their cube."""

_MOST_KEPT = 500
_CLOSE_ENOUGH = 0.01  # metres


@dataclass(frozen=True, eq=False)
class Thinned:
    """The rows of the vertices that are kept, and how far in metres any other lies from the line through them."""

    rows: Ints
    deviation: float


def thin(lines: list[Floats]) -> Thinned:
    """Douglas and Peucker's method in 3D, for lines with equally many vertices that stay paired row by row.

    Each round splits all the segments that are at least half as far off as the worst, at their farthest vertex.
    """
    kept = np.zeros(len(lines[0]), bool)
    kept[[0, -1]] = True
    for line in lines:
        kept |= _rare_elevations(line)
    filled = [_with_every_elevation(line) for line in lines]
    while True:
        rows = np.flatnonzero(kept)
        segment = np.cumsum(kept)[:-1] - 1
        off = np.max([_from_chord(line[:-1], line[rows[segment]], line[rows[segment + 1]]) for line in filled], axis=0)
        worst = np.maximum.reduceat(off, rows[:-1])
        if worst.max() <= _CLOSE_ENOUGH or len(rows) >= _MOST_KEPT:
            return Thinned(rows, float(worst.max()))
        farthest = np.flatnonzero((off == worst[segment]) & (off > max(worst.max() / 2, _CLOSE_ENOUGH)))
        farthest = farthest[np.unique(segment[farthest], return_index=True)[1]]
        kept[farthest[np.argsort(-off[farthest])[: _MOST_KEPT - len(rows)]]] = True


def _rare_elevations(line: Floats) -> Bools:
    """The vertices with an elevation, if they are so few that all can stay."""
    known = np.isfinite(line[:, 2])
    return known & (known.sum() <= _MOST_KEPT // 4)


def _with_every_elevation(line: Floats) -> Floats:
    known, along = np.isfinite(line[:, 2]), polylines.stations(line)
    z = np.interp(along, along[known], line[known, 2]) if known.any() else np.zeros(len(line))
    return np.c_[line[:, :2], z]


def _from_chord(points: Floats, starts: Floats, ends: Floats) -> Floats:
    chords, away = ends - starts, points - starts
    share = np.einsum("ij,ij->i", away, chords) / np.maximum(np.einsum("ij,ij->i", chords, chords), 1e-300)
    return np.linalg.norm(away - np.clip(share, 0, 1)[:, None] * chords, axis=1)
