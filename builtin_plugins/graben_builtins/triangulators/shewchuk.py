"""Triangulation by Shewchuk's Triangle."""

from __future__ import annotations

import numpy as np

from graben_interfaces import FitError, Floats, GrabenError, Ints, Triangulator


class Triangle(Triangulator):
    """Shewchuk's Triangle. Its licence restricts commercial redistribution; "cdt" has no such term."""

    def triangulate(self, points: Floats, segments: Ints) -> Ints:
        try:
            import triangle
        except ImportError as error:
            raise GrabenError(
                'The package "triangle" is not installed; it has no wheels for some platforms. '
                'Set triangulator = "cdt" in [grid].'
            ) from error
        # Triangle ends the whole process on these, so they must never reach it.
        if not np.isfinite(points).all() or len(np.unique(points @ (1, 1j))) < max(len(points), 3):
            raise FitError("A triangulation needs at least three finite points, all distinct.")
        problem: dict[str, np.ndarray] = {"vertices": points}
        if len(segments):
            problem["segments"] = segments
        return triangle.triangulate(problem, "pcQ" if len(segments) else "Q").get("triangles", np.empty((0, 3), int))
