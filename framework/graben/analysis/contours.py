"""Structure and thickness contours, which stop at faults and run on each sheet of an overlap."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from graben.analysis.isolines import isolines
from graben.core.geometry.runs import components
from graben_interfaces import Floats, InputError, Ints, Mesh

MAX_LEVELS = 2000
_USUAL_LEVELS = 15


@dataclass(frozen=True, eq=False)
class Contours:
    """The contour lines of one surface."""

    lines: tuple[Floats, ...]
    """Each (n, 3), on the surface."""
    levels: Floats
    """The elevation or thickness of each."""
    interval: float
    mesh: Mesh
    vertices: Ints
    """A vertex of the mesh beside each line."""

    @property
    def blocks(self) -> Ints:
        """The connected piece of the surface that each line lies on, from 0 for the one with most vertices."""
        return _pieces(self.mesh)[self.vertices]


def contour(mesh: Mesh, values: Floats | None = None, interval: float | None = None) -> Contours:
    """Contours of one value per vertex, by default the elevation, at the multiples of `interval`."""
    values = mesh.vertices[:, 2] if values is None else values
    low, high = (float(values.min()), float(values.max())) if len(values) else (0.0, 0.0)
    interval = interval or round_step((high - low) / _USUAL_LEVELS)
    if (high - low) / interval > MAX_LEVELS:
        raise InputError(
            f"A contour interval of {interval:g} m gives {(high - low) / interval:,.0f} levels, and the limit is "
            f"{MAX_LEVELS:,}. Raise it in [contours]."
        )
    levels = (np.arange(np.ceil(low / interval), np.floor(high / interval) + 1) * interval).round(9)
    # Rounding noise on a flat part that lies at a level would otherwise be drawn as a maze.
    found = isolines(mesh, values.round(6), levels)
    return Contours(found.lines, found.levels, interval, mesh, found.vertices)


def round_step(least: float) -> float:
    """The smallest of 1, 2 or 5 times a power of ten that is at least `least`, and at least a centimetre."""
    least = max(least, 0.01)
    power = 10.0 ** np.floor(np.log10(least))
    return float(next(step * power for step in (1, 2, 5, 10) if step * power >= least))


def _pieces(mesh: Mesh) -> Ints:
    piece = components(len(mesh.vertices), mesh.triangles[:, :2].ravel(), mesh.triangles[:, 1:].ravel())
    return np.argsort(np.argsort(-np.bincount(piece), kind="stable"))[piece]
