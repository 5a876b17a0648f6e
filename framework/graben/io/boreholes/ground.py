"""The height of the project's topography at the collars, straight from its points and with no fit."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from graben.io.inputs import read_picks
from graben.io.job import Job
from graben.io.project.sources import Source
from graben_interfaces import Floats

_NEIGHBOURS = 8  # the nodes around a cell of a grid, and a few more to show how rough it is


@dataclass(frozen=True, eq=False)
class Ground:
    """The topography at some places."""

    source: str
    elevations: Floats
    doubts: Floats
    """How far each elevation may be off, in metres; infinite beyond the topography's points."""


def ground_under(job: Job, xy: Floats) -> Ground | None:
    """Return the ground from a plane through the nearest points of the topography; None if the project has none."""
    source = _topography(job)
    if source is None:
        return None
    points = read_picks(job, source).xyz
    count = min(_NEIGHBOURS, len(points))
    distances, nearest = KDTree(points[:, :2], balanced_tree=False).query(xy, k=range(1, count + 1))
    heights = points[nearest, 2]
    offsets = points[nearest, :2] - xy[:, None]

    # Weights that grow without bound near a point make the ground pass through it.
    weights = 1 / np.maximum(distances, 1e-3)
    design = np.concatenate([np.ones((len(xy), count, 1)), offsets], axis=2)
    above_nearest = heights - heights[:, :1]
    planes = np.linalg.pinv(design * weights[..., None]) @ (above_nearest * weights)[..., None]
    roughness = abs(design @ planes - above_nearest[..., None]).max(axis=(1, 2))

    # A plane through points on one contour line can tilt at will, so it is not trusted beyond their heights.
    elevations = np.clip(heights[:, 0] + planes[:, 0, 0], heights.min(axis=1), heights.max(axis=1))
    surrounded = ((offsets.min(axis=1) <= 0) & (offsets.max(axis=1) >= 0)).all(axis=1)
    return Ground(source.file, elevations, np.where(surrounded, roughness, np.inf))


def _topography(job: Job) -> Source | None:
    project = job.project
    named = (horizon.points for horizon in project.horizons if horizon.name == project.stack.topography)
    of_voxels = project.voxels.topography if project.voxels else None
    return next(named, of_voxels if isinstance(of_voxels, Source) else None)
