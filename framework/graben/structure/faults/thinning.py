"""Thinning lines with far more vertices than their shape needs, as from scanned or gridded maps."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from graben.core.geometry import polylines
from graben_interfaces import Bools, Floats, Ints

TOO_MANY = 2000
"""Vertices of one line. Each is a constraint and a column of the drift, so the cost grows with their cube."""

_MOST_KEPT = 500
_CLOSE_ENOUGH = 0.01  # metres
_NARROWEST_WINDOW = 5  # vertices that are averaged to take out noise, at least
_NOISE_BAND = 3.0  # times the median noise: about the most by which noise moves a vertex
_CORNER = 5.0  # a vertex that averaging moves this many times farther than most is a corner, not noise


@dataclass(frozen=True, eq=False)
class Thinned:
    """The thinned lines, and how far in metres any given vertex lies from them."""

    lines: list[Floats]
    deviation: float


def thin(lines: list[Floats]) -> Thinned:
    """Few vertices of lines that have equally many, and stay paired row by row.

    They follow each line to a centimetre if they can. A noisy line is smoothed first and followed only to its noise,
    because its farthest vertices would make a zigzag, from which the horizon would swing out.
    """
    sources, tolerance = lines, _CLOSE_ENOUGH
    rows = _kept_rows(sources, tolerance)
    if len(rows) >= _MOST_KEPT:
        sources = [_smoothed(line) for line in lines]
        noise = max(np.median(_distances(line, smooth)) for line, smooth in zip(lines, sources, strict=True))
        rows = _kept_rows(sources, max(tolerance, _NOISE_BAND * float(noise)))
    deviations = [
        _from_chords(_with_every_elevation(line), _with_every_elevation(source), rows).max()
        for line, source in zip(lines, sources, strict=True)
    ]
    return Thinned([source[rows] for source in sources], float(max(deviations)))


def _kept_rows(lines: list[Floats], tolerance: float) -> Ints:
    """Douglas and Peucker's method in 3D. Each round splits the segments at least half as far off as the worst."""
    kept = np.logical_or.reduce([_rare_elevations(line) for line in lines])
    kept[[0, -1]] = True
    filled = [_with_every_elevation(line) for line in lines]
    while True:
        rows, segment = np.flatnonzero(kept), np.cumsum(kept)[:-1] - 1
        off = np.max([_from_chords(line, line, rows) for line in filled], axis=0)
        worst = np.maximum.reduceat(off, rows[:-1])
        if worst.max() <= tolerance or len(rows) >= _MOST_KEPT:
            return rows
        farthest = np.flatnonzero((off == worst[segment]) & (off > max(worst.max() / 2, tolerance)))
        farthest = farthest[np.unique(segment[farthest], return_index=True)[1]]
        kept[farthest[np.argsort(-off[farthest])[: _MOST_KEPT - len(rows)]]] = True


def _smoothed(line: Floats) -> Floats:
    """A moving average that leaves the ends, the corners, and elevations with gaps between them as they are."""
    columns = 3 if np.isfinite(line[:, 2]).all() else 2
    window = max(_NARROWEST_WINDOW, len(line) // (2 * _MOST_KEPT)) | 1
    smooth = line.copy()
    smooth[:, :columns] = uniform_filter1d(line[:, :columns], window, axis=0, mode="nearest")
    moved = _distances(line, smooth)
    stays = maximum_filter1d(moved, window) > _CORNER * np.median(moved)
    stays[[0, -1]] = True
    return np.where(stays[:, None], line, smooth)


def _distances(one: Floats, other: Floats) -> Floats:
    return np.linalg.norm(np.nan_to_num(one - other), axis=1)


def _rare_elevations(line: Floats) -> Bools:
    """The vertices with an elevation, if they are so few that all can stay."""
    known = np.isfinite(line[:, 2])
    return known & (known.sum() <= _MOST_KEPT // 4)


def _with_every_elevation(line: Floats) -> Floats:
    known, along = np.isfinite(line[:, 2]), polylines.stations(line)
    z = np.interp(along, along[known], line[known, 2]) if known.any() else np.zeros(len(line))
    return np.c_[line[:, :2], z]


def _from_chords(line: Floats, source: Floats, rows: Ints) -> Floats:
    """Per vertex of `line` but the last, the distance to the chord between the rows of `source` on either side."""
    counts = np.diff(rows)
    chords = np.repeat(np.diff(source[rows], axis=0), counts, axis=0)
    away = line[:-1] - np.repeat(source[rows[:-1]], counts, axis=0)
    share = np.einsum("ij,ij->i", away, chords) / np.maximum(np.einsum("ij,ij->i", chords, chords), 1e-300)
    return np.linalg.norm(away - np.clip(share, 0, 1)[:, None] * chords, axis=1)
